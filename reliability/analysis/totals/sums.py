"""The sums behind MTBF, MTTR and availability, for all of the records or for parts of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from plant.timekeeping.periods import HOUR, Floats, Periods
from reliability.analysis.lives.breakdowns import Breakdown
from reliability.analysis.lives.history import History

ALL_TIME = np.array([-np.inf, np.inf])


class Totals(NamedTuple):
    """Totals add up, over periods and over machines; the ratios are taken afterwards.

    >>> totals = Totals(breakdowns=2, repairs=2, repair_hours=10, lost_hours=10, operating_hours=990)
    >>> totals.mtbf, totals.mttr, totals.availability
    (495.0, 5.0, 0.99)
    """

    breakdowns: int = 0
    # The breakdowns of known length, and their whole length.
    repairs: int = 0
    repair_hours: float = 0.0
    # The clock time of the breakdowns.
    downtime_hours: float = 0.0
    # Breakdown hours inside the calendar.
    lost_hours: float = 0.0
    operating_hours: float = 0.0

    def __add__(self, other: "Totals") -> "Totals":  # type: ignore[override]
        return Totals._make(mine + theirs for mine, theirs in zip(self, other, strict=True))

    @property
    def without_length(self) -> int:
        return self.breakdowns - self.repairs

    @property
    def lengths_unknown(self) -> bool:
        """Whether no downtime is known although it broke down. Pages then show neither 0 h nor 100%."""
        return self.without_length > 0 and not self.downtime_hours

    @property
    def known_downtime(self) -> float | None:
        return None if self.lengths_unknown else self.downtime_hours

    @property
    def known_availability(self) -> float | None:
        return None if self.lengths_unknown else self.availability

    @property
    def mtbf(self) -> float | None:
        """Mean time between failures, in operating hours."""
        return self.operating_hours / self.breakdowns if self.breakdowns else None

    @property
    def mttr(self) -> float | None:
        """Mean time to repair."""
        return self.repair_hours / self.repairs if self.repairs else None

    @property
    def availability(self) -> float | None:
        return self.operating_hours / self.wanted_hours if self.wanted_hours else None

    @property
    def wanted_hours(self) -> float:
        """The hours that it would have run without breakdowns."""
        return self.operating_hours + self.lost_hours


TOTALS = Totals._fields


def totals_between(history: History, edges: Floats) -> list[Totals]:
    """The totals of each period between two edges, which are in seconds since 1970.

    A breakdown counts in the period in which it starts, and its hours count where they fall.
    """
    columns = [column.tolist() for column in columns_between(history, edges)]
    return [Totals(*row) for row in zip(*columns, strict=True)]


def columns_between(history: History, edges: Floats) -> list[Floats]:
    """An array for each field of `Totals`, with a value for each period."""
    windows = Periods(history.windows)
    down = Periods(_starts_and_ends(history.breakdowns))
    down_in_calendar = down & history.clock.calendar & windows
    lost_hours = np.diff(down_in_calendar.seconds_before(edges)) / HOUR

    operating_hours = np.zeros(len(edges) - 1)
    for start, end in history.windows:
        operating_hours += np.diff(history.clock.hours_at(np.clip(edges, start, end)))
    return [*breakdown_columns(history.breakdowns, windows, edges), lost_hours, operating_hours]


def breakdown_columns(breakdowns: Sequence[Breakdown], windows: Periods, edges: Floats) -> list[Floats]:
    """As `columns_between`, for the four fields of `Totals` that need no calendar."""
    moments = np.array([breakdown.at for breakdown in breakdowns])
    is_known = np.array([breakdown.length_known for breakdown in breakdowns], dtype=bool)
    starts, ends = _starts_and_ends(breakdowns).T
    hours = (ends - starts) / HOUR
    return [
        sum_by_period(moments, edges),
        sum_by_period(moments[is_known], edges),
        sum_by_period(moments[is_known], edges, hours[is_known]).astype(np.float64),
        downtime_between(breakdowns, windows, edges),
    ]


def sum_by_period(moments: ArrayLike, edges: Floats, weights: ArrayLike | None = None) -> Floats:
    """Counts the moments between each two edges, or sums their weights. Those outside the edges are left out.

    >>> sum_by_period([1, 2, 12, 25], edges=np.array([0, 10, 20])).tolist()
    [2, 1]
    """
    periods = np.searchsorted(edges, np.asarray(moments), "right")
    sums = np.bincount(periods, weights, minlength=len(edges) + 1)
    return np.asarray(sums[1:-1])


def downtime_between(breakdowns: Sequence[Breakdown], windows: Periods, edges: Floats) -> Floats:
    """The hours of downtime between each two edges."""
    stretches = _starts_and_ends(breakdowns)
    is_date_only = np.array([breakdown.date_only for breakdown in breakdowns], dtype=bool)
    timed = Periods(stretches[~is_date_only]) & windows
    # The time of day of a stop with only a date is made up. So its hours count in full, whatever they overlap.
    seconds = timed.seconds_before(edges) + _overlapping_seconds_before(stretches[is_date_only], edges)
    return np.diff(seconds) / HOUR


def _starts_and_ends(breakdowns: Sequence[Breakdown]) -> Floats:
    starts = [breakdown.start for breakdown in breakdowns]
    ends = [breakdown.end for breakdown in breakdowns]
    return np.array([starts, ends]).T


def _overlapping_seconds_before(stretches: Floats, edges: Floats) -> Floats:
    """As `Periods.seconds_before`, but where stretches overlap, each of them counts."""
    if len(stretches) == 0:
        return np.zeros(len(edges))
    starts, ends = stretches.T
    # Between two of these moments, the number of stretches that are under way stays the same.
    moments = np.unique(stretches)
    begun = np.searchsorted(np.sort(starts), moments[:-1], "right")
    ended = np.searchsorted(np.sort(ends), moments[:-1], "right")
    seconds_before_moments = np.append(0, np.cumsum((begun - ended) * np.diff(moments)))
    return np.asarray(np.interp(edges, moments, seconds_before_moments))
