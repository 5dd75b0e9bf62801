"""Working calendars, which say when a machine is meant to run.

A user writes a calendar as `24/7`, or as shifts such as `Mon-Fri 06:00-22:00; Sat 06:00-14:00`. The names of
the days may be English or Indonesian.
"""

import functools
import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import holidays
import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from .periods import DAY, Floats, Periods

ALWAYS = "24/7"
_DAY_MINUTES = 24 * 60
_DAY_NAMES = [
    ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"),
    ("senin", "selasa", "rabu", "kamis", "jumat", "sabtu", "minggu"),
]
# Such as 06:00-14:00, 6.00-14.00 or 6-14.
_HOURS = r"(\d{1,2})(?:[:.](\d\d))?\s*-\s*(\d{1,2})(?:[:.](\d\d))?"
# The text between two semicolons: some days, and their hours.
_ENTRY = re.compile(rf"(?P<days>[a-z][a-z,\s-]*?)\s*(?P<hours>{_HOURS}(?:\s*,\s*{_HOURS})*)")


class Shift(NamedTuple):
    """One shift of the week. A night shift belongs to the day on which it starts."""

    # Monday is 0.
    weekday: int
    # In minutes after the midnight at which that day begins.
    start: int
    end: int


@functools.lru_cache(maxsize=256)
def shifts_of(text: str) -> tuple[Shift, ...] | None:
    """Reads a calendar, or raises a ValidationError. The result is None for 24/7, which has no shifts.

    A shift whose end is not after its start runs into the next day:

    >>> shifts_of("Tue 22:00-06:00")
    (Shift(weekday=1, start=1320, end=1800),)
    """
    plain = re.sub("[–—]", "-", text).strip().lower()
    if plain.replace(" ", "") in (ALWAYS, "24x7"):
        return None
    shifts = []
    for entry in plain.split(";"):
        if entry.strip():
            shifts += _shifts_in_entry(entry.strip())
    if not shifts:
        raise _unreadable(text)
    return tuple(shifts)


def _shifts_in_entry(entry: str) -> list[Shift]:
    match = _ENTRY.fullmatch(entry)
    if match is None:
        raise _unreadable(entry)
    shifts = []
    for start_hour, start_minute, end_hour, end_minute in re.findall(_HOURS, match["hours"]):
        start = _minutes(start_hour, start_minute)
        end = _minutes(end_hour, end_minute)
        if start == _DAY_MINUTES:
            raise ValidationError(_("A shift cannot start at 24:00. Write 00:00 on the next day."))
        if end <= start:
            end += _DAY_MINUTES
        for weekday in _weekdays(match["days"]):
            shifts.append(Shift(weekday, start, end))
    return shifts


def _unreadable(text: str) -> ValidationError:
    return ValidationError(
        _("“%(text)s” is not a calendar. Write 24/7, or shifts like Mon-Fri 06:00-22:00; Sat 06:00-14:00.")
        % {"text": text}
    )


def _minutes(hour: str, minute: str) -> int:
    """The minutes since midnight. `minute` is empty if only the hour was written."""
    minute = minute or "00"
    total = int(hour) * 60 + int(minute)
    if int(minute) > 59 or total > _DAY_MINUTES:
        raise ValidationError(_("%(time)s is not a time of day.") % {"time": f"{hour}:{minute}"})
    return total


def _weekdays(text: str) -> list[int]:
    """The numbers of the days. A range may run over the weekend.

    >>> _weekdays("wed, sat-mon")
    [2, 5, 6, 0]
    """
    weekdays = []
    for part in text.split(","):
        first_name, dash, last_name = part.partition("-")
        first = _weekday(first_name.strip())
        last = _weekday(last_name.strip()) if dash else first
        length = (last - first) % 7 + 1
        for step in range(length):
            weekdays.append((first + step) % 7)
    return weekdays


def _weekday(name: str) -> int:
    for week in _DAY_NAMES:
        for number, full in enumerate(week):
            if len(name) >= 3 and full.startswith(name):
                return number
    raise ValidationError(
        _("“%(name)s” is not a day. Write Mon, Tue, Wed, Thu, Fri, Sat or Sun.") % {"name": name}
    )


@functools.lru_cache(maxsize=1024)
def public_holidays(region: str, year: int) -> dict[date, str]:
    """The names of a year's public holidays, by date. `region` is a country (`ID`) or a part of one (`DE-BY`)."""
    if not region:
        return {}
    country, _dash, part = region.partition("-")
    return dict(sorted(holidays.country_holidays(country, subdiv=part or None, years=year).items()))


def holiday_regions() -> dict[str, list[str]]:
    """The code of each country whose holidays are known, with the codes of its states or provinces."""
    return holidays.list_supported_countries(include_aliases=False)


@dataclass(frozen=True)
class Calendar:
    """A calendar at a site. A shift that starts on a holiday is not worked, but 24/7 runs through holidays.

    Instants are seconds since 1970, as in `Periods`. Five shifts of eight hours make a week of 40 hours:

    >>> office = Calendar("Mon-Fri 08:00-16:00", ZoneInfo("UTC"))
    >>> monday = datetime(2024, 1, 8, tzinfo=UTC).timestamp()
    >>> office.between(monday, monday + 7 * DAY).hours
    40.0
    >>> print(datetime.fromtimestamp(office.instant_after(monday, hours=10), UTC))
    2024-01-09 10:00:00+00:00
    """

    text: str
    zone: ZoneInfo
    holiday_region: str = ""
    closed_days: frozenset[date] = frozenset()

    def between(self, start: float, end: float) -> Periods:
        """The working time between two instants."""
        if shifts_of(self.text) is None:
            return Periods([(start, end)])
        # The margins allow for any time zone, and for a night shift that began in the year before.
        first_year = datetime.fromtimestamp(start - 2 * DAY, UTC).year
        last_year = max(datetime.fromtimestamp(end + DAY, UTC).year, first_year)
        shifts = np.concatenate([_shifts_in_year(self, year) for year in range(first_year, last_year + 1)])
        return Periods(np.clip(shifts, start, max(start, end)))

    def instant_after(self, start: float, hours: float) -> float | None:
        """The instant at which `hours` of working time have passed since `start`. None if that takes over 16 years."""
        # One year is nearly always enough, and is much quicker to work out.
        for years in (1, 4, 16):
            working_time = self.between(start, start + years * 366 * DAY)
            reached = working_time.instant_after(hours)
            if reached is not None:
                return reached
        return None


@functools.lru_cache(maxsize=2048)
def _shifts_in_year(calendar: Calendar, year: int) -> Floats:
    """A row with the start and the end of each shift that starts in the year."""
    closed = calendar.closed_days | public_holidays(calendar.holiday_region, year).keys()
    new_year = datetime(year, 1, 1, tzinfo=calendar.zone)
    stretches = []
    for shift in shifts_of(calendar.text) or ():
        midnight = new_year + timedelta(days=(shift.weekday - new_year.weekday()) % 7)
        while midnight.year == year:
            if midnight.date() not in closed:
                # These sums are in clock time, so a shift is an hour longer or shorter when the clocks change.
                start = midnight + timedelta(minutes=shift.start)
                end = midnight + timedelta(minutes=shift.end)
                stretches.append((start.timestamp(), end.timestamp()))
            midnight += timedelta(weeks=1)
    return np.array(stretches, dtype=np.float64).reshape(-1, 2)
