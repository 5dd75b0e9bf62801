"""HTML, MHTML and Excel 2003 XML."""

import base64
import quopri
from datetime import date, datetime, time, timedelta

import pytest

from plant.transfer.formats.files import read_sheets

PAGE = (
    "<html><table><tr><td>Equipment<td>Start<td>Hours"
    '<tr><td style="x:y">Kühler =3 bar<td x:num="45355.5">04.03.2024 12:00<td x:num="1.254">1,25</table></html>'
)
ROW = ["Kühler =3 bar", datetime(2024, 3, 4, 12), 1.254]


def archive(*parts):
    """Each part is its headers and its content."""
    content = b'MIME-Version: 1.0\r\nContent-Type: multipart/related; boundary="=_Next"\r\n\r\n'
    for headers, body in parts:
        content += (
            b"--=_Next\r\n" + "".join(f"{each}\r\n" for each in headers).encode() + b"\r\n" + body + b"\r\n"
        )
    return content + b"--=_Next--\r\n"


@pytest.mark.parametrize("charset", ["utf-8", "windows-1252", "utf-16"])
@pytest.mark.parametrize(
    ("declared", "pack"),
    [
        ("quoted-printable", quopri.encodestring),
        ("base64", base64.encodebytes),
        (" Base64 ", base64.encodebytes),
        ("text/html", base64.encodebytes),
    ],
)
def test_a_web_archive_however_it_is_packed(charset, declared, pack):
    headers = [f"Content-Transfer-Encoding: {declared}", f'Content-Type: text/html; charset="{charset}"']

    [sheet] = read_sheets(archive((headers, pack(PAGE.encode(charset)))))
    assert (sheet.rows[1], sheet.guessed_encoding) == ((2, ROW), "")


@pytest.mark.parametrize("pack", [bytes, quopri.encodestring])
def test_saps_own_transfer_encoding_may_stand_over_either_form(pack):
    headers = ["Content-Transfer-Encoding: text/html", 'Content-Type: text/html; charset="utf-8"']

    assert read_sheets(archive((headers, pack(PAGE.encode()))))[0].rows[1] == (2, ROW)


def test_the_sheets_of_a_web_archive_have_their_names():
    def part(name, text, kind="text/html"):
        return [f"Content-Location: file:///C:/Book_files/{name}", f"Content-Type: {kind}"], text.encode()

    index = '<xml><x:Name>Stops</x:Name> <x:WorksheetSource HRef="Book_files/sheet001.htm"/></xml>'
    content = archive(
        part("Book.htm", f"<html><!--[if gte mso 9]>{index}<![endif]--><script>'<table><tr><td>x'</script>"),
        part("stylesheet.css", "td {color: red}", "text/css"),
        part("tabstrip.htm", "<table><tr><td>Stops</table>"),
        part("logo.png", "\0\1\2", "image/png"),
        part("sheet001.htm", PAGE),
    )

    assert [(sheet.name, sheet.rows[1][1]) for sheet in read_sheets(content)] == [("Stops", ROW)]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ('<td x:num="1250">1.250', 1250),
        ('<td x:num="420">00420', "00420"),
        ('<td x:num="45355">3/4/24', date(2024, 3, 4)),
        ('<td x:num="45355">04-Mar', date(2024, 3, 4)),
        ('<td x:num="1.1041666666666667">2:30', timedelta(hours=26.5)),
        ('<td x:num="12.5">12,50 EUR', "12,50 EUR"),
        ('<td x:num="nan">7', "7"),
        ('<td x:err="#REF!">#VIRHE', "#REF!"),
        ('<td x:str="A long text">########', "A long text"),
        ("<td>Pump<style>p {}</style>", "Pump"),
    ],
)
def test_the_exact_value_behind_an_html_cell(cell, value):
    assert read_sheets(f"<table><tr>{cell}</table>".encode())[0].rows == [(1, [value])]


@pytest.mark.parametrize(
    "declaration", ['<meta charset="iso-8859-2">', '<?xml version="1.0" encoding="ISO-8859-2"?>']
)
def test_markup_that_names_its_encoding(declaration):
    [sheet] = read_sheets(f"{declaration}<table><tr><td>Taśmociąg</table>".encode("iso-8859-2"))

    assert (sheet.rows, sheet.guessed_encoding) == ([(1, ["Taśmociąg"])], "")


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ('<Cell><Data ss:Type="DateTime">1899-12-31T08:15:00.000</Data></Cell>', time(8, 15)),
        ('<Cell><Data ss:Type="DateTime">2024-03-13T00:00:00.000</Data></Cell>', date(2024, 3, 13)),
        ('<Cell ss:StyleID="clock"><Data ss:Type="Number">1.25</Data></Cell>', timedelta(hours=30)),
        ('<Cell ss:StyleID="hours"><Data ss:Type="Number">1.25</Data></Cell>', 1.25),
        ('<Cell><Data ss:Type="Boolean">1</Data></Cell>', True),
        ('<Cell><Data ss:Type="String"><![CDATA[p < 3 &amp; <b>]]> bar</Data></Cell>', "p < 3 &amp; <b> bar"),
        ('<Cell><ss:Data ss:Type="String"><B>Oil</B> & gas</ss:Data></Cell>', "Oil & gas"),
        ('<Cell><Data ss:Type="Number">2</Data><Comment><ss:Data>Ask Ana</ss:Data></Comment></Cell>', 2),
        ("<Cell><Comment><ss:Data>Ask Ana</ss:Data></Comment></Cell>", ""),
        ('<Cell ss:Formula="=RC[1]"><Data ss:Type="String"></Data></Cell>', ""),
    ],
)
def test_a_cell_in_excel_xml(cell, value):
    styles = (
        '<Styles><Style ss:ID="clock"><NumberFormat ss:Format="[h]:mm:ss"/></Style>'
        '<Style ss:ID="hours"><NumberFormat ss:Format="0.00 &quot;h:m&quot;"/></Style></Styles>'
    )
    table = f"<Table><Row><Cell><Data>A</Data></Cell>{cell}</Row></Table>"

    [sheet] = read_sheets(f"<Workbook>{styles}<Worksheet>{table}</Worksheet></Workbook>".encode())
    assert sheet.rows == [(1, ["A", value])]


def test_a_hidden_sheet_in_excel_xml():
    table = "<Table><Row><Cell><Data>A</Data></Cell></Row></Table>"
    options = "<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions>"
    text = (
        f'<Worksheet ss:Name="Old">{table}{options}</Worksheet><Worksheet ss:Name="New">{table}</Worksheet>'
    )

    assert [(sheet.name, sheet.hidden) for sheet in read_sheets(text.encode())] == [
        ("Old", True),
        ("New", False),
    ]
