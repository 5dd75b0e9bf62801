"""Between the clock on a site's wall and the instants that are stored."""

import functools
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from zoneinfo import available_timezones

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.pages import formats

EARLIEST_YEAR = 1950
# How far ahead a phone's clock may run before its "now" counts as the future.
CLOCK_SLACK = timedelta(minutes=2)


@functools.cache
def zone_names() -> dict[str, str]:
    """The time zones, by their names in lower case."""
    return {name.lower(): name for name in sorted(available_timezones() - {"localtime", "Factory"})}


def instant(clock_time: datetime, zone: tzinfo, *, after: datetime | None = None) -> datetime:
    """The instant at which the site's clocks showed `clock_time`.

    In the hour that repeats when the clocks go back this is the first one, unless that falls before `after`.
    """
    _check_year(clock_time)
    if clock_time.tzinfo is not None:
        return clock_time.astimezone(UTC)
    first, second = (clock_time.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
    if wall_clock(first, zone) != clock_time:
        raise ValidationError(
            _("There was no %(time)s on %(day)s in %(zone)s: the clocks went forward.")
            % {"time": f"{clock_time:%H:%M}", "day": formats.day(clock_time.date()), "zone": zone}
        )
    return second if after is not None and first < after else first


def wall_clock(moment: datetime, zone: tzinfo) -> datetime:
    return moment.astimezone(zone).replace(tzinfo=None)


def start_of_day(day: date, zone: tzinfo) -> datetime:
    """Where the clocks skip midnight, the day starts at the time that they skip to."""
    _check_year(day)
    return datetime.combine(day, time.min, zone).astimezone(UTC)


def end_of_day(day: date, zone: tzinfo) -> datetime:
    _check_year(day)
    return start_of_day(day + timedelta(days=1), zone)


def month_after(day: date, months: int = 1) -> date:
    """The first day of that month."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, 1)


def same_clock_time(moment: datetime, old_zone: tzinfo, new_zone: tzinfo) -> datetime:
    return wall_clock(moment, old_zone).replace(tzinfo=new_zone).astimezone(UTC)


def _check_year(day: date) -> None:
    if day.year < EARLIEST_YEAR:
        raise ValidationError(
            _("The year %(year)s is too long ago. Dates start in %(earliest)s.")
            % {"year": day.year, "earliest": EARLIEST_YEAR}
        )
    if day.year > 2999:
        raise ValidationError(_("The year %(year)s is too far in the future.") % {"year": day.year})
