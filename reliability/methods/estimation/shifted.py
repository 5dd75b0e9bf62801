"""Maximum likelihood for the laws that have a location: an age before which nothing fails."""

import numpy as np

from reliability.methods.arrays import Floats
from reliability.methods.distributions.laws import Exponential, Weibull
from reliability.methods.lives import Lives

from . import likelihood
from .batch import Batch
from .regression import best_location, locations_to_try


def shifted_exponential(lives: Lives) -> Exponential | None:
    first = float(lives.failures.min())
    exposure = float((lives.failures - first).sum() + np.maximum(lives.suspensions - first, 0).sum())
    return (
        Exponential(len(lives.failures) / exposure, first)
        if exposure > first * likelihood.SAME_LIFE
        else None
    )


def shifted_weibull(lives: Lives) -> Weibull | None:
    """The likelihood grows without bound as the location nears the first failure, so only a local maximum counts."""

    def profile(locations: Floats) -> likelihood.Estimates:
        shifted = [
            Lives(lives.failures - at, lives.suspensions[lives.suspensions > at] - at) for at in locations
        ]
        with np.errstate(all="ignore"):
            return likelihood.weibull(Batch.of(shifted))

    def height(location: float) -> float:
        return float(profile(np.array([location])).log_likelihood[0])

    first = float(lives.failures.min())
    location = best_location(height, first, profile(locations_to_try(first)).log_likelihood)
    if location is None:
        return None
    shape, scale = profile(np.array([location])).parameters
    return Weibull(float(shape[0]), float(scale[0]), location)
