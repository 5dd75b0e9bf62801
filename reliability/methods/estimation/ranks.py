"""Where failures are plotted."""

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
    # The same by Kaplan and Meier, just after each.
    product_limit: Floats


def ranked(lives: Lives, ranks: Ranks = "exact") -> Ranked:
    """A suspension that ties with a failure outlived it."""
    ages = np.sort(lives.failures)
    count = len(ages) + len(lives.suspensions)
    at_risk = count - np.arange(len(ages)) - np.searchsorted(np.sort(lives.suspensions), ages)
    order = (count + 1) * (1 - np.cumprod(at_risk / (at_risk + 1)))
    failed = (
        (order - 0.3) / (count + 0.4)
        if ranks == "benard"
        else special.betaincinv(order, count - order + 1, 0.5)
    )
    return Ranked(ages, order, floats(failed), 1 - np.cumprod((at_risk - 1) / at_risk))
