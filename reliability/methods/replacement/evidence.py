"""What one history says about its shape, whatever its scale, and what like assets say together.

The shape is the Weibull's own, or 1 / sigma for the lognormal. Evidence and priors are logarithms on one
fixed grid of shapes, with one row for each of those two families. The scale is integrated out under a prior that
is flat in its logarithm.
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
STRAY_SHARE = 0.05


def _normalised(log_weights: Floats) -> Floats:
    """Makes the weights of each grid add up to 1."""
    return floats(log_weights - special.logsumexp(log_weights, axis=(-2, -1), keepdims=True))


def _prior(deviation: float) -> Floats:
    """A normal prior on the log shape, around each family's usual shape."""
    log_density = -0.5 * ((LOG_SHAPES - np.log(USUAL_SHAPES)[:, None]) / deviation) ** 2
    return _normalised(log_density + np.log(FAMILY_CHANCES)[:, None])


DEFAULT_PRIOR = _prior(LOG_SHAPE_DEVIATION)


@dataclass(frozen=True, eq=False)
class Borrowed:
    """What like assets say about one asset's shape. `borrow_shapes` makes it."""

    log_prior: Floats
    # How many other assets give evidence, and how many failures they have.
    assets: int
    failures: int


class LogLives:
    """The logarithms of one history's lives, less `log_unit`, so that those of the failures have a mean of zero."""

    def __init__(self, lives: Lives) -> None:
        self.count = len(lives.failures)
        failures = np.log(lives.failures)
        self.log_unit = float(failures.sum()) / self.count
        self.failures = failures - self.log_unit
        self.suspensions = np.log(lives.suspensions) - self.log_unit
        # How often each suspension occurs. Regular renewals give many equal ones, which are worked out once.
        self.repeats = np.ones(len(self.suspensions))
        if len(self.suspensions) > 20:
            self.suspensions, repeats = np.unique(self.suspensions, return_counts=True)
            self.repeats = floats(repeats)

    def log_exposure(self, shapes: Floats) -> Floats:
        """The log of the sum of t ** shape over all lives, which is all that a Weibull's scale depends on."""
        longest = max(self.failures.max(), self.suspensions.max(initial=-np.inf))
        total = np.exp(shapes[:, None] * (self.failures - longest)).sum(axis=1)
        total += np.exp(shapes[:, None] * (self.suspensions - longest)) @ self.repeats
        return floats(np.log(total) + shapes * longest)

    def lognormal_peak(self, shapes: Floats) -> tuple[Floats, Floats]:
        """The likeliest mu / sigma for each shape, and the likelihood's curvature there."""
        offset = np.zeros_like(shapes)
        curvature = np.full_like(shapes, self.count)
        if not len(self.suspensions):
            return offset, curvature
        scaled = shapes[:, None] * self.suspensions
        # The slope is convex and falling, so Newton's method cannot overshoot.
        for _ in range(50):
            z = scaled - offset[:, None]
            hazard = normal_hazard(z)
            curvature = self.count + (hazard * (hazard - z)) @ self.repeats
            step = (hazard @ self.repeats - self.count * offset) / curvature
            offset = offset + step
            if np.abs(step).max() < 0.01:
                break
        return offset, curvature

    def lognormal_log_likelihood(self, shapes: Floats, offsets: Floats) -> Floats:
        """The part of the log likelihood that depends on mu / sigma."""
        survived = special.log_ndtr(offsets[..., None] - shapes[..., None] * self.suspensions) @ self.repeats
        return floats(survived - 0.5 * self.count * offsets**2)

    def evidence(self) -> Floats:
        """The log likelihood of each family and shape on the grid, with the scale integrated out."""
        shapes, count = np.exp(LOG_SHAPES), self.count
        weibull = math.lgamma(count) - count * self.log_exposure(shapes)
        offsets, curvature = self.lognormal_peak(shapes)
        # Laplace's approximation to the integral, which is exact without suspensions.
        at_peak = self.lognormal_log_likelihood(shapes, offsets)
        lognormal = at_peak - 0.5 * np.log(curvature) - (count - 1) * LOG_ROOT_TWO_PI
        lognormal -= 0.5 * shapes**2 * (self.failures @ self.failures)
        return floats(np.array([weibull, lognormal]) + (count - 1) * LOG_SHAPES)


