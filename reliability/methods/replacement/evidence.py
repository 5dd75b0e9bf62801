"""What one history says about its shape, whatever its scale, and what like assets say together.

The shape is the Weibull's own, or 1 / sigma for the lognormal. Everything here is a logarithm on one fixed
grid, with a row for each of those two families. The scale is integrated out under a flat prior on its log.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability.methods.arrays import Floats, floats
from reliability.methods.distributions.normal import LOG_ROOT_TWO_PI, normal_hazard
from reliability.methods.lives import Lives

STEP = 0.125
LOG_SHAPES = np.arange(-2.5, 4.5 + STEP / 2, STEP)
# The prior: each family's chance, and its median shape. Tuned on benchmarks/regret.py.
FAMILY_CHANCES = (0.7, 0.3)
USUAL_SHAPES = (1.9, 1.5)
LOG_SHAPE_DEVIATION = 0.7
# How far the log shapes of one class may scatter, and how likely each of those is before the data.
CLASS_SPREADS = {0.08: 0.45, 0.25: 0.35, 0.7: 0.2}
# The share of members that have nothing in common with their class.
STRAYS = 0.05


def _normalised(log_weights: Floats) -> Floats:
    return floats(log_weights - special.logsumexp(log_weights, axis=(-2, -1), keepdims=True))


def _prior(deviation: float) -> Floats:
    heights = -0.5 * ((LOG_SHAPES - np.log(USUAL_SHAPES)[:, None]) / deviation) ** 2
    return _normalised(heights + np.log(FAMILY_CHANCES)[:, None])


USUAL = _prior(LOG_SHAPE_DEVIATION)


@dataclass(frozen=True, eq=False)
class Borrowed:
    """What like assets say about one asset's shape. `borrow_shapes` makes it."""

    log_prior: Floats
    # The other assets that have something to say, and their failures.
    assets: int
    failures: int


class Logs:
    """A history in log time, with the failures' logs centred on zero."""

    def __init__(self, lives: Lives) -> None:
        self.count = len(lives.failures)
        failures = np.log(lives.failures)
        self.unit = float(failures.sum()) / self.count
        self.failures, self.suspensions = failures - self.unit, np.log(lives.suspensions) - self.unit
        self.repeats = np.ones(len(self.suspensions))
        if len(self.suspensions) > 20:
            self.suspensions, repeats = np.unique(self.suspensions, return_counts=True)
            self.repeats = floats(repeats)

    def log_exposure(self, shapes: Floats) -> Floats:
        """The log of the sum of t ** shape over all lives, which is all that a Weibull's scale depends on."""
        top = max(self.failures.max(), self.suspensions.max(initial=-np.inf))
        total = np.exp(shapes[:, None] * (self.failures - top)).sum(axis=1)
        total += np.exp(shapes[:, None] * (self.suspensions - top)) @ self.repeats
        return floats(np.log(total) + shapes * top)

    def lognormal_peak(self, shapes: Floats) -> tuple[Floats, Floats]:
        """The likeliest mu / sigma for each shape, and the likelihood's curvature there."""
        offset, bend = np.zeros_like(shapes), np.full_like(shapes, self.count)
        scaled = shapes[:, None] * self.suspensions
        # The slope is convex and falling, so Newton's method cannot overshoot.
        for _ in range(50 if len(self.suspensions) else 0):
            z = scaled - offset[:, None]
            hazard = normal_hazard(z)
            bend = self.count + (hazard * (hazard - z)) @ self.repeats
            step = (hazard @ self.repeats - self.count * offset) / bend
            offset = offset + step
            if np.abs(step).max() < 0.01:
                break
        return offset, bend

    def lognormal_height(self, shapes: Floats, offsets: Floats) -> Floats:
        """The part of the log likelihood that depends on mu / sigma."""
        survived = special.log_ndtr(offsets[..., None] - shapes[..., None] * self.suspensions) @ self.repeats
        return floats(survived - 0.5 * self.count * offsets**2)

    def evidence(self) -> Floats:
        shapes, count = np.exp(LOG_SHAPES), self.count
        weibull = math.lgamma(count) - count * self.log_exposure(shapes)
        offsets, bend = self.lognormal_peak(shapes)
        # Laplace's approximation, which is exact without suspensions.
        lognormal = (
            self.lognormal_height(shapes, offsets) - 0.5 * np.log(bend) - (count - 1) * LOG_ROOT_TWO_PI
        )
        lognormal -= 0.5 * shapes**2 * (self.failures @ self.failures)
        return floats(np.array([weibull, lognormal]) + (count - 1) * LOG_SHAPES)


def shape_evidence(lives: Lives) -> Floats | None:
    """None for a history that says nothing about its shape."""
    count = len(lives.failures)
    if count == 0 or (count == 1 and lives.longest == lives.failures[0]):
        return None
    evidence = Logs(lives).evidence()
    return floats(evidence - evidence.max())


def borrow_shapes(histories: Sequence[Lives]) -> list[Borrowed | None]:
    """For each history of one class, what the others say about its shape. Each keeps its own scale."""
    return pooled(
        [shape_evidence(lives) for lives in histories], [len(lives.failures) for lives in histories]
    )


def pooled(evidence: Sequence[Floats | None], failures: Sequence[int]) -> list[Borrowed | None]:
    """A class has one family, and a mean log shape around which its members scatter.

    Each member's prior leaves its own evidence out, so that no failure counts twice.
    """
    giving = [index for index, each in enumerate(evidence) if each is not None]
    if not giving:
        return [None] * len(evidence)
    scatter, log_class_prior = _class_model()
    likelihoods = np.exp(np.array([evidence[index] for index in giving]))
    on_its_own = (likelihoods * np.exp(USUAL)).sum(axis=(1, 2))
    # By member, family, and the class's spread and mean.
    given_class = np.log((1 - STRAYS) * likelihoods @ scatter.T + STRAYS * on_its_own[:, None, None] + 1e-300)
    total = log_class_prior + given_class.sum(axis=0)

    def priors(log_classes: Floats) -> Floats:
        return floats(
            np.log((1 - STRAYS) * np.exp(_normalised(log_classes)) @ scatter + STRAYS * np.exp(USUAL))
        )

    all_failures = sum(failures[index] for index in giving)
    found: list[Borrowed | None] = [Borrowed(priors(total), len(giving), all_failures)] * len(evidence)
    for index, prior in zip(giving, priors(total - given_class), strict=True):
        found[index] = (
            Borrowed(prior, len(giving) - 1, all_failures - failures[index]) if len(giving) > 1 else None
        )
    return found


@functools.cache
def _class_model() -> tuple[Floats, Floats]:
    """For each spread and mean of a class: how its members' log shapes fall, and its own log prior per family."""
    scatter, prior = [], []
    for spread, chance in CLASS_SPREADS.items():
        weights = np.exp(-0.5 * ((LOG_SHAPES - LOG_SHAPES[:, None]) / spread) ** 2)
        scatter.append(weights / weights.sum(axis=1, keepdims=True))
        # The means scatter less where the members scatter more, so that one member alone stays as usual.
        deviation = math.sqrt(max(LOG_SHAPE_DEVIATION**2 - spread**2, 0.3**2))
        prior.append(_prior(deviation) + math.log(chance))
    return np.concatenate(scatter), np.concatenate(prior, axis=1)
