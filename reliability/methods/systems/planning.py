"""From a target for a system to an interval for each of its parts.

Each unit's interval is the age at which its reliability falls to its allocation, and all within it are renewed
together then. So the target is the chance that the units get through their own intervals. The chance of a whole
mission without a stop is far lower.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from reliability.methods.arrays import floats
from reliability.methods.replacement.policies import age_replacement_rate, best_age_replacement

from .allocation import Candidate, allocate
from .blocks import Block, Structure, system_age_at

# The share of its failures that PM must prevent to be worth anything.
MIN_PREVENTED = 0.01


@dataclass(frozen=True, kw_only=True)
class LeafPlan:
    """Rates are cost per hour. They are None for a leaf that has no costs."""

    unit: str
    interval: float | None
    # Its own reliability at the interval, which is its target.
    reliability: float | None
    failures_per_hour: float
    rate: float | None = None
    cost_per_cycle: float | None = None
    rate_run_to_failure: float | None = None
    cheapest_interval: float | None = None
    cheapest_rate: float | None = None
    pm_buys_nothing: bool = False


@dataclass(frozen=True, kw_only=True)
class Plan:
    already_met: bool
    # By unit. One that cannot fail stays out of the allocation, and has no interval.
    current: dict[str, float]
    allocated: dict[str, float]
    intervals: dict[str, float | None]
    jobs: dict[str, int]
    # The chance of a whole mission without a stop: with no PM, and with the plan.
    mission_reliability_without: float
    mission_reliability: float
    # Of the leaves, in one mission, standbys included.
    failures: float
    failures_without: float
    # Over the horizon, of the leaves that have costs.
    cost: float
    cost_run_to_failure: float
    cost_cheapest: float
    leaves: dict[str, LeafPlan]


def plan(
    block: Block, feasibility: Mapping[str, float], *, mission: float, target: float, horizon: float
) -> Plan:
    """`feasibility` names the units to allocate over: the subsystems, or the machines themselves."""
    if not (0 < mission < math.inf and 0 < horizon < math.inf):
        raise ValueError("mission and horizon must be above zero")
    whole, structure = Structure(block), Structure(block, list(feasibility))
    today = {name: float(value) for name, value in whole.by_name(whole.log_reliability(mission)).items()}
    if unknown := set(feasibility) - {unit.name for unit in structure.units}:
        raise ValueError(
            f"feasibility names {min(unknown)}, which is no block, or lies within another that it names"
        )
    if lacking := [
        unit.name for unit in structure.units if unit.name not in feasibility and today[unit.name] < 1
    ]:
        raise ValueError(f"feasibility is missing for {lacking[0]}, or for a block that holds it")
    candidates = {
        unit.name: Candidate(current=today[unit.name], feasibility=feasibility.get(unit.name, 0))
        for unit in structure.units
    }
    allocation = allocate(block, candidates, target)

    intervals: dict[str, float | None] = {}
    for unit in structure.units:
        wanted = allocation.allocated[unit.name]
        if allocation.already_met or today[unit.name] == 1:
            intervals[unit.name] = None
        else:
            intervals[unit.name] = (
                mission if wanted <= today[unit.name] else system_age_at(unit, min(wanted, 1 - 1e-15))
            )
        if intervals[unit.name] == 0:
            raise ValueError(
                f"target is out of reach: even when new, {unit.name} is less reliable than it would have to be"
            )

    leaves = {
        leaf.name: _leaf_plan(leaf, unit.name, intervals[unit.name])
        for unit in structure.units
        for leaf in unit.leaves()
        if leaf.law
    }
    unplanned = [1 / float(leaf.law.mean_life_up_to(np.inf)) for leaf in block.leaves() if leaf.law]
    through = floats([_log_through_mission(unit, intervals[unit.name], mission) for unit in structure.units])
    return Plan(
        already_met=allocation.already_met,
        current={name: each.current for name, each in candidates.items()},
        allocated=allocation.allocated,
        intervals=intervals,
        jobs={
            name: math.floor(horizon / every * (1 + 1e-12)) if every else 0
            for name, every in intervals.items()
        },
        mission_reliability_without=today[block.name],
        mission_reliability=math.exp(structure.log_chances(through)[0]),
        failures=mission * sum(leaf.failures_per_hour for leaf in leaves.values()),
        failures_without=mission * sum(unplanned),
        cost=horizon * sum(leaf.rate or 0 for leaf in leaves.values()),
        cost_run_to_failure=horizon * sum(leaf.rate_run_to_failure or 0 for leaf in leaves.values()),
        cost_cheapest=horizon * sum(leaf.cheapest_rate or 0 for leaf in leaves.values()),
        leaves=leaves,
    )


def _log_through_mission(unit: Block, interval: float | None, mission: float) -> float:
    renewals, rest = divmod(mission, interval) if interval else (0.0, mission)
    of_interval, of_rest = Structure(unit).log_reliability([interval or mission, rest])[0]
    return float(renewals * of_interval + of_rest)


def _leaf_plan(leaf: Block, unit: str, interval: float | None) -> LeafPlan:
    law, costs, age = leaf.law, leaf.costs, interval or math.inf
    assert law is not None
    reliability = law.reliability(age)
    failures = float((1 - reliability) / law.mean_life_up_to(age))
    # Whatever the costs, renewing it is useless unless that makes it fail less often.
    prevents_none = interval is not None and failures * float(law.mean_life_up_to(np.inf)) > 1 - MIN_PREVENTED
    found = LeafPlan(
        unit=unit,
        interval=interval,
        reliability=interval and float(reliability),
        failures_per_hour=failures,
        pm_buys_nothing=prevents_none,
    )
    if costs is None:
        return found
    rate, best = float(age_replacement_rate(law, age, costs)), best_age_replacement(law, costs)
    return replace(
        found,
        rate=rate,
        cost_per_cycle=float(costs.per_cycle(reliability)),
        rate_run_to_failure=best.rate_run_to_failure,
        cheapest_interval=best.interval,
        cheapest_rate=best.rate,
    )