def shape_evidence(lives: Lives) -> Floats | None:
    """The evidence on the grid, with its highest value at zero. None if the history says nothing about its shape."""
    count = len(lives.failures)
    if count == 0 or (count == 1 and lives.longest == lives.failures[0]):
        return None
    evidence = LogLives(lives).evidence()
    return floats(evidence - evidence.max())


def borrow_shapes(histories: Sequence[Lives]) -> list[Borrowed | None]:
    """For each history of one class, what the others say about its shape. Pass each result to `advise`.

    Each history keeps its own scale. A result is None if the others have nothing to add.

    >>> old, new = Lives([90, 100, 110, 120]), Lives([700])
    >>> for_old, for_new = borrow_shapes([old, new])
    >>> for_old is None, for_new.assets, for_new.failures
    (True, 1, 4)
    """
    evidence = [shape_evidence(lives) for lives in histories]
    return pooled(evidence, [len(lives.failures) for lives in histories])


def pooled(evidence: Sequence[Floats | None], failures: Sequence[int]) -> list[Borrowed | None]:
    """The same as `borrow_shapes`, from each member's `shape_evidence` and its number of failures.

    In the model, a class has one family, and a mean log shape around which its members scatter. Each member's
    prior leaves its own evidence out, so that no failure counts twice.
    """
    contributors = [index for index, each in enumerate(evidence) if each is not None]
    if not contributors:
        return [None] * len(evidence)
    scatter, log_class_prior = _class_model()
    likelihoods = np.exp(np.array([evidence[index] for index in contributors]))
    as_stray = (likelihoods * np.exp(DEFAULT_PRIOR)).sum(axis=(1, 2))
    # The axes are the member, the family, and the class's spread and mean.
    log_likelihoods = np.log(
        (1 - STRAY_SHARE) * likelihoods @ scatter.T + STRAY_SHARE * as_stray[:, None, None] + 1e-300
    )
    log_posterior = log_class_prior + log_likelihoods.sum(axis=0)

    all_failures = sum(failures[index] for index in contributors)
    from_everyone = Borrowed(_member_prior(log_posterior), len(contributors), all_failures)
    borrowed: list[Borrowed | None] = [from_everyone] * len(evidence)
    other_assets = len(contributors) - 1
    for index, prior in zip(contributors, _member_prior(log_posterior - log_likelihoods), strict=True):
        borrowed[index] = (
            Borrowed(prior, other_assets, all_failures - failures[index]) if other_assets else None
        )
    return borrowed


def _member_prior(log_class_posterior: Floats) -> Floats:
    """The log prior for one more member's shape, from what is known about its class."""
    scatter, _log_class_prior = _class_model()
    as_member = (1 - STRAY_SHARE) * np.exp(_normalised(log_class_posterior)) @ scatter
    return floats(np.log(as_member + STRAY_SHARE * np.exp(DEFAULT_PRIOR)))


@functools.cache
def _class_model() -> tuple[Floats, Floats]:
    """For each spread and mean of a class: how its members' log shapes fall, and its own log prior per family."""
    scatter, prior = [], []
    for spread, chance in CLASS_SPREADS.items():
        weights = np.exp(-0.5 * ((LOG_SHAPES - LOG_SHAPES[:, None]) / spread) ** 2)
        scatter.append(weights / weights.sum(axis=1, keepdims=True))
        # The means scatter less where the members scatter more, so that a lone member keeps the default prior.
        deviation = math.sqrt(max(LOG_SHAPE_DEVIATION**2 - spread**2, 0.3**2))
        prior.append(_prior(deviation) + math.log(chance))
    return np.concatenate(scatter), np.concatenate(prior, axis=1)
