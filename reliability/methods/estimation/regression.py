"""Rank regression: the straight line through the failures on a family's probability paper."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from reliability.methods.arrays import Floats, floats
from reliability.methods.distributions.laws import Exponential, Law, Lognormal, Normal, Weibull

from .ranks import Ranked

# rrx is time on rank, as in Minitab and Weibull++. rry is rank on time, as in Ebeling's textbook.
Direction = Literal["rrx", "rry"]


def paper_x(family: str, ages: ArrayLike) -> Floats:
    return np.log(floats(ages)) if family.startswith(("weibull", "lognormal")) else floats(ages)


def paper_y(family: str, failed: ArrayLike) -> Floats:
    if family.endswith("normal"):
        return floats(special.ndtri(failed))
    exposure = -np.log1p(-floats(failed))
    return np.log(exposure) if family.startswith("weibull") else exposure


@dataclass(frozen=True, eq=False)
class Paper:
    """The points of one history on one family's paper."""

    x: Floats
    y: Floats

    @classmethod
    def of(cls, family: str, points: Ranked, location: float = 0.0) -> "Paper":
        return cls(
            paper_x(family, points.ages - (location if family == "weibull3" else 0)),
            paper_y(family, points.failed),
        )

    @property
    def correlation(self) -> float | None:
        x, y = self._centred()
        return min(float(x @ y) / math.sqrt((x @ x) * (y @ y)), 1.0) if x.any() else None

    def line(self, direction: Direction) -> tuple[float, float]:
        """The intercept and slope of x = intercept + slope * y."""
        x, y = self._centred()
        slope = float(np.ptp(self.x) * ((x @ y) / (y @ y) if direction == "rrx" else (x @ x) / (x @ y)))
        return float(self.x.mean() - slope * self.y.mean()), slope

    def slope_through(self, intercept: float, direction: Direction) -> float:
        unit = float(self.x.max() - intercept)
        x, y = (self.x - intercept) / unit, self.y
        return unit * float((x @ y) / (y @ y) if direction == "rrx" else (x @ x) / (x @ y))

    def _centred(self) -> tuple[Floats, Floats]:
        width = float(self.x[-1] - self.x[0])
        x = (self.x - self.x[0]) / width if width else np.zeros_like(self.x)
        return x - x.mean(), self.y - self.y.mean()


def regress(family: str, points: Ranked, direction: Direction) -> Law | None:
    """Needs two distinct failures. None where no location in its range straightens a three-parameter Weibull."""
    location = _straightest_location(points) if family == "weibull3" else 0.0
    if location is None:
        return None
    paper = Paper.of(family, points, location)
    intercept, slope = paper.line(direction)
    if family.startswith("weibull"):
        return Weibull(1 / slope, math.exp(min(intercept, 700)), location)
    if family.endswith("normal"):
        return (Lognormal if family == "lognormal" else Normal)(intercept, slope)
    start = min(max(intercept, 0.0), float(points.ages[0])) if family == "exponential2" else 0.0
    return Exponential(1 / (slope if start == intercept else paper.slope_through(start, direction)), start)


def _straightest_location(points: Ranked) -> float | None:
    first = float(points.ages[0])
    return best_location(lambda location: Paper.of("weibull3", points, location).correlation or 0.0, first)


def locations_to_try(first: float) -> Floats:
    """From zero up to just under the first failure, and ever closer together towards it."""
    return first * (1 - np.append(np.linspace(1, 0.1, 37)[:-1], np.geomspace(0.1, 1e-7, 37)))


def best_location(
    height: Callable[[float], float], first: float, heights: Floats | None = None
) -> float | None:
    """The highest local maximum strictly between zero and the first failure, if there is one."""
    tried = locations_to_try(first)
    heights = floats([height(each) for each in tried]) if heights is None else heights
    # Rising from zero counts too, since the peak may lie within the first step.
    rising = np.append(height(1e-6 * first) > heights[0], heights[1:-1] > heights[:-2])
    peaks = np.flatnonzero(rising & (heights[:-1] > heights[1:] + 1e-13 * np.abs(heights[1:])))
    if not len(peaks):
        return None
    peak = int(peaks[np.argmax(heights[peaks])])
    shares = (tried[max(peak - 1, 0)] / first, tried[peak + 1] / first)
    found = optimize.minimize_scalar(
        lambda share: -height(share * first), bounds=shares, method="bounded", options={"xatol": 1e-10}
    )
    return float(found.x * first)
