"""The renewal function: the failures to expect by a time, when each is followed by a new start."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from reliability.methods.arrays import Floats, floats
from reliability.methods.distributions.base.law import Law


def renewal_curve(law: Law, end: float, steps: int = 400) -> tuple[Floats, Floats]:
    """Evenly spaced times up to `end`, and the expected failures by each.

    It solves F(t) = integral of R(t - x) dH(x), with H straight within a step and R integrated exactly.
    """
    times = np.linspace(0, end, steps + 1)
    mean_survival = np.diff(law.mean_life_up_to(times)) / (end / steps)
    system = linalg.toeplitz(mean_survival, np.zeros(steps))
    increments = linalg.solve_triangular(
        system, 1 - law.reliability(times[1:]), lower=True, check_finite=False
    )
    return times[1:], floats(np.cumsum(increments))


def renewal_function(law: Law, time: ArrayLike) -> Floats:
    times = floats(time)
    return floats([renewal_curve(law, each)[1][-1] if each > 0 else 0.0 for each in times.ravel()]).reshape(
        times.shape
    )
