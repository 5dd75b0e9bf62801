from zoneinfo import ZoneInfo

import pytest
from django.core.exceptions import ValidationError

from plant.timekeeping.calendars import Calendar, shifts_of
from tests.records import at

BERLIN = ZoneInfo("Europe/Berlin")


def hours(text, start, end, zone=BERLIN):
    return Calendar(text, zone).between(at(start).timestamp(), at(end).timestamp()).hours


@pytest.mark.parametrize(
    ("text", "weekly"),
    [
        ("24/7", 168),
        ("Mon-Fri 06:00-22:00; Sat 06:00-14:00", 88),
        ("mon – fri 6.00 - 12.00, 13.00-17.00", 50),
        ("Mon,Wed,Friday 22:00-06:00", 24),
        ("Sat-Mon 00:00-24:00", 72),
        ("Senin-Sabtu 07:00-15:00", 48),
        ("Mon 06:00-06:00", 24),
        ("Mon 06:00-14:00; Mon 12:00-18:00", 12),
    ],
)
def test_a_weeks_hours(text, weekly):
    assert hours(text, "2024-12-28", "2025-01-04") == weekly


def test_a_night_shift_loses_and_gains_an_hour_when_the_clocks_change():
    assert hours("Sat 22:00-06:00", "2024-03-30", "2024-04-01") == 7
    assert hours("Sat 22:00-06:00", "2024-10-26", "2024-10-28") == 9


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("weekdays", "not a calendar"),
        ("Mon-Fry 06:00-22:00", "not a day"),
        ("Mon 06:00-25:00", "not a time"),
        (";", "not a calendar"),
    ],
)
def test_an_unreadable_calendar_is_refused_with_the_reason(text, complaint):
    with pytest.raises(ValidationError, match=complaint):
        shifts_of(text)
