"""What the reader asks about, points out or rejects, and how the user answers."""

from datetime import date, datetime

import pytest

from tests.workbooks import xlsx

ONE = [("Pump", "2024-03-15 13:55", 1.5)]
ROWS = [["Machine", "Start", "Hours"], ["Pump", datetime(2024, 3, 15, 13, 55), 1.5]]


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
