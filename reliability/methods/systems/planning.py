"""From a target for a system to an interval for each of its parts.

A unit is a block that gets its own share of the target. Its interval is the age at which its reliability falls to
that share, and every part within it is renewed then. So the target is the chance that the units get through their
own intervals. The chance of a whole mission without a stop is far lower.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from reliability.methods.arrays import floats
from reliability.methods.distributions.base.law import Law
from reliability.methods.replacement.policies import Costs, age_replacement_rate, best_age_replacement

from .allocation import Allocation, Candidate, allocate
from .blocks import Block, Structure, system_age_at, system_reliability

# The share of its failures that preventive maintenance (PM) must prevent to be worth anything.
MIN_PREVENTED = 0.01


@dataclass(frozen=True, kw_only=True)
class LeafPlan:
    """The plan for one part. Rates are cost per hour, and are None for a part that has no costs."""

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
    """The result of `plan`.

    This pump has a reliability of exp(-0.01) over the mission, so it meets its target with no PM:

    >>> from reliability.methods import Weibull
    >>> pump = Block(name="pump", law=Weibull(shape=2, scale=1000))
    >>> found = plan(pump, {"pump": 0.5}, mission=100, target=0.9, horizon=8760)
    >>> found.already_met, found.intervals, round(found.mission_reliability, 2)
    (True, {'pump': None}, 0.99)
    """

    already_met: bool
    # These four are by unit. A unit that cannot fail stays out of the allocation, and has no interval.
    current: dict[str, float]
    allocated: dict[str, float]
    intervals: dict[str, float | None]
    jobs: dict[str, int]
    # The chance of a whole mission without a stop: with no PM, and with the plan.
    mission_reliability_without: float
    mission_reliability: float
    # The failures of parts to expect in one mission, standbys included: with the plan, and with no PM.
    failures: float
    failures_without: float
    # The cost over the horizon of the parts that have costs: with the plan, with no PM, and at their cheapest.
    cost: float
    cost_run_to_failure: float
    cost_cheapest: float
    leaves: dict[str, LeafPlan]


def plan(
    block: Block, feasibility: Mapping[str, float], *, mission: float, target: float, horizon: float
) -> Plan:
    """Shares out a reliability target, and turns each share into an interval for preventive maintenance (PM).

    `feasibility` names the units to allocate over: the subsystems, or the machines themselves. `mission` is the
    time over which today's reliability is measured, and `horizon` the time over which jobs and costs are counted.

    This pump's reliability falls to exp(-0.25) at 500 hours, so that is its interval:

    >>> from reliability.methods import Weibull
    >>> pump = Block(name="pump", law=Weibull(shape=2, scale=1000))
    >>> found = plan(pump, {"pump": 0.5}, mission=1000, target=math.exp(-0.25), horizon=8760)
    >>> round(found.intervals["pump"]), found.jobs["pump"]
    (500, 17)
    """
    if not (0 < mission < math.inf and 0 < horizon < math.inf):
        raise ValueError("mission and horizon must be above zero")
    today = {name: float(value) for name, value in system_reliability(block, mission).items()}
    structure = Structure(block, list(feasibility))
    candidates = _candidates(structure.units, feasibility, today)
    allocation = allocate(block, candidates, target)

    intervals: dict[str, float | None] = {}
    jobs: dict[str, int] = {}
    leaves: dict[str, LeafPlan] = {}
    log_mission_reliabilities = []
    for unit in structure.units:
        interval = _interval(unit, today[unit.name], allocation, mission)
        intervals[unit.name] = interval
        jobs[unit.name] = _jobs_within(horizon, interval)
        leaves |= _leaf_plans(unit, interval)
        log_mission_reliabilities.append(_log_mission_reliability(unit, interval, mission))

    parts = leaves.values()
    return Plan(
        already_met=allocation.already_met,
        current={name: today[name] for name in candidates},
        allocated=allocation.allocated,
        intervals=intervals,
        jobs=jobs,
        mission_reliability_without=today[block.name],
        mission_reliability=math.exp(structure.log_chances(floats(log_mission_reliabilities))[0]),
        failures=mission * _total([part.failures_per_hour for part in parts]),
        failures_without=mission * _failures_per_hour_without_pm(block),
        cost=horizon * _total([part.rate for part in parts]),
        cost_run_to_failure=horizon * _total([part.rate_run_to_failure for part in parts]),
        cost_cheapest=horizon * _total([part.cheapest_rate for part in parts]),
        leaves=leaves,
    )


def _candidates(
    units: list[Block], feasibility: Mapping[str, float], today: dict[str, float]
) -> dict[str, Candidate]:
    """Every unit needs a feasibility, unless it cannot fail."""
    unknown = set(feasibility) - {unit.name for unit in units}
    if unknown:
        raise ValueError(
            f"feasibility names {min(unknown)}, which is no block, or lies within another that it names"
        )
    for unit in units:
        if unit.name not in feasibility and today[unit.name] < 1:
            raise ValueError(f"feasibility is missing for {unit.name}, or for a block that holds it")
    candidates = {}
    for unit in units:
        candidates[unit.name] = Candidate(current=today[unit.name], feasibility=feasibility.get(unit.name, 0))
    return candidates


def _interval(unit: Block, current: float, allocation: Allocation, mission: float) -> float | None:
    """The age at which the unit's reliability falls to its allocation. None if it needs no PM."""
    if allocation.already_met or current == 1:
        return None
    allocated = allocation.allocated[unit.name]
    if allocated <= current:
        return mission
    interval = system_age_at(unit, min(allocated, 1 - 1e-15))
    if interval == 0:
        raise ValueError(
            f"target is out of reach: even when new, {unit.name} is less reliable than it would have to be"
        )
    return interval


