"""Reads the stored sums of some machines for any period. It never reads an event."""

import zlib
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from django.db.models import Q, QuerySet, Sum
from django.utils.functional import cached_property

from plant.assets.models import Asset
from plant.timekeeping.local_time import month_after
from plant.timekeeping.periods import Floats
from reliability.analysis.models import Analysis, PeriodTotal
from reliability.analysis.totals.days import SUMS, Days
from reliability.analysis.totals.sums import TOTALS, Totals

from .writing import MONTH, YEAR

# Records that touch more calendar years than this are summed, and charted, by year.
MAX_YEARS_BY_MONTH = 5
DAY = timedelta(days=1)


class SiteSums(NamedTuple):
    """A row of `SUMS` for one site, in the month or year that starts on `first_day`."""

    site_id: int
    first_day: date
    sums: Floats


class _CutMonth(NamedTuple):
    """A month of which a period takes only some days. It has a row of sums for each machine."""

    first_day: date
    machine_ids: tuple[int, ...]
    site_ids: tuple[int, ...]
    sums: Floats


def is_by_year(days: list[date]) -> bool:
    """Whether these days are spread over too many years to be charted by month.

    >>> is_by_year([date(2020, 1, 1), date(2024, 12, 1)]), is_by_year([date(2019, 12, 1), date(2024, 1, 1)])
    (False, True)
    """
    return bool(days) and max(days).year - min(days).year >= MAX_YEARS_BY_MONTH


class StoredSums:
    """The sums of some machines, from one day to another. Both days are included, and None is no limit."""

    def __init__(self, machines: QuerySet[Asset], since: date | None, until: date | None) -> None:
        self._machines = machines
        self._rows = PeriodTotal.objects.filter(machine__in=machines)
        self._is_all_time = since is None and until is None
        self._since = since or date(1900, 1, 1)
        self._until = until or date(3999, 12, 31)

    def by_machine(self) -> dict[int, Totals]:
        """Leaves out the machines of which nothing is known in the period."""
        rows: Iterable[tuple[Any, ...]]
        if self._is_all_time:
            rows = Analysis.objects.filter(asset__in=self._machines).values_list("pk", *TOTALS)
        else:
            rows = self._whole_periods(with_years=True).values_list("machine").annotate(*_sums_of(TOTALS))
        if self._cut_months:
            rows = self._with_cut_months(rows)
        found = {}
        for machine_id, *values in rows:
            if any(values):
                found[machine_id] = Totals._make(values)
        return found

    def _with_cut_months(self, rows: Iterable[tuple[Any, ...]]) -> Iterable[tuple[Any, ...]]:
        """Adds the days of the cut months to rows that hold a machine's id and its `TOTALS`."""
        tables = [pd.DataFrame(list(rows), columns=["machine", *TOTALS], dtype=float)]
        for month in self._cut_months:
            tables.append(pd.DataFrame(month.sums, columns=SUMS).assign(machine=month.machine_ids))
        by_machine = pd.concat(tables).groupby("machine", as_index=False)[list(TOTALS)].sum()
        whole_numbers = {"machine": int, "breakdowns": int, "repairs": int}
        return by_machine.astype(whole_numbers).itertuples(index=False, name=None)

    def by_site_and_period(self) -> list[SiteSums]:
        """By month. Where the result `is_by_year`, whole years may stand for their months."""
        may_be_by_year = (self._until - self._since).days > 365 * (MAX_YEARS_BY_MONTH - 1)
        if may_be_by_year:
            found = self._by_site_and_period(with_years=True)
            if is_by_year([row.first_day for row in found]):
                return found
        return self._by_site_and_period(with_years=False)

    def _by_site_and_period(self, *, with_years: bool) -> list[SiteSums]:
        rows = self._whole_periods(with_years=with_years).values_list("machine__site", "first_day")
        found = []
        for site_id, first_day, *sums in rows.annotate(*_sums_of(SUMS)):
            found.append(SiteSums(site_id, first_day, np.array(sums, dtype=np.float64)))

        for month in self._cut_months:
            for site_id in set(month.site_ids):
                of_site = month.sums[np.equal(month.site_ids, site_id)].sum(axis=0)
                if of_site.any():
                    found.append(SiteSums(site_id, month.first_day, of_site))
        return found

    def _whole_periods(self, *, with_years: bool) -> QuerySet[PeriodTotal]:
        """The months, or the years and the remaining months, that lie wholly in the period."""
        months_start = month_after(self._since - DAY)
        months_end = (self._until + DAY).replace(day=1)
        years_start = date((months_start - DAY).year + 1, 1, 1)
        years_end = date(months_end.year, 1, 1)
        if not with_years or years_start >= years_end:
            return self._rows.filter(_periods_between(MONTH, months_start, months_end))
        return self._rows.filter(
            _periods_between(YEAR, years_start, years_end)
            | _periods_between(MONTH, months_start, years_start)
            | _periods_between(MONTH, years_end, months_end)
        )

    @cached_property
    def _cut_months(self) -> list[_CutMonth]:
        first_days = set()
        if self._since.day != 1:
            first_days.add(self._since.replace(day=1))
        if (self._until + DAY).day != 1:
            first_days.add(self._until.replace(day=1))

        found = []
        for first_day in first_days:
            stored = self._rows.filter(months=MONTH, first_day=first_day)
            rows = list(stored.values_list("machine", "machine__site", "days"))
            if rows:
                machine_ids, site_ids, packed = zip(*rows, strict=True)
                sums = Days(first_day, _unpack_days(packed)).summed(self._since, self._until)
                found.append(_CutMonth(first_day, machine_ids, site_ids, sums))
        return found


def _sums_of(columns: Sequence[str]) -> list[Sum[Any]]:
    return [Sum(column) for column in columns]


def _unpack_days(packed: Sequence[bytes]) -> Floats:
    """One month of several machines, as an array by day, machine and column."""
    unpacked = b"".join(zlib.decompress(days) for days in packed)
    by_machine = np.frombuffer(unpacked, "<f8").reshape(len(packed), -1, len(SUMS))
    return by_machine.swapaxes(0, 1)


def _periods_between(months: int, start: date, end: date) -> Q:
    if start >= end:
        return Q(pk__in=[])
    return Q(months=months, first_day__gte=start, first_day__lt=end)
