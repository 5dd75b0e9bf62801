"""Sets of time. Instants are seconds since 1970, which a float holds exactly."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

HOUR = 3600.0
YEAR_DAYS = 365.25
Floats = NDArray[np.float64]


class Periods:
    """Stretches of time in order, none of which overlap or touch."""

    def __init__(self, stretches: Iterable[tuple[float, float]] | Floats = ()) -> None:
        listed = stretches if isinstance(stretches, np.ndarray) else list(stretches)
        pairs = np.asarray(listed, dtype=np.float64).reshape(-1, 2)
        pairs = pairs[pairs[:, 1] > pairs[:, 0]]
        pairs = pairs[np.argsort(pairs[:, 0], kind="stable")]
        reach = np.maximum.accumulate(pairs[:, 1])
        gaps = np.ones(len(pairs) + 1, dtype=bool)
        gaps[1:-1] = pairs[1:, 0] > reach[:-1]
        self.starts: Floats = pairs[gaps[:-1], 0]
        self.ends: Floats = reach[gaps[1:]]

    def __iter__(self) -> Iterator[tuple[float, float]]:
        return zip(self.starts.tolist(), self.ends.tolist(), strict=True)

    def __len__(self) -> int:
        return len(self.starts)

    def __or__(self, other: "Periods") -> "Periods":
        return Periods.where([self, other], lambda inside: inside[0] | inside[1])

    def __and__(self, other: "Periods") -> "Periods":
        if len(other) == 1:
            return Periods(np.column_stack([self.starts, self.ends]).clip(other.starts[0], other.ends[0]))
        return Periods.where([self, other], lambda inside: inside[0] & inside[1])

    def __sub__(self, other: "Periods") -> "Periods":
        return Periods.where([self, other], lambda inside: inside[0] & ~inside[1])

    @staticmethod
    def where(sets: list["Periods"], rule: Callable[[NDArray[np.bool_]], ArrayLike]) -> "Periods":
        """When `rule` holds. It gets one row per set, saying which stretches of time lie inside that set."""
        edges = np.unique(np.concatenate([[], *(part for each in sets for part in (each.starts, each.ends))]))
        if len(edges) == 0:
            return Periods()
        holds = np.asarray(rule(np.array([each.contains(edges[:-1]) for each in sets])))
        return Periods(np.column_stack([edges[:-1][holds], edges[1:][holds]]))

    @property
    def hours(self) -> float:
        return float((self.ends - self.starts).sum()) / HOUR

    def contains(self, instants: ArrayLike) -> NDArray[np.bool_]:
        """A stretch holds its start, but not its end."""
        at = np.asarray(instants, dtype=np.float64)
        return np.searchsorted(self.starts, at, "right") > np.searchsorted(self.ends, at, "right")

    def seconds_before(self, instants: ArrayLike) -> Floats:
        at = np.asarray(instants, dtype=np.float64)
        if not len(self):
            return np.zeros_like(at)
        lengths = self.ends - self.starts
        last = np.maximum(np.searchsorted(self.starts, at, "right") - 1, 0)
        return np.asarray(
            (np.cumsum(lengths) - lengths)[last] + np.clip(at - self.starts[last], 0, lengths[last])
        )

    def first_from(self, instant: float) -> float | None:
        """The first instant inside the set that is not before `instant`."""
        index = int(np.searchsorted(self.ends, instant, "right"))
        return max(instant, float(self.starts[index])) if index < len(self) else None

    def instant_after(self, hours: float) -> float | None:
        """When `hours` of the set have passed, or None if it holds fewer."""
        passed = np.cumsum(self.ends - self.starts)
        index = int(np.searchsorted(passed, hours * HOUR))
        return float(self.ends[index] - (passed[index] - hours * HOUR)) if index < len(self) else None
