"""The hours that machines have run since they were last assessed, which may be some hours ago."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime

import numpy as np
from django.db.models import F, QuerySet

from plant.assets.local_time import end_of_day, start_of_day
from plant.assets.models import Asset, Site
from plant.assets.periods import HOUR, Floats

from .days import SUMS, month_after
from .models import Analysis
from .models.results import FRESH_FOR, FRESH_WHILE_DOWN
from .period_totals import no_sums


def sums_since_assessed(
    machines: QuerySet[Asset], since: date | None, until: date | None, now: datetime
) -> Iterator[tuple[int, int, date, Floats]]:
    """A machine's id and its site's, a month, and what to add to it.

    Nothing has been logged on them since, so they have run by their calendars. One that is down is left out.
    """
    running = Analysis.objects.filter(
        asset__in=machines,
        records_end=None,
        expires__gt=F("as_of") + FRESH_WHILE_DOWN,
        as_of__range=(now - FRESH_FOR, now),
    )
    alike = defaultdict(list)
    for pk, site_id, as_of, basis in running.values_list("pk", "asset__site", "as_of", "detail__basis"):
        if basis["running_today"]:
            alike[site_id, basis["calendar"]].append((pk, as_of.timestamp(), basis["usual_rate"]))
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
            for pk, each in zip(ids, hours.tolist(), strict=True):
                if each:
                    sums = no_sums()
                    sums[SUMS.index("operating_hours")] = each
                    yield pk, site_id, month, sums
