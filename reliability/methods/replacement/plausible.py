"""All the Weibull and lognormal distributions that a history allows, as a few hundred with weights.

Shapes are taken at quantiles of their posterior. For each shape, the scales are taken at quantiles of theirs. Both
use Gauss-Hermite nodes, which reach far into the tails. The tails matter when a failure is very expensive.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate, special

from reliability.methods.arrays import Floats, floats
from reliability.methods.distributions.base.law import Law
from reliability.methods.distributions.lognormal import Lognormal, lognormal_survival
from reliability.methods.distributions.weibull import Weibull, weibull_survival
from reliability.methods.lives import Lives

from .evidence import DEFAULT_PRIOR, LOG_SHAPES, Borrowed, LogLives
from .policies import Costs

# Above these shapes, lives scatter less than random failures do. The first is Weibull and the second lognormal.
RANDOM_SHAPES = np.array([1, 1 / math.sqrt(math.log(2))])
_NEGLIGIBLE_WEIGHT = 1e-7
# A grid of log shapes that is twelve times as fine as that of the evidence, and the edges of its cells.
_FINE = np.linspace(LOG_SHAPES[0], LOG_SHAPES[-1], 12 * (len(LOG_SHAPES) - 1) + 1)
_FINE_EDGES = np.append(_FINE, 2 * _FINE[-1] - _FINE[-2]) - (_FINE[1] - _FINE[0]) / 2


def _normal_nodes(count: int) -> tuple[Floats, Floats]:
    """Gauss-Hermite nodes and weights, for averaging over a standard normal distribution."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(count)
    return nodes, weights / weights.sum()


_SHAPE_NODES, _SHAPE_WEIGHTS = _normal_nodes(13)
_SCALE_NODES, _SCALE_WEIGHTS = _normal_nodes(7)
_SHAPE_QUANTILES = special.ndtr(_SHAPE_NODES)


@functools.cache
def _to_fine_grid() -> Floats:
    """The matrix that interpolates from the grid of the evidence to the fine grid."""
    return floats(interpolate.CubicSpline(LOG_SHAPES, np.eye(len(LOG_SHAPES)))(_FINE).T)


@functools.lru_cache(maxsize=1024)
def _log_gamma_quantiles(failures: int) -> Floats:
    return floats(np.log(special.gammaincinv(failures, special.ndtr(_SCALE_NODES))))


@dataclass(frozen=True, eq=False)
class _Weighted:
    """Distributions of one family. For the lognormal, the shape is 1 / sigma and the log scale is mu."""

    shapes: Floats
    log_scales: Floats
    weights: Floats
    # The shape and the log scale of the one in the middle.
    median_shape: float
    median_log_scale: float

    @classmethod
    def from_grid(cls, shapes: Floats, log_scales: Floats, weights: Floats) -> "_Weighted":
        """`log_scales` and `weights` have one row for each shape. Negligible distributions are left out."""
        rows, columns = np.nonzero(weights > _NEGLIGIBLE_WEIGHT)
        middle_row, middle_column = len(_SHAPE_NODES) // 2, len(_SCALE_NODES) // 2
        return cls(
            shapes[rows],
            log_scales[rows, columns],
            weights[rows, columns],
            median_shape=float(shapes[middle_row]),
            median_log_scale=float(log_scales[middle_row, middle_column]),
        )


