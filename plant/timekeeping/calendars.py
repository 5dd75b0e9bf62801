"""When a machine is meant to run: `24/7`, or shifts such as `Mon-Fri 06:00-22:00; Sat 06:00-14:00`."""

import functools
import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import holidays
import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from .periods import Floats, Periods

ALWAYS = "24/7"
_DAY_MINUTES = 24 * 60
_DAY_NAMES = [
    ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"),
    ("senin", "selasa", "rabu", "kamis", "jumat", "sabtu", "minggu"),
]
_HOURS = r"(\d{1,2})(?:[:.](\d\d))?\s*-\s*(\d{1,2})(?:[:.](\d\d))?"
_ENTRY = re.compile(rf"(?P<days>[a-z][a-z,\s-]*?)\s*(?P<hours>{_HOURS}(?:\s*,\s*{_HOURS})*)")

# The weekday on which it starts (Monday is 0), and its start and end in minutes after that day's midnight.
Shift = tuple[int, int, int]


@functools.lru_cache(maxsize=256)
def shifts_of(text: str) -> tuple[Shift, ...] | None:
    """None stands for 24/7. A shift that ends before it starts runs into the next day."""
    plain = re.sub("[–—]", "-", text).strip().lower()
    if plain.replace(" ", "") in (ALWAYS, "24x7"):
        return None
    shifts = []
    for entry in filter(None, (part.strip() for part in plain.split(";"))):
        match = _ENTRY.fullmatch(entry)
        if match is None:
            raise _unreadable(entry)
        for start_hour, start_minute, end_hour, end_minute in re.findall(_HOURS, match["hours"]):
            start, end = _minutes(start_hour, start_minute), _minutes(end_hour, end_minute)
            if start == _DAY_MINUTES:
                raise ValidationError(_("A shift cannot start at 24:00. Write 00:00 on the next day."))
            end = end if end > start else end + _DAY_MINUTES
            shifts += [(weekday, start, end) for weekday in _weekdays(match["days"])]
    if not shifts:
        raise _unreadable(text)
    return tuple(shifts)


def _unreadable(text: str) -> ValidationError:
    return ValidationError(
        _("“%(text)s” is not a calendar. Write 24/7, or shifts like Mon-Fri 06:00-22:00; Sat 06:00-14:00.")
        % {"text": text}
    )


def _minutes(hour: str, minute: str) -> int:
    total = int(hour) * 60 + int(minute or 0)
    if int(minute or 0) > 59 or total > _DAY_MINUTES:
        raise ValidationError(_("%(time)s is not a time of day.") % {"time": f"{hour}:{minute or '00'}"})
    return total


def _weekdays(text: str) -> list[int]:
    days = []
    for part in text.split(","):
        ends = [_weekday(name.strip()) for name in part.split("-", 1)]
        days += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return days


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
    """`region` is a country such as `ID`, or a part of one such as `DE-BY`."""
    if not region:
        return {}
    country, _dash, part = region.partition("-")
    return dict(sorted(holidays.country_holidays(country, subdiv=part or None, years=year).items()))


def holiday_regions() -> dict[str, list[str]]:
    """Each country whose holidays are known, with its parts."""
    return holidays.list_supported_countries(include_aliases=False)


@dataclass(frozen=True)
class Calendar:
    """Shifts that start on a holiday are not worked. 24/7 has no shifts, and runs through holidays."""

    text: str
    zone: ZoneInfo
    holiday_region: str = ""
    closed_days: frozenset[date] = frozenset()

    def between(self, start: float, end: float) -> Periods:
        if shifts_of(self.text) is None:
            return Periods([(start, end)])
        # Two days' margin takes in any zone, and a night shift that began the year before.
        first, last = (datetime.fromtimestamp(at, UTC).year for at in (start - 2 * 86_400, end + 86_400))
        years = [_shifts_in_year(self, year) for year in range(first, max(first, last) + 1)]
        return Periods(np.clip(np.concatenate(years), start, max(start, end)))

    def instant_after(self, start: float, hours: float) -> float | None:
        """When it has given `hours` since `start`, or None if that is many years off."""
        for years in (1, 4, 16):
            if (
                reached := self.between(start, start + years * 366 * 86_400).instant_after(hours)
            ) is not None:
                return reached
        return None


@functools.lru_cache(maxsize=2048)
def _shifts_in_year(calendar: Calendar, year: int) -> Floats:
    closed = calendar.closed_days | public_holidays(calendar.holiday_region, year).keys()
    stretches = []
    for weekday, start, end in shifts_of(calendar.text) or ():
        midnight = datetime(year, 1, 1, tzinfo=calendar.zone)
        midnight += timedelta(days=(weekday - midnight.weekday()) % 7)
        while midnight.year == year:
            if midnight.date() not in closed:
                # Adding to a zoned time moves the wall clock, so a shift over a clock change gains or loses.
                stretches.append([(midnight + timedelta(minutes=at)).timestamp() for at in (start, end)])
            midnight += timedelta(weeks=1)
    return np.array(stretches, dtype=np.float64).reshape(-1, 2)
