"""Converts between clock times and instants.

A *clock time* is what the clocks at a site show: a datetime with no time zone. An *instant* is a datetime with a
time zone. Instants are stored in UTC.
"""

import functools
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from zoneinfo import available_timezones

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.pages import formats

EARLIEST_YEAR = 1950
LATEST_YEAR = 2999
# A phone's clock may be a little fast, so a time up to this far ahead does not count as the future.
CLOCK_TOLERANCE = timedelta(minutes=2)


@functools.cache
def zone_names() -> dict[str, str]:
    """The proper name of each time zone, by its name in lower case.

    >>> zone_names()["asia/jakarta"]
    'Asia/Jakarta'
    """
    names = available_timezones() - {"localtime", "Factory"}
    return {name.lower(): name for name in sorted(names)}


def instant(clock_time: datetime, zone: tzinfo, *, after: datetime | None = None) -> datetime:
    """The instant at which the clocks in `zone` showed `clock_time`. A datetime with an offset is only converted.

    >>> from zoneinfo import ZoneInfo
    >>> print(instant(datetime(2024, 3, 1, 8, 0), ZoneInfo("Asia/Jakarta")))
    2024-03-01 01:00:00+00:00

    When the clocks go back, one hour happens twice. This gives the first of the two instants, unless that is before
    `after`. When the clocks go forward, one hour is skipped, and a time in it raises a ValidationError.
    """
    _check_year(clock_time)
    if clock_time.tzinfo is not None:
        return clock_time.astimezone(UTC)
    first = clock_time.replace(tzinfo=zone, fold=0).astimezone(UTC)
    if wall_clock(first, zone) != clock_time:
        raise ValidationError(
            _("There was no %(time)s on %(day)s in %(zone)s: the clocks went forward.")
            % {"time": f"{clock_time:%H:%M}", "day": formats.day(clock_time.date()), "zone": zone}
        )
    if after is not None and first < after:
        return clock_time.replace(tzinfo=zone, fold=1).astimezone(UTC)
    return first


def wall_clock(moment: datetime, zone: tzinfo) -> datetime:
    """What the clocks in `zone` showed at an instant.

    >>> from zoneinfo import ZoneInfo
    >>> print(wall_clock(datetime(2024, 3, 1, 1, 0, tzinfo=UTC), ZoneInfo("Asia/Jakarta")))
    2024-03-01 08:00:00
    """
    return moment.astimezone(zone).replace(tzinfo=None)


def start_of_day(day: date, zone: tzinfo) -> datetime:
    """The instant at which a day begins in `zone`. If the clocks skip midnight, it is the time that they skip to."""
    _check_year(day)
    return datetime.combine(day, time.min, zone).astimezone(UTC)


def end_of_day(day: date, zone: tzinfo) -> datetime:
    """The instant at which the next day begins in `zone`."""
    _check_year(day)
    return start_of_day(day + timedelta(days=1), zone)


def month_after(day: date, months: int = 1) -> date:
    """The first day of the month that is `months` later. A negative number goes back.

    >>> print(month_after(date(2024, 12, 15)), month_after(date(2024, 12, 15), -12))
    2025-01-01 2023-12-01
    """
    years_later, month_from_zero = divmod(day.month - 1 + months, 12)
    return date(day.year + years_later, month_from_zero + 1, 1)


def same_clock_time(moment: datetime, old_zone: tzinfo, new_zone: tzinfo) -> datetime:
    """The instant at which the clocks in `new_zone` show what those in `old_zone` showed at `moment`."""
    return wall_clock(moment, old_zone).replace(tzinfo=new_zone).astimezone(UTC)


def _check_year(day: date) -> None:
    if day.year < EARLIEST_YEAR:
        raise ValidationError(
            _("The year %(year)s is too long ago. Dates start in %(earliest)s.")
            % {"year": day.year, "earliest": EARLIEST_YEAR}
        )
    if day.year > LATEST_YEAR:
        raise ValidationError(_("The year %(year)s is too far in the future.") % {"year": day.year})
