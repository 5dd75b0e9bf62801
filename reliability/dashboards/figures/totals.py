"""The sums behind the dashboard, for one part of the tree and one period."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from itertools import chain
from typing import NamedTuple

from django.db.models import Exists, OuterRef
from django.utils import timezone
from django.utils.functional import cached_property

from plant.assets.models import Asset, Level, RecordSpan
from plant.downtime.machine_log import read_logs
from plant.downtime.models import Event, Kind
from plant.timekeeping.local_time import end_of_day, start_of_day
from plant.timekeeping.periods import Floats
from reliability.analysis.models import Analysis
from reliability.analysis.periods.catching_up import UnassessedHours, hours_since_assessed
from reliability.analysis.periods.stored_sums import SiteSums, StoredSums, is_by_year
from reliability.analysis.refresh.assessing import failure_costs_of, histories_of
from reliability.analysis.totals.days import SUMS, Days, Spending, days_of, no_sums, spending_in, totals_in
from reliability.analysis.totals.groups import own_breakdowns
from reliability.analysis.totals.sums import Totals

from .scope import Period, Scope

# In a longer period, the hours since the machines were last assessed are at most half a percent of the whole.
SHORT_PERIOD = timedelta(days=50)


class PeriodSums(NamedTuple):
    """The totals of the machines, and those of the breakdowns that were logged on a site or group itself."""

    of_machines: Totals
    of_groups: Totals


class Overview:
    """The sums of machines are stored. Those of a component, a group or a site itself come from the log.

    Breakdowns logged on a site or group itself belong to no machine, and so are in no MTBF.
    """

    def __init__(self, scope: Scope, period: Period) -> None:
        self._scope, self._period = scope, period
        self._component = scope.component
        self._stored = StoredSums(scope.assets.machines(), period.since, period.until)

    @cached_property
    def by_machine(self) -> dict[int, Totals]:
        """By the machine's id; or by the component's, where the page is about one."""
        if self._component:
            return {self._component.pk: self.of_machines}
        found = self._stored.by_machine()
        for unassessed in self._unassessed:
            for pk, hours in unassessed.hours_by_machine.items():
                found[pk] = found.get(pk, Totals()) + Totals(operating_hours=hours)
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
        """Whether the log was kept in the period. That may be so where nothing ran, as on a weekend."""
        if any(self.of_all):
            return True
        spans = RecordSpan.objects.filter(site__in=self._scope.assets.values("site")).select_related("site")
        now = timezone.now()
        return any(_overlaps(span, self._period, now) for span in spans)

    @cached_property
    def is_by_year(self) -> bool:
        return is_by_year([row.first_day for row in (*self._machine_rows, *self._group_rows)])

    @cached_property
    def over_time(self) -> dict[date, PeriodSums]:
        """By the first day of each month, or of each year, in order."""
        of_machines = self._by_month_or_year(self._machine_rows)
        of_groups = self._by_month_or_year(self._group_rows)
        found = {}
        for first_day in sorted({*of_machines, *of_groups}):
            found[first_day] = PeriodSums(totals_in(of_machines[first_day]), totals_in(of_groups[first_day]))
        return found

    def _by_month_or_year(self, rows: list[SiteSums]) -> defaultdict[date, Floats]:
        sums: defaultdict[date, Floats] = defaultdict(no_sums)
        for row in rows:
            first_day = row.first_day.replace(month=1) if self.is_by_year else row.first_day
            sums[first_day] += row.sums
        return sums

    @cached_property
    def spending(self) -> dict[str, Spending]:
        """By currency, where there were breakdowns."""
        currencies = {site.pk: site.currency for site in self._scope.sites}
        sums: dict[str, Floats] = defaultdict(no_sums)
        for row in (*self._machine_rows, *self._group_rows):
            sums[currencies[row.site_id]] += row.sums
        found = {}
        for currency in sorted(sums):
            spent = spending_in(sums[currency])
            if any(spent):
                found[currency] = spent
        return found

    @cached_property
    def _machine_rows(self) -> list[SiteSums]:
        if self._component:
            return self._months_in_period(self._component, _days_of_component(self._component))
        rows = list(self._stored_rows)
        for unassessed in self._unassessed:
            sums = no_sums()
            sums[SUMS.index("operating_hours")] = sum(unassessed.hours_by_machine.values())
            rows.append(SiteSums(unassessed.site_id, unassessed.month, sums))
        return rows

    @cached_property
    def _stored_rows(self) -> list[SiteSums]:
        return self._stored.by_site_and_period()

    @cached_property
    def _unassessed(self) -> list[UnassessedHours]:
        """Without these, a stop that was just logged would be set against too few hours in a short period."""
        since, until, today = self._period.since, self._period.until, self._scope.today
        first_recorded = min((row.first_day for row in self._stored_rows), default=today)
        first_day = max(since or date.min, first_recorded)
        if today - first_day > SHORT_PERIOD:
            return []
        return hours_since_assessed(self._scope.assets.machines(), since, until, timezone.now())

    @cached_property
    def _groups(self) -> dict[Asset, list[SiteSums]]:
        logged = Event.objects.counted().filter(asset=OuterRef("pk"), kind=Kind.BREAKDOWN)
        groups = self._scope.assets.filter(Exists(logged), level__in=[Level.SITE, Level.GROUP])
        found = own_breakdowns(groups.values_list("pk", flat=True), timezone.now())
        return {group: self._months_in_period(group, days) for group, days in found.items()}

    @property
    def _group_rows(self) -> list[SiteSums]:
        return list(chain.from_iterable(self._groups.values()))

    def _months_in_period(self, asset: Asset, days: Days) -> list[SiteSums]:
        rows = []
        for month in days.months():
            sums = month.summed(self._period.since, self._period.until)
            if sums.any():
                rows.append(SiteSums(asset.site_id, month.first, sums))
        return rows


def _overlaps(span: RecordSpan, period: Period, now: datetime) -> bool:
    zone = span.site.zone
    recorded_until = min(span.end or now, now)
    if period.since and start_of_day(period.since, zone) >= recorded_until:
        return False
    return period.until is None or span.start < end_of_day(period.until, zone)


def _total(rows: Iterable[SiteSums]) -> Totals:
    sums = no_sums()
    for row in rows:
        sums += row.sums
    return totals_in(sums)


def _days_of_component(component: Asset) -> Days:
    logs = read_logs([component.machine_id or 0], timezone.now())
    [[history]] = histories_of(logs, only={component.pk})
    analyses = Analysis.objects.filter(asset__in=Asset.objects.within(component))
    return days_of(history, failure_costs_of(analyses))
