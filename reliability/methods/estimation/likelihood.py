"""Maximum-likelihood solvers with suspensions, each over a whole batch of histories.

They work in scale-free time, so the unit never matters. Except for `exponential`, each needs every
history to have a failure shorter than its longest life: `has_maximum` tells.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability.methods.arrays import Flags, Floats
from reliability.methods.distributions.laws import LOG_ROOT_TWO_PI, normal_hazard

from .batch import Batch

MAX_STEPS = 200
# Lives closer than this share differ by rounding alone.
SAME_LIFE = 1e-9


@dataclass(frozen=True, eq=False)
class Estimates:
    """One value per history. The log likelihood is NaN where a solver did not converge."""

    parameters: tuple[Floats, ...]
    log_likelihood: Floats


def has_maximum(batch: Batch) -> Flags:
    """False where all failures fall on the longest life: a two-parameter law then narrows without end."""
    shortest_failure = -batch.greatest(np.where(batch.failed, -batch.times, -np.inf))
    return shortest_failure < batch.greatest(batch.times) * (1 - SAME_LIFE)


def exponential(batch: Batch) -> Estimates:
    rate = batch.failures / batch.total(batch.times)
    return Estimates((rate,), batch.failures * (np.log(rate) - 1))


def weibull(batch: Batch) -> Estimates:
    """Newton's method on the profile equation for the shape, kept inside a bracket."""
    longest = batch.greatest(batch.times)
    logs = np.log(batch.times) - batch.per_life(np.log(longest))
    failures = batch.failures
    mean_log = batch.total(logs * batch.failed) / failures

    # The equation is 1 / shape = (mean of logs weighted by t^shape) - mean_log, and no log exceeds zero.
    low = -1 / mean_log
    high = np.full_like(low, np.inf)
    shape = 1.5 * low
    for _ in range(MAX_STEPS):
        weights = np.exp(batch.per_life(shape) * logs)
        exposure = batch.total(weights)
        first = batch.total(weights * logs) / exposure
        second = batch.total(weights * logs * logs) / exposure
        excess = first - mean_log - 1 / shape
        step = excess / (second - first * first + 1 / shape**2)
        settled = np.abs(step) <= 1e-12 * shape
        if settled.all():
            break
        low = np.where(excess < 0, shape, low)
        high = np.where(excess > 0, shape, high)
        proposed = shape - step
        proposed = np.where((proposed >= low) & (proposed <= high), proposed, np.sqrt(low * high))
        shape = np.where(settled, shape, proposed)

    log_scale = np.log(exposure / failures) / shape
    log_likelihood = failures * (
        np.log(shape) - shape * log_scale + (shape - 1) * mean_log - 1 - np.log(longest)
    )
    return Estimates((shape, longest * np.exp(log_scale)), np.where(settled, log_likelihood, np.nan))


def lognormal(batch: Batch) -> Estimates:
    logs = np.log(batch.times)
    estimates = _gaussian(batch, logs)
    return Estimates(estimates.parameters, estimates.log_likelihood - batch.total(logs * batch.failed))


def normal(batch: Batch) -> Estimates:
    return _gaussian(batch, batch.times)


def _gaussian(batch: Batch, values: Floats) -> Estimates:
    """Damped Newton in (mu / sigma, 1 / sigma), where the censored likelihood is concave (Olsen, 1978)."""
    failures = batch.failures
    centre = batch.total(values * batch.failed) / failures
    centred = values - batch.per_life(centre)
    # Suspensions below the failures say almost nothing about the spread, so they do not set the unit.
    telling = np.where(batch.failed, centred, np.maximum(centred, 0.0))
    unit = batch.greatest(np.abs(telling))
    standard = centred / batch.per_life(unit)
    squares = batch.total(np.where(batch.failed, standard, 0.0) ** 2)

    suspended = standard[~batch.failed]
    owner = np.repeat(np.arange(len(failures)), batch.sizes)[~batch.failed]

    def over_suspensions(terms: Floats) -> Floats:
        return np.bincount(owner, terms, minlength=len(failures)).astype(np.float64)

    def log_likelihood(offset: Floats, slope: Floats) -> Floats:
        survived = over_suspensions(special.log_ndtr(offset[owner] - slope[owner] * suspended))
        return failures * np.log(slope) - 0.5 * (slope**2 * squares + failures * offset**2) + survived

    offset = np.zeros_like(failures)
    slope = np.sqrt(failures / batch.total((telling / batch.per_life(unit)) ** 2))
    height = log_likelihood(offset, slope)
    for _ in range(MAX_STEPS):
        z = slope[owner] * suspended - offset[owner]
        hazard = normal_hazard(z)
        bend = hazard * (hazard - z)
        by_offset = over_suspensions(hazard) - failures * offset
        by_slope = failures / slope - slope * squares - over_suspensions(hazard * suspended)
        offset_offset = failures + over_suspensions(bend)
        offset_slope = -over_suspensions(bend * suspended)
        slope_slope = failures / slope**2 + squares + over_suspensions(bend * suspended**2)
        determinant = offset_offset * slope_slope - offset_slope**2
        offset_step = (slope_slope * by_offset - offset_slope * by_slope) / determinant
        slope_step = (offset_offset * by_slope - offset_slope * by_offset) / determinant
        settled = offset_step * by_offset + slope_step * by_slope <= 1e-20 * failures
        if settled.all():
            break
        # A step may shrink the slope to a tenth at most, which keeps it above zero.
        length = np.where(settled, 0.0, 0.9 / np.maximum(-slope_step / slope, 0.9))
        for _ in range(40):
            reached = log_likelihood(offset + length * offset_step, slope + length * slope_step)
            worse = ~(reached >= height - 1e-11 * (1 + np.abs(height)))
            if not worse.any():
                break
            length = np.where(worse, length / 2, length)
        offset, slope, height = offset + length * offset_step, slope + length * slope_step, reached

    height = height - failures * (np.log(unit) + LOG_ROOT_TWO_PI)
    return Estimates((centre + unit * offset / slope, unit / slope), np.where(settled, height, np.nan))
