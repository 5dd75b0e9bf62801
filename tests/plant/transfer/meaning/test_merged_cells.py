"""A name or a start that is merged down holds for each of its rows, and an amount counts once."""

from datetime import timedelta

import pytest

from plant.transfer.choices import Choices, Findings
from plant.transfer.formats.files import read_sheets
from plant.transfer.meaning.lives import read_lives
from tests.workbooks import Merged, excel_xml, html, ods, xls, xlsb, xlsx


@pytest.mark.parametrize("write", [xlsx, xlsb, xls, ods, excel_xml, html])
@pytest.mark.parametrize("length", ["1:30", timedelta(minutes=90), 1.5])
def test_a_merged_duration_counts_once_and_a_merged_start_for_each_row(read, write, length):
    rows = [
        ["Machine", "Date", "Start time", "Downtime (h)", "Description"],
        [Merged(4711), Merged("2024-03-15"), Merged("8:00"), Merged(length), "Belt"],
        [None, None, None, None, "Sensor"],
        [4711, "2024-03-16", "9:00", 2, "Motor"],
    ]

    assert read(write(rows)) == [
        ("4711", "2024-03-15 08:00", 1.5),
        ("4711", "2024-03-15 08:00", None),
        ("4711", "2024-03-16 09:00", 2),
    ]


def test_an_end_that_is_merged_with_the_duration_does_not_count_it_again(read):
    rows = [
        ["Machine", "Start", "End", "Hours", "Description"],
        ["Pump", Merged("2024-03-15 08:00"), Merged("2024-03-15 10:00"), Merged(2), "Belt"],
        ["Pump", None, None, None, "Sensor"],
    ]

    assert [hours for _asset, _start, hours in read(xlsx(rows))] == [2, None]


def test_a_merged_currency_holds_for_each_cost(dry_run):
    rows = [
        ["Machine", "Start", "Cost", "Currency"],
        *[["Pump", "2024-03-14", 5, "EUR"]] * 3,
        ["Pump", "2024-03-15", 10, Merged("USD")],
        ["Pump", "2024-03-16", 20, None],
    ]

    assert [each["row"] for each in dry_run(xlsx(rows))["rejected"]] == [5, 6]


def test_a_merged_life_is_one_life():
    rows = [["time", "history"], [Merged(120), "A"], [None, "A"], [80, "A"]]

    assert [life.time for life in read_lives(xlsx(rows), Choices(), Findings())] == [120, 80]


def test_a_row_with_nothing_of_its_own_only_makes_the_one_above_taller():
    [sheet] = read_sheets(html([[Merged("A"), Merged("B")], [None, None], ["C", "D"]]))

    assert sheet.rows == [(1, ["A", "B"]), (3, ["C", "D"])]
