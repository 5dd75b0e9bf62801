"""How often to inspect (Jardine), where the rate of failures falls in proportion to the inspections."""

import math
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Inspection:
    # Inspections a period: the exact optimum, and the better whole number beside it.
    optimum: float
    per_period: int
    interval: float
    availability: float

    def total_availability(self, replacement_availability: float) -> float:
        return self.availability * replacement_availability


def best_inspection(
    *, failures_per_period: float, repair_hours: float, inspection_hours: float, period_hours: float
) -> Inspection:
    if not (min(failures_per_period, repair_hours) >= 0 and min(inspection_hours, period_hours) > 0):
        raise ValueError(
            "the hours of an inspection and of the period must be above zero, and the rest not below it"
        )
    repairing = failures_per_period * repair_hours / period_hours
    inspecting = inspection_hours / period_hours

    def share_down(count: int) -> float:
        return repairing / count + count * inspecting

    optimum = math.sqrt(repairing / inspecting)
    count = min(max(math.floor(optimum), 1), max(math.ceil(optimum), 1), key=share_down)
    if share_down(count) >= 1:
        raise ValueError("the repairs and inspections would take longer than the period")
    return Inspection(
        optimum=optimum, per_period=count, interval=period_hours / count, availability=1 - share_down(count)
    )
