"""The exponential distribution, with one parameter or with a location as the second."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.methods.arrays import Floats
from reliability.methods.lives import SAME_LIFE, Lives
from reliability.methods.translation import N_

from .base.batch import Batch
from .base.family import Family
from .base.goodness import LEVEL, FitTest, Statistic
from .base.law import Law
from .base.location_scale import LocationScale
from .base.paper import Direction, Paper
from .base.parameters import LOCATION, RATE
from .base.solvers import Estimates, one_at_a_time
from .weibull import SmallestExtremeValue, Weibull


@dataclass(frozen=True)
class Exponential(Law):
    """R(t) = exp(-rate * (t - location)). Failures come at random, so an old part is as good as a new one.

    See the NIST/SEMATECH e-Handbook of Statistical Methods, section 8.1.6.1.

    >>> law = Exponential(rate=0.002)
    >>> law.mean
    500.0
    >>> law.hazard([10, 10_000]).tolist()
    [0.002, 0.002]
    """

    family = "exponential"
    parameters = (RATE, LOCATION)

    rate: float
    location: float = 0.0

    @property
    def mean(self) -> float:
        return self.location + 1 / self.rate

    def log_reliability(self, age: ArrayLike) -> Floats:
        return self._as_weibull.log_reliability(age)

    def hazard(self, age: ArrayLike) -> Floats:
        return self._as_weibull.hazard(age)

    def mean_life_up_to(self, age: ArrayLike) -> Floats:
        return self._as_weibull.mean_life_up_to(age)

    def _age_at(self, reliability: Floats) -> Floats:
        return self._as_weibull.age_at(reliability)

    @property
    def _as_weibull(self) -> Weibull:
        return Weibull(1.0, 1 / self.rate, self.location)


def _maximum_likelihood(batch: Batch) -> Estimates:
    """The rate is the number of failures over the total time."""
    rate = batch.failures / batch.total(batch.times)
    return Estimates((rate,), batch.failures * (np.log(rate) - 1))


def _maximum_likelihood_with_location(lives: Lives) -> Exponential | None:
    """The location is the first failure, and only the time beyond it counts towards the rate."""
    first_failure = float(lives.failures.min())
    time_of_failures = (lives.failures - first_failure).sum()
    time_of_suspensions = np.maximum(lives.suspensions - first_failure, 0).sum()
    total_time = float(time_of_failures + time_of_suspensions)
    if total_time <= first_failure * SAME_LIFE:
        return None
    return Exponential(len(lives.failures) / total_time, first_failure)


def _cumulative_hazard(failed: Floats) -> Floats:
    return -np.log1p(-failed)


PAPER = Paper(
    log_time=False,
    y_of=_cumulative_hazard,
    explanation=N_("x is the time. y is -ln(1 - F), where F is the median rank."),
    lowest_label=30,
)


def _regression(ages: Floats, failed: Floats, direction: Direction) -> Exponential:
    """The line passes through the origin."""
    return Exponential(1 / PAPER.plot(ages, failed).slope_through(0.0, direction))


def _regression_with_location(ages: Floats, failed: Floats, direction: Direction) -> Exponential:
    """The location is the line's intercept, kept between zero and the first failure."""
    plot = PAPER.plot(ages, failed)
    intercept, slope = plot.line(direction)
    location = min(max(intercept, 0.0), float(ages[0]))
    if location != intercept:
        slope = plot.slope_through(location, direction)
    return Exponential(1 / slope, location)


def _bartlett(ages: Floats) -> Statistic | None:
    """Bartlett's test is two-sided: the lives may scatter too much for an exponential, or too little."""
    count = len(ages)
    if count < 2:
        return None
    value = 2 * count * -np.log(ages / ages.mean()).mean() / (1 + (count + 1) / (6 * count))
    return Statistic(
        max(float(value), 0.0),
        critical=float(special.chdtri(count - 1, LEVEL / 2)),
        critical_low=float(special.chdtri(count - 1, 1 - LEVEL / 2)),
    )


def _location_and_spread(law: Exponential) -> tuple[float, float]:
    return -math.log(law.rate), 1.0


def _parameter_bounds(locations: Floats, _spreads: Floats) -> dict[str, Floats]:
    return {"rate": np.exp(-locations[::-1])}


EXPONENTIAL = Family(
    name="exponential",
    label=N_("Exponential"),
    position=40,
    law=Exponential,
    fitted_by_default=True,
    maximum_likelihood=_maximum_likelihood,
    paper=PAPER,
    regression=_regression,
    test=FitTest(name="bartlett", label="Bartlett", statistic=_bartlett),
    location_scale=LocationScale(
        standard=SmallestExtremeValue(),
        log_time=True,
        location_and_spread=_location_and_spread,
        parameter_bounds=_parameter_bounds,
        fixed_spread=True,
    ),
)
EXPONENTIAL2 = replace(
    EXPONENTIAL,
    name="exponential2",
    label=N_("Two-parameter exponential"),
    position=60,
    fitted_by_default=False,
    fits_location=True,
    maximum_likelihood=one_at_a_time(_maximum_likelihood_with_location),
    regression=_regression_with_location,
    test=None,
)
FAMILIES = [EXPONENTIAL, EXPONENTIAL2]
