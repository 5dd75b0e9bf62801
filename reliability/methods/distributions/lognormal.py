"""The lognormal distribution."""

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
from .base.law import Law, time_in_service
from .base.location_scale import LocationScale
from .base.paper import Direction, Paper
from .base.parameters import MU, SIGMA
from .base.solvers import Estimates
from .normal import StandardNormal, fit_normal, lilliefors, mu_and_sigma_bounds, normal_hazard


@dataclass(frozen=True)
class Lognormal(Law):
    """Lives whose natural logarithms are normal, with the mean `mu` and the standard deviation `sigma`.

    It often suits repair times. See the NIST/SEMATECH e-Handbook of Statistical Methods, section 8.1.6.4.

    >>> law = Lognormal(mu=math.log(100), sigma=1)
    >>> round(float(law.age_at(0.5)), 1)  # The median is exp(mu).
    100.0
    >>> round(law.mean, 1)  # The mean is exp(mu + sigma ** 2 / 2).
    164.9
    """

    family = "lognormal"
    parameters = (MU, SIGMA)

    mu: float
    sigma: float

    @property
    def mean(self) -> float:
        log_mean = self.mu + self.sigma * self.sigma / 2
        return math.exp(log_mean) if log_mean < 709 else math.inf

    def log_reliability(self, age: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return floats(special.log_ndtr((self.mu - np.log(np.maximum(floats(age), 0.0))) / self.sigma))

    def hazard(self, age: ArrayLike) -> Floats:
        ages = floats(age)
        positive = np.where(ages > 0, ages, 1.0)
        rate = normal_hazard((np.log(positive) - self.mu) / self.sigma) / (self.sigma * positive)
        return np.where(ages > 0, rate, 0.0)

    def mean_life_up_to(self, age: ArrayLike) -> Floats:
        _reliability, in_service = lognormal_survival(floats(age), self.mu, self.sigma)
        return in_service

    def _age_at(self, reliability: Floats) -> Floats:
        return floats(np.exp(self.mu - self.sigma * special.ndtri(reliability)))


def lognormal_survival(age: Floats, mu: Floats | float, sigma: Floats | float) -> tuple[Floats, Floats]:
    """Reliability and its integral. The parameters may be arrays, as well as the age."""
    with np.errstate(over="ignore", divide="ignore"):
        z = (np.log(np.maximum(age, 0.0)) - mu) / sigma
        of_failed = np.exp(mu + 0.5 * sigma**2 + special.log_ndtr(z - sigma))
    reliability = special.ndtr(-z)
    return reliability, time_in_service(age, reliability, of_failed)


def _maximum_likelihood(batch: Batch) -> Estimates:
    logs = np.log(batch.times)
    of_logs = fit_normal(batch, logs)
    # The density of a life is the density of its logarithm, divided by the life.
    return Estimates(of_logs.parameters, of_logs.log_likelihood - batch.total(logs * batch.failed))


PAPER = Paper(
    log_time=True,
    y_of=special.ndtri,
    explanation=N_("x is the logarithm of the time. y is the normal score of the median rank."),
)


def _regression(ages: Floats, failed: Floats, direction: Direction) -> Lognormal:
    mu, sigma = PAPER.plot(ages, failed).line(direction)
    return Lognormal(mu, sigma)


def _lilliefors_of_logs(ages: Floats) -> Statistic | None:
    return lilliefors(np.log(ages))


def _location_and_spread(law: Lognormal) -> tuple[float, float]:
    return law.mu, law.sigma


FAMILIES = [
    Family(
        name="lognormal",
        label=N_("Lognormal"),
        position=20,
        law=Lognormal,
        fitted_by_default=True,
        maximum_likelihood=_maximum_likelihood,
        paper=PAPER,
        regression=_regression,
        test=FitTest(name="lilliefors", label="Lilliefors", statistic=_lilliefors_of_logs),
        location_scale=LocationScale(
            standard=StandardNormal(),
            log_time=True,
            location_and_spread=_location_and_spread,
            parameter_bounds=mu_and_sigma_bounds,
        ),
    )
]
