"""Workbooks for tests, written by libraries other than the one that reads them."""

import io
import struct
import zipfile
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from html import escape

import xlsxwriter
import xlwt
from odf import opendocument, table, text

FORMATS = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd", time: "hh:mm", timedelta: "[h]:mm"}
ERROR_CODES = {"#DIV/0!": 0x07, "#VALUE!": 0x0F, "#REF!": 0x17, "#NAME?": 0x1D, "#N/A": 0x2A}


@dataclass(frozen=True)
class Error:
    text: str


@dataclass(frozen=True)
class Uncalculated:
    """A formula as a library saves it, without working it out."""

    formula: str = "1+1"


@dataclass(frozen=True)
class Merged:
    """Merged down over so many rows. The rows below have None in its place."""

    value: object
    rows: int = 2


def cells_of(row):
    """Each cell's column, value and height."""
    for x, value in enumerate(row):
        if isinstance(value, Merged):
            yield x, value.value, value.rows
        elif value is not None:
            yield x, value, 1


def xlsx(rows, *, corner=(0, 0), before=None, then=None):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"strings_to_formulas": False}) as workbook:
        styles = {kind: workbook.add_format({"num_format": shown}) for kind, shown in FORMATS.items()}
        for name, listed in {**(before or {}), "Log": rows}.items():
            sheet = workbook.add_worksheet(name)
            for y, row in enumerate(listed, corner[0]):
                for column, value, height in cells_of(row):
                    x = corner[1] + column
                    if height > 1:
                        sheet.merge_range(y, x, y + height - 1, x, "")
                    if isinstance(value, Error):
                        sheet.write_formula(y, x, "=1/0", None, value.text)
                    elif isinstance(value, Uncalculated):
                        sheet.write_formula(y, x, value.formula)
                    else:
                        sheet.write(y, x, value, styles.get(type(value)))
        if then:
            then(workbook, sheet)
    return file.getvalue()


def rewritten(content, member, old, new):
    """A zipped workbook, with some of one member's bytes replaced."""
    source, file = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    assert old in source.read(member)
    with zipfile.ZipFile(file, "w") as archive:
        for name in source.namelist():
            archive.writestr(
                name, source.read(name).replace(old, new) if name == member else source.read(name)
            )
    return file.getvalue()


def xls(rows):
    workbook, file = xlwt.Workbook(), io.BytesIO()
    sheet = workbook.add_sheet("Log")
    styles = {kind: xlwt.easyxf(num_format_str=shown) for kind, shown in FORMATS.items()}
    for y, row in enumerate(rows):
        for x, value, height in cells_of(row):
            style = styles.get(type(value), xlwt.Style.default_style)
            if isinstance(value, timedelta):
                value = value / timedelta(days=1)
            if isinstance(value, Error):
                sheet.row(y).set_cell_error(x, ERROR_CODES[value.text])
            elif isinstance(value, Uncalculated):
                sheet.write(y, x, xlwt.Formula(value.formula))
            elif height > 1:
                sheet.write_merge(y, y + height - 1, x, x, value, style)
            else:
                sheet.write(y, x, value, style)
    workbook.save(file)
    return file.getvalue()


def ods(rows):
    document, sheet, file = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Log"), io.BytesIO()
    for row in rows:
        line = table.TableRow()
        for value in row:
            line.addElement(ods_cell(value))
        sheet.addElement(line)
    # LibreOffice fills a sheet up to its last row like this.
    padding = table.TableRow(numberrowsrepeated=1_048_000)
    padding.addElement(table.TableCell(numbercolumnsrepeated=1024))
    sheet.addElement(padding)
    document.spreadsheet.addElement(sheet)
    document.write(file)
    return file.getvalue()


def ods_cell(value):
    if value is None:
        return table.CoveredTableCell()
    if isinstance(value, Merged):
        cell = ods_cell(value.value)
        cell.setAttribute("numberrowsspanned", value.rows)
        return cell
    if isinstance(value, Uncalculated):
        return table.TableCell(formula=f"of:={value.formula}")
    if isinstance(value, Error):
        cell, value = table.TableCell(formula="of:=1/0", valuetype="float", value=0), value.text
    elif isinstance(value, date):
        cell = table.TableCell(valuetype="date", datevalue=value.isoformat())
    elif isinstance(value, timedelta):
        hours, minutes = divmod(value // timedelta(minutes=1), 60)
        cell = table.TableCell(valuetype="time", timevalue=f"PT{hours:02}H{minutes:02}M00S")
    elif isinstance(value, str):
        cell = table.TableCell(valuetype="string")
    else:
        cell = table.TableCell(valuetype="float", value=value)
    cell.addElement(text.P(text=str(value)))
    return cell


def xlsb(rows):
    """Texts, numbers, errors and merges, in the fewest records of [MS-XLSB]. No library writes this format."""

    def record(kind, data=b""):
        assert len(data) < 128
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(data)]) + data

    def wide(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    body = merges = b""
    for y, row in enumerate(rows):
        body += record(0, struct.pack("<I13x", y))
        for x, value, height in cells_of(row):
            place = struct.pack("<I4x", x)
            if isinstance(value, Error):
                body += record(11, place + bytes([ERROR_CODES[value.text]]) + bytes(10))
            elif isinstance(value, int | float):
                body += record(5, place + struct.pack("<d", value))
            else:
                body += record(6, place + wide(str(value)))
            if height > 1:
                merges += record(176, struct.pack("<4I", y, y + height - 1, x, x))
    size = record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
    sheets = record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("Log"))
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/workbook.bin", record(131) + sheets + record(144) + record(132))
        archive.writestr(
            "xl/_rels/workbook.bin.rels",
            '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>',
        )
        archive.writestr("xl/worksheets/sheet1.bin", size + record(145) + body + record(146) + merges)
    return file.getvalue()


def excel_xml(rows):
    def data(value):
        if isinstance(value, Error):
            return f'<Data ss:Type="Error">{value.text}</Data>'
        if isinstance(value, timedelta):
            value = datetime(1899, 12, 31) + value
        if isinstance(value, datetime):
            return f'<Data ss:Type="DateTime">{value.isoformat(timespec="milliseconds")}</Data>'
        return (
            f'<Data ss:Type="{"String" if isinstance(value, str) else "Number"}">{escape(str(value))}</Data>'
        )

    body = ""
    for row in rows:
        body += "<Row>"
        for x, value, height in cells_of(row):
            place = f'ss:Index="{x + 1}" ss:MergeDown="{height - 1}"'
            if isinstance(value, Uncalculated):
                body += f'<Cell {place} ss:Formula="={value.formula}"/>'
            else:
                body += f"<Cell {place}>{data(value)}</Cell>"
        body += "</Row>"
    return f'<Workbook><Worksheet ss:Name="Log"><Table>{body}</Table></Worksheet></Workbook>'.encode()


def html(rows):
    body = ""
    for row in rows:
        body += "<tr>"
        for _x, value, height in cells_of(row):
            body += f"<td rowspan={height}>{escape(value.text if isinstance(value, Error) else str(value))}"
    return f"<table>{body}</table>".encode()
