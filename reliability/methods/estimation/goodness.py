"""Tests of fit, at 5%. They assume a complete sample, so with many suspensions they reach no verdict."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability.methods.arrays import Floats
from reliability.methods.lives import Lives

from .ranks import Ranked

LEVEL = 0.05
MIN_EXPECTED = 5


@dataclass(frozen=True, kw_only=True)
class Test:
    name: str
    statistic: float | None = None
    # It rejects above `critical`, and a two-sided test also below `critical_low`.
    critical: float | None = None
    critical_low: float | None = None
    rejected: bool | None = None


def is_nearly_complete(lives: Lives) -> bool:
    suspensions = len(lives.suspensions)
    return suspensions <= 1 or suspensions < (suspensions + len(lives.failures)) / 10


def usual_test(family: str, ages: Floats, *, judge: bool) -> Test | None:
    """The textbook's test of a family, on failures in order. A law with a location has none."""
    if family == "weibull":
        return _judged("mann", *_mann(ages), judge=judge)
    if family == "exponential":
        return _judged("bartlett", *_bartlett(ages), judge=judge)
    if family in ("normal", "lognormal"):
        return _judged(
            "lilliefors", *_lilliefors(np.log(ages) if family == "lognormal" else ages), judge=judge
        )
    return None


def _judged(
    name: str,
    statistic: float | None = None,
    high: float | None = None,
    low: float | None = None,
    *,
    judge: bool,
) -> Test:
    if statistic is None or high is None:
        return Test(name=name)
    rejected = statistic > high or (low is not None and statistic < low)
    return Test(
        name=name, statistic=statistic, critical=high, critical_low=low, rejected=rejected if judge else None
    )


def _mann(ages: Floats) -> tuple[float, ...]:
    count = len(ages)
    lower, upper = count // 2, (count - 1) // 2
    z = np.log(-np.log1p(-(np.arange(1, count + 1) - 0.5) / (count + 0.25)))
    gaps = np.diff(np.log(ages)) / np.diff(z)
    if upper < 1 or gaps[:lower].sum() <= 1e-9:
        return ()
    statistic = lower * gaps[lower:].sum() / (upper * gaps[:lower].sum())
    return float(statistic), float(special.fdtri(2 * upper, 2 * lower, 1 - LEVEL))


def _bartlett(ages: Floats) -> tuple[float, ...]:
    count = len(ages)
    if count < 2:
        return ()
    statistic = 2 * count * -np.log(ages / ages.mean()).mean() / (1 + (count + 1) / (6 * count))
    return max(float(statistic), 0.0), *(
        float(special.chdtri(count - 1, tail)) for tail in (LEVEL / 2, 1 - LEVEL / 2)
    )


def _lilliefors(values: Floats) -> tuple[float, ...]:
    count, width = len(values), float(values[-1] - values[0]) if len(values) else 0.0
    if count < 4 or width <= 1e-9 * abs(values[-1]):
        return ()
    centred = (values - values.mean()) / width
    failed = special.ndtr(centred / math.sqrt(centred @ centred / (count - 1)))
    steps = np.arange(count + 1) / count
    # Stephens' formula for Lilliefors' table (1974). It is a little off at four, which has the table's own value.
    critical = 0.375 if count == 4 else 0.895 / (math.sqrt(count) - 0.01 + 0.85 / math.sqrt(count))
    return float(max((steps[1:] - failed).max(), (failed - steps[:-1]).max())), critical


def anderson_darling(log_reliability: Floats) -> float | None:
    """The plain statistic, from the fitted law at the failures in order. Minitab prints an adjusted one."""
    count = len(log_reliability)
    with np.errstate(divide="ignore"):
        logs = np.log(-np.expm1(log_reliability)) + log_reliability[::-1]
    statistic = float(-count - np.arange(1, 2 * count, 2) @ logs / count)
    return statistic if math.isfinite(statistic) else None


def chi_square(failed: Floats, parameters: int, *, judge: bool) -> Test | None:
    """On equally likely bins. None where there are too few failures for it."""
    count = len(failed)
    bins = min(count // MIN_EXPECTED, round(2 * count**0.4))
    if bins - 1 - parameters < 1:
        return None
    observed = np.bincount(np.minimum((failed * bins).astype(int), bins - 1), minlength=bins)
    statistic = float(((observed - count / bins) ** 2).sum() / (count / bins))
    return _judged("chi_square", statistic, float(special.chdtri(bins - 1 - parameters, LEVEL)), judge=judge)


def distances(failed: Floats, points: Ranked) -> tuple[float, float]:
    """From the fitted law at the failures: its Kolmogorov-Smirnov distance, and its mean distance from the ranks."""
    before = np.append(0.0, points.product_limit[:-1])
    largest = max((points.product_limit - failed).max(), (failed - before).max())
    return float(largest), float(np.abs(failed - points.failed).mean())
