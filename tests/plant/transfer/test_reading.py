"""Logs as people save them. Each case says the same as a clean file, or must raise a question."""

import io
import zipfile
from datetime import date, datetime, time, timedelta

import pytest
import xlsxwriter

from plant.transfer.reading import sheets, workbooks
from plant.transfer.reading.files import read_sheets
from tests.workbooks import ods, xls, xlsx

ONE = [("Pump", "2024-03-15 13:55", 1.5)]
ROWS = [["Machine", "Start", "Hours"], ["Pump", datetime(2024, 3, 15, 13, 55), 1.5]]


@pytest.mark.parametrize(
    "start",
    [
        "2024-03-15T13:55:00.000",
        "2024/3/15 13.55",
        "15/03/2024 1:55PM",
        "3/15/24 01:55 p.m.",
        "15.03.2024, 13:55 Uhr",
        "15 Mar 2024 13:55",
        "March 15th, 2024 at 1:55 pm",
        "15-Mar-24 13h55",
        "Jumat, 15 Maret 2024 pukul 13.55",
        "15 de marzo de 2024 13:55",
        "2024-03-15 20:55 WIB",
        "2024-03-15T08:55-05:00",
        "20240315135500",
        "45366.57986",
        "1710510900",
    ],
)
def test_ways_to_write_a_start(read, start):
    assert read(f'asset,start,hours\nPump,"{start}",1.5') == ONE


@pytest.mark.parametrize(
    "length",
    ["1.5", "1,5", "1:30", "01:30:00", "90 min", "1 jam 30 menit", "1h30", "1,5 Std.", "0 days 01:30:00"],
)
def test_ways_to_write_a_length(read, length):
    assert read(f"asset;start;hours\nPump;2024-03-15 13:55;{length}") == ONE


@pytest.mark.parametrize(
    "text",
    [
        "Nama Mesin,Tanggal,Jam Mulai,Jam Selesai\nPump,15/03/2024,13.55,15.25",
        "Mesin;Tgl;Jam;Lama (menit)\nPump;15 Mar 2024;13.55;90",
        "Mesin,Tanggal Kerusakan,Jam\nPump,2024-03-15 13:55,1.5",
        "Equipo,Fecha de inicio,Fecha de fin\nPump,03/15/2024 13:55,03/15/2024 15:25",
        "Máquina;Data;Hora de início;Tempo parado (h)\nPump;15/03/2024;13:55;1,5",
        "Équipement;Date;Heure début;Durée (min)\nPump;15/03/2024;13h55;90",
        "Anlage;Datum;Von;Bis\nPump;15.03.2024;13:55;15:25",
        "Machine,Year,Month,Day,Time,Minutes\nPump,2024,March,15,1355,90",
        "Machine,Date,Time,Downtime,Downtime (person-minutes),End\nPump,2024-03-15,13:55,90,270,15:25",
        "Machine,Start,Person minutes,Downtime (h),Downtime (min)\nPump,2024-03-15 13:55,270,1.5,90",
        "Machine,Start,Downtime\n,,min\nPump,2024-03-15 13:55,90",
        "Machine,Start,,End,\n,Date,Time,Date,Time\nPump,2024-03-15,13:55,2024-03-15,15:25",
        "Subjects,Equipment,Request Date,Scheduled Date,Duration,Maintenance "
        "Type,Stage\nLeak,Pump,2024-03-15 13:55,2024-03-18 08:00:00,1.5,Corrective,Repaired",
        "ID,Workstation / Machine,From Time,To Time,Downtime,Stop Reason\nDT-1,Pump,15-03-2024 "
        "13:55:00,15-03-2024 15:25:00,90,Machine malfunction",
        "Asset,Asset Name,Failure Date,Completion Date,Repair Status\nPump,Feed pump,2024-03-15 "
        "13:55,2024-03-15 15:25,Completed\nPump,Feed pump,2024-03-16 10:00,,Cancelled",
        "EQUNR\tAUSVN\tAUZTV\tAUSBS\tAUZTB\nPump\t20240315\t135500\t20240315\t152500",
        "------------------------------\n|Equipment|Start           "
        "|Hours|\n|----------------------------|\n|Pump     |2024-03-15 13:55|  "
        "1,5|\n------------------------------",
        "sep=;\nReport of 1 April 2024\n\n ASSET ; Start ;HOURS;\n\n Pump ;2024-03-15 "
        "13:55;1,5;\n;;;\nSubtotal Pump;;1,5;\n;;1,5;\n\nPrinted by the planning office",
        "asset,start,hours\nPump,2024-03-15 13:55,1.5\nasset,start,hours\n",
        "<html><table><tr><th>Asset<th>Actual Start<th>Actual Finish<tr><td>Pump<td>3/15/24 1:55 "
        "PM<td>3/15/24 3:25 PM</table>",
    ],
)
def test_layouts_languages_and_programs(read, text):
    assert read(text) == ONE


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(read, encoding):
    assert read("asset\tstart\r\nKühlpumpe nº 1\t2024-03-15\r\n".encode(encoding)) == [
        ("Kühlpumpe nº 1", "2024-03-15", None)
    ]


