"""The gamma distribution."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from reliability.methods.arrays import Floats, floats
from reliability.methods.lives import Lives
from reliability.methods.translation import N_

from .base.family import Family
from .base.goodness import FitTest, Statistic, anderson_darling
from .base.law import Law, time_in_service
from .base.paper import Direction, Paper
from .base.parameters import SCALE, SHAPE
from .base.solvers import general_solver

# Below this, SciPy's incomplete gamma function and its inverse are close to underflowing.
_TINY = 1e-250
# Rank regression looks for the shape between these two.
_LOWEST_SHAPE, _HIGHEST_SHAPE = 1e-3, 1e10


@dataclass(frozen=True)
class Gamma(Law):
    """The density is proportional to t ** (shape - 1) * exp(-t / scale).

    With a whole number as its shape, it is the time until that many random shocks have come. A shape above 1
    means wear-out, but the hazard levels off at 1 / scale. See the NIST/SEMATECH e-Handbook of Statistical
    Methods, section 8.1.6.5.

    >>> law = Gamma(shape=2, scale=100)
    >>> law.mean
    200
    >>> round(float(law.reliability(100)), 4)  # The chance of no shock or one shock: 2 / e.
    0.7358
    """

    family = "gamma"
    parameters = (SHAPE, SCALE)

    shape: float
    scale: float

    @property
    def mean(self) -> float:
        return self.shape * self.scale

    def log_reliability(self, age: ArrayLike) -> Floats:
        x = self._in_scales(age)
        reliability = special.gammaincc(self.shape, x)
        with np.errstate(divide="ignore"):
            logs = np.asarray(np.log(reliability))
        # Close to 1, the chance of failing has more correct digits than the reliability has.
        early = reliability > 0.999
        logs[early] = np.log1p(-special.gammainc(self.shape, x[early]))
        late = (reliability < _TINY) & np.isfinite(x)
        if late.any():
            logs[late] = _log_density(self.shape, x[late]) - np.log(_tail_hazard(self.shape, x[late]))
        return logs

    def hazard(self, age: ArrayLike) -> Floats:
        x = self._in_scales(age)
        log_reliability = self.log_reliability(age)
        with np.errstate(invalid="ignore", over="ignore"):
            rate = np.asarray(np.exp(_log_density(self.shape, x) - log_reliability))
            # Far in the tail, those two logarithms are so large that their difference has no correct digits.
            late = log_reliability < math.log(_TINY)
            rate[late] = _tail_hazard(self.shape, np.minimum(x[late], 1e300))
            return np.where(floats(age) < 0, 0.0, rate / self.scale)

    def mean_life_up_to(self, age: ArrayLike) -> Floats:
        x = self._in_scales(age)
        of_failed = self.mean * special.gammainc(self.shape + 1, x)
        return time_in_service(floats(age), special.gammaincc(self.shape, x), of_failed)

    def log_likelihood(self, lives: Lives) -> float:
        """The same as for any distribution, but faster, because the density needs no incomplete gamma function."""
        of_failures = _log_density(self.shape, self._in_scales(lives.failures)) - math.log(self.scale)
        return float(of_failures.sum() + self.log_reliability(lives.suspensions).sum())

    def _age_at(self, reliability: Floats) -> Floats:
        return floats(self.scale * special.gammainccinv(self.shape, reliability))

    def _in_scales(self, age: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return floats(np.maximum(floats(age), 0.0) / self.scale)


def _log_density(shape: float, x: Floats) -> Floats:
    """The log density for a scale of 1."""
    if shape < 1000:
        return floats(special.xlogy(shape - 1, x) - x - special.gammaln(shape))
    # The large terms above nearly cancel. Stirling's series for the gamma function cancels them exactly.
    ratio = x / shape
    stirling = 0.5 * math.log(2 * math.pi * shape) + (1 - 1 / (30 * shape * shape)) / (12 * shape)
    return floats(special.xlogy(shape - 1, ratio) - shape * (ratio - 1) - stirling)


def _tail_hazard(shape: float, x: Floats) -> Floats:
    """The hazard for a scale of 1, from Legendre's continued fraction. In the far tail, 20 terms are plenty."""
    fraction = np.zeros_like(x)
    for term in range(20, 0, -1):
        fraction = term * (term - shape) / (x + 2 * term + 1 - shape - fraction)
    return (x + 1 - shape - fraction) / x


