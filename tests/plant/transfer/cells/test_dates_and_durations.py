"""Dates, times and durations as databases and people in many countries write them."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from plant.transfer.cells.dates import Dates
from plant.transfer.cells.durations import is_duration, seconds_in
from plant.transfer.cells.moments import Moment, Moments
from plant.transfer.cells.numbers import Numbers
from plant.transfer.cells.times import TimeOfDay
from plant.transfer.choices import CellError, Choices, Findings
from tests.workbooks import excel_xml, ods


def moment_in(cell, time_cell=""):
    return Moments(Dates([cell], Choices(), Findings()), [cell], []).read(cell, time_cell)


def minutes_in(cell):
    return seconds_in(cell, Numbers("Duration", [cell], Choices(), Findings()), lambda: "hours") / 60


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-13-14.05.00.000000",
        "2024-03-13-14.05.00",
        "13-MAR-24 02.05.00.000000 PM",
        "13-MAR-24 09.05.00.000000000 PM +07:00",
        "2024-03-13 14:05:00.0000000",
        "2024-03-13 09:05:00.1234567 -05:00",
        "2024-03-13 09:05:00 -05:00",
        "Mar 13 2024  2:05:00:000PM",
        "13/03/2024 14:05:00:123",
        "13MAR2024:14:05:00",
        "Wed Mar 13 15:05:00 CET 2024",
        "20240313-140500",
        20240313140500.0,
        "14:05 13/03/2024",
        "13/03/2567 14:05",
        "2024年3月13日 14:05",
        "2024年03月13日(水) 午後2時5分",
        "2024年3月13日星期三14时05分00秒",
        "2024/3/13 下午 02:05:00",
        "2024년 3월 13일 수요일 오후 2:05",
        "2024. 3. 13. 오후 2:05:00",
        "13 Mart 2024 14:05",
        "środa, 13 marca 2024 r. 14:05",
        "13 marzo 2024 alle ore 14.05",
        "woensdag 13 maart 2024 om 14:05 uur",
        "13-mrt-24 14u05",
        "13 марта 2024 г., 14:05",  # noqa: RUF001
    ],
)
def test_ways_to_write_a_moment(text):
    assert moment_in(text).at(UTC) == datetime(2024, 3, 13, 14, 5, tzinfo=UTC)


@pytest.mark.parametrize(
    "names",
    [
        "Ocak Şubat Mart Nisan Mayıs Haziran Temmuz Ağustos Eylül Ekim Kasım Aralık",
        "OCA ŞUB MAR NİS MAY HAZ TEM AĞU EYL EKİ KAS ARA",
        "stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października listopada grudnia",
        "sty lut mar kwi maj cze lip sie wrz paź lis gru",
        "gen feb mar apr mag giu lug ago set ott nov dic",
        "jan feb mrt apr mei jun jul aug sep okt nov dec",
        "янв. февр. мар. апр. мая июн. июл. авг. сент. окт. нояб. дек.",
    ],
)
def test_the_names_of_the_months(names):
    days = [moment_in(f"5 {name} 2024").day for name in names.split()]

    assert days == [date(2024, month, 5) for month in range(1, 13)]


@pytest.mark.parametrize(
    "end",
    ["1900-01-01 00:00:00.000", "31.12.9999", "9999-12-31 23:59:59", "0000-00-00 00:00:00", "00/01/1900"],
)
def test_what_a_database_writes_for_no_end_is_no_end(read, end):
    assert read(f"asset,start,end\nPump,03/15/2024 13:55,{end}\nPump,03/16/2024 10:00,03/16/2024 11:00") == [
        ("Pump", "2024-03-15 13:55", None),
        ("Pump", "2024-03-16 10:00", 1),
    ]


@pytest.mark.parametrize(
    ("day", "clock", "utc"),
    [
        (date(2024, 3, 30), 23, datetime(2024, 3, 30, 22)),
        (date(2024, 3, 31), 1, datetime(2024, 3, 31, 0)),
        (date(2024, 3, 31), 3, datetime(2024, 3, 31, 1)),
        (date(2024, 7, 1), 24, datetime(2024, 7, 1, 22)),
        (date(2024, 10, 27), 4, datetime(2024, 10, 27, 3)),
    ],
)
def test_times_around_a_change_of_the_clocks(day, clock, utc):
    moment = Moment(day, TimeOfDay(timedelta(hours=clock)))

    assert moment.at(ZoneInfo("Europe/Berlin")) == utc.replace(tzinfo=UTC)


@pytest.mark.parametrize(
    "text",
    [
        *("PT26H30M", "P1DT2H30M", "PT26.5H", "P0Y0M1DT2H30M0.000S", "PT1590M"),
        *("1.02:30:00", "+01 02:30:00.000000", "1 day, 2:30:00", "1d 02:30", "26:30 hrs", "26:30:00:000"),
        *(
            "26 hours and 30 minutes",
            "1 day(s) 2 hour(s) 30 minute(s)",
            "1 gün 2 sa 30 dk",
            "26 godz. 30 min",
        ),
        *("26 ore e 30 minuti", "26u30", "1 дн. 2 ч 30 мин", "26小时30分钟", "26時間30分", "1일 2시간 30분"),
    ],
)
def test_ways_to_write_26_and_a_half_hours(text):
    assert minutes_in(text) == 26 * 60 + 30


@pytest.mark.parametrize(
    "text", ["P", "PT", "P1M", "P-101", "1:30 min", "2 pcs 1:30", "2024年3月13日", "13.03.2024 08:00"]
)
def test_what_is_no_duration(text):
    assert not is_duration(text)


@pytest.mark.parametrize("text", ["-PT1H", "-1:30", "-0.001"])
def test_a_negative_duration(text):
    with pytest.raises(CellError, match="negative"):
        minutes_in(text)


@pytest.mark.parametrize("write", [ods, excel_xml])
def test_time_cells_of_a_day_or_more(read, write):
    lengths = [1.5, 24, 26.5, 100]
    rows = [["Pump", datetime(2024, 3, 15, 8), timedelta(hours=hours)] for hours in lengths]

    assert [event[2] for event in read(write([["asset", "start", "duration"], *rows]))] == lengths
