"""The sums behind the dashboard, for one part of the tree and one period."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta

import numpy as np
from django.db.models import Exists, OuterRef
from django.utils import timezone
from django.utils.functional import cached_property

from plant.assets.models import Asset, Level, RecordSpan
from plant.downtime.machine_log import read_logs
from plant.downtime.models import Event, Kind
from plant.timekeeping.local_time import end_of_day, start_of_day
from plant.timekeeping.periods import Floats
from reliability.analysis.models import Analysis
from reliability.analysis.periods.catching_up import hours_since_assessed
from reliability.analysis.periods.stored_sums import StoredSums, is_by_year, no_sums
from reliability.analysis.refresh.assessing import failure_costs_of, histories_of
from reliability.analysis.totals.days import SUMS, Days, Spending, days_of, spending_in, totals_in
from reliability.analysis.totals.groups import own_breakdowns
from reliability.analysis.totals.sums import Totals

from .scope import Period, Scope

# In a longer one, the hours since the machines were last assessed are at most half a percent of the whole.
SHORT_PERIOD = timedelta(days=50)
# A site's id, the first day of a month or year, and the sums.
Row = tuple[int, date, Floats]


class Overview:
    """The sums of machines are stored. Those of a component, a group or a site itself come from the log.

    Breakdowns logged on a site or group itself belong to no machine, and so are in no MTBF.
    """

    def __init__(self, scope: Scope, period: Period) -> None:
        self._scope, self._period = scope, period
        self._component = scope.top if scope.top and scope.top.machine_id else None
        self._stored = StoredSums(scope.assets.machines(), period.since, period.until)

    @cached_property
    def by_machine(self) -> dict[int, Totals]:
        """By the machine's id; or by the component's, where the page is about one."""
        if self._component:
            return {self._component.pk: self.of_machines}
        found = self._stored.by_machine()
        for _site, _month, hours in self._unassessed:
            for pk, more in hours.items():
                found[pk] = found.get(pk, Totals()) + Totals(operating_hours=more)
        return found

    @cached_property
    def by_group(self) -> dict[int, Totals]:
        return {group.pk: _total(rows) for group, rows in self._groups.items() if rows}

    @cached_property
    def of_machines(self) -> Totals:
        return _total(self._machine_rows)

    @cached_property
    def of_groups(self) -> Totals:
        return _total(self._group_rows)

    @property
    def of_all(self) -> Totals:
        return self.of_machines + self.of_groups

    @property
    def has_records(self) -> bool:
        """Also where nothing was meant to run, as on a weekend."""
        if any(self.of_all):
            return True
        since, until, now = self._period.since, self._period.until, timezone.now()
        spans = RecordSpan.objects.filter(site__in=self._scope.assets.values("site")).select_related("site")
        return any(
            (since is None or start_of_day(since, span.site.zone) < min(span.end or now, now))
            and (until is None or span.start < end_of_day(until, span.site.zone))
            for span in spans
        )

    @cached_property
    def is_by_year(self) -> bool:
        return is_by_year([first for _site, first, _sums in (*self._machine_rows, *self._group_rows)])

    @cached_property
    def over_time(self) -> dict[date, tuple[Totals, Totals]]:
        """Those of the machines and those of the groups, by the first day of each month, or of each year."""
        found: dict[date, list[Floats]] = defaultdict(lambda: [no_sums(), no_sums()])
        for side, rows in enumerate((self._machine_rows, self._group_rows)):
            for _site, first, sums in rows:
                found[first.replace(month=1) if self.is_by_year else first][side] += sums
        return {first: (totals_in(found[first][0]), totals_in(found[first][1])) for first in sorted(found)}

    @cached_property
    def spending(self) -> dict[str, Spending]:
        """By currency, where there were breakdowns."""
        currencies = {site.pk: site.currency for site in self._scope.sites}
        found: dict[str, Floats] = defaultdict(no_sums)
        for site_id, _first, sums in (*self._machine_rows, *self._group_rows):
            found[currencies[site_id]] += sums
        return {currency: spent for currency in sorted(found) if any(spent := spending_in(found[currency]))}

    @cached_property
    def _machine_rows(self) -> list[Row]:
        if self._component:
            return list(self._in_period(self._component, _days_of_component(self._component)))
        operating = np.array([name == "operating_hours" for name in SUMS])
        return [
            *self._stored_rows,
            *((site, month, operating * sum(hours.values())) for site, month, hours in self._unassessed),
        ]

    @cached_property
    def _stored_rows(self) -> list[Row]:
        return [(*key, sums) for key, sums in self._stored.by_site_and_period().items()]

    @cached_property
    def _unassessed(self) -> list[tuple[int, date, dict[int, float]]]:
        """In a short period, a stop that was just logged would else be set against too few operating hours."""
        since, until, today = self._period.since, self._period.until, self._scope.today
        first = max(
            since or date.min, min((first for _site, first, _sums in self._stored_rows), default=today)
        )
        if today - first > SHORT_PERIOD:
            return []
        return list(hours_since_assessed(self._scope.assets.machines(), since, until, timezone.now()))

    @cached_property
    def _groups(self) -> dict[Asset, list[Row]]:
        logged = Event.objects.counted().filter(asset=OuterRef("pk"), kind=Kind.BREAKDOWN)
        groups = self._scope.assets.filter(Exists(logged), level__in=[Level.SITE, Level.GROUP])
        found = own_breakdowns(groups.values_list("pk", flat=True), timezone.now())
        return {group: list(self._in_period(group, days)) for group, days in found.items()}

    @property
    def _group_rows(self) -> list[Row]:
        return [row for rows in self._groups.values() for row in rows]

    def _in_period(self, asset: Asset, days: Days) -> Iterator[Row]:
        for month in days.months():
            if (sums := month.summed(self._period.since, self._period.until)).any():
                yield asset.site_id, month.first, sums


def _total(rows: Iterable[Row]) -> Totals:
    return totals_in(sum((sums for _id, _first, sums in rows), no_sums()))


def _days_of_component(component: Asset) -> Days:
    [[history]] = histories_of(read_logs([component.machine_id or 0], timezone.now()), only={component.pk})
    return days_of(
        history, failure_costs_of(Analysis.objects.filter(asset__in=Asset.objects.within(component)))
    )
