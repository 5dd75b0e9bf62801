"""The API's calculators for systems: reliability, allocation, plans and the analytic hierarchy process (AHP)."""

from dataclasses import asdict
from typing import TypedDict

from django.http import HttpRequest
from ninja import Router

from reliability import methods
from reliability.analysis.api.calculating import calculator
from reliability.methods.arrays import Floats
from reliability.methods.systems.ahp import overall_weights
from reliability.methods.systems.blocks import system_availability

from .calculator_inputs import AhpIn, AllocationIn, PlanIn, RespondentIn, SystemIn

router = Router()


class SystemAnswer(TypedDict):
    # These two have a number for each time, by the name of the block.
    reliability: dict[str, Floats]
    importance: dict[str, list[float]]
    mttf: float | None
    # None unless every block that can fail has an MTTR.
    availability: float | None
    never_fail: list[str]


class AhpWeights(TypedDict):
    """A "worst" names the pair whose answer fits the others worst. It is None if the answers are consistent."""

    criteria: dict[str, float]
    criteria_consistency: float
    criteria_worst: list[str] | None
    # These three are by the name of the criterion.
    alternatives: dict[str, dict[str, float]]
    alternatives_consistency: dict[str, float]
    alternatives_worst: dict[str, list[str] | None]
    # Of the alternatives, over all the criteria.
    weights: dict[str, float]


class AhpAnswer(AhpWeights):
    """The weights of the whole group, and those of each respondent."""

    respondents: list[AhpWeights]


@calculator(router, "system")
def system(request: HttpRequest, body: SystemIn) -> SystemAnswer:
    """Each block's reliability and importance at the times, and the system's mean time to failure and availability."""
    top = body.block.block()
    availabilities = body.block.availabilities()
    importance: dict[str, list[float]] = {block.name: [] for block in top.walk()}
    for time in body.times:
        for name, value in methods.importance(top, time).items():
            importance[name].append(value)
    has_every_mttr = all(leaf.name in availabilities for leaf in top.leaves() if leaf.law)
    return SystemAnswer(
        reliability=methods.system_reliability(top, body.times),
        importance=importance,
        mttf=methods.system_mttf(top),
        availability=system_availability(top, availabilities) if has_every_mttr else None,
        never_fail=[leaf.name for leaf in top.leaves() if not leaf.law],
    )


@calculator(router, "allocation")
def allocation(request: HttpRequest, body: AllocationIn) -> dict[str, object]:
    """Shares a reliability target out among blocks, at the least effort."""
    candidates: dict[str, methods.Candidate] = {}
    members = [member.block(candidates) for member in body.blocks]
    top = methods.Block(name="", blocks=members, needs=body.needs)
    return asdict(methods.allocate(top, candidates, body.target))


@calculator(router, "plan")
def plan(request: HttpRequest, body: PlanIn) -> dict[str, object]:
    """From a target for a system to an interval for each part, with what that costs over the horizon."""
    top = body.block.block()
    figures = methods.plan(
        top, body.feasibility, mission=body.mission, target=body.target, horizon=body.horizon
    )
    return asdict(figures)


@calculator(router, "ahp")
def ahp(request: HttpRequest, body: AhpIn) -> AhpAnswer:
    """Weights from pairwise answers, with the consistency of the group and of each respondent."""
    _check_names(body)
    of_group = _ahp_weights(body, body.respondents)
    of_each = [_ahp_weights(body, [respondent]) for respondent in body.respondents]
    return AhpAnswer(**of_group, respondents=of_each)


def _check_names(body: AhpIn) -> None:
    if len(set(body.criteria)) < len(body.criteria):
        raise ValueError("criteria must all differ")
    if len(set(body.alternatives)) < len(body.alternatives):
        raise ValueError("alternatives must all differ")
    for respondent in body.respondents:
        if set(respondent.alternatives) != set(body.criteria):
            raise ValueError("respondents must compare the alternatives under each criterion, and no other")


def _ahp_weights(body: AhpIn, respondents: list[RespondentIn]) -> AhpWeights:
    criteria = methods.priorities(*[respondent.criteria for respondent in respondents])
    by_criterion = {}
    for name in body.criteria:
        by_criterion[name] = methods.priorities(
            *[respondent.alternatives[name] for respondent in respondents]
        )

    weights = AhpWeights(
        criteria=_by_name(criteria.weights, body.criteria),
        criteria_consistency=criteria.consistency_ratio,
        criteria_worst=_worst_pair(criteria, body.criteria),
        alternatives={},
        alternatives_consistency={},
        alternatives_worst={},
        weights={},
    )
    for name, priorities in by_criterion.items():
        weights["alternatives"][name] = _by_name(priorities.weights, body.alternatives)
        weights["alternatives_consistency"][name] = priorities.consistency_ratio
        weights["alternatives_worst"][name] = _worst_pair(priorities, body.alternatives)
    weights["weights"] = _by_name(overall_weights(criteria, list(by_criterion.values())), body.alternatives)
    return weights


def _by_name(weights: Floats, names: list[str]) -> dict[str, float]:
    if len(weights) != len(names):
        raise ValueError("respondents must give a row and a column for each criterion or alternative")
    return dict(zip(names, weights.tolist(), strict=True))


def _worst_pair(priorities: methods.Priorities, names: list[str]) -> list[str] | None:
    if priorities.worst is None:
        return None
    return [names[index] for index in priorities.worst]
