"""The costs, or the durations, that an asset's advice weighs against each other."""

from dataclasses import dataclass
from typing import NamedTuple

from plant.assets.models import Asset, Site, inherited, source_of
from reliability.methods import Costs
from reliability.methods.replacement.policies import Objective, built_up_cost

# The fields of an asset from which the cost of a job is built up.
BUILT_FROM = ("labour_rate", "lost_production_rate", "cost_parts")


@dataclass(frozen=True)
class Costing:
    """What a planned job and a failure cost: in money, or in hours where the objective is downtime."""

    costs: Costs
    # Whether the site's ratio stood in for a missing cost. Only the ratio of the two costs means anything then.
    assumed: bool
    objective: Objective = "cost"
    # Whether a cost was built up from labour, lost production and parts.
    built_up: bool = False

    @property
    def ratio(self) -> float:
        """How many planned jobs one failure costs."""
        return self.costs.failure / self.costs.planned


class _JobCost(NamedTuple):
    # Zero where it is not known.
    amount: float
    built_up: bool


def costing_of(
    site: Site, lineage: list[Asset], *, planned_hours: float | None, repair_hours: float | None
) -> Costing:
    """The two costs in money. Unless both are known, the site's ratio stands in for them."""
    planned = _job_cost("cost_planned", lineage, planned_hours)
    failure = _job_cost("cost_failure", lineage, repair_hours)
    if not planned.amount or not failure.amount:
        return Costing(Costs(planned=1, failure=site.cost_ratio), assumed=True)
    costs = Costs(planned=planned.amount, failure=failure.amount)
    return Costing(costs, assumed=False, built_up=planned.built_up or failure.built_up)


def failure_cost_of(lineage: list[Asset], repair_hours: float | None) -> float | None:
    """The cost of a failure in money. It may be known where the cost of a planned job is not."""
    return _job_cost("cost_failure", lineage, repair_hours).amount or None


def durations_of(site: Site, *, planned_hours: float | None, repair_hours: float | None) -> Costing:
    """The two durations. The site's cost ratio gives one that is missing from the other."""
    assumed = not planned_hours or not repair_hours
    if not repair_hours:
        repair_hours = (planned_hours or 1) * site.cost_ratio
    if not planned_hours:
        planned_hours = repair_hours / site.cost_ratio
    return Costing(Costs(planned=planned_hours, failure=repair_hours), assumed, objective="downtime")


def _job_cost(field: str, lineage: list[Asset], hours: float | None) -> _JobCost:
    """The cost that was entered in `field`, unless the rates to build it up are entered further down the tree."""
    labour_rate = _inherited_amount("labour_rate", lineage)
    lost_production_rate = _inherited_amount("lost_production_rate", lineage)
    rates_depth = max(_depth_of_entry(name, lineage) for name in BUILT_FROM)
    rates_are_nearer = rates_depth > _depth_of_entry(field, lineage)
    if hours and (labour_rate or lost_production_rate) and rates_are_nearer:
        amount = built_up_cost(
            hours=hours,
            labour_rate=labour_rate,
            lost_production_rate=lost_production_rate,
            parts=_inherited_amount("cost_parts", lineage),
        )
        return _JobCost(amount, built_up=True)
    return _JobCost(_inherited_amount(field, lineage), built_up=False)


def _inherited_amount(field: str, lineage: list[Asset]) -> float:
    return float(inherited(field, lineage) or 0)


def _depth_of_entry(field: str, lineage: list[Asset]) -> int:
    """How far down the tree the field was entered. Zero if it was entered nowhere."""
    source = source_of(field, lineage)
    return len(source.path) if source else 0
