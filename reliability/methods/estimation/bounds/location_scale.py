"""Bounds for a family that declares its location-scale form.

Ages are first standardised to y, so that the fitted distribution has location 0 and spread 1. Any other
distribution of the family is then an offset and a slope, for which z = slope * y - offset has the standard
distribution. The likelihood is concave in those two, so the distributions that it allows form one convex region.
"""

import math
from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from reliability.methods.arrays import Floats, floats
from reliability.methods.distributions.base.law import Law
from reliability.methods.distributions.base.location_scale import LocationScale
from reliability.methods.lives import Lives

from .base import Bounds, BoundsMethod, Pair, extremes

# The edge of the likelihood-ratio region is found along this many rays from the maximum.
RAYS = 120


class _Sample:
    """One history in the standardised unit y of a fitted distribution."""

    def __init__(self, form: LocationScale[Law], law: Law, lives: Lives) -> None:
        self.form = form
        self.location, self.spread = form.location_and_spread(law)
        self.failures = self.y_of(lives.failures)
        self.suspensions = self.y_of(lives.suspensions)

    def y_of(self, ages: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            values = np.log(floats(ages)) if self.form.log_time else floats(ages)
            return (values - self.location) / self.spread

    def age_of(self, y: Floats) -> Floats:
        values = self.location + self.spread * y
        with np.errstate(over="ignore"):
            return np.exp(values) if self.form.log_time else np.maximum(values, 0.0)

    def log_likelihood(self, offset: Floats, slope: Floats) -> Floats:
        """The log likelihood of each pair of offset and slope, apart from a constant."""
        failures = slope[:, None] * self.failures - offset[:, None]
        suspensions = slope[:, None] * self.suspensions - offset[:, None]
        of_z = self.form.standard.log_likelihood(failures, suspensions)
        return floats(of_z + len(self.failures) * np.log(slope))

    def covariance(self) -> Floats | None:
        """The covariance of location and spread. None if the likelihood does not curve downwards here."""
        information = self._information()
        if self.form.fixed_spread:
            return floats([[1 / information[0, 0], 0], [0, 0]])
        if np.isfinite(information).all() and information[0, 0] > 0 and np.linalg.det(information) > 0:
            return floats(np.linalg.inv(information))
        return None

    def _information(self) -> Floats:
        """The observed information: minus the second derivatives of the log likelihood, by location and spread."""
        z = np.append(self.failures, self.suspensions)
        first, second = self.form.standard.derivatives(self.failures, self.suspensions)
        by_location = second.sum()
        mixed = (second * z + first).sum()
        by_spread = (second * z * z + 2 * first * z).sum() + len(self.failures)
        return -floats([[by_location, mixed], [mixed, by_spread]])


class _LocationScaleBounds(Bounds):
    """Turns bounds in standardised units into bounds on reliability, ages and parameters."""

    def __init__(self, sample: _Sample) -> None:
        self._sample = sample

    @abstractmethod
    def _z_range(self, y: Floats) -> Pair: ...

    @abstractmethod
    def _y_range(self, z: Floats) -> Pair: ...

    @abstractmethod
    def _spread_range(self) -> tuple[float, float]: ...

    def reliability(self, age: ArrayLike) -> Pair:
        standard = self._sample.form.standard
        # The logarithm of an age of zero is minus infinity, which the arithmetic cannot take.
        low, high = self._z_range(np.maximum(self._sample.y_of(age), -1e100))
        return standard.reliability_at(high), standard.reliability_at(low)

    def age_at(self, reliability: ArrayLike) -> Pair:
        low, high = self._y_range(self._sample.form.standard.z_at(reliability))
        return self._sample.age_of(low), self._sample.age_of(high)

    def parameters(self) -> dict[str, list[float]]:
        sample = self._sample
        locations = sample.location + sample.spread * floats(self._y_range(floats(0.0)))
        spreads = sample.spread * floats(self._spread_range())
        with np.errstate(over="ignore"):
            bounds = sample.form.parameter_bounds(locations, spreads)
        return {name: pair.tolist() for name, pair in bounds.items()}


class _Fisher(_LocationScaleBounds):
    """So many standard errors on each side of the estimate. The spread's bounds are taken on the log scale."""

    def __init__(self, sample: _Sample, covariance: Floats, deviations: float) -> None:
        super().__init__(sample)
        self._covariance = covariance
        self._deviations = deviations

    def _z_range(self, y: Floats) -> Pair:
        covariance = self._covariance
        variance = covariance[0, 0] + 2 * y * covariance[0, 1] + y * y * covariance[1, 1]
        margin = self._deviations * np.sqrt(variance)
        return y - margin, y + margin

    def _y_range(self, z: Floats) -> Pair:
        # At the fitted distribution y equals z, and both have the same standard error.
        return self._z_range(z)

    def _spread_range(self) -> tuple[float, float]:
        margin = min(self._deviations * math.sqrt(self._covariance[1, 1]), 700)
        return math.exp(-margin), math.exp(margin)


class _LikelihoodRatio(_LocationScaleBounds):
    """The extremes over the edge of the region that the likelihood allows."""

    def __init__(self, sample: _Sample, covariance: Floats, deviations: float) -> None:
        super().__init__(sample)
        offset_rays, slope_rays = _rays(sample, covariance)
        lengths = _distances_to_edge(sample, offset_rays, slope_rays, deviations)
        self._offsets = lengths * offset_rays
        self._slopes = np.maximum(1 + lengths * slope_rays, 1e-300)

    def _z_range(self, y: Floats) -> Pair:
        return extremes(y[..., None] * self._slopes - self._offsets)

    def _y_range(self, z: Floats) -> Pair:
        return extremes((z[..., None] + self._offsets) / self._slopes)

    def _spread_range(self) -> tuple[float, float]:
        low, high = extremes(np.log(self._slopes))
        return math.exp(-high), math.exp(-low)


def _rays(sample: _Sample, covariance: Floats) -> tuple[Floats, Floats]:
    """Directions all around the maximum, each one standard error long, as changes in offset and in slope."""
    if sample.form.fixed_spread:
        return floats([1, -1]) * math.sqrt(covariance[0, 0]), np.zeros(2)
    angles = np.linspace(0, 2 * np.pi, RAYS, endpoint=False)
    in_location, in_spread = np.linalg.cholesky(covariance) @ np.array([np.cos(angles), np.sin(angles)])
    # The slope is 1 / spread, so it falls as the spread rises.
    return in_location, -in_spread


def _distances_to_edge(sample: _Sample, offset_rays: Floats, slope_rays: Floats, deviations: float) -> Floats:
    """How far along each ray the log likelihood has fallen by deviations ** 2 / 2."""
    peak = sample.log_likelihood(np.zeros(1), np.ones(1))

    def deviations_at(lengths: Floats) -> Floats:
        """The square root of twice the fall. It grows nearly in proportion to the length."""
        with np.errstate(all="ignore"):
            fall = peak - sample.log_likelihood(lengths * offset_rays, 1 + lengths * slope_rays)
        return floats(np.sqrt(2 * np.maximum(np.where(np.isnan(fall), np.inf, fall), 0)))

    low = np.zeros(len(offset_rays))
    high = np.full(len(offset_rays), np.inf)
    lengths = np.full(len(offset_rays), deviations)
    for step in range(200):
        reached = deviations_at(lengths)
        on_edge = np.abs(reached - deviations) < 1e-8
        if np.all(on_edge | (high - low < 1e-13 * lengths)):
            break
        low = np.where(reached < deviations, lengths, low)
        high = np.where(reached > deviations, lengths, high)
        with np.errstate(divide="ignore"):
            in_proportion = lengths * deviations / reached
        halfway = np.where(np.isinf(high), 2 * low, (low + high) / 2)
        # Every fourth step is a bisection, so that the bracket is sure to shrink.
        use_proportion = (in_proportion > low) & (in_proportion < high) & (step % 4 != 3)
        lengths = np.where(on_edge, lengths, np.where(use_proportion, in_proportion, halfway))
    return lengths


def location_scale_bounds(
    form: LocationScale[Law], law: Law, lives: Lives, method: BoundsMethod, deviations: float
) -> Bounds | None:
    """Bounds around `law`. None if the likelihood does not curve downwards there."""
    sample = _Sample(form, law, lives)
    with np.errstate(all="ignore"):
        covariance = sample.covariance()
    if covariance is None:
        return None
    if method == "fisher":
        return _Fisher(sample, covariance, deviations)
    return _LikelihoodRatio(sample, covariance, deviations)
