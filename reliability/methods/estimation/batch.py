"""Many histories laid end to end, so that one NumPy call serves them all."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliability.methods.arrays import Flags, Floats, Ints
from reliability.methods.lives import Lives


@dataclass(frozen=True, eq=False)
class Batch:
    """Every history holds at least one life."""

    times: Floats
    failed: Flags
    sizes: Ints

    @classmethod
    def of(cls, histories: Sequence[Lives]) -> "Batch":
        parts = [part for lives in histories for part in (lives.failures, lives.suspensions)]
        lengths = np.array([len(part) for part in parts], dtype=np.intp)
        failed = np.repeat(np.tile([True, False], len(histories)), lengths)
        return cls(np.concatenate(parts), failed, lengths[::2] + lengths[1::2])

    def only(self, chosen: Flags) -> "Batch":
        keep = np.repeat(chosen, self.sizes)
        return Batch(self.times[keep], self.failed[keep], self.sizes[chosen])

    @cached_property
    def _starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def failures(self) -> Floats:
        """How many failures each history has."""
        return self.total(self.failed.astype(np.float64))

    def total(self, per_life: Floats) -> Floats:
        return np.add.reduceat(per_life, self._starts)

    def greatest(self, per_life: Floats) -> Floats:
        return np.maximum.reduceat(per_life, self._starts)

    def per_life(self, per_history: Floats) -> Floats:
        return np.repeat(per_history, self.sizes)