def _jobs_within(horizon: float, interval: float | None) -> int:
    # The small factor keeps a job that falls exactly on the horizon from being lost to rounding.
    return math.floor(horizon / interval * (1 + 1e-12)) if interval else 0


def _log_mission_reliability(unit: Block, interval: float | None, mission: float) -> float:
    """The log of R(interval) ** n * R(mission - n * interval), for n renewals within the mission."""
    renewals, rest = divmod(mission, interval) if interval else (0.0, mission)
    of_interval, of_rest = Structure(unit).log_reliability([interval or mission, rest])[0]
    return float(renewals * of_interval + of_rest)


def _failures_per_hour_without_pm(block: Block) -> float:
    return _total([1 / float(leaf.law.mean_life_up_to(np.inf)) for leaf in block.leaves() if leaf.law])


def _total(values: Iterable[float | None]) -> float:
    """The sum of the values that are known."""
    return sum(value or 0 for value in values)


def _leaf_plans(unit: Block, interval: float | None) -> dict[str, LeafPlan]:
    """The plan of each part in the unit that can fail."""
    plans = {}
    for leaf in unit.leaves():
        if leaf.law:
            plans[leaf.name] = _leaf_plan(leaf.law, leaf.costs, unit.name, interval)
    return plans


def _leaf_plan(law: Law, costs: Costs | None, unit: str, interval: float | None) -> LeafPlan:
    age = interval or math.inf
    reliability = law.reliability(age)
    failures_per_hour = float((1 - reliability) / law.mean_life_up_to(age))
    # Whatever the costs, renewing a part is useless unless that makes it fail less often.
    share_of_failures_left = failures_per_hour * float(law.mean_life_up_to(np.inf))
    without_costs = LeafPlan(
        unit=unit,
        interval=interval,
        reliability=float(reliability) if interval else None,
        failures_per_hour=failures_per_hour,
        pm_buys_nothing=interval is not None and share_of_failures_left > 1 - MIN_PREVENTED,
    )
    if costs is None:
        return without_costs
    cheapest = best_age_replacement(law, costs)
    return replace(
        without_costs,
        rate=float(age_replacement_rate(law, age, costs)),
        cost_per_cycle=float(costs.per_cycle(reliability)),
        rate_run_to_failure=cheapest.rate_run_to_failure,
        cheapest_interval=cheapest.interval,
        cheapest_rate=cheapest.rate,
    )
