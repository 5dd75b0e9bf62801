"""Many histories laid end to end, so that one NumPy call serves them all."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliability.methods.arrays import Flags, Floats, Ints
from reliability.methods.lives import SAME_LIFE, Lives


@dataclass(frozen=True, eq=False)
class Batch:
    """The lives of several histories. Every history holds at least one life."""

    # One value for each life.
    times: Floats
    failed: Flags
    # How many lives each history has.
    sizes: Ints

    @classmethod
    def of(cls, histories: Sequence[Lives]) -> "Batch":
        parts: list[Floats] = []
        for lives in histories:
            parts += (lives.failures, lives.suspensions)
        lengths = np.array([len(part) for part in parts], dtype=np.intp)
        failed = np.repeat(np.tile([True, False], len(histories)), lengths)
        return cls(np.concatenate(parts), failed, lengths[::2] + lengths[1::2])

    def histories(self) -> list[Lives]:
        """The histories one by one, for a solver that cannot take them together."""
        histories = []
        for start, size in zip(self._starts, self.sizes, strict=True):
            times = self.times[start : start + size]
            failed = self.failed[start : start + size]
            histories.append(Lives(times[failed], times[~failed]))
        return histories

    def only(self, chosen: Flags) -> "Batch":
        """A batch of the chosen histories."""
        keep = np.repeat(chosen, self.sizes)
        return Batch(self.times[keep], self.failed[keep], self.sizes[chosen])

    @cached_property
    def _starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def failures(self) -> Floats:
        """How many failures each history has."""
        return self.total(self.failed.astype(np.float64))

    def has_spread(self) -> Flags:
        """Whether each history has a failure that is shorter than its longest life.

        Without one, a distribution with two parameters fits ever better as it narrows, so no fit is the best.
        """
        shortest_failure = -self.greatest(np.where(self.failed, -self.times, -np.inf))
        return shortest_failure < self.greatest(self.times) * (1 - SAME_LIFE)

    def total(self, per_life: Floats) -> Floats:
        """The sum within each history."""
        return np.add.reduceat(per_life, self._starts)

    def greatest(self, per_life: Floats) -> Floats:
        """The maximum within each history."""
        return np.maximum.reduceat(per_life, self._starts)

    def per_life(self, per_history: Floats) -> Floats:
        """Repeats each history's value for each of its lives."""
        return np.repeat(per_history, self.sizes)
