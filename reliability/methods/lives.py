"""The input of every fit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats

# Two lives that differ by less than this share differ by rounding alone.
SAME_LIFE = 1e-9


@dataclass(frozen=True, init=False, eq=False)
class Lives:
    """One history: the lives that ended in a failure, and those that were cut short (suspensions).

    A suspension is a life whose end was not seen, because the part was renewed early or is still running.

    >>> lives = Lives(failures=[64, 91, 84], suspensions=[120])
    >>> len(lives.failures), lives.longest
    (3, 120.0)
    """

    failures: Floats
    suspensions: Floats

    def __init__(self, failures: ArrayLike, suspensions: ArrayLike = ()) -> None:
        object.__setattr__(self, "failures", _checked(failures, "failures"))
        object.__setattr__(self, "suspensions", _checked(suspensions, "suspensions"))

    @property
    def longest(self) -> float:
        """The longest life of either kind, or zero if there is none."""
        return float(max(self.failures.max(initial=0), self.suspensions.max(initial=0)))


def _checked(values: ArrayLike, name: str) -> Floats:
    try:
        times = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a list of numbers") from None
    if times.ndim != 1:
        raise ValueError(f"{name} must be a flat list of numbers")
    usable = np.isfinite(times) & (times > 0)
    if not usable.all():
        raise ValueError(f"{name} must be finite and above zero, and {times[~usable][0]:g} is not")
    times.flags.writeable = False
    return times