class PlausibleLaws:
    """The posterior over distributions for one history, which must have at least one failure."""

    def __init__(self, lives: Lives, borrowed: Borrowed | None = None) -> None:
        logs = LogLives(lives)
        of_weibull, of_lognormal = _cumulative_posterior(
            logs, borrowed.log_prior if borrowed else DEFAULT_PRIOR
        )
        weibull_chance, lognormal_chance = of_weibull[-1], of_lognormal[-1]
        self._weibull = _weibulls(logs, _shapes_at_nodes(of_weibull), weibull_chance)
        self._lognormal = _lognormals(logs, _shapes_at_nodes(of_lognormal), lognormal_chance)

        not_wearing = np.interp(math.log(RANDOM_SHAPES[0]), _FINE_EDGES, of_weibull)
        not_wearing += np.interp(math.log(RANDOM_SHAPES[1]), _FINE_EDGES, of_lognormal)
        self.wear_out_probability = min(max(1 - float(not_wearing), 0.0), 1.0)

        # The middle distribution of the likelier family.
        self.likeliest: Law
        if weibull_chance >= lognormal_chance:
            scale = math.exp(min(self._weibull.median_log_scale, 700))
            self.likeliest = Weibull(self._weibull.median_shape, scale)
        else:
            self.likeliest = Lognormal(self._lognormal.median_log_scale, 1 / self._lognormal.median_shape)

    def age_replacement_rate(self, age: ArrayLike, costs: Costs) -> Floats:
        """Cost per hour, averaged over the distributions. An infinite age means running to failure."""
        return self._average(age, lambda reliability, in_service: costs.per_cycle(reliability) / in_service)

    def reliability(self, age: ArrayLike) -> Floats:
        """The chance of reaching `age`, averaged over the distributions."""
        return self._average(age, lambda reliability, in_service: reliability)

    def _average(self, age: ArrayLike, figure: Callable[[Floats, Floats], Floats]) -> Floats:
        """The weighted mean of a figure that depends on the reliability and on the mean time in service."""
        ages = floats(age)[..., None]
        weibull, lognormal = self._weibull, self._lognormal
        scales = np.exp(np.minimum(weibull.log_scales, 700))
        of_weibull = figure(*weibull_survival(ages, weibull.shapes, scales))
        of_lognormal = figure(*lognormal_survival(ages, lognormal.log_scales, 1 / lognormal.shapes))
        return floats(of_weibull @ weibull.weights + of_lognormal @ lognormal.weights)


def _cumulative_posterior(logs: LogLives, log_prior: Floats) -> Floats:
    """For each family, the chance that it is the true one and that its log shape is below each fine edge."""
    log_posterior = (logs.evidence() + log_prior) @ _to_fine_grid()
    cumulative = np.zeros((2, len(_FINE_EDGES)))
    np.cumsum(np.exp(log_posterior - log_posterior.max()), axis=1, out=cumulative[:, 1:])
    cumulative /= cumulative[:, -1].sum()
    return cumulative


def _shapes_at_nodes(cumulative: Floats) -> Floats:
    return floats(np.exp(np.interp(_SHAPE_QUANTILES * cumulative[-1], cumulative, _FINE_EDGES)))


def _weibulls(logs: LogLives, shapes: Floats, family_chance: float) -> _Weighted:
    # Given a Weibull's shape, the posterior of scale ** -shape is a gamma distribution.
    log_scales = (logs.log_exposure(shapes)[:, None] - _log_gamma_quantiles(logs.count)) / shapes[:, None]
    weights = family_chance * _SHAPE_WEIGHTS[:, None] * _SCALE_WEIGHTS
    return _Weighted.from_grid(shapes, log_scales + logs.log_unit, weights)


def _lognormals(logs: LogLives, shapes: Floats, family_chance: float) -> _Weighted:
    peak, curvature = logs.lognormal_peak(shapes)
    offsets = peak[:, None] + _SCALE_NODES / np.sqrt(curvature)[:, None]
    # The nodes assume a normal posterior. Suspensions skew it, and the weights correct for that.
    log_correction = logs.lognormal_log_likelihood(shapes[:, None], offsets) + 0.5 * _SCALE_NODES**2
    weights = _SCALE_WEIGHTS * np.exp(log_correction - log_correction.max(axis=1, keepdims=True))
    weights *= family_chance * _SHAPE_WEIGHTS[:, None] / weights.sum(axis=1, keepdims=True)
    return _Weighted.from_grid(shapes, offsets / shapes[:, None] + logs.log_unit, weights)
