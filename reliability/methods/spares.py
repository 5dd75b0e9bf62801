"""How many spares are used, how many to order at a time, and when."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from reliability.methods.distributions.base.law import Law

# So that 2.0000000001, which is 2 after rounding errors, is not rounded up to 3.
_SLACK = 1e-9


def spares_demand(law: Law, period: float, *, positions: float = 1, interval: float | None = None) -> float:
    """Parts used in a period, in the long run, with renewal at failure or at the age `interval`."""
    return positions * period / float(law.mean_life_up_to(math.inf if interval is None else interval))


def shortcut_demand(law: Law, period: float, *, positions: float = 1) -> float:
    """The period times the hazard at the mean life. Published, and wrong unless failures are random."""
    return positions * period * float(law.hazard(law.mean))


def economic_quantity(*, demand: float, order_cost: float, unit_price: float, holding_rate: float) -> float:
    """The order of least cost, before rounding. The holding rate is for the same period as the demand."""
    return math.sqrt(2 * demand * order_cost / (holding_rate * unit_price))


def rounded_up(quantity: float) -> int:
    return max(math.ceil(quantity * (1 - _SLACK)), 0)


def reorder_point(lead_time_demand: float, service_level: float | None = None) -> int:
    """The stock that covers the lead time: on average, or with that chance if demand comes at random."""
    if service_level is None or not lead_time_demand:
        return rounded_up(lead_time_demand)
    low, high = -1, math.ceil(lead_time_demand + 40 * math.sqrt(lead_time_demand) + 40)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (
            (low, middle)
            if special.pdtr(float(middle), lead_time_demand) >= service_level
            else (middle, high)
        )
    return high


def abc_classes(values: Sequence[float]) -> list[str]:
    """A for what makes up the first 80% of the value, B the next 15%. One that crosses a limit is in the
    higher class.
    """
    classes, total, before = ["C"] * len(values), sum(values), 0.0
    for index in np.argsort([-value for value in values], kind="stable"):
        if values[index] > 0:
            classes[index] = (
                "A" if before < (0.8 - _SLACK) * total else "B" if before < (0.95 - _SLACK) * total else "C"
            )
        before += values[index]
    return classes
