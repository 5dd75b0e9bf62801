"""How often to inspect, if twice as many inspections halve the rate of failures."""

import math
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """The result of `best_inspection`.

    >>> inspection = Inspection(optimum=2.2, per_period=2, interval=360, availability=0.9)
    >>> inspection.total_availability(0.5)
    0.45
    """

    # Inspections in a period: the exact optimum, and the better of the whole numbers beside it.
    optimum: float
    per_period: int
    interval: float
    availability: float

    def total_availability(self, replacement_availability: float) -> float:
        """The availability when the replacement policy's downtime counts too."""
        return self.availability * replacement_availability


def best_inspection(
    *, failures_per_period: float, repair_hours: float, inspection_hours: float, period_hours: float
) -> Inspection:
    """The number of inspections that gives the least downtime.

    `failures_per_period` is the number of failures with one inspection in a period. See Jardine and Tsang,
    Maintenance, Replacement, and Reliability, chapter 3.

    Four inspections of 1 hour leave 4 hours of repairs, so 8 of 100 hours are lost:

    >>> best = best_inspection(failures_per_period=2, repair_hours=8, inspection_hours=1, period_hours=100)
    >>> best.per_period, best.interval, best.availability
    (4, 25.0, 0.92)
    """
    if not (min(failures_per_period, repair_hours) >= 0 and min(inspection_hours, period_hours) > 0):
        raise ValueError(
            "the hours of an inspection and of the period must be above zero, and the rest not below it"
        )
    repairing = failures_per_period * repair_hours / period_hours
    inspecting = inspection_hours / period_hours

    def share_down(count: int) -> float:
        return repairing / count + count * inspecting

    optimum = math.sqrt(repairing / inspecting)
    below, above = max(math.floor(optimum), 1), max(math.ceil(optimum), 1)
    count = min(below, above, key=share_down)
    if share_down(count) >= 1:
        raise ValueError("the repairs and inspections would take longer than the period")
    return Inspection(
        optimum=optimum, per_period=count, interval=period_hours / count, availability=1 - share_down(count)
    )
