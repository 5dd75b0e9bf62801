"""The calculators for one part: fit, trend, interval and inspection."""

from dataclasses import asdict
from typing import Annotated, Literal

import numpy as np
from django.http import HttpRequest
from ninja import Field, Router

from plant.api.types import Input, Number
from reliability import methods
from reliability.analysis.advice.life_lists import costing_for
from reliability.methods.distributions.registry import DEFAULT_FAMILIES, FAMILIES
from reliability.methods.estimation.bounds import BoundsMethod
from reliability.methods.estimation.fitting import Method
from reliability.methods.estimation.ranks import Ranks
from reliability.methods.replacement.policies import (
    BEST_INTERVAL,
    RATE_AT_INTERVAL,
    Objective,
    Policy,
    shortcut_interval,
)

from .calculating import LawIn, NotNegative, Positive, Share, Times, calculator

router = Router()
MAX_LIVES = 5000
MAX_LIKE_ASSETS = 500
LifeList = Annotated[list[Positive], Field(max_length=MAX_LIVES, fail_fast=True)]
FamilyName = Literal[tuple(FAMILIES)]  # type: ignore[valid-type]


class FitIn(Input):
    failures: LifeList
    suspensions: LifeList = []
    families: list[FamilyName] = Field(list(DEFAULT_FAMILIES), min_length=1, max_length=len(FAMILIES))  # type: ignore[valid-type]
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
def fit(request: HttpRequest, body: FitIn) -> dict[str, object]:
    """Fits, tests of fit, bounds and advice for one list of lives."""
    lives = methods.Lives(body.failures, body.suspensions)
    families = list(dict.fromkeys(body.families))
    fits = methods.fit(lives, families=families, method=body.method, ranks=body.ranks)
    comparison = methods.compare(
        lives,
        fits,
        ranks=body.ranks,
        weights=body.weights,
        bounds=body.bounds,
        confidence=body.confidence,
        times=body.times,
    )
    costing = costing_for(body.cost_planned, body.cost_failure)
    advice = methods.advise(lives, costing.costs)
    return {**comparison, "advice": {**advice.as_dict(), "assumed_costs": costing.assumed}}


class Watched(Input):
    """One asset: its age at each failure, and the age up to which it was observed."""

    times: LifeList
    end: Positive


class TrendIn(Input):
    times: LifeList = Field(description="The age at each failure, counted from the start")
    end: Positive | None = Field(
        None, description="The age at the end of the observation. By default it is the last failure."
    )
    overhaul_cost: Positive | None = None
    repair_cost: Positive | None = None
    like_assets: list[Watched] = Field(
        [], max_length=MAX_LIKE_ASSETS, fail_fast=True, description="For the mean cumulative function"
    )


@calculator(router, "trend")
def trend(request: HttpRequest, body: TrendIn) -> dict[str, object]:
    """Whether failures are coming faster or slower."""
    found = methods.trend(body.times, body.end)
    answer: dict[str, object] = dict(found.as_dict())
    if body.overhaul_cost and body.repair_cost:
        answer["overhaul_time"] = None
        if found.power_law:
            answer["overhaul_time"] = found.power_law.overhaul_time(
                overhaul_cost=body.overhaul_cost, repair_cost=body.repair_cost
            )
    if body.like_assets:
        answer["mean_cumulative"] = _mean_cumulative(body).as_dict()
    return answer


def _mean_cumulative(body: TrendIn) -> methods.MeanCumulative:
    assets = [(each.times, each.end) for each in body.like_assets]
    if body.times or body.end:
        assets.insert(0, (body.times, body.end or max(body.times)))
    return methods.mean_cumulative(assets)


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
def interval(request: HttpRequest, body: IntervalIn) -> dict[str, object]:
    """The best interval under one distribution. A rate is cost per hour, or the share of time down."""
    law = body.law.law()
    costs = methods.Costs(planned=body.planned, failure=body.failure)
    best = BEST_INTERVAL[body.policy](law, costs, body.objective)
    answer: dict[str, object] = {**asdict(best), "saving": best.saving}
    if body.at:
        answer["rate_at"] = RATE_AT_INTERVAL[body.policy](law, body.at, costs, body.objective)
    if body.times:
        every = body.at or best.interval or np.inf
        answer["reliability_without"] = law.reliability(body.times)
        answer["reliability_with"] = methods.reliability_with_pm(law, body.times, every)
        answer["reliability_since_renewal"] = law.reliability(np.mod(body.times, every))
    if body.reliability:
        answer["target_age"] = law.age_at(body.reliability)
    if body.policy == "age":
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
def inspection(request: HttpRequest, body: InspectionIn) -> dict[str, object]:
    """How often to inspect."""
    best = methods.best_inspection(
        failures_per_period=body.failures_per_period,
        repair_hours=body.repair_hours,
        inspection_hours=body.inspection_hours,
        period_hours=body.period_hours,
    )
    total_availability = None
    if body.replacement_availability is not None:
        total_availability = best.total_availability(body.replacement_availability)
    return {**asdict(best), "total_availability": total_availability}
