"""The search for a location: an age before which nothing fails. It lies between zero and the first failure."""

from collections.abc import Callable

import numpy as np
from scipy import optimize

from reliability.methods.arrays import Floats, floats


def locations_to_try(first_failure: float) -> Floats:
    """From zero up to just under the first failure, and ever closer together towards it."""
    shares_left = np.append(np.linspace(1, 0.1, 37)[:-1], np.geomspace(0.1, 1e-7, 37))
    return first_failure * (1 - shares_left)


def best_location(
    score: Callable[[float], float], first_failure: float, scores: Floats | None = None
) -> float | None:
    """The highest local maximum of `score` strictly between zero and the first failure, if there is one.

    A caller that can score all of `locations_to_try` in one go passes the result as `scores`.
    """
    tried = locations_to_try(first_failure)
    if scores is None:
        scores = floats([score(location) for location in tried])

    # Rising from zero counts too, because the peak may lie within the first step.
    rises_from_zero = score(1e-6 * first_failure) > scores[0]
    rises_before = np.append(rises_from_zero, scores[1:-1] > scores[:-2])
    falls_after = scores[:-1] > scores[1:] + 1e-13 * np.abs(scores[1:])
    peaks = np.flatnonzero(rises_before & falls_after)
    if not len(peaks):
        return None

    def loss(share: float) -> float:
        return -score(share * first_failure)

    peak = int(peaks[np.argmax(scores[peaks])])
    neighbours = (tried[max(peak - 1, 0)] / first_failure, tried[peak + 1] / first_failure)
    found = optimize.minimize_scalar(loss, bounds=neighbours, method="bounded", options={"xatol": 1e-10})
    return float(found.x * first_failure)
