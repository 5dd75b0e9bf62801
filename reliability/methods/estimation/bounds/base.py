"""What all kinds of bounds share."""

from abc import ABC, abstractmethod
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from reliability.methods.arrays import Floats, floats

BoundsMethod = Literal["likelihood", "fisher"]
# The lower bounds and the upper bounds.
Pair = tuple[Floats, Floats]


class Bounds(ABC):
    """The confidence bounds of one fit, made by `bounds_of`. Each method gives the lower and the upper bound.

    >>> from reliability.methods import Lives, Normal, bounds_of
    >>> bounds = bounds_of(Normal(mu=100, sigma=10), Lives([90, 90, 110, 110]), method="fisher")
    >>> [round(float(age), 1) for age in bounds.age_at(0.5)]  # 100 -/+ 1.645 * 10 / sqrt(4)
    [91.8, 108.2]
    """

    @abstractmethod
    def reliability(self, age: ArrayLike) -> Pair:
        """Bounds on the reliability at `age`."""

    @abstractmethod
    def age_at(self, reliability: ArrayLike) -> Pair:
        """Bounds on the age at which reliability has fallen to this level."""

    @abstractmethod
    def parameters(self) -> dict[str, list[float]]:
        """Bounds on each parameter, by its name."""


def extremes(around: Floats) -> Pair:
    """The least and the greatest of values that were taken around a closed curve, along the last axis."""
    return -_greatest(-around), _greatest(around)


def _greatest(around: Floats) -> Floats:
    """The top of the parabola through the greatest value and its two neighbours."""
    peak = around.argmax(axis=-1)[..., None]

    def value_at(index: np.ndarray) -> Floats:
        return np.take_along_axis(around, index % around.shape[-1], axis=-1)[..., 0]

    before, top, after = value_at(peak - 1), value_at(peak), value_at(peak + 1)
    curvature = 2 * top - before - after
    rise = after - before
    return floats(top + rise * (rise / (8 * np.where(curvature > 0, curvature, np.inf))))
