"""Bounds for any family with two parameters, found from its likelihood alone."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from reliability.methods.arrays import Floats, floats
from reliability.methods.distributions.base.law import Law
from reliability.methods.distributions.base.surface import STEP, LikelihoodSurface
from reliability.methods.lives import Lives

from .base import Bounds, BoundsMethod, Pair, extremes

# The likelihood-ratio region is cut into this many slices.
SLICES = 24
# Stands in for an infinite logarithm. Its exponential overflows or underflows, as that of infinity does.
_BEYOND_FLOATS = 800.0
# Stands in for an infinite fall in log likelihood, which SciPy's searches cannot take.
_IMPOSSIBLE = 1e100


class _NumericalBounds(Bounds):
    """Works out each figure at a few points of the likelihood surface, and takes its bounds from those values.

    Ages are bounded as ln(age) and reliability as ln(-ln R). So an age stays above zero, and R between 0 and 1.
    """

    def __init__(self, surface: LikelihoodSurface, points: Floats) -> None:
        self._surface = surface
        self._points = points
        self._laws = [surface.law_at(point) for point in points]

    @abstractmethod
    def _range(self, values: Floats) -> Pair:
        """The bounds of a figure. The last axis of `values` has its value at each of the points."""

    def reliability(self, age: ArrayLike) -> Pair:
        low, high = self._range_on_log_scale([-law.log_reliability(age) for law in self._laws])
        return np.exp(-high), np.exp(-low)

    def age_at(self, reliability: ArrayLike) -> Pair:
        return self._range_on_log_scale([law.age_at(reliability) for law in self._laws])

    def parameters(self) -> dict[str, list[float]]:
        pairs = self._surface.parameters_at(floats(self._range(self._points.T))).T
        return dict(zip(self._surface.names, pairs.tolist(), strict=True))

    def _range_on_log_scale(self, by_point: list[Floats]) -> Pair:
        with np.errstate(divide="ignore", over="ignore"):
            logs = np.clip(np.log(np.stack(by_point, axis=-1)), -_BEYOND_FLOATS, _BEYOND_FLOATS)
            low, high = self._range(logs)
            return np.exp(low), np.exp(high)


class _Fisher(_NumericalBounds):
    """The delta method. The points are the estimate, a small step along each axis, and the same steps back."""

    def __init__(self, surface: LikelihoodSurface, axes: Floats, deviations: float) -> None:
        steps = STEP * axes.T
        super().__init__(surface, np.vstack([surface.origin, surface.origin + steps, surface.origin - steps]))
        self._deviations = deviations

    def _range(self, values: Floats) -> Pair:
        estimate = values[..., 0]
        ahead, behind = np.split(values[..., 1:], 2, axis=-1)
        standard_error = np.linalg.norm((ahead - behind) / (2 * STEP), axis=-1)
        margin = self._deviations * standard_error
        return estimate - margin, estimate + margin


class _LikelihoodRatio(_NumericalBounds):
    """The points go once around the edge of the region that the likelihood allows."""

    def _range(self, values: Floats) -> Pair:
        return extremes(values)


class _Region:
    """The points at which the log likelihood is within deviations ** 2 / 2 of its peak.

    With few failures this region is bent like a banana, so rays from the peak would miss its ends. It is cut
    into slices instead. Within a slice the first parameter is fixed, and the likelihood has one peak.
    """

    def __init__(self, surface: LikelihoodSurface, axes: Floats, deviations: float) -> None:
        self._surface = surface
        self._deviations = deviations
        self._peak = surface.log_likelihood(surface.origin)
        covariance = axes @ axes.T
        # These three only guide the searches: the standard error of the first coordinate, how the best second
        # coordinate moves with the first, and the standard error of the second within a slice.
        self._first_error = float(np.sqrt(covariance[0, 0]))
        self._drift = float(covariance[0, 1] / covariance[0, 0])
        self._second_error = float(abs(np.linalg.det(axes))) / self._first_error

    def edge(self) -> Floats:
        """Points in order around the edge."""
        centre = float(self._surface.origin[0])
        lowest = self._crossing(self._deviations_of_slice, centre, -self._first_error)
        highest = self._crossing(self._deviations_of_slice, centre, self._first_error)
        # The slices are closer together near the two ends, where the edge turns fastest.
        shares = (1 - np.cos(np.linspace(0, np.pi, SLICES + 1)[1:-1])) / 2
        lower_edge, upper_edge = [], []
        for first in lowest + (highest - lowest) * shares:
            low, high = self._ends_of_slice(first)
            lower_edge.append((first, low))
            upper_edge.append((first, high))
        start = (lowest, self._best_in_slice(lowest))
        turn = (highest, self._best_in_slice(highest))
        return floats([start, *lower_edge, turn, *reversed(upper_edge)])

    def _fall(self, first: float, second: float) -> float:
        return min(self._peak - self._surface.log_likelihood(floats([first, second])), _IMPOSSIBLE)

    def _deviations_at(self, first: float, second: float) -> float:
        """The square root of twice the fall. It grows nearly in a straight line, which suits a root finder."""
        return float(np.sqrt(2 * max(self._fall(first, second), 0.0)))

    def _deviations_of_slice(self, first: float) -> float:
        return self._deviations_at(first, self._best_in_slice(first))

    def _best_in_slice(self, first: float) -> float:
        """The second coordinate at which the likelihood is highest in this slice."""
        origin = self._surface.origin
        guess = float(origin[1] + self._drift * (first - origin[0]))

        def fall(errors: float) -> float:
            return self._fall(first, guess + errors * self._second_error)

        found = optimize.minimize_scalar(fall, bracket=(0.0, 1.0), options={"xtol": 1e-4})
        return guess + float(found.x) * self._second_error

    def _ends_of_slice(self, first: float) -> tuple[float, float]:
        def deviations_at(second: float) -> float:
            return self._deviations_at(first, second)

        best = self._best_in_slice(first)
        low = self._crossing(deviations_at, best, -self._second_error)
        high = self._crossing(deviations_at, best, self._second_error)
        return low, high

    def _crossing(self, deviations_at: Callable[[float], float], inside: float, step: float) -> float:
        """Walks from a place inside the region, in ever longer steps, and returns where it crosses the edge."""

        def excess(place: float) -> float:
            return deviations_at(place) - self._deviations

        if excess(inside) >= 0:
            return inside
        tolerance = 1e-6 * abs(step)
        while excess(inside + step) < 0:
            inside += step
            step *= 2
        return float(optimize.brentq(excess, inside, inside + step, xtol=tolerance, disp=False))


def numerical_bounds(law: Law, lives: Lives, method: BoundsMethod, deviations: float) -> Bounds | None:
    """Bounds around `law`. None if the likelihood does not curve downwards there."""
    surface = LikelihoodSurface(law, lives)
    with np.errstate(all="ignore"):
        local = surface.quadratic_at(surface.origin)
        if local is None:
            return None
        if method == "fisher":
            return _Fisher(surface, local.axes, deviations)
        return _LikelihoodRatio(surface, _Region(surface, local.axes, deviations).edge())
