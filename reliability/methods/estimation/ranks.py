"""Median ranks: the share of a population that is estimated to have failed by each failure."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from reliability.methods.arrays import Floats, floats
from reliability.methods.lives import Lives

Ranks = Literal["exact", "benard"]


@dataclass(frozen=True, eq=False)
class Ranked:
    """The failures in order of age."""

    ages: Floats
    # Their order numbers, which suspensions adjust by Johnson's rule.
    order: Floats
    # The share of the population estimated to have failed by each: its median rank.
    failed: Floats
    # Kaplan and Meier's estimate of the same share, just after each failure.
    product_limit: Floats


def ranked(lives: Lives, ranks: Ranks = "exact") -> Ranked:
    """Sorts and ranks the failures. A suspension at the same age as a failure counts as the longer life.

    An exact rank is the median of a beta distribution. Benard's formula, (j - 0.3) / (n + 0.4), is close to it.

    >>> ranked(Lives([30, 10, 20]), "benard").failed.round(3).tolist()
    [0.206, 0.5, 0.794]
    """
    ages = np.sort(lives.failures)
    count = len(ages) + len(lives.suspensions)
    suspended_before = np.searchsorted(np.sort(lives.suspensions), ages)
    at_risk = count - np.arange(len(ages)) - suspended_before
    order = (count + 1) * (1 - np.cumprod(at_risk / (at_risk + 1)))
    failed = _benard_ranks(order, count) if ranks == "benard" else _exact_ranks(order, count)
    product_limit = 1 - np.cumprod((at_risk - 1) / at_risk)
    return Ranked(ages, order, failed, product_limit)


def _exact_ranks(order: Floats, count: int) -> Floats:
    return floats(special.betaincinv(order, count - order + 1, 0.5))


def _benard_ranks(order: Floats, count: int) -> Floats:
    return (order - 0.3) / (count + 0.4)
