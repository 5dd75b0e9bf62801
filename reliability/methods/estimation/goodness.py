"""Tests of fit, at 5%. They assume a complete sample, so with many suspensions they reach no verdict."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability.methods.arrays import Floats
from reliability.methods.distributions.base.goodness import LEVEL, Statistic
from reliability.methods.distributions.registry import FAMILIES
from reliability.methods.lives import Lives

from .ranks import Ranked

# Each bin of the chi-square test expects at least this many failures.
MIN_EXPECTED = 5


@dataclass(frozen=True, kw_only=True)
class TestResult:
    """The published result of one test. It has only a name if the failures were too few to test."""

    name: str
    statistic: float | None = None
    # The test rejects above `critical`. A two-sided test also rejects below `critical_low`.
    critical: float | None = None
    critical_low: float | None = None
    # None if the test reaches no verdict.
    rejected: bool | None = None


def is_nearly_complete(lives: Lives) -> bool:
    """Whether a test may reach a verdict: at most one life is a suspension, or fewer than a tenth are."""
    suspensions = len(lives.suspensions)
    return suspensions <= 1 or suspensions < (suspensions + len(lives.failures)) / 10


def usual_test(family: str, ages: Floats, *, judge: bool) -> TestResult | None:
    """Runs the family's own test on failures in rising order. None if the family has no test.

    Without `judge`, it gives the statistic but no verdict.
    """
    test = FAMILIES[family].test
    if test is None:
        return None
    statistic = test.statistic(ages)
    if statistic is None:
        return TestResult(name=test.name)
    return _result(test.name, statistic, judge=judge)


def chi_square(failed: Floats, parameter_count: int) -> TestResult | None:
    """The chi-square test on equally likely bins. None if there are too few failures for it.

    `failed` is the share that the fitted distribution expects to have failed by each failure.
    """
    count = len(failed)
    bins = min(count // MIN_EXPECTED, round(2 * count**0.4))
    degrees_of_freedom = bins - 1 - parameter_count
    if degrees_of_freedom < 1:
        return None
    observed = np.bincount(np.minimum((failed * bins).astype(int), bins - 1), minlength=bins)
    expected = count / bins
    value = float(((observed - expected) ** 2).sum() / expected)
    critical = float(special.chdtri(degrees_of_freedom, LEVEL))
    return _result("chi_square", Statistic(value, critical), judge=True)


def _result(name: str, statistic: Statistic, *, judge: bool) -> TestResult:
    return TestResult(
        name=name,
        statistic=statistic.value,
        critical=statistic.critical,
        critical_low=statistic.critical_low,
        rejected=statistic.rejects if judge else None,
    )


def kolmogorov_smirnov_distance(failed: Floats, points: Ranked) -> float:
    """The largest gap between the fitted share failed and Kaplan and Meier's estimate of it."""
    just_before = np.append(0.0, points.product_limit[:-1])
    return float(max((points.product_limit - failed).max(), (failed - just_before).max()))


def mean_distance(failed: Floats, points: Ranked) -> float:
    """The mean gap between the fitted share failed and the median ranks."""
    return float(np.abs(failed - points.failed).mean())
