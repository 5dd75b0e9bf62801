from typing import Annotated, Any, Literal

import numpy as np
from django.http import HttpRequest
from ninja import Field, Router

from plant.api.types import Input, Number
from reliability import methods
from reliability.analysis.advice.life_lists import costing_for
from reliability.methods.estimation.bounds import BoundsMethod
from reliability.methods.estimation.fitting import Method
from reliability.methods.estimation.ranks import Ranks
from reliability.methods.replacement.policies import Objective, Policy, shortcut_interval

from .calculating import LawIn, NotNegative, Positive, Share, Times, calculator

router = Router()
MAX_LIVES = 5000
MAX_LIKE_ASSETS = 500
LifeList = Annotated[list[Positive], Field(max_length=MAX_LIVES, fail_fast=True)]
FamilyName = Literal["weibull", "lognormal", "normal", "exponential", "weibull3", "exponential2"]


class FitIn(Input):
    failures: LifeList
    suspensions: LifeList = []
    families: list[FamilyName] = Field(
        ["weibull", "lognormal", "normal", "exponential"], min_length=1, max_length=6
    )
    method: Method = "mle"
    ranks: Ranks = "exact"
    bounds: BoundsMethod | None = "likelihood"
    confidence: Number = Field(0.9, ge=0.01, le=0.9999)
    weights: list[NotNegative] = Field(
        [1, 1, 1], min_length=3, max_length=3, description="Of the weighted rank"
    )
    times: Times = Field([], description="Where to give reliability and hazard")
    cost_planned: Positive | None = None
    cost_failure: Positive | None = None


@calculator(router, "fit")
def fit(request: HttpRequest, body: FitIn) -> dict[str, Any]:
    """Fits, tests of fit, bounds and advice for one list of lives."""
    lives = methods.Lives(body.failures, body.suspensions)
    fits = methods.fit(
        lives, families=list(dict.fromkeys(body.families)), method=body.method, ranks=body.ranks
    )
    answer = methods.compare(
        lives, fits, **body.model_dump(include={"ranks", "weights", "bounds", "confidence", "times"})
    )
    costing = costing_for(body.cost_planned, body.cost_failure)
    return {
        **answer,
        "advice": {**methods.advise(lives, costing.costs).as_dict(), "assumed_costs": costing.assumed},
    }


class Watched(Input):
    times: LifeList
    end: Positive


class TrendIn(Input):
    times: LifeList = Field(description="The age at each failure, counted from the start")
    end: Positive | None = Field(None, description="Without it, the last failure ends the watch.")
    overhaul_cost: Positive | None = None
    repair_cost: Positive | None = None
    like_assets: list[Watched] = Field(
        [], max_length=MAX_LIKE_ASSETS, fail_fast=True, description="For the mean cumulative function"
    )


@calculator(router, "trend")
def trend(request: HttpRequest, body: TrendIn) -> dict[str, Any]:
    """Whether failures are coming faster or slower."""
    found = methods.trend(body.times, body.end)
    answer = found.as_dict()
    if body.overhaul_cost and body.repair_cost:
        costs = {"overhaul_cost": body.overhaul_cost, "repair_cost": body.repair_cost}
        answer["overhaul_time"] = found.power_law and found.power_law.overhaul_time(**costs)
    if body.like_assets:
        own = [(body.times, body.end or max(body.times))] if body.times or body.end else []
        answer["mean_cumulative"] = methods.mean_cumulative(
            [*own, *((each.times, each.end) for each in body.like_assets)]
        ).as_dict()
    return answer


class IntervalIn(Input):
    law: LawIn
    policy: Policy = "age"
    objective: Objective = "cost"
    planned: Positive = Field(description="The cost of a planned job, or for least downtime its duration")
    failure: Positive
    at: Positive | None = Field(None, description="An interval to compare with the best")
    times: Times = Field(
        [],
        description="Where to give reliability with and without PM, every `at` or else at the best interval",
    )
    reliability: Share | None = Field(None, description="A target, whose age is wanted")


@calculator(router, "interval")
def interval(request: HttpRequest, body: IntervalIn) -> dict[str, Any]:
    """The best interval under one law. A rate is cost per hour, or the share of time down."""
    law, costs = body.law.law(), methods.Costs(planned=body.planned, failure=body.failure)
    by_age = body.policy == "age"
    best = (methods.best_age_replacement if by_age else methods.best_block_replacement)(
        law, costs, body.objective
    )
    answer: dict[str, Any] = {**vars(best), "saving": best.saving}
    if body.at:
        rate = methods.age_replacement_rate if by_age else methods.block_replacement_rate
        answer["rate_at"] = rate(law, body.at, costs, body.objective)
    if body.times:
        every = body.at or best.interval or np.inf
        answer["reliability_without"] = law.reliability(body.times)
        answer["reliability_with"] = methods.reliability_with_pm(law, body.times, every)
        answer["reliability_since_renewal"] = law.reliability(np.mod(body.times, every))
    if body.reliability:
        answer["target_age"] = law.age_at(body.reliability)
    if by_age:
        answer["shortcut_interval"] = shortcut_interval(law, costs)
    return answer


class InspectionIn(Input):
    failures_per_period: NotNegative
    repair_hours: NotNegative
    inspection_hours: Positive
    period_hours: Positive
    replacement_availability: Number | None = Field(
        None, ge=0, le=1, description="For the total availability"
    )


@calculator(router, "inspection")
def inspection(request: HttpRequest, body: InspectionIn) -> dict[str, Any]:
    """How often to inspect."""
    best = methods.best_inspection(**body.model_dump(exclude={"replacement_availability"}))
    other = body.replacement_availability
    return {**vars(best), "total_availability": None if other is None else best.total_availability(other)}
