"""How many spares are used, how many to order at a time, and when."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from reliability.methods.distributions.base.law import Law

# So that 2.0000000001, which is 2 after rounding errors, is not rounded up to 3.
_SLACK = 1e-9


def spares_demand(law: Law, period: float, *, positions: float = 1, interval: float | None = None) -> float:
    """The parts used in a period, in the long run, if each is renewed at failure or at the age `interval`.

    `positions` is the number of places where the part is fitted.

    >>> from reliability.methods import Exponential
    >>> spares_demand(Exponential(rate=0.001), period=8000, positions=3)
    24.0
    """
    return positions * period / float(law.mean_life_up_to(math.inf if interval is None else interval))


def shortcut_demand(law: Law, period: float, *, positions: float = 1) -> float:
    """The period times the hazard at the mean life.

    Some studies use this, but it is right only for random failures.
    """
    return positions * period * float(law.hazard(law.mean))


def economic_quantity(*, demand: float, order_cost: float, unit_price: float, holding_rate: float) -> float:
    """The economic order quantity (Harris, 1913): the size of order with the least cost, before rounding.

    The holding rate is the cost of keeping a part, as a share of its price, for the same period as the demand.

    >>> economic_quantity(demand=100, order_cost=50, unit_price=100, holding_rate=0.25)
    20.0
    """
    return math.sqrt(2 * demand * order_cost / (holding_rate * unit_price))


def rounded_up(quantity: float) -> int:
    """Rounds up, but not for a rounding error.

    >>> rounded_up(2.1), rounded_up(2.0000000001)
    (3, 2)
    """
    return max(math.ceil(quantity * (1 - _SLACK)), 0)


def reorder_point(lead_time_demand: float, service_level: float | None = None) -> int:
    """The stock that covers the demand during the lead time.

    Without a service level it covers the mean demand. With one, it covers a Poisson demand with that chance.

    >>> reorder_point(1.0)
    1
    >>> reorder_point(1.0, service_level=0.95)  # Two parts are enough 92% of the time, and three 98%.
    3
    """
    if service_level is None or not lead_time_demand:
        return rounded_up(lead_time_demand)
    too_few = -1
    enough = math.ceil(lead_time_demand + 40 * math.sqrt(lead_time_demand) + 40)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if special.pdtr(float(middle), lead_time_demand) >= service_level:
            enough = middle
        else:
            too_few = middle
    return enough


def abc_classes(values: Sequence[float]) -> list[str]:
    """Class A makes up the first 80% of the total value, B the next 15%, and C the rest.

    An item that crosses a limit is in the higher class.

    >>> abc_classes([5, 80, 15])
    ['C', 'A', 'B']
    """
    classes = ["C"] * len(values)
    total = sum(values)
    value_before = 0.0
    for index in np.argsort([-value for value in values], kind="stable"):
        if values[index] <= 0:
            break
        if value_before < (0.8 - _SLACK) * total:
            classes[index] = "A"
        elif value_before < (0.95 - _SLACK) * total:
            classes[index] = "B"
        value_before += values[index]
    return classes
