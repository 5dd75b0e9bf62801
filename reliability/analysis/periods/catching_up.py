"""The hours that machines have run since they were last assessed, which may be some hours ago."""

from collections import defaultdict
from datetime import date, datetime, tzinfo
from typing import NamedTuple

import numpy as np
from django.db.models import QuerySet

from plant.assets.models import Asset, Site
from plant.timekeeping.local_time import end_of_day, month_after, start_of_day
from plant.timekeeping.periods import HOUR
from reliability.analysis.models import Analysis
from reliability.analysis.models.results import FRESH_FOR


class UnassessedHours(NamedTuple):
    """The operating hours to add to one month of one site."""

    site_id: int
    month: date
    hours_by_machine: dict[int, float]


class _Running(NamedTuple):
    machine_id: int
    # In seconds since 1970.
    assessed: float
    # Its operating hours for each hour of its calendar.
    rate: float


def hours_since_assessed(
    machines: QuerySet[Asset], since: date | None, until: date | None, now: datetime
) -> list[UnassessedHours]:
    """Nothing has been logged on these machines since, so they have run by their calendars."""
    running = Analysis.objects.filter(asset__in=machines, as_of__range=(now - FRESH_FOR, now)).exclude(
        running_by=""
    )
    by_calendar = defaultdict(list)
    rows = running.values_list("pk", "asset__site", "running_by", "as_of", "running_rate")
    for pk, site_id, calendar, as_of, rate in rows:
        by_calendar[site_id, calendar].append(_Running(pk, as_of.timestamp(), rate))
    site_ids = {site_id for site_id, _calendar in by_calendar}
    sites = Site.objects.prefetch_related("holidays").in_bulk(site_ids)

    found = []
    for (site_id, calendar), members in by_calendar.items():
        site = sites[site_id]
        machine_ids, assessed, rates = zip(*members, strict=True)
        for month in _recent_months(now, site.zone):
            start, end = _recent_part(month, since, until, now, site.zone)
            shifts = site.calendar(calendar).between(start.timestamp(), end.timestamp())
            calendar_seconds = shifts.seconds_before(np.inf) - shifts.seconds_before(assessed)
            hours = calendar_seconds / HOUR * np.array(rates)
            if hours.any():
                found.append(
                    UnassessedHours(site_id, month, dict(zip(machine_ids, hours.tolist(), strict=True)))
                )
    return found


def _recent_months(now: datetime, zone: tzinfo) -> set[date]:
    """The first day of this month. Just after a month's start, also that of the month before."""
    earliest, today = (now - FRESH_FOR).astimezone(zone).date(), now.astimezone(zone).date()
    return {earliest.replace(day=1), today.replace(day=1)}


def _recent_part(
    month: date, since: date | None, until: date | None, now: datetime, zone: tzinfo
) -> tuple[datetime, datetime]:
    """The part of the month that lies both in the period and in the last few hours."""
    start = max(start_of_day(month, zone), now - FRESH_FOR)
    end = min(start_of_day(month_after(month), zone), now)
    if since:
        start = max(start, start_of_day(since, zone))
    if until:
        end = min(end, end_of_day(until, zone))
    return start, end
