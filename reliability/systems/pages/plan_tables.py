"""One outcome of a plan as the rows and remarks that its page and its workbook share."""

from dataclasses import dataclass

from reliability import methods
from reliability.analysis.pages.distribution_names import FAMILY_NAMES, parameters
from reliability.methods.systems.planning import LeafPlan
from reliability.systems.plans.results import Leaf, Outcome, PlanResult


@dataclass(frozen=True, kw_only=True)
class UnitRow:
    label: str
    feasibility: float
    # Its reliability over a mission without PM, and the reliability that the plan asks of it.
    current: float
    allocated: float
    # In operating hours, and in days. None if it gets no PM.
    interval: float | None
    days: float | None
    # How many PM jobs it gets over the horizon.
    jobs: int


@dataclass(frozen=True)
class LeafRow:
    """A leaf that can fail. Its costs are over the horizon, and are None if it has no costs entered."""

    leaf: Leaf
    planned: LeafPlan
    # The family and the parameters, in words.
    distribution: str
    horizon: float

    @property
    def cost(self) -> float | None:
        return self._over_horizon(self.planned.rate)

    @property
    def cost_run_to_failure(self) -> float | None:
        return self._over_horizon(self.planned.rate_run_to_failure)

    @property
    def cost_cheapest(self) -> float | None:
        return self._over_horizon(self.planned.cheapest_rate)

    def _over_horizon(self, cost_per_hour: float | None) -> float | None:
        return None if cost_per_hour is None else cost_per_hour * self.horizon


@dataclass(frozen=True, kw_only=True)
class Remarks:
    """What the reader should know about the leaves. The lists hold their labels, and the numbers count them."""

    pm_is_useless: list[str]
    without_costs: list[str]
    never_fail: list[str]
    stated: int
    at_logged_rate: int
    misleading: int


def unit_rows(result: PlanResult, figures: methods.Plan) -> list[UnitRow]:
    """The allocation: a row for each unit."""
    rows = []
    for unit in result.units:
        interval = figures.intervals[unit.key]
        row = UnitRow(
            label=unit.label,
            feasibility=unit.feasibility,
            current=figures.current[unit.key],
            allocated=figures.allocated[unit.key],
            interval=interval,
            days=None if interval is None else interval / result.hours_a_day,
            jobs=figures.jobs[unit.key],
        )
        rows.append(row)
    return rows


def leaf_rows(result: PlanResult, figures: methods.Plan, horizon: float) -> list[LeafRow]:
    """The intervals and costs: a row for each leaf that can fail."""
    rows = []
    for leaf in result.leaves:
        if leaf.law:
            distribution = f"{FAMILY_NAMES[leaf.law.family]}: {parameters(leaf.law.as_dict())}"
            rows.append(LeafRow(leaf, figures.leaves[leaf.key], distribution, horizon))
    return rows


def remarks_on(result: PlanResult, outcome: Outcome) -> Remarks:
    """Collects what the page points out under its summary."""
    planned_leaves = outcome.figures.leaves if outcome.figures else {}
    pm_is_useless = []
    without_costs = []
    for leaf in result.leaves:
        planned = planned_leaves.get(leaf.key)
        if planned is None:
            continue
        if planned.pm_buys_nothing:
            pm_is_useless.append(leaf.label)
        if planned.rate is None:
            without_costs.append(leaf.label)
    sources = [leaf.source for leaf in result.leaves]
    return Remarks(
        pm_is_useless=pm_is_useless,
        without_costs=without_costs,
        never_fail=[leaf.label for leaf in result.leaves if not leaf.law],
        stated=sources.count("stated"),
        at_logged_rate=sources.count("rate"),
        misleading=sum(leaf.dates_mislead for leaf in result.leaves),
    )
