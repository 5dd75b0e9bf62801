"""Stores each machine's sums by year, month and day, so that any period of any machines takes few rows."""

import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np
from django.db.models import Q, QuerySet, Sum
from django.utils.functional import cached_property

from plant.assets.models import Asset
from plant.history.bulk import copy_in
from plant.timekeeping.local_time import month_after
from plant.timekeeping.periods import Floats
from reliability.analysis.models import Analysis, PeriodTotal
from reliability.analysis.totals.days import SUMS, Days, totals_in, typed
from reliability.analysis.totals.sums import TOTALS, Totals

MONTH, YEAR = 1, 12
# Records that touch more calendar years than this are summed, and charted, by year.
MAX_YEARS_BY_MONTH = 5
DAY = timedelta(days=1)
_COLUMNS = ("machine", "months", "first_day", "days", *SUMS)


def store(days_by_machine: Mapping[int, Days]) -> None:
    """Writes only the rows that differ, which after one event are its month, this month and their years."""
    wanted = {(pk, *row) for pk, days in days_by_machine.items() for row in _rows(days)}
    found = PeriodTotal.objects.filter(machine__in=days_by_machine).values_list("pk", *_COLUMNS)
    stored = {row[1:]: row[0] for row in found}
    if outdated := [pk for row, pk in stored.items() if row not in wanted]:
        PeriodTotal.objects.filter(pk__in=outdated).delete()
    copy_in(PeriodTotal, _COLUMNS, sorted(wanted - stored.keys()))


def _rows(days: Days) -> Iterator[tuple[Any, ...]]:
    years: dict[date, Floats] = defaultdict(no_sums)
    for month in days.months():
        sums = month.summed()
        years[month.first.replace(month=1)] += sums
        yield MONTH, month.first, zlib.compress(month.rows.astype("<f8").tobytes(), 1), *typed(sums)
    for first, sums in years.items():
        yield YEAR, first, b"", *typed(sums)


def no_sums() -> Floats:
    return np.zeros(len(SUMS))


def is_by_year(days: list[date]) -> bool:
    return bool(days) and max(days).year - min(days).year >= MAX_YEARS_BY_MONTH


class StoredSums:
    """Of some machines, from one day to another. Both days are included, and None is no limit."""

    def __init__(self, machines: QuerySet[Asset], since: date | None, until: date | None) -> None:
        self._machines, self._is_all_time = machines, not (since or until)
        self._rows = PeriodTotal.objects.filter(machine__in=machines)
        self._since, self._until = since or date(1900, 1, 1), until or date(3999, 12, 31)

    def by_machine(self) -> dict[int, Totals]:
        rows: QuerySet[Any, Any]
        if self._is_all_time:
            rows = Analysis.objects.filter(asset__in=self._machines).values_list("pk", *TOTALS)
        else:
            rows = (
                self._whole(with_years=True).values_list("machine").annotate(*(Sum(name) for name in TOTALS))
            )
        found = {row[0]: Totals._make(row[1:]) for row in rows if any(row[1:])}
        for _month, machine_ids, _site_ids, sums in self._cut_months:
            for pk, each in zip(machine_ids, sums, strict=True):
                if any(totals := totals_in(each)):
                    found[pk] = found[pk] + totals if pk in found else totals
        return found

    def by_site_and_period(self) -> dict[tuple[int, date], Floats]:
        """By the first day of each month. Where that `is_by_year`, whole years may stand for their months."""
        if (self._until - self._since).days > 365 * (MAX_YEARS_BY_MONTH - 1):
            found = self._by_site_and_period(with_years=True)
            if is_by_year([first for _site, first in found]):
                return found
        return self._by_site_and_period(with_years=False)

    def _by_site_and_period(self, *, with_years: bool) -> dict[tuple[int, date], Floats]:
        rows = self._whole(with_years=with_years).values_list("machine__site", "first_day")
        found = {
            (row[0], row[1]): np.array(row[2:], dtype=np.float64)
            for row in rows.annotate(*(Sum(name) for name in SUMS))
        }
        for month, _machine_ids, site_ids, sums in self._cut_months:
            for site_id in set(site_ids):
                if (of_site := sums[np.equal(site_ids, site_id)].sum(axis=0)).any():
                    found[site_id, month] = of_site
        return found

    def _whole(self, *, with_years: bool) -> QuerySet[PeriodTotal]:
        """The months, or years and months, that lie wholly in the period."""
        start, end = month_after(self._since - DAY), month_after(self._until + DAY, 0)
        first_year, end_year = date((start - DAY).year + 1, 1, 1), date(end.year, 1, 1)
        if not (with_years and first_year < end_year):
            return self._rows.filter(_of(MONTH, start, end))
        return self._rows.filter(
            _of(YEAR, first_year, end_year) | _of(MONTH, start, first_year) | _of(MONTH, end_year, end)
        )

    @cached_property
    def _cut_months(self) -> list[tuple[date, tuple[int, ...], tuple[int, ...], Floats]]:
        """Those of which the period takes only some days, with the machines, their sites, and a row of sums each."""
        ends = ((self._since, self._since), (self._until + DAY, self._until))
        found = []
        for month in {month_after(day, 0) for edge, day in ends if edge.day != 1}:
            if rows := self._rows.filter(months=MONTH, first_day=month).values_list(
                "machine", "machine__site", "days"
            ):
                machine_ids, site_ids, packed = zip(*rows, strict=True)
                stored = np.frombuffer(b"".join(map(zlib.decompress, packed)), "<f8").reshape(
                    len(rows), -1, len(SUMS)
                )
                sums = Days(month, stored.swapaxes(0, 1)).summed(self._since, self._until)
                found.append((month, machine_ids, site_ids, sums))
        return found


def _of(months: int, start: date, end: date) -> Q:
    return Q(months=months, first_day__gte=start, first_day__lt=end) if start < end else Q(pk__in=[])
