"""Probability paper, on which a family's lives lie on a straight line, and rank regression, which fits the line."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reliability.methods.arrays import Floats

from .law import Law

# rrx is time on rank, as in Minitab and Weibull++. rry is rank on time, as in Ebeling's textbook.
Direction = Literal["rrx", "rry"]
# Takes the ages at failure in rising order, and the share failed by each. At least two ages differ.
# It returns None if no distribution of the family fits best.
Regression = Callable[[Floats, Floats, Direction], Law | None]


@dataclass(frozen=True, eq=False)
class Plot:
    """The failures of one history as points on a probability paper, in rising order."""

    x: Floats
    y: Floats

    @property
    def correlation(self) -> float | None:
        """The index of fit. None if all failures are at the same age."""
        x, y = self._centred()
        if not x.any():
            return None
        return min(float(x @ y) / math.sqrt((x @ x) * (y @ y)), 1.0)

    def line(self, direction: Direction) -> tuple[float, float]:
        """The intercept and the slope of the least-squares line, written as x = intercept + slope * y.

        >>> Plot(x=np.array([3.0, 5.0, 7.0]), y=np.array([0.0, 1.0, 2.0])).line("rrx")
        (3.0, 2.0)
        """
        x, y = self._centred()
        slope = float(np.ptp(self.x) * _least_squares_slope(x, y, direction))
        return float(self.x.mean() - slope * self.y.mean()), slope

    def slope_through(self, intercept: float, direction: Direction) -> float:
        """The slope of the least-squares line that has the given intercept."""
        unit = float(self.x.max() - intercept)
        return unit * float(_least_squares_slope((self.x - intercept) / unit, self.y, direction))

    def _centred(self) -> tuple[Floats, Floats]:
        """Both coordinates less their means. x is also divided by its range, so that squares cannot overflow."""
        width = float(self.x[-1] - self.x[0])
        x = (self.x - self.x[0]) / width if width else np.zeros_like(self.x)
        return x - x.mean(), self.y - self.y.mean()


def _least_squares_slope(x: Floats, y: Floats, direction: Direction) -> Floats:
    if direction == "rrx":
        return (x @ y) / (y @ y)
    return (x @ x) / (x @ y)


@dataclass(frozen=True, kw_only=True)
class Paper:
    """The two axes of a probability paper."""

    # If true, x is the logarithm of the time beyond the location. If false, x is the time itself.
    log_time: bool
    # Turns the share that has failed into y.
    y_of: Callable[[Floats], Floats]
    # Tells the reader of a page what x and y are. It is marked with `N_` for translation.
    explanation: str
    # A chart labels no lower percentage than this, for a paper on which the low ones would overlap.
    lowest_label: float = 0.0

    def plot(self, ages: Floats, failed: Floats, location: float = 0.0) -> Plot:
        x = np.log(ages - location) if self.log_time else ages
        return Plot(x, self.y_of(failed))
