"""The hours that machines have run since they were last assessed, which may be some hours ago."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime

import numpy as np
from django.db.models import QuerySet

from plant.assets.models import Asset, Site
from plant.timekeeping.local_time import end_of_day, month_after, start_of_day
from plant.timekeeping.periods import HOUR
from reliability.analysis.models import Analysis
from reliability.analysis.models.results import FRESH_FOR


def hours_since_assessed(
    machines: QuerySet[Asset], since: date | None, until: date | None, now: datetime
) -> Iterator[tuple[int, date, dict[int, float]]]:
    """A site's id, a month, and the hours to add to it by machine.

    Nothing has been logged on them since, so they have run by their calendars.
    """
    running = Analysis.objects.filter(asset__in=machines, as_of__range=(now - FRESH_FOR, now)).exclude(
        running_by=""
    )
    alike = defaultdict(list)
    for pk, site_id, calendar, as_of, rate in running.values_list(
        "pk", "asset__site", "running_by", "as_of", "running_rate"
    ):
        alike[site_id, calendar].append((pk, as_of.timestamp(), rate))
    sites = Site.objects.prefetch_related("holidays").in_bulk({site_id for site_id, _calendar in alike})

    for (site_id, calendar), members in alike.items():
        site, (ids, assessed, rates) = sites[site_id], zip(*members, strict=True)
        for month in {month_after(at.astimezone(site.zone).date(), 0) for at in (now - FRESH_FOR, now)}:
            start = start_of_day(max(month, since or month), site.zone)
            end = min(
                now,
                start_of_day(month_after(month), site.zone),
                end_of_day(until, site.zone) if until else now,
            )
            shifts = site.calendar(calendar).between(max(start, now - FRESH_FOR).timestamp(), end.timestamp())
            hours = (shifts.seconds_before(np.inf) - shifts.seconds_before(assessed)) / HOUR * np.array(rates)
            if hours.any():
                yield site_id, month, dict(zip(ids, hours.tolist(), strict=True))