def test_cyrillic_wide_letters_and_a_full_stop(read):
    assert read("asset,start\nНасос,2024-03-15".encode("cp1251"))[0][0] == "Насос"  # noqa: RUF001
    assert {
        event[0] for event in read("asset,start\nP1,2024-03-15\n\uff30\uff11,2024-03-16\nP1.,2024-03-17")
    } == {"P1"}


def test_an_encoding_that_cannot_be_told_is_named_and_can_be_given(dry_run, read):
    content = "asset,start\nSprężarka,2024-03-15".encode("cp1250")

    assert "read as cp1252" in " ".join(dry_run(content)["remarks"])
    assert read(content, "--encoding", "cp1250")[0][0] == "Sprężarka"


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


def test_dates_that_all_carry_midnight_have_no_time(read):
    text = "Machine,Date,Hours\n" + "A,2024-03-01 00:00:00,1\n" * 3

    assert read(text) == [("A", "2024-03-01", 1)] * 3


def test_dates_that_a_spreadsheet_turned_round_are_asked_about(dry_run, read):
    # Typed day first into a spreadsheet that expects the month first.
    typed = [
        date(2023, 3, 1),
        date(2023, 9, 1),
        "17/01/2023",
        date(2023, 5, 2),
        date(2023, 11, 2),
        "25/02/2023",
    ]
    content = xlsx([["Machine", "Date"], *(["A", cell] for cell in typed)])

    assert dry_run(content)["asks"] == ["date_order"]
    assert [start[5:] for _asset, start, _hours in read(content, "--date-cells", "swapped")] == [
        "01-03",
        "01-09",
        "01-17",
        "02-05",
        "02-11",
        "02-25",
    ]


def test_a_stop_past_midnight_with_one_date(read):
    text = "Machine,Date,From,To,Hours\nA,2024-03-01,23:00,01:00,2\nA,2024-03-05,08:00,10:00,50"

    assert [hours for _asset, _start, hours in read(text)] == [2, 50]


def test_thousands_are_told_from_decimals_by_the_rest_of_the_column(dry_run, read):
    def hours(*cells, options=()):
        return [
            each[2]
            for each in read(
                "asset\tstart\thours\n" + "".join(f"A\t2020-01-01\t{cell}\n" for cell in cells), *options
            )
        ]

    assert hours("1.250", "0,5") == [1250, 0.5]
    assert hours("1.250", "0.5") == [1.25, 0.5]
    assert hours("1,250", "1,000.5", "2 000", "3") == [1250, 1000.5, 2000, 3]
    assert dry_run("asset\tstart\thours\nA\t2020-01-01\t1.250")["asks"] == ["decimal"]
    assert hours("1.250", options=["--decimal", "comma"]) == [1250]


def test_leading_zeros_dashes_line_breaks_and_stray_quotes(read):
    text = 'asset,component,start,hours,description\n00420,-,2024-03-01,#,"two\nlines"\n'
    text += '="007",,2024-03-02,,"12 inch pipe\n00420,,2024-03-03,,ok'

    assert read(text, fields=("asset", "component", "hours", "description")) == [
        ("00420", None, None, "two\nlines"),
        ("007", None, None, '"12 inch pipe'),
        ("00420", None, None, "ok"),
    ]


@pytest.mark.parametrize(
    ("text", "asks"),
    [
        ("Machine,Date\nA,03/04/2023\nA,13/04/2023\nA,04/13/2023", ["date_order"]),
        ("Machine,Date\nA,13-03-24", ["date_order"]),
        ("Machine,Date,Type\nA,2024-03-01,PM01", ["kind"]),
        ("Equipment,Start,Breakdown\nA,2024-03-01,X\nA,2024-03-02,", ["kind"]),
        ("Machine,Date,Hours,hours,Hours\nA,2024-03-01,1,2,3", ["column"]),
        ("Machine,Date,Downtime (h),Repair time (h)\nA,2024-03-01,3,2", ["column"]),
        ("Machine,MACHINE,Date\nA,B,2024-03-01", ["column"]),
        (
            "Machine,Start,End,Downtime (h)\nA,2024-03-01 10:00,2024-03-01 11:00,60\nA,2024-03-02 10:00,,30",
            ["unit"],
        ),
        ("Thing,When\nA,2024-03-01", ["column"]),
    ],
)
def test_what_could_be_read_two_ways_is_asked(dry_run, text, asks):
    assert dry_run(text)["asks"] == asks


