"""The renewal function: the number of failures to expect by a time, if each failure is followed by a new part."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from reliability.methods.arrays import Floats, floats
from reliability.methods.distributions.base.law import Law


def renewal_curve(law: Law, end: float, steps: int = 400) -> tuple[Floats, Floats]:
    """Evenly spaced times up to `end`, and the expected failures by each.

    It solves F(t) = integral of R(t - x) dH(x) for the renewal function H. Within a step, H is taken to be a
    straight line, and R is integrated exactly.
    """
    times = np.linspace(0, end, steps + 1)
    mean_survival = np.diff(law.mean_life_up_to(times)) / (end / steps)
    system = linalg.toeplitz(mean_survival, np.zeros(steps))
    increments = linalg.solve_triangular(
        system, 1 - law.reliability(times[1:]), lower=True, check_finite=False
    )
    return times[1:], floats(np.cumsum(increments))


def renewal_function(law: Law, time: ArrayLike) -> Floats:
    """The number of failures to expect by each time.

    >>> from reliability.methods import Exponential
    >>> renewal_function(Exponential(rate=0.01), [0, 250]).round(3).tolist()
    [0.0, 2.5]
    """
    times = floats(time)
    failures = np.zeros(times.shape)
    for index, end in np.ndenumerate(times):
        if end > 0:
            _times, curve = renewal_curve(law, end)
            failures[index] = curve[-1]
    return failures
