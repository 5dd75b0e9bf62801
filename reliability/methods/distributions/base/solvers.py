"""What a maximum-likelihood solver takes and gives, and a general solver for families without their own."""

from collections.abc import Callable
from dataclasses import astuple, dataclass

import numpy as np
from scipy import optimize

from reliability.methods.arrays import Floats
from reliability.methods.lives import Lives

from .batch import Batch
from .law import Law
from .surface import LikelihoodSurface

MAX_STEPS = 200


@dataclass(frozen=True, eq=False)
class Estimates:
    """One value for each history of a batch. The log likelihood is NaN where the solver found no maximum."""

    # In the order of the distribution's fields.
    parameters: tuple[Floats, ...]
    log_likelihood: Floats


# Every history that a solver gets has a failure. If the family has two or more parameters, every history also
# passes `Batch.has_spread`. The unit of time must not change the fit.
Solver = Callable[[Batch], Estimates]


def one_at_a_time(solve: Callable[[Lives], Law | None]) -> Solver:
    """Makes a solver from a function that fits one history, and returns None where there is no maximum."""

    def solve_batch(batch: Batch) -> Estimates:
        histories = batch.histories()
        laws = [solve(lives) for lives in histories]
        width = max((len(law.parameters) for law in laws if law), default=0)
        parameters = np.full((width, len(laws)), np.nan)
        log_likelihood = np.full(len(laws), np.nan)
        for index, law in enumerate(laws):
            if law is not None:
                parameters[:, index] = astuple(law)
                log_likelihood[index] = law.log_likelihood(histories[index])
        return Estimates(tuple(parameters), log_likelihood)

    return solve_batch


def general_solver(first_guess: Callable[[Lives], Law]) -> Solver:
    """A solver for any family with a smooth likelihood. It needs only a rough first guess at the distribution.

    It takes milliseconds for each history. A family that is fitted by default needs a faster solver of its own.
    """

    def solve(lives: Lives) -> Law | None:
        try:
            start = first_guess(lives)
        except ValueError:
            # The lives are so extreme that a parameter does not fit in a float.
            return None
        surface = LikelihoodSurface(start, lives)
        peak = _refine_peak(surface, _search_for_peak(surface))
        return None if peak is None else surface.law_at(peak)

    return one_at_a_time(solve)


def _search_for_peak(surface: LikelihoodSurface) -> Floats:
    """Nelder and Mead's simplex search, which needs no derivatives and copes with a poor first guess."""

    def loss(point: Floats) -> float:
        return -surface.log_likelihood(point)

    start = surface.origin
    simplex = np.vstack([start, start + 0.5 * np.eye(len(start))])
    options = {"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-5, "maxfev": 2000}
    point: Floats = optimize.minimize(loss, start, method="Nelder-Mead", options=options).x
    return point


def _refine_peak(surface: LikelihoodSurface, point: Floats) -> Floats | None:
    """Newton's method. It gives the last digits, and it proves that the point is a peak. None if it is not."""
    for _ in range(10):
        local = surface.quadratic_at(point)
        if local is None:
            return None
        point = point + local.axes @ local.slopes
        # The slopes are also the length of this step, in standard errors.
        if np.abs(local.slopes).max() < 1e-4:
            return point
    return None
