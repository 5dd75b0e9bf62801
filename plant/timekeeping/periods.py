"""Sets of time, such as all the shifts of a year or all the stops of a machine.

An instant here is a number of seconds since 1970. A float holds a whole number of seconds exactly.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

# In seconds.
HOUR = 3600.0
DAY = 24 * HOUR
YEAR_DAYS = 365.25
Floats = NDArray[np.float64]


class Periods:
    """A set of time, held as stretches in order. Stretches that overlap or touch are joined.

    >>> list(Periods([(20, 30), (0, 5), (5, 10)]))
    [(0.0, 10.0), (20.0, 30.0)]

    `|`, `&` and `-` work as they do on Python's sets. Here, a stop is taken out of a shift:

    >>> list(Periods([(0, 8)]) - Periods([(2, 3)]))
    [(0.0, 2.0), (3.0, 8.0)]
    """

    def __init__(self, stretches: Iterable[tuple[float, float]] | Floats = ()) -> None:
        listed = stretches if isinstance(stretches, np.ndarray) else list(stretches)
        starts, ends = np.asarray(listed, dtype=np.float64).reshape(-1, 2).T
        has_length = ends > starts
        starts, ends = starts[has_length], ends[has_length]
        order = np.argsort(starts, kind="stable")
        starts = starts[order]
        latest_end_so_far = np.maximum.accumulate(ends[order])

        # Item i says whether there is a gap before stretch i. The first and the last item are always true.
        gaps = np.ones(len(starts) + 1, dtype=bool)
        gaps[1:-1] = starts[1:] > latest_end_so_far[:-1]
        gap_before, gap_after = gaps[:-1], gaps[1:]
        self.starts: Floats = starts[gap_before]
        self.ends: Floats = latest_end_so_far[gap_after]

    def __iter__(self) -> Iterator[tuple[float, float]]:
        return zip(self.starts.tolist(), self.ends.tolist(), strict=True)

    def __len__(self) -> int:
        return len(self.starts)

    def __or__(self, other: "Periods") -> "Periods":
        return Periods.where([self, other], lambda inside: inside[0] | inside[1])

    def __and__(self, other: "Periods") -> "Periods":
        if len(other) == 1:
            # The usual case, and much quicker.
            stretches = np.column_stack([self.starts, self.ends])
            return Periods(stretches.clip(other.starts[0], other.ends[0]))
        return Periods.where([self, other], lambda inside: inside[0] & inside[1])

    def __sub__(self, other: "Periods") -> "Periods":
        return Periods.where([self, other], lambda inside: inside[0] & ~inside[1])

    @staticmethod
    def where(sets: list["Periods"], rule: Callable[[NDArray[np.bool_]], ArrayLike]) -> "Periods":
        """The time during which a rule about several sets is true.

        Time is cut into pieces at every start and end. `rule` gets a table with a row for each set and a column
        for each piece, which says whether the piece is inside the set. For "at least two of three":

        >>> stops = [Periods([(0, 4)]), Periods([(2, 6)]), Periods([(5, 9)])]
        >>> list(Periods.where(stops, lambda inside: inside.sum(axis=0) >= 2))
        [(2.0, 4.0), (5.0, 6.0)]
        """
        all_edges = [np.empty(0)]
        for periods in sets:
            all_edges += [periods.starts, periods.ends]
        edges = np.unique(np.concatenate(all_edges))
        if len(edges) == 0:
            return Periods()
        starts, ends = edges[:-1], edges[1:]
        inside = np.array([periods.contains(starts) for periods in sets])
        is_true = np.asarray(rule(inside))
        return Periods(np.column_stack([starts[is_true], ends[is_true]]))

    @property
    def hours(self) -> float:
        """The total length."""
        return float((self.ends - self.starts).sum()) / HOUR

    def contains(self, instants: ArrayLike) -> NDArray[np.bool_]:
        """Whether each instant is inside the set. A stretch includes its start, but not its end.

        >>> Periods([(0, 10)]).contains([0, 5, 10]).tolist()
        [True, True, False]
        """
        at = np.asarray(instants, dtype=np.float64)
        stretches_begun = np.searchsorted(self.starts, at, "right")
        stretches_ended = np.searchsorted(self.ends, at, "right")
        return stretches_begun > stretches_ended

    def seconds_before(self, instants: ArrayLike) -> Floats:
        """How many seconds of the set lie before each instant.

        >>> Periods([(0, 10), (20, 30)]).seconds_before([5, 15, 25]).tolist()
        [5.0, 10.0, 15.0]
        """
        at = np.asarray(instants, dtype=np.float64)
        if not len(self):
            return np.zeros_like(at)
        lengths = self.ends - self.starts
        last_begun = np.maximum(np.searchsorted(self.starts, at, "right") - 1, 0)
        in_earlier_stretches = (np.cumsum(lengths) - lengths)[last_begun]
        in_last_stretch = np.clip(at - self.starts[last_begun], 0, lengths[last_begun])
        return np.asarray(in_earlier_stretches + in_last_stretch)

    def first_from(self, instant: float) -> float | None:
        """The first instant of the set that is at or after `instant`. None if the set has ended by then.

        >>> Periods([(0, 10), (20, 30)]).first_from(15)
        20.0
        """
        index = int(np.searchsorted(self.ends, instant, "right"))
        if index == len(self):
            return None
        return max(instant, float(self.starts[index]))

    def instant_after(self, hours: float) -> float | None:
        """The instant at which `hours` of the set have passed. None if the set is shorter than that.

        >>> Periods([(0, HOUR), (5 * HOUR, 8 * HOUR)]).instant_after(hours=2) / HOUR
        6.0
        """
        seconds = hours * HOUR
        passed_by_each_end = np.cumsum(self.ends - self.starts)
        index = int(np.searchsorted(passed_by_each_end, seconds))
        if index == len(self):
            return None
        seconds_too_many = passed_by_each_end[index] - seconds
        return float(self.ends[index] - seconds_too_many)
