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
from reliability.analysis.lives.breakdowns import Breakdown
from reliability.analysis.lives.history import History

from .sums import TOTALS, Totals, breakdown_columns, columns_between, sum_by_period


class Spending(NamedTuple):
    """What breakdowns cost: each at its logged cost, or else at its asset's cost of a failure."""

    cost: float = 0.0
    # How many of them have a cost of their own, have their asset's, and have none.
    costs_logged: int = 0
    costs_estimated: int = 0
    costs_unknown: int = 0

    @property
    def amount(self) -> float | None:
        return self.cost if self.costs_logged or self.costs_estimated else None


# The columns of every row of sums.
SUMS = (*TOTALS, *Spending._fields)
_TYPES = (*Totals.__annotations__.values(), *Spending.__annotations__.values())


def no_sums() -> Floats:
    return np.zeros(len(SUMS))


def typed(sums: Floats) -> list[float]:
    """A row of sums as Python's numbers, with the counts as whole numbers."""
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
    start, end = history.windows[0][0], history.windows[-1][1]
    # The hours of a stop with only a date count in full, even past the end of the records.
    for breakdown in history.breakdowns:
        if breakdown.date_only:
            end = max(end, breakdown.end)
    first, edges = _midnights(start, end, history.clock.log.site.zone)
    columns = [*columns_between(history, edges), *_spending(history.breakdowns, failure_costs, edges)]
    return Days(first, np.column_stack(columns))


def days_of_breakdowns(breakdowns: Sequence[Breakdown], windows: Periods, zone: tzinfo) -> Days:
    """For a site or group, which has no operating hours."""
    if not breakdowns:
        return NO_DAYS
    end = max(max(breakdown.at, breakdown.end) for breakdown in breakdowns)
    first, edges = _midnights(breakdowns[0].at, end, zone)
    no_hours = np.zeros(len(edges) - 1)
    columns = [
        *breakdown_columns(breakdowns, windows, edges),
        no_hours,
        no_hours,
        *_spending(breakdowns, {}, edges),
    ]
    return Days(first, np.column_stack(columns))


def _spending(
    breakdowns: Sequence[Breakdown], failure_costs: Mapping[int, float], edges: Floats
) -> list[Floats]:
    """An array for each field of `Spending`, with a value for each day."""
    charged = []
    for breakdown in breakdowns:
        charged += _charged_events(breakdown)
    moments = np.array([placed.at for placed in charged])
    # A missing cost becomes NaN.
    own_costs = np.array([placed.stop.cost for placed in charged], dtype=np.float64)
    usual_costs = np.array([failure_costs.get(placed.stop.asset_id) for placed in charged], dtype=np.float64)

    is_logged = ~np.isnan(own_costs)
    is_estimated = ~is_logged & ~np.isnan(usual_costs)
    is_unknown = ~is_logged & ~is_estimated
    costs = np.where(is_logged, own_costs, np.nan_to_num(usual_costs))
    columns = (costs, is_logged, is_estimated, is_unknown)
    return [sum_by_period(moments, edges, column).astype(np.float64) for column in columns]


def _charged_events(breakdown: Breakdown) -> list[Placed]:
    """Its events that have a cost, and one more for each asset on which none has. So no failure is costed twice."""
    if len(breakdown.parts) == 1:
        return breakdown.parts
    charged = [placed for placed in breakdown.parts if placed.stop.cost is not None]
    charged_assets = {placed.stop.asset_id for placed in charged}
    for placed in breakdown.parts:
        if placed.stop.asset_id not in charged_assets:
            charged.append(placed)
            charged_assets.add(placed.stop.asset_id)
    return charged


def dates_of(instants: Sequence[float], zone: tzinfo) -> NDArray[np.datetime64]:
    """The local date of each instant."""
    if not instants:
        return np.array([], dtype="datetime64[D]")
    first, edges = _midnights(min(instants), max(instants), zone)
    days_since_first = np.searchsorted(edges, instants, "right") - 1
    return np.asarray(np.datetime64(first) + days_since_first)


def _midnights(first: float, last: float, zone: tzinfo) -> tuple[date, Floats]:
    """The first day of the month of `first`, and every midnight from then to the end of the month of `last`."""
    start = datetime.fromtimestamp(first, zone).date().replace(day=1)
    end = month_after(datetime.fromtimestamp(last, zone).date())
    years = np.concatenate([_midnights_of(year, zone) for year in range(start.year, end.year + 1)])
    skipped = (start - date(start.year, 1, 1)).days
    return start, years[skipped : skipped + (end - start).days + 1]


@functools.lru_cache(maxsize=1024)
def _midnights_of(year: int, zone: tzinfo) -> Floats:
    first = date(year, 1, 1)
    days = range((date(year + 1, 1, 1) - first).days)
    return np.array([start_of_day(first + timedelta(days=day), zone).timestamp() for day in days])
