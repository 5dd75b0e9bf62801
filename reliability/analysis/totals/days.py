"""Totals and costs day by day, from which those of any period are summed."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta, tzinfo
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plant.downtime.clock import Placed
from plant.timekeeping.local_time import month_after, start_of_day
from plant.timekeeping.periods import Floats, Periods
from reliability.analysis.lives.history import Breakdown, History

from .sums import TOTALS, Totals, breakdown_columns, columns_between


class Spending(NamedTuple):
    """On breakdowns: each at its logged cost, or else at its asset's cost of a failure."""

    cost: float = 0.0
    costs_logged: int = 0
    costs_estimated: int = 0
    costs_unknown: int = 0

    @property
    def amount(self) -> float | None:
        return self.cost if self.costs_logged or self.costs_estimated else None


# The columns of every row of sums.
SUMS = (*TOTALS, *Spending._fields)
_TYPES = (*Totals.__annotations__.values(), *Spending.__annotations__.values())


def typed(sums: Floats) -> list[float]:
    """With the counts as whole numbers."""
    return [kind(value) for kind, value in zip(_TYPES, sums.tolist(), strict=True)]


def totals_in(sums: Floats) -> Totals:
    return Totals._make(typed(sums)[: len(TOTALS)])


def spending_in(sums: Floats) -> Spending:
    return Spending._make(typed(sums)[len(TOTALS) :])


@dataclass(frozen=True)
class Days:
    """A row of `SUMS` for each day of some whole months, by the site's midnights."""

    first: date
    rows: Floats

    def months(self) -> Iterator["Days"]:
        """Leaves out those in which nothing is known."""
        month, start = self.first, 0
        while start < len(self.rows):
            following = month_after(month)
            end = start + (following - month).days
            if self.rows[start:end].any():
                yield Days(month, self.rows[start:end])
            month, start = following, end

    def summed(self, since: date | None = None, until: date | None = None) -> Floats:
        """Both days are included."""
        start = max((since - self.first).days, 0) if since else 0
        end = max((until - self.first).days + 1, 0) if until else None
        return np.asarray(self.rows[start:end].sum(axis=0))


NO_DAYS = Days(date.min, np.zeros((0, len(SUMS))))


def days_of(history: History, failure_costs: Mapping[int, float]) -> Days:
    """`failure_costs` are by asset, for the breakdowns that have no cost of their own."""
    if not history.windows:
        return NO_DAYS
    last = max([history.windows[-1][1], *(each.end for each in history.breakdowns if each.date_only)])
    first, edges = _midnights(history.windows[0][0], last, history.clock.log.site.zone)
    columns = [*columns_between(history, edges), *_spending(history.breakdowns, failure_costs, edges)]
    return Days(first, np.column_stack(columns))


def days_of_breakdowns(breakdowns: Sequence[Breakdown], windows: Periods, zone: tzinfo) -> Days:
    """For a site or group, which has no operating hours."""
    if not breakdowns:
        return NO_DAYS
    first, edges = _midnights(breakdowns[0].at, max(max(each.at, each.end) for each in breakdowns), zone)
    no_hours = np.zeros(len(edges) - 1)
    columns = [
        *breakdown_columns(breakdowns, windows, edges),
        no_hours,
        no_hours,
        *_spending(breakdowns, {}, edges),
    ]
    return Days(first, np.column_stack(columns))


def _costed(parts: list[Placed]) -> list[Placed]:
    """Of one breakdown's events: those with a cost, and one for each asset that has none."""
    priced = [each for each in parts if each.stop.cost is not None]
    bare = {each.stop.asset_id: each for each in reversed(parts)}
    for each in priced:
        bare.pop(each.stop.asset_id, None)
    return [*priced, *bare.values()]


def _spending(
    breakdowns: Sequence[Breakdown], failure_costs: Mapping[int, float], edges: Floats
) -> list[Floats]:
    logged = [
        part for each in breakdowns for part in (each.parts if len(each.parts) == 1 else _costed(each.parts))
    ]
    own = np.array([each.stop.cost for each in logged], dtype=np.float64)
    usual = np.array([failure_costs.get(each.stop.asset_id) for each in logged], dtype=np.float64)
    has_own, has_usual = ~np.isnan(own), ~np.isnan(usual)
    days = np.searchsorted(edges, [each.at for each in logged], "right")
    weights = (
        np.where(has_own, own, np.nan_to_num(usual)),
        has_own,
        ~has_own & has_usual,
        ~has_own & ~has_usual,
    )
    return [np.bincount(days, each, minlength=len(edges) + 1)[1:-1].astype(np.float64) for each in weights]


def dates_of(instants: Sequence[float], zone: tzinfo) -> NDArray[np.datetime64]:
    if not instants:
        return np.array([], dtype="datetime64[D]")
    first, edges = _midnights(min(instants), max(instants), zone)
    return np.asarray(np.datetime64(first) + (np.searchsorted(edges, instants, "right") - 1))


def _midnights(first: float, last: float, zone: tzinfo) -> tuple[date, Floats]:
    """Those of the whole months that hold the two instants, with the one that ends the last month."""
    start, end = (datetime.fromtimestamp(at, zone).date() for at in (first, last))
    start, end = month_after(start, 0), month_after(end)
    years = np.concatenate([_midnights_of(year, zone) for year in range(start.year, end.year + 1)])
    skipped = (start - date(start.year, 1, 1)).days
    return start, years[skipped : skipped + (end - start).days + 1]


@functools.lru_cache(maxsize=1024)
def _midnights_of(year: int, zone: tzinfo) -> Floats:
    first = date(year, 1, 1)
    days = range((date(year + 1, 1, 1) - first).days)
    return np.array([start_of_day(first + timedelta(days=day), zone).timestamp() for day in days])
