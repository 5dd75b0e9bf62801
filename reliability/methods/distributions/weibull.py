"""The Weibull distribution, with two parameters or with a location as the third."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.methods.arrays import Floats, floats
from reliability.methods.lives import Lives
from reliability.methods.translation import N_

from .base.batch import Batch
from .base.family import Family
from .base.goodness import LEVEL, FitTest, Statistic
from .base.law import Law, time_in_service
from .base.location import best_location, locations_to_try
from .base.location_scale import LocationScale, StandardDistribution
from .base.paper import Direction, Paper
from .base.parameters import LOCATION, SCALE, SHAPE
from .base.solvers import MAX_STEPS, Estimates, one_at_a_time


@dataclass(frozen=True)
class Weibull(Law):
    """R(t) = exp(-((t - location) / scale) ** shape).

    A shape above 1 means wear-out, and a shape below 1 means early failures. See the NIST/SEMATECH e-Handbook
    of Statistical Methods, section 8.1.6.2.

    >>> law = Weibull(shape=2, scale=1000)
    >>> round(float(law.reliability(1000)), 4)  # 1 / e, whatever the shape
    0.3679
    >>> round(law.mean, 1)  # 500 times the square root of pi
    886.2
    """

    family = "weibull"
    parameters = (SHAPE, SCALE, LOCATION)

    shape: float
    scale: float
    location: float = 0.0

    @property
    def mean(self) -> float:
        return self.location + self.scale * float(special.gamma(1 + 1 / self.shape))

    def log_reliability(self, age: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return floats(-((self._beyond_location(age) / self.scale) ** self.shape))

    def hazard(self, age: ArrayLike) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            rate = self.shape / self.scale * (self._beyond_location(age) / self.scale) ** (self.shape - 1)
        return np.where(floats(age) < self.location, 0.0, rate)

    def mean_life_up_to(self, age: ArrayLike) -> Floats:
        _reliability, in_service = weibull_survival(self._beyond_location(age), self.shape, self.scale)
        return floats(np.minimum(floats(age), self.location) + in_service)

    def _age_at(self, reliability: Floats) -> Floats:
        return floats(self.location + self.scale * (-np.log(reliability)) ** (1 / self.shape))

    def _beyond_location(self, age: ArrayLike) -> Floats:
        return np.maximum(floats(age) - self.location, 0.0)


def weibull_survival(age: Floats, shape: Floats | float, scale: Floats | float) -> tuple[Floats, Floats]:
    """Reliability and its integral. The parameters may be arrays, as well as the age."""
    with np.errstate(over="ignore", divide="ignore"):
        cumulative_hazard = (age / scale) ** shape
        order = 1 + 1 / shape
        log_incomplete_gamma = special.gammaln(order) + np.log(special.gammainc(order, cumulative_hazard))
        of_failed = scale * np.exp(log_incomplete_gamma)
    reliability = np.exp(-cumulative_hazard)
    return reliability, time_in_service(age, reliability, of_failed)


def _maximum_likelihood(batch: Batch) -> Estimates:
    """Newton's method on the equation for the shape, kept inside a bracket. The scale follows from the shape.

    The equation is 1 / shape = (the mean of ln t over all lives, weighted by t ** shape) - (the mean of ln t over
    the failures). Time is measured in units of the longest life, so no power can overflow.
    """
    longest = batch.greatest(batch.times)
    logs = np.log(batch.times) - batch.per_life(np.log(longest))
    failures = batch.failures
    mean_log = batch.total(logs * batch.failed) / failures

    # No logarithm is above zero, which gives the lower end of the bracket.
    low = -1 / mean_log
    high = np.full_like(low, np.inf)
    shape = 1.5 * low
    for _ in range(MAX_STEPS):
        weights = np.exp(batch.per_life(shape) * logs)
        total_weight = batch.total(weights)
        weighted_mean = batch.total(weights * logs) / total_weight
        weighted_square = batch.total(weights * logs * logs) / total_weight
        residual = weighted_mean - mean_log - 1 / shape
        step = residual / (weighted_square - weighted_mean * weighted_mean + 1 / shape**2)
        converged = np.abs(step) <= 1e-12 * shape
        if converged.all():
            break
        low = np.where(residual < 0, shape, low)
        high = np.where(residual > 0, shape, high)
        proposed = shape - step
        proposed = np.where((proposed >= low) & (proposed <= high), proposed, np.sqrt(low * high))
        shape = np.where(converged, shape, proposed)

    log_scale = np.log(total_weight / failures) / shape
    per_failure = np.log(shape) - shape * log_scale + (shape - 1) * mean_log - 1 - np.log(longest)
    log_likelihood = np.where(converged, failures * per_failure, np.nan)
    return Estimates((shape, longest * np.exp(log_scale)), log_likelihood)


def _maximum_likelihood_with_location(lives: Lives) -> Weibull | None:
    """The likelihood grows without limit as the location nears the first failure, so only a local maximum counts."""

    def fits_at(locations: Floats) -> Estimates:
        shifted = []
        for location in locations:
            suspensions = lives.suspensions[lives.suspensions > location]
            shifted.append(Lives(lives.failures - location, suspensions - location))
        with np.errstate(all="ignore"):
            return _maximum_likelihood(Batch.of(shifted))

    def log_likelihood(location: float) -> float:
        return float(fits_at(floats([location])).log_likelihood[0])

    first_failure = float(lives.failures.min())
    scores = fits_at(locations_to_try(first_failure)).log_likelihood
    location = best_location(log_likelihood, first_failure, scores)
    if location is None:
        return None
    shape, scale = fits_at(floats([location])).parameters
    return Weibull(float(shape[0]), float(scale[0]), location)


def _log_cumulative_hazard(failed: Floats) -> Floats:
    return np.log(-np.log1p(-failed))


PAPER = Paper(
    log_time=True,
    y_of=_log_cumulative_hazard,
    explanation=N_(
        "x is the logarithm of the time, after subtracting any location. "
        "y is ln(-ln(1 - F)), where F is the median rank."
    ),
)


def _regression(ages: Floats, failed: Floats, direction: Direction, location: float = 0.0) -> Weibull:
    intercept, slope = PAPER.plot(ages, failed, location).line(direction)
    return Weibull(1 / slope, math.exp(min(intercept, 700)), location)


def _regression_with_location(ages: Floats, failed: Floats, direction: Direction) -> Weibull | None:
    """Takes the location that makes the plot straightest. None if no location straightens it."""

    def straightness(location: float) -> float:
        return PAPER.plot(ages, failed, location).correlation or 0.0

    location = best_location(straightness, float(ages[0]))
    if location is None:
        return None
    return _regression(ages, failed, direction, location)


def _mann(ages: Floats) -> Statistic | None:
    """Mann's test compares the gaps between the later failures with the gaps between the earlier ones."""
    count = len(ages)
    earlier, later = count // 2, (count - 1) // 2
    expected = _log_cumulative_hazard((np.arange(1, count + 1) - 0.5) / (count + 0.25))
    gaps = np.diff(np.log(ages)) / np.diff(expected)
    if later < 1 or gaps[:earlier].sum() <= 1e-9:
        return None
    value = earlier * gaps[earlier:].sum() / (later * gaps[:earlier].sum())
    return Statistic(float(value), critical=float(special.fdtri(2 * later, 2 * earlier, 1 - LEVEL)))


