"""What a family's own test of fit takes and gives."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reliability.methods.arrays import Floats

# Every test rejects this share of the samples that really come from its family.
LEVEL = 0.05


@dataclass(frozen=True)
class Statistic:
    """A test rejects a value above `critical`. A two-sided test also rejects one below `critical_low`."""

    value: float
    critical: float
    critical_low: float | None = None

    @property
    def rejects(self) -> bool:
        if self.critical_low is not None and self.value < self.critical_low:
            return True
        return self.value > self.critical


@dataclass(frozen=True, kw_only=True)
class FitTest:
    """A test of whether a complete sample comes from a family."""

    # Its name in JSON, and its name on pages.
    name: str
    label: str
    # Takes the ages at failure in rising order. It returns None if they are too few or too alike to test.
    statistic: Callable[[Floats], Statistic | None]


def anderson_darling(log_reliability: Floats) -> float | None:
    """The plain Anderson-Darling statistic, from the fitted distribution at the failures in rising order.

    Minitab prints an adjusted one. None if the distribution makes one of the failures impossible.

    >>> round(anderson_darling(np.log([0.5])), 4)  # 2 ln 2 - 1
    0.3863
    """
    count = len(log_reliability)
    with np.errstate(divide="ignore"):
        logs = np.log(-np.expm1(log_reliability)) + log_reliability[::-1]
    statistic = float(-count - np.arange(1, 2 * count, 2) @ logs / count)
    return statistic if math.isfinite(statistic) else None