def _fit_complete_sample(ages: Floats) -> Gamma:
    """The maximum-likelihood fit with no suspensions. It raises ValueError if the ages are too alike.

    The shape solves ln(shape) - digamma(shape) = s, where s = ln(mean age) - mean(ln age).
    """
    mean = float(ages.mean())
    s = -float(np.log(ages / mean).mean())
    if not 0 < s < math.inf:
        raise ValueError("the ages must differ")

    def residual(shape: float) -> float:
        return float(math.log(shape) - special.digamma(shape) - s)

    # The solution lies between 1 / 2s and 1 / s. For a tiny s it is the first, and the residual is only noise.
    shape = 0.5 / s if s < 1e-9 else float(optimize.brentq(residual, 0.4 / s, 1 / s))
    return Gamma(shape, mean / shape)


def _first_guess(lives: Lives) -> Gamma:
    """Treats every life as a failure, but for suspensions before the first failure, which say very little."""
    later_suspensions = lives.suspensions[lives.suspensions > lives.failures.min()]
    return _fit_complete_sample(np.append(lives.failures, later_suspensions))


def _log_quantiles(shape: float, failed: Floats) -> Floats:
    """The logarithm of the age by which these shares have failed, for a scale of 1."""
    quantiles = special.gammaincinv(shape, failed)
    # Near zero, the share failed is x ** shape / gamma(shape + 1).
    near_zero = (np.log(failed) + special.gammaln(shape + 1)) / shape
    return floats(np.where(quantiles > _TINY, np.log(np.maximum(quantiles, _TINY)), near_zero))


def _paper(law: Gamma) -> Paper:
    """Each shape has its own paper. On it, the distribution is a line with a slope of 1."""

    def y_of(failed: Floats) -> Floats:
        return _log_quantiles(law.shape, failed)

    explanation = N_(
        "x is the logarithm of the time. y is the logarithm of the gamma quantile at the median rank, "
        "for the fitted shape and a scale of 1."
    )
    return Paper(log_time=True, y_of=y_of, explanation=explanation)


def _regression(ages: Floats, failed: Floats, _direction: Direction) -> Gamma | None:
    """Finds the shape on whose paper the failures lie closest to a line with a slope of 1.

    With that slope, distances along x and along y are equal, so both directions give the same fit.
    """

    def log_scales(log_shape: float) -> Floats:
        """What each failure alone says about the logarithm of the scale."""
        return floats(np.log(ages) - _log_quantiles(math.exp(log_shape), failed))

    def mean_square(log_shape: float) -> float:
        return float(log_scales(log_shape).var())

    low, high = math.log(_LOWEST_SHAPE), math.log(_HIGHEST_SHAPE)
    best = optimize.minimize_scalar(
        mean_square, bounds=(low, high), method="bounded", options={"xatol": 1e-9}
    )
    log_scale = float(log_scales(best.x).mean())
    if not low + 0.01 < best.x < high - 0.01 or abs(log_scale) > 700:
        return None
    return Gamma(math.exp(best.x), math.exp(log_scale))


def _anderson_darling(ages: Floats) -> Statistic | None:
    """The Anderson-Darling test against the sample's own maximum-likelihood fit."""
    count = len(ages)
    if count < 4:
        return None
    try:
        law = _fit_complete_sample(ages)
    except ValueError:
        return None
    value = anderson_darling(law.log_reliability(ages))
    if value is None:
        return None
    # The first line follows the table in D'Agostino and Stephens, Goodness-of-Fit Techniques (1986), which
    # falls from 0.786 at a shape of 1 to 0.752. The limit of 0.15 and the second line come from simulation.
    for_large_samples = 0.752 + 0.034 / max(law.shape, 0.15)
    return Statistic(value, critical=for_large_samples / (1 + 0.6 / count))


FAMILIES = [
    Family(
        name="gamma",
        label=N_("Gamma"),
        position=70,
        law=Gamma,
        fitted_by_default=False,
        maximum_likelihood=general_solver(_first_guess),
        paper=_paper,
        regression=_regression,
        test=FitTest(name="anderson_darling", label="Anderson-Darling", statistic=_anderson_darling),
        location_scale=None,
    )
]