class SmallestExtremeValue(StandardDistribution):
    """The distribution of the logarithm of a Weibull life: R(z) = exp(-exp(z))."""

    def z_at(self, reliability: ArrayLike) -> Floats:
        return floats(np.log(-np.log(floats(reliability))))

    def reliability_at(self, z: Floats) -> Floats:
        return floats(np.exp(-np.exp(np.minimum(z, 700))))

    def log_likelihood(self, failures: Floats, suspensions: Floats) -> Floats:
        return floats((failures - np.exp(failures)).sum(axis=1) - np.exp(suspensions).sum(axis=1))

    def derivatives(self, failures: Floats, suspensions: Floats) -> tuple[Floats, Floats]:
        second = -np.exp(np.append(failures, suspensions))
        failed = np.append(np.ones_like(failures), np.zeros_like(suspensions))
        return second + failed, second


def _location_and_spread(law: Weibull) -> tuple[float, float]:
    return math.log(law.scale), 1 / law.shape


def _parameter_bounds(locations: Floats, spreads: Floats) -> dict[str, Floats]:
    return {"shape": 1 / spreads[::-1], "scale": np.exp(locations)}


WEIBULL = Family(
    name="weibull",
    label=N_("Weibull"),
    position=10,
    law=Weibull,
    fitted_by_default=True,
    maximum_likelihood=_maximum_likelihood,
    paper=PAPER,
    regression=_regression,
    test=FitTest(name="mann", label="Mann", statistic=_mann),
    location_scale=LocationScale(
        standard=SmallestExtremeValue(),
        log_time=True,
        location_and_spread=_location_and_spread,
        parameter_bounds=_parameter_bounds,
    ),
)
WEIBULL3 = replace(
    WEIBULL,
    name="weibull3",
    label=N_("Three-parameter Weibull"),
    position=50,
    fitted_by_default=False,
    fits_location=True,
    maximum_likelihood=one_at_a_time(_maximum_likelihood_with_location),
    regression=_regression_with_location,
    test=None,
)
FAMILIES = [WEIBULL, WEIBULL3]
