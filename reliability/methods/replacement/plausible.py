"""All the Weibull and lognormal laws that a history allows, as a few hundred laws with weights.

Shapes are taken at quantiles of their posterior, and for each shape the scales at quantiles of theirs. Both
use Gauss-Hermite nodes, which reach far into the tails that matter when failures are very dear.
"""

import functools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate, special

from reliability.methods.arrays import Floats, floats
from reliability.methods.distributions.base.law import Law
from reliability.methods.distributions.lognormal import Lognormal, lognormal_survival
from reliability.methods.distributions.weibull import Weibull, weibull_survival
from reliability.methods.lives import Lives

from .evidence import LOG_SHAPES, USUAL, Borrowed, Logs
from .policies import Costs

# Above these shapes a law scatters less widely than random failures do: Weibull, then lognormal.
RANDOM_SHAPES = np.array([1, 1 / math.sqrt(math.log(2))])
_NEGLIGIBLE = 1e-7
_FINE = np.linspace(LOG_SHAPES[0], LOG_SHAPES[-1], 12 * (len(LOG_SHAPES) - 1) + 1)
_FINE_EDGES = np.append(_FINE, 2 * _FINE[-1] - _FINE[-2]) - (_FINE[1] - _FINE[0]) / 2


def _nodes(count: int) -> tuple[Floats, Floats]:
    places, weights = np.polynomial.hermite_e.hermegauss(count)
    return places, weights / weights.sum()


_ROWS, _ROW_WEIGHTS = _nodes(13)
_COLUMNS, _COLUMN_WEIGHTS = _nodes(7)
_ROW_LEVELS = special.ndtr(_ROWS)


@functools.cache
def _to_fine_grid() -> Floats:
    return floats(interpolate.CubicSpline(LOG_SHAPES, np.eye(len(LOG_SHAPES)))(_FINE).T)


@functools.lru_cache(maxsize=1024)
def _log_gamma_quantiles(failures: int) -> Floats:
    return floats(np.log(special.gammaincinv(failures, special.ndtr(_COLUMNS))))


class PlausibleLaws:
    """Needs at least one failure."""

    def __init__(self, lives: Lives, borrowed: Borrowed | None = None) -> None:
        logs = Logs(lives)
        posterior = (logs.evidence() + (borrowed.log_prior if borrowed else USUAL)) @ _to_fine_grid()
        cumulative = np.zeros((2, len(_FINE_EDGES)))
        np.cumsum(np.exp(posterior - posterior.max()), axis=1, out=cumulative[:, 1:])
        cumulative /= cumulative[:, -1].sum()
        chances = cumulative[:, -1]
        not_wearing = sum(
            np.interp(math.log(RANDOM_SHAPES[row]), _FINE_EDGES, cumulative[row]) for row in (0, 1)
        )
        self.wear_out_probability = min(max(1 - float(not_wearing), 0.0), 1.0)
        weibull, lognormal = (
            np.exp(np.interp(_ROW_LEVELS * row[-1], row, _FINE_EDGES)) for row in cumulative
        )

        # Given a Weibull's shape, scale ** -shape follows a gamma law.
        log_scales = (logs.log_exposure(weibull)[:, None] - _log_gamma_quantiles(logs.count)) / weibull[
            :, None
        ]
        weights = chances[0] * _ROW_WEIGHTS[:, None] * _COLUMN_WEIGHTS
        self._weibull = _kept(weibull, log_scales + logs.unit, weights)

        peak, bend = logs.lognormal_peak(lognormal)
        offsets = peak[:, None] + _COLUMNS / np.sqrt(bend)[:, None]
        # Suspensions skew the posterior away from the normal law that the nodes assume.
        excess = logs.lognormal_height(lognormal[:, None], offsets) + 0.5 * _COLUMNS**2
        weights = _COLUMN_WEIGHTS * np.exp(excess - excess.max(axis=1, keepdims=True))
        weights *= chances[1] * _ROW_WEIGHTS[:, None] / weights.sum(axis=1, keepdims=True)
        mus = offsets / lognormal[:, None] + logs.unit
        self._lognormal = _kept(lognormal, mus, weights)

        row, column = len(_ROWS) // 2, len(_COLUMNS) // 2
        self.likeliest: Law
        if chances[0] >= chances[1]:
            self.likeliest = Weibull(
                float(weibull[row]), math.exp(min(log_scales[row, column] + logs.unit, 700))
            )
        else:
            self.likeliest = Lognormal(float(mus[row, column]), 1 / float(lognormal[row]))

    def age_replacement_rate(self, age: ArrayLike, costs: Costs) -> Floats:
        """Cost per hour, averaged over the laws. An infinite age means running to failure."""
        return self._averaged(age, lambda reliability, in_service: costs.per_cycle(reliability) / in_service)

    def reliability(self, age: ArrayLike) -> Floats:
        return self._averaged(age, lambda reliability, in_service: reliability)

    def _averaged(self, age: ArrayLike, figure: Callable[[Floats, Floats], Floats]) -> Floats:
        ages = floats(age)[..., None]
        shapes, log_scales, weights = self._weibull
        total = figure(*weibull_survival(ages, shapes, np.exp(np.minimum(log_scales, 700)))) @ weights
        shapes, mus, weights = self._lognormal
        return floats(total + figure(*lognormal_survival(ages, mus, 1 / shapes)) @ weights)


def _kept(shapes: Floats, locations: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    rows, columns = np.nonzero(weights > _NEGLIGIBLE)
    return shapes[rows], locations[rows, columns], weights[rows, columns]