def test_two_sheets_that_are_both_logs_are_asked_about(dry_run, read):
    content = xlsx(ROWS, before={"2023": [ROWS[0], ["Fan", date(2023, 1, 1), 1]]})

    assert dry_run(content)["asks"] == ["sheet"]
    assert read(content, "--sheet", "log") == ONE


def test_the_user_can_point_at_columns_and_leave_one_out(read):
    text = "Thing,When,Hours,Hours,Type\nPump,2024-03-15 13:55,9,1.5,Z3"

    assert read(text, "--column", "asset=thing", "--column", "hours=Hours (2)", "--column", "kind=") == ONE


def test_a_file_without_a_header(read):
    assert (
        read(
            "Pump,2024-03-15 13:55,90\n",
            "--column",
            "asset=Column A",
            "--column",
            "hours=Column C",
            "--unit",
            "minutes",
        )
        == ONE
    )


def test_rows_of_a_kind_can_be_left_out_even_where_they_are_wrong(read):
    assert (
        read(
            "Machine,Start,Hours,Type\nPump,2024-03-15 13:55,1.5,ZB\n,never,,ZP",
            "--kind",
            "zb=breakdown",
            "--kind",
            "ZP=skip",
        )
        == ONE
    )


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("A,2024-03-31 02:30,,", "clocks went forward"),
        ("A,2024-03-01 10:00,lots,", "not a length of time"),
        ("A,2024-03-01 10:00,1e99,", "more than ten years"),
        ("A,2024-03-01 10:00,1,cheap", "is not a number"),
        ("A,2024-03-01 10:00,1,5,20", "more cells than the header"),
        ("A,1899-03-01 10:00,1,", "too long ago"),
        ("A,,1,", "no start date"),
        ("A" * 201 + ",2024-03-01,1,", "longer than 200"),
    ],
)
def test_a_wrong_row_is_rejected_with_its_reason(dry_run, row, reason):
    answer = dry_run(
        f"asset,start,hours,cost\nA,2024-01-01 10:00,1,5\n\n{row}", "--time-zone", "Europe/Berlin"
    )

    [rejected] = answer["rejected"]
    assert (rejected["row"], reason in rejected["reason"], answer["imported"]) == (4, True, 0)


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
    monkeypatch.setattr(workbooks, "MOST_UNPACKED_BYTES", 2 * 2**20)

    assert (
        "more than 250,000 rows"
        in dry_run("asset,start\n" + "A,2024-01-01\n" * (sheets.MOST_LINES + 1))["error"]
    )
    assert "larger than 50 MB" in dry_run(bytes(sheets.MOST_BYTES + 1))["error"]
    assert "unpacks to more than 2 MB" in dry_run(packed.getvalue())["error"]


@pytest.mark.parametrize(
    ("header", "cells", "hours"),
    [
        ("Breakdown dur.;Unit", "90;MIN", 1.5),
        ("Duration;UOM", "2;hours", 2),
        ("Durée (j)", "2", 48),
        ("Durée", "2 j", 48),
        ("Duration", "1j 4h", 28),
        ("Durasi", "1j 30m", 1.5),
        ("Duration (mm:ss)", "12:30", 12.5 / 60),
        ("Downtime (hh.mm)", "1.30", 1.5),
        ("Hours;Minutes", "1;30", 1.5),
        ("Hours;Minutes", "2;120", 2),
    ],
)
def test_a_header_or_a_neighbour_says_how_to_read_a_duration(read, header, cells, hours):
    assert read(f"Machine;Start;{header}\nPump;2024-03-15 13:55;{cells}") == [
        ("Pump", "2024-03-15 13:55", pytest.approx(hours))
    ]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Stop time,Start time", "13:55,15:25"),
        ("Jam Stop,Jam Start", "13:55,15:25"),
        ("Start,Stop", "13:55,15:25"),
        ("Down,Up", "13:55,15:25"),
        ("Start,AM/PM,Hours", "1:55,PM,1.5"),
        ("Start time,Down time", "13:55,1:30"),
    ],
)
def test_ways_to_head_the_two_times(read, header, cells):
    assert read(f"Date,Machine,{header}\n2024-03-15,Pump,{cells}") == ONE


@pytest.mark.parametrize(
    ("header", "codes"),
    [("Category", ("Breakdown", "Preventive")), ("Anything", ("CM", "PM")), ("Planned?", ("No", "Yes"))],
)
def test_the_kind_is_found_under_any_header(read, header, codes):
    content = f"Machine,Date,Hours,{header}\nA,2024-03-14,1,{codes[0]}\nA,2024-03-15,2,{codes[1]}"
    assert read(content, fields=("kind",)) == [("breakdown",), ("planned",)]


