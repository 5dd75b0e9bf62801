"""The normal distribution. The lognormal uses the same mathematics on the logarithms of the lives."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.methods.arrays import Floats, floats
from reliability.methods.translation import N_

from .base.batch import Batch
from .base.family import Family
from .base.goodness import FitTest, Statistic
from .base.law import Law
from .base.location_scale import LocationScale, StandardDistribution
from .base.paper import Direction, Paper
from .base.parameters import MU, SIGMA
from .base.solvers import MAX_STEPS, Estimates

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True)
class Normal(Law):
    """Lives with the mean `mu` and the standard deviation `sigma`.

    The distribution reaches below zero, so its mean time in service is a little more than `mean`.

    >>> Normal(mu=100, sigma=10).reliability([100, 110]).round(4).tolist()
    [0.5, 0.1587]
    """

    family = "normal"
    parameters = (MU, SIGMA)

    mu: float
    sigma: float

    @property
    def mean(self) -> float:
        return self.mu

    def log_reliability(self, age: ArrayLike) -> Floats:
        return floats(special.log_ndtr((self.mu - floats(age)) / self.sigma))

    def hazard(self, age: ArrayLike) -> Floats:
        return normal_hazard((floats(age) - self.mu) / self.sigma) / self.sigma

    def mean_life_up_to(self, age: ArrayLike) -> Floats:
        return self._life_beyond(floats(0.0)) - self._life_beyond(floats(age))

    def _age_at(self, reliability: Floats) -> Floats:
        return floats(self.mu - self.sigma * special.ndtri(reliability))

    def _life_beyond(self, age: Floats) -> Floats:
        """The integral of reliability from `age` to infinity."""
        z = np.minimum((age - self.mu) / self.sigma, 40.0)  # Nothing survives 40 standard deviations.
        return floats(self.sigma * (np.exp(-0.5 * z * z - LOG_ROOT_TWO_PI) - z * special.ndtr(-z)))


def normal_hazard(z: Floats) -> Floats:
    """The standard normal density over its survival function. It stays exact far into the tail."""
    with np.errstate(divide="ignore"):
        return floats(math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2)))


class _CensoredSamples:
    """The normal log likelihood of a batch of samples, in each of which the failures have a mean of zero.

    Its arguments are offset = mu / sigma and slope = 1 / sigma, because it is concave in those (Olsen, 1978).
    """

    def __init__(self, batch: Batch, values: Floats) -> None:
        self._failures = batch.failures
        self._failure_squares = batch.total(np.where(batch.failed, values, 0.0) ** 2)
        self._suspensions = values[~batch.failed]
        # For each suspension, the index of its sample.
        self._sample = np.repeat(np.arange(len(batch.sizes)), batch.sizes)[~batch.failed]

    def log_likelihood(self, offset: Floats, slope: Floats) -> Floats:
        """The log likelihood of each sample, apart from a constant."""
        of_suspensions = self._total(special.log_ndtr(-self._z(offset, slope)))
        squares = slope**2 * self._failure_squares + self._failures * offset**2
        return self._failures * np.log(slope) - 0.5 * squares + of_suspensions

    def newton_step(self, offset: Floats, slope: Floats) -> tuple[Floats, Floats, Floats]:
        """The step in offset, the step in slope, and twice the gain in log likelihood that they promise."""
        failures, squares, suspensions = self._failures, self._failure_squares, self._suspensions
        z = self._z(offset, slope)
        hazard = normal_hazard(z)
        curvature = hazard * (hazard - z)

        # The gradient.
        by_offset = self._total(hazard) - failures * offset
        by_slope = failures / slope - slope * squares - self._total(hazard * suspensions)
        # Minus the second derivatives.
        offset_offset = failures + self._total(curvature)
        offset_slope = -self._total(curvature * suspensions)
        slope_slope = failures / slope**2 + squares + self._total(curvature * suspensions**2)

        determinant = offset_offset * slope_slope - offset_slope**2
        offset_step = (slope_slope * by_offset - offset_slope * by_slope) / determinant
        slope_step = (offset_offset * by_slope - offset_slope * by_offset) / determinant
        return offset_step, slope_step, offset_step * by_offset + slope_step * by_slope

    def _z(self, offset: Floats, slope: Floats) -> Floats:
        return slope[self._sample] * self._suspensions - offset[self._sample]

    def _total(self, per_suspension: Floats) -> Floats:
        return np.bincount(self._sample, per_suspension, minlength=len(self._failures)).astype(np.float64)


def fit_normal(batch: Batch, values: Floats) -> Estimates:
    """The maximum-likelihood mu and sigma of `values`, which has one value for each life of the batch.

    It uses Newton's method, and halves any step that would lower the likelihood.
    """
    failures = batch.failures
    centre = batch.total(values * batch.failed) / failures
    centred = values - batch.per_life(centre)
    # A suspension below the failures says almost nothing about the spread, so it does not set the unit.
    deviations = np.where(batch.failed, centred, np.maximum(centred, 0.0))
    unit = batch.greatest(np.abs(deviations))
    samples = _CensoredSamples(batch, centred / batch.per_life(unit))

    offset = np.zeros_like(failures)
    slope = np.sqrt(failures / batch.total((deviations / batch.per_life(unit)) ** 2))
    log_likelihood = samples.log_likelihood(offset, slope)
    for _ in range(MAX_STEPS):
        offset_step, slope_step, gain = samples.newton_step(offset, slope)
        converged = gain <= 1e-20 * failures
        if converged.all():
            break
        # A step may shrink the slope to a tenth at most, which keeps it above zero.
        length = np.where(converged, 0.0, 0.9 / np.maximum(-slope_step / slope, 0.9))
        for _ in range(40):
            reached = samples.log_likelihood(offset + length * offset_step, slope + length * slope_step)
            no_worse = reached >= log_likelihood - 1e-11 * (1 + np.abs(log_likelihood))
            if no_worse.all():
                break
            length = np.where(no_worse, length, length / 2)
        offset = offset + length * offset_step
        slope = slope + length * slope_step
        log_likelihood = reached

    log_likelihood = log_likelihood - failures * (np.log(unit) + LOG_ROOT_TWO_PI)
    mu, sigma = centre + unit * offset / slope, unit / slope
    return Estimates((mu, sigma), np.where(converged, log_likelihood, np.nan))


def _maximum_likelihood(batch: Batch) -> Estimates:
    return fit_normal(batch, batch.times)


PAPER = Paper(
    log_time=False,
    y_of=special.ndtri,
    explanation=N_("x is the time. y is the normal score of the median rank."),
)


def _regression(ages: Floats, failed: Floats, direction: Direction) -> Normal:
    mu, sigma = PAPER.plot(ages, failed).line(direction)
    return Normal(mu, sigma)


def lilliefors(values: Floats) -> Statistic | None:
    """The Kolmogorov-Smirnov distance from the normal distribution with the sample's own mean and deviation."""
    count = len(values)
    if count < 4:
        return None
    width = float(values[-1] - values[0])
    if width <= 1e-9 * abs(values[-1]):
        return None
    centred = (values - values.mean()) / width
    failed = special.ndtr(centred / math.sqrt(centred @ centred / (count - 1)))
    steps = np.arange(count + 1) / count
    distance = float(max((steps[1:] - failed).max(), (failed - steps[:-1]).max()))
    if count == 4:
        # The formula below is a little off here, so this is the table's own value.
        return Statistic(distance, critical=0.375)
    # Stephens' formula (1974) for Lilliefors' table.
    return Statistic(distance, critical=0.895 / (math.sqrt(count) - 0.01 + 0.85 / math.sqrt(count)))


