"""The costs, or the durations, that an asset's advice rests on."""

from dataclasses import dataclass
from typing import Any, Self

from plant.assets.models import Asset, Site, inherited, source_of
from reliability.methods import Costs
from reliability.methods.replacement.policies import Objective, built_up_cost

BUILT_FROM = ("labour_rate", "lost_production_rate", "cost_parts")


@dataclass(frozen=True)
class Costing:
    costs: Costs
    # Whether the site's ratio stood in for what is missing. The costs are then no amounts of money.
    assumed: bool
    objective: Objective = "cost"
    built_up: bool = False

    def as_dict(self) -> dict[str, Any]:
        return {
            **vars(self.costs),
            "assumed": self.assumed,
            "objective": self.objective,
            "built_up": self.built_up,
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        costs = Costs(planned=stored["planned"], failure=stored["failure"])
        return cls(costs, stored["assumed"], stored["objective"], stored["built_up"])


def costing_of(
    site: Site, lineage: list[Asset], *, planned_hours: float | None, repair_hours: float | None
) -> Costing:
    planned, planned_is_built = _cost("cost_planned", lineage, planned_hours)
    failure, failure_is_built = _cost("cost_failure", lineage, repair_hours)
    if planned and failure:
        return Costing(
            Costs(planned=planned, failure=failure),
            assumed=False,
            built_up=planned_is_built or failure_is_built,
        )
    return Costing(Costs(planned=1, failure=site.cost_ratio), assumed=True)


def failure_cost_of(lineage: list[Asset], repair_hours: float | None) -> float | None:
    """It may be known where that of a planned job is not."""
    return _cost("cost_failure", lineage, repair_hours)[0] or None


def _cost(name: str, lineage: list[Asset], hours: float | None) -> tuple[float, bool]:
    """Also whether it is built up. One that is entered counts, unless its parts are entered further down the tree."""
    labour, lost, parts = (float(inherited(each, lineage) or 0) for each in BUILT_FROM)
    if (
        hours
        and (labour or lost)
        and max(_depth(each, lineage) for each in BUILT_FROM) > _depth(name, lineage)
    ):
        return built_up_cost(hours=hours, labour_rate=labour, lost_production_rate=lost, parts=parts), True
    return float(inherited(name, lineage) or 0), False


def durations_of(site: Site, *, planned_hours: float | None, repair_hours: float | None) -> Costing:
    failure = repair_hours or (planned_hours or 1) * site.cost_ratio
    costs = Costs(planned=planned_hours or failure / site.cost_ratio, failure=failure)
    return Costing(costs, assumed=not (planned_hours and repair_hours), objective="downtime")


def _depth(name: str, lineage: list[Asset]) -> int:
    source = source_of(name, lineage)
    return len(source.path) if source else 0
