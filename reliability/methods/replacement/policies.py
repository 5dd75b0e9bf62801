"""What a replacement policy costs under one known law."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.methods.arrays import Floats, floats
from reliability.methods.distributions.base.law import Law

from .renewal import renewal_curve, renewal_function

Policy = Literal["age", "block"]
Objective = Literal["cost", "downtime"]

# An optimum that saves less than this share is no optimum.
MIN_SAVING = 0.001
_SEARCHED_LEVELS = special.expit(np.array([14, 11, 8.5, 6.5, 5, 4, 3, 2, 1, 0, -1, -2, -3.5, -6]))


@dataclass(frozen=True, kw_only=True)
class Costs:
    """The whole cost of one planned job and of one failure. For least downtime, they are durations."""

    planned: float
    failure: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not (math.isfinite(value) and value > 0):
                raise ValueError(f"the {name} cost must be finite and above zero")

    def per_cycle(self, reliability: Floats) -> Floats:
        return self.planned * reliability + self.failure * (1 - reliability)


@dataclass(frozen=True, kw_only=True)
class Optimum:
    """The best interval, or None when running to failure is as good.

    A rate is cost per hour, or for the objective "downtime" the share of time down.
    """

    interval: float | None
    rate: float
    rate_run_to_failure: float

    @property
    def saving(self) -> float:
        return 1 - self.rate / self.rate_run_to_failure if self.interval else 0.0


def built_up_cost(
    *, hours: float, labour_rate: float = 0, lost_production_rate: float = 0, parts: float = 0
) -> float:
    return (labour_rate + lost_production_rate) * hours + parts


def share_down(hours_down_per_hour_run: ArrayLike) -> Floats:
    with np.errstate(divide="ignore"):
        return floats(1 / (1 + 1 / floats(hours_down_per_hour_run)))


def age_replacement_rate(law: Law, age: ArrayLike, costs: Costs, objective: Objective = "cost") -> Floats:
    """The long-run rate when renewing at `age` or at failure."""
    with np.errstate(divide="ignore", over="ignore"):
        rate = costs.per_cycle(law.reliability(age)) / law.mean_life_up_to(age)
    return share_down(rate) if objective == "downtime" else rate


def block_replacement_rate(
    law: Law, interval: ArrayLike, costs: Costs, objective: Objective = "cost"
) -> Floats:
    """The long-run rate when renewing every `interval`, whatever the age, and at each failure between."""
    return _block_rate(floats(interval), renewal_function(law, interval), costs, objective)


def _block_rate(interval: Floats, failures: Floats, costs: Costs, objective: Objective) -> Floats:
    return (costs.planned + costs.failure * failures) / (interval + costs.planned * (objective == "downtime"))


def run_to_failure_rate(law: Law, costs: Costs, objective: Objective = "cost") -> float:
    return float(age_replacement_rate(law, np.inf, costs, objective))


def best_age_replacement(law: Law, costs: Costs, objective: Objective = "cost") -> Optimum:
    """The best age, taking `law` for certain. With a law fitted to few failures, `advise` is safer."""
    ages = ages_to_search(law, costs)
    interval, _least = cheapest(
        lambda age: age_replacement_rate(law, age, costs), ages, age_replacement_rate(law, ages, costs)
    )
    return _optimum(
        interval, float(age_replacement_rate(law, interval, costs, objective)), law, costs, objective
    )


def best_block_replacement(law: Law, costs: Costs, objective: Objective = "cost") -> Optimum:
    # Block replacement never beats age replacement by cost. By downtime its formula can seem to, because it lets
    # the clock run on during repairs.
    by_age = best_age_replacement(law, costs)
    if by_age.interval is None:
        return _optimum(math.inf, math.inf, law, costs, objective)
    # The best interval lies near the best age, so a curve that is fine there finds it.
    curves = [
        renewal_curve(law, end) for end in (4 * by_age.interval, 4 * float(law.mean_life_up_to(np.inf)))
    ]
    intervals, failures = (np.concatenate(parts) for parts in zip(*curves, strict=True))
    best = float(intervals[np.argmin(_block_rate(intervals, failures, costs, objective))])

    def rate(interval: Floats) -> Floats:
        return block_replacement_rate(law, interval, costs, objective)

    # A law with a failure-free period has a sharp corner there, which the curves may step over.
    best = min((best, by_age.interval), key=lambda interval: float(rate(floats([interval]))[0]))
    around = best * np.array([0.9, 1, 1.1])
    return _optimum(*cheapest(rate, around, rate(around), rounds=2), law, costs, objective)


RateFunction = Callable[[Law, ArrayLike, Costs, Objective], Floats]
RATE_AT_INTERVAL: dict[Policy, RateFunction] = {"age": age_replacement_rate, "block": block_replacement_rate}
BEST_INTERVAL = {"age": best_age_replacement, "block": best_block_replacement}


def _optimum(interval: float, rate: float, law: Law, costs: Costs, objective: Objective) -> Optimum:
    unplanned = run_to_failure_rate(law, costs, objective)
    if rate >= unplanned * (1 - MIN_SAVING):
        return Optimum(interval=None, rate=unplanned, rate_run_to_failure=unplanned)
    return Optimum(interval=interval, rate=rate, rate_run_to_failure=unplanned)


def reliability_with_pm(law: Law, time: ArrayLike, interval: float) -> Floats:
    """The chance of no failure at all up to `time`, with a renewal every `interval`."""
    renewals, since = np.divmod(floats(time), interval)
    return floats(law.reliability(interval) ** renewals * law.reliability(since))


def risk(law: Law, age: ArrayLike, hours: ArrayLike) -> Floats:
    """The chance of a failure within `hours`, for what has reached `age`."""
    reached = law.reliability(age)
    # Beyond where the law's tail underflows, the hazard at that age stands in.
    with np.errstate(divide="ignore", invalid="ignore"):
        survives = law.reliability(floats(age) + floats(hours)) / reached
        return floats(1 - np.where(reached > 1e-250, survives, np.exp(-law.hazard(age) * floats(hours))))


def shortcut_interval(law: Law, durations: Costs) -> float | None:
    """The interval that a common hand calculation gives. It is wrong, and is shown only to explain that figure.

    It takes the mean life of the failed units as MTTF / F(T), which makes the cycle T R(T) + MTTF.
    """

    def rate(age: Floats) -> Floats:
        reliability = law.reliability(age)
        return durations.per_cycle(reliability) / (age * reliability + mean)

    mean = float(law.mean_life_up_to(np.inf))
    ages = ages_to_search(law, durations)
    interval, _least = cheapest(rate, ages, rate(ages))
    return interval if ages[0] < interval < ages[-1] and math.isfinite(mean) else None


def ages_to_search(law: Law, costs: Costs) -> Floats:
    """Ages that follow the law's quantiles, so that even a narrow dip in cost holds some of them."""
    quantiles = law.age_at(_SEARCHED_LEVELS)
    quantiles = quantiles[(quantiles > 0) & (quantiles < 1e250)]
    typical = float(law.mean_life_up_to(quantiles[-1])) if len(quantiles) else 1.0
    # Below mean * planned / failure, the planned jobs alone cost more than running to failure.
    shortest = typical * min(costs.planned / costs.failure, 1.0) / 3
    spread = shortest * (6 * typical / shortest) ** np.linspace(0, 1, 12)
    return np.unique(np.append(quantiles[quantiles > shortest], spread))


def cheapest(
    rate: Callable[[Floats], Floats], ages: Floats, rates: Floats, rounds: int = 8
) -> tuple[float, float]:
    """The age of least `rate`, and that rate.

    Each round looks closer between the neighbours of the best age so far. A parabola through the last three
    finishes, unless it does worse, as it can at a corner of the curve.
    """
    logs = np.log(ages)
    for _ in range(rounds):
        best = int(np.argmin(rates))
        logs = np.linspace(logs[max(best - 1, 0)], logs[min(best + 1, len(logs) - 1)], 9)
        rates = rate(np.exp(logs))
    best = int(np.argmin(rates))
    if 0 < best < len(logs) - 1 and (bend := rates[best - 1] - 2 * rates[best] + rates[best + 1]) > 0:
        vertex = math.exp(logs[best] + (logs[1] - logs[0]) * (rates[best - 1] - rates[best + 1]) / (2 * bend))
        if (least := float(rate(floats(vertex)))) <= rates[best]:
            return vertex, least
    return math.exp(logs[best]), float(rates[best])