class StandardNormal(StandardDistribution):
    """The normal distribution with a mean of 0 and a standard deviation of 1."""

    def z_at(self, reliability: ArrayLike) -> Floats:
        return floats(-special.ndtri(reliability))

    def reliability_at(self, z: Floats) -> Floats:
        return floats(special.ndtr(-z))

    def log_likelihood(self, failures: Floats, suspensions: Floats) -> Floats:
        return floats(-0.5 * (failures**2).sum(axis=1) + special.log_ndtr(-suspensions).sum(axis=1))

    def derivatives(self, failures: Floats, suspensions: Floats) -> tuple[Floats, Floats]:
        hazard = normal_hazard(suspensions)
        first = -np.append(failures, hazard)
        second = -np.append(np.ones_like(failures), hazard * (hazard - suspensions))
        return first, second


def _location_and_spread(law: Normal) -> tuple[float, float]:
    return law.mu, law.sigma


def mu_and_sigma_bounds(locations: Floats, spreads: Floats) -> dict[str, Floats]:
    return {"mu": locations, "sigma": spreads}


FAMILIES = [
    Family(
        name="normal",
        label=N_("Normal"),
        position=30,
        law=Normal,
        fitted_by_default=True,
        maximum_likelihood=_maximum_likelihood,
        paper=PAPER,
        regression=_regression,
        test=FitTest(name="lilliefors", label="Lilliefors", statistic=lilliefors),
        location_scale=LocationScale(
            standard=StandardNormal(),
            log_time=False,
            location_and_spread=_location_and_spread,
            parameter_bounds=mu_and_sigma_bounds,
        ),
    )
]
