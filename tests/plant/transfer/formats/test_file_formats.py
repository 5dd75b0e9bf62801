"""Encodings, workbooks and markup, and files that are damaged or too large."""

# ruff: noqa: RUF001

import io
import zipfile
from datetime import date, datetime, time, timedelta

import pytest

from plant.transfer.formats import sheets, workbooks
from plant.transfer.formats.decoding import decode
from tests.workbooks import ods, xls, xlsx

ONE = [("Pump", "2024-03-15 13:55", 1.5)]
ROWS = [["Machine", "Start", "Hours"], ["Pump", datetime(2024, 3, 15, 13, 55), 1.5]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(read, encoding):
    assert read("asset\tstart\r\nKühlpumpe nº 1\t2024-03-15\r\n".encode(encoding)) == [
        ("Kühlpumpe nº 1", "2024-03-15", None)
    ]


def test_cyrillic_wide_letters_and_a_full_stop(read):
    assert read("asset,start\nНасос,2024-03-15".encode("cp1251"))[0][0] == "Насос"
    assert {
        event[0] for event in read("asset,start\nP1,2024-03-15\n\uff30\uff11,2024-03-16\nP1.,2024-03-17")
    } == {"P1"}


FEW_WORDS = {
    "gb18030": [
        "泵",
        "电机",
        "水泵,漏水",
        "空压机",
        "包装机,故障",
        "1号线",
        "方沽埃颤",
        "郎独挂棒",
        "Kühler,电机",
    ],
    "cp949": ["펌프", "모터,고장", "압축기", "컨베이어", "1호기"],
    "cp950": ["馬達", "空壓機,故障", "幫浦,漏水"],
    "cp932": ["ポンプ", "搬送装置", "ﾓｰﾀｰ故障"],
    "cp874": ["ปั๊มน้ำ", "มอเตอร์", "เครื่องอัด"],
    "cp1251": ["Насос", "НАСОС,ТЕЧЬ", "Конвеєр"],
    "cp866": ["Насос,течь"],
    "cp1253": ["Αντλία,διαρροή"],
    "cp1256": ["مضخة,تسرب"],
    "cp1254": ["Taşıyıcı", "Pres,arıza", "Değirmen,SIKIŞMA"],
    "cp1250": ["Sprężarka", "Łożysko", "Čerpadlo,těsnění", "Szivattyú,tömítés,hűtő"],
    "cp1252": [
        "Kühler",
        "Presse à balles",
        "Máquina nº 2,AÇÃO",
        "Pump\xa0,90 °C",
        "È ferma",
        "Ø 20,5 m³",
        "Mølle",
    ],
}


@pytest.mark.parametrize(
    ("encoding", "words"), [(encoding, words) for encoding, listed in FEW_WORDS.items() for words in listed]
)
def test_a_few_words_tell_the_code_page(encoding, words):
    text = f"asset,description\n{words}"

    assert decode(text.encode(encoding)) == (text, encoding)


@pytest.mark.parametrize("text", ["Pompă,ș", "90˚,Ku\u0308hler", "Bơm", "水泵", "Nasos,sızma,ə", "é,ü"])
def test_a_few_words_in_utf8_stay_so(text):
    assert decode(text.encode()) == (text, "")


def test_a_row_in_windows_code_page_among_rows_in_utf8():
    content = "Kühler\nНасос\n".encode() + "Mühle".encode("cp1252")

    assert decode(content) == ("Kühler\nНасос\nMühle", "")


def test_an_encoding_that_cannot_be_told_is_named_and_can_be_given(dry_run, read):
    content = "asset,start\nPompă,2024-03-15".encode("cp1250")  # the same bytes as "Pompã"

    assert "read as cp1252" in " ".join(dry_run(content)["remarks"])
    assert read(content, "--encoding", "cp1250")[0][0] == "Pompă"


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_workbooks(read, write):
    assert read(write(ROWS)) == ONE


def test_a_table_in_column_d_behind_a_decoy_sheet_with_a_million_empty_rows(dry_run):
    def pad(workbook, sheet):
        sheet.write_blank(1_048_575, 3, None, workbook.add_format({"bold": True}))

    answer = dry_run(
        xlsx(
            [*ROWS, ["Pump", "soon", 1]],
            corner=(4, 3),
            before={"Machines": [["Machine"], ["Pump"]]},
            then=pad,
        )
    )

    assert (answer["events"][0]["start"], answer["rejected"][0]["row"]) == ("2024-03-15 13:55", 7)


def test_time_cells_dates_in_1900_and_merged_cells(read):
    rows = [
        ["Machine", "Date", "Start", "Downtime"],
        ["Pump", date(2024, 3, 15), time(13, 55), datetime(1900, 1, 1, 2, 30)],
        ["", "16 March 2024", datetime(1900, 1, 1, 0, 10), timedelta(minutes=15)],
    ]

    def merge(workbook, sheet):
        sheet.merge_range(1, 0, 2, 0, "Pump")
        clock = workbook.add_format({"num_format": "h:mm"})
        sheet.write_number(1, 3, 26.5 / 24, clock)
        sheet.write_number(2, 2, 1 + 10 / 1440, clock)

    assert read(xlsx(rows, then=merge)) == [
        ("Pump", "2024-03-15 13:55", 26.5),
        ("Pump", "2024-03-16 00:10", 0.25),
    ]


def test_a_date_cell_at_midnight_among_times_is_midnight(read):
    rows = [
        ["asset", "start", "end"],
        ["A", datetime(2024, 3, 1), datetime(2024, 3, 1, 2)],
        ["A", datetime(2024, 3, 2, 22), datetime(2024, 3, 3)],
    ]

    assert read(xlsx(rows)) == [("A", "2024-03-01 00:00", 2), ("A", "2024-03-02 22:00", 2)]


def far_corner(workbook, sheet):
    sheet.write(1_048_575, 16_383, "x")


@pytest.mark.parametrize(
    ("content", "sentence"),
    [
        (b"", "is empty"),
        (b"asset,start\n", "no rows under the header"),
        (b"%PDF-1.7", "is a PDF"),
        (bytes(range(256)) * 20, "not a table"),
        (xlsx(ROWS)[:900], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (xlsx(ROWS, then=far_corner), "spans too many cells"),
        (b"a,b\n" + b"x" * 200_000 + b",1", "holds more than"),
        (b"<table>" + b"<a" * 100_000, "damaged"),
        (b"h," * 600 + b"h\n1", "more than 500 columns"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_log_gets_a_sentence(dry_run, content, sentence):
    assert sentence in dry_run(content)["error"]


def test_the_limits_on_rows_bytes_and_unpacked_size(dry_run, monkeypatch):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sheet.xml", bytes(3 * 2**20))
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 2 * 2**20)

    assert (
        "more than 250,000 rows"
        in dry_run("asset,start\n" + "A,2024-01-01\n" * (sheets.MAX_LINES + 1))["error"]
    )
    assert "larger than 50 MB" in dry_run(bytes(sheets.MAX_BYTES + 1))["error"]
    assert "unpacks to more than 2 MB" in dry_run(packed.getvalue())["error"]
