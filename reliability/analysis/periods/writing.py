"""Stores each machine's sums by year, month and day, so that any period of any machines takes few rows."""

import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from plant.history.bulk import copy_in
from plant.timekeeping.periods import Floats
from reliability.analysis.models import PeriodTotal
from reliability.analysis.totals.days import SUMS, Days, no_sums, typed

# The length of a stored period, in months.
MONTH = 1
YEAR = 12
_COLUMNS = ("machine", "months", "first_day", "days", *SUMS)


def store_sums(days_by_machine: Mapping[int, Days]) -> None:
    """Writes only the rows that differ. After one event, those are its month, this month and their years."""
    wanted = set()
    for machine_id, days in days_by_machine.items():
        for row in _rows(days):
            wanted.add((machine_id, *row))

    unchanged = set()
    outdated_ids = []
    for pk, *values in PeriodTotal.objects.filter(machine__in=days_by_machine).values_list("pk", *_COLUMNS):
        if tuple(values) in wanted:
            unchanged.add(tuple(values))
        else:
            outdated_ids.append(pk)
    if outdated_ids:
        PeriodTotal.objects.filter(pk__in=outdated_ids).delete()
    copy_in(PeriodTotal, _COLUMNS, sorted(wanted - unchanged))


def _rows(days: Days) -> Iterator[tuple[Any, ...]]:
    """The values of `_COLUMNS` after the machine, for each month and year."""
    years: dict[date, Floats] = defaultdict(no_sums)
    for month in days.months():
        sums = month.summed()
        years[month.first.replace(month=1)] += sums
        yield MONTH, month.first, zlib.compress(month.rows.astype("<f8").tobytes(), 1), *typed(sums)
    for first, sums in years.items():
        yield YEAR, first, b"", *typed(sums)