@pytest.mark.parametrize(
    ("content", "asked"),
    [
        ("Machine,Date,Hours\nA,2024-03-14,12450\nA,2024-04-15,12890", "column"),
        ("Machine,Date,Hours\nA,24/03/14,1\nA,24/03/20,1\nA,24/04/02,1", "date_order"),
        ("Machine,Date,Hours,State\nA,2024-03-14,1,Running\nA,2024-03-15,1,Down", "kind"),
    ],
)
def test_what_could_be_misread_is_asked(dry_run, content, asked):
    assert dry_run(content)["asks"] == [asked]


def test_an_edited_row_of_an_earlier_file_is_pointed_out(imported):
    imported("Machine,Date,Hours\nA,2024-03-14,1", "--site", "X")
    assert "would count twice" in " ".join(
        imported("Machine,Date,Hours\nA,2024-03-14,2", "--site", "X")["remarks"]
    )


def test_a_date_written_once_serves_the_days_rows(dry_run):
    answer = dry_run(
        "Date,Machine,Start time,Minutes\n2024-03-15,A,08:00,5\n,B,08:00,5\n,A,13:55,5\n,Total,15:00,15\n"
        "2024-03-18,A,07:00,5\n,B,09:30,5"
    )
    starts = ["15 08:00", "15 08:00", "15 13:55", "18 07:00", "18 09:30"]
    assert [event["start"] for event in answer["events"]] == [f"2024-03-{each}" for each in starts]
    assert any(each.endswith("the row above: rows 3, 4, 7.") for each in answer["remarks"])


@pytest.mark.parametrize(
    ("rows", "rejected"),
    [
        pytest.param("2024-03-15,A,22:00,\n,A,01:00,\n,A,23:00,", [3, 4], id="past midnight"),
        pytest.param("2024-03-15,A,08:00,\n,A,,\n,A,10:00,", [3, 4], id="no time"),
        pytest.param("2024-03-15,A,08:00,\n\n,A,10:00,", [4], id="a gap"),
        pytest.param("2024-03-15,A,08:00,\n2024-03-15,A,09:00,\n,A,10:00,", [4], id="dates are repeated"),
        pytest.param("2024-03-15,A,08:00,\n,A,10:00,2024-03-19 11:00", [3], id="ends on another day"),
        pytest.param(
            "".join(f"2024-03-{day},A,08:00,\n" for day in range(10, 22)) + ",A,10:00,", [14], id="forgotten"
        ),
    ],
)
def test_a_date_that_could_be_another_is_not_carried_down(dry_run, rows, rejected):
    answer = dry_run(f"Date,Machine,Start time,End\n{rows}")
    assert [each["row"] for each in answer["rejected"]] == rejected


@pytest.mark.parametrize(
    ("markup", "second"),
    [
        pytest.param(
            "<table><tr><td>Day<td>Cost<td>Hours<td>Machine"
            "<tr><td rowspan=2>2024-03-15<td rowspan=2>$90<td>1<td rowspan=2>A<tr><td>2"
            "<tr><td rowspan=2>2024-03-16<td rowspan=2>5<td rowspan=2>3<td rowspan=2>B<tr></table>",
            ["2024-03-15", "", "2", "A"],
            id="html",
        ),
        pytest.param(
            '<Table><Row><Cell>H</Cell></Row><Row><Cell ss:MergeDown="1"><Data>A</Data></Cell>'
            '<Cell ss:MergeDown="1"><Data ss:Type="Number">90</Data></Cell></Row>'
            '<Row><Cell ss:Index="3"><Data>2</Data></Cell></Row><Row><Cell>2024-03-16</Cell>'
            "<Cell>5</Cell><Cell>3</Cell><Cell>B</Cell></Row></Table>",
            ["A", "", "2"],
            id="xml",
        ),
    ],
)
def test_a_cell_merged_down_in_markup_shifts_nothing_and_its_amount_counts_once(markup, second):
    [sheet] = read_sheets(markup.encode())
    assert sheet.rows[2:] == [(3, second), (4, ["2024-03-16", "5", "3", "B"])]


def test_a_formulas_error_in_a_workbook_is_not_an_empty_cell(dry_run):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["asset", "start", "cost"])
        sheet.write_row(1, 0, ["Pump", "2024-03-15 13:55"])
        sheet.write_formula(1, 2, "=1/0", None, "#DIV/0!")

    assert dry_run(file.getvalue())["rejected"] == [
        {"row": 2, "reason": "“#DIV/0!” under “cost” is not a number."}
    ]
