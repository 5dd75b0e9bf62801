"""The sums behind MTBF, MTTR and availability, for all of the records or for parts of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from plant.timekeeping.periods import HOUR, Floats, Periods
from reliability.analysis.lives.history import Breakdown, History

ALL_TIME = np.array([-np.inf, np.inf])


class Totals(NamedTuple):
    """Totals add up, over periods and over machines; the ratios are taken afterwards."""

    breakdowns: int = 0
    # The breakdowns of known length, and their whole length.
    repairs: int = 0
    repair_hours: float = 0.0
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
        return self.operating_hours / self.breakdowns if self.breakdowns else None

    @property
    def mttr(self) -> float | None:
        return self.repair_hours / self.repairs if self.repairs else None

    @property
    def availability(self) -> float | None:
        return self.operating_hours / self.wanted_hours if self.wanted_hours else None

    @property
    def wanted_hours(self) -> float:
        return self.operating_hours + self.lost_hours


TOTALS = Totals._fields


def totals_between(history: History, edges: Floats) -> list[Totals]:
    """One for each period between two edges. A stop counts where it starts, and its hours where they fall."""
    columns = columns_between(history, edges)
    return [Totals(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def columns_between(history: History, edges: Floats) -> list[Floats]:
    """The fields of `Totals`, per period."""
    windows = Periods(history.windows)
    down = Periods(_stretches(history.breakdowns))
    lost = np.diff((down & history.clock.calendar & windows).seconds_before(edges)) / HOUR
    operating = np.zeros(len(edges) - 1)
    for start, end in history.windows:
        operating += np.diff(history.clock.hours_at(np.clip(edges, start, end)))
    return [*breakdown_columns(history.breakdowns, windows, edges), lost, operating]


def breakdown_columns(breakdowns: Sequence[Breakdown], windows: Periods, edges: Floats) -> list[Floats]:
    """The first four fields of `Totals`, per period."""
    periods = np.searchsorted(edges, [each.at for each in breakdowns], "right")
    known = np.array([each.length_known for each in breakdowns], dtype=bool)
    hours = np.diff(_stretches(breakdowns))[:, 0] / HOUR
    count, repairs, repair_hours = (
        np.bincount(where, weights, minlength=len(edges) + 1)[1:-1]
        for where, weights in ((periods, None), (periods[known], None), (periods[known], hours[known]))
    )
    return [count, repairs, repair_hours.astype(np.float64), downtime_between(breakdowns, windows, edges)]  # type: ignore[list-item]


def downtime_between(breakdowns: Sequence[Breakdown], windows: Periods, edges: Floats) -> Floats:
    stretches, dated = _stretches(breakdowns), np.array([each.date_only for each in breakdowns], dtype=bool)
    timed = Periods(stretches[~dated]) & windows
    # A dated stop's place in time is a convention, so its hours count in full, whatever they overlap.
    return np.diff(timed.seconds_before(edges) + _seconds_before(stretches[dated], edges)) / HOUR


def _stretches(breakdowns: Sequence[Breakdown]) -> Floats:
    return np.array([[each.start for each in breakdowns], [each.end for each in breakdowns]]).T


def _seconds_before(stretches: Floats, edges: Floats) -> Floats:
    """Summed over stretches that may overlap."""
    if not len(stretches):
        return np.zeros(len(edges))
    turns = np.unique(stretches)
    begun, ended = (np.searchsorted(np.sort(each), turns[:-1], "right") for each in stretches.T)
    return np.asarray(np.interp(edges, turns, np.append(0, np.cumsum((begun - ended) * np.diff(turns)))))
