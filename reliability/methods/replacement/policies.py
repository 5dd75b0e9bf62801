"""What a replacement policy costs under one known distribution.

Age replacement renews a part when it reaches an age. Block replacement renews it at fixed times, whatever its
age. Both also renew it at each failure. See Barlow and Proschan, Mathematical Theory of Reliability (1965),
chapter 4.
"""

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

# An interval that saves less than this share of the cost is treated as no better than running to failure.
MIN_SAVING = 0.001
# The reliabilities whose ages a search tries first, from nearly 1 down to 0.002.
_SEARCHED_LEVELS = special.expit(np.array([14, 11, 8.5, 6.5, 5, 4, 3, 2, 1, 0, -1, -2, -3.5, -6]))


@dataclass(frozen=True, kw_only=True)
class Costs:
    """The whole cost of one planned job and of one failure. For least downtime, they are durations.

    >>> Costs(planned=1, failure=5).per_cycle(0.75)
    2.0
    """

    planned: float
    failure: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not (math.isfinite(value) and value > 0):
                raise ValueError(f"the {name} cost must be finite and above zero")

    def per_cycle(self, reliability: Floats) -> Floats:
        """The mean cost of one life, if this share of lives ends in a planned job and the rest in a failure."""
        return self.planned * reliability + self.failure * (1 - reliability)


@dataclass(frozen=True, kw_only=True)
class Optimum:
    """The best interval, or None when running to failure is as good.

    A rate is cost per hour, or for the objective "downtime" the share of time down.

    >>> Optimum(interval=500, rate=3, rate_run_to_failure=4).saving
    0.25
    """

    interval: float | None
    rate: float
    rate_run_to_failure: float

    @property
    def saving(self) -> float:
        """As a share of the rate of running to failure."""
        return 1 - self.rate / self.rate_run_to_failure if self.interval else 0.0


def built_up_cost(
    *, hours: float, labour_rate: float = 0, lost_production_rate: float = 0, parts: float = 0
) -> float:
    """The cost of a job, from its length and its parts.

    >>> built_up_cost(hours=2, labour_rate=40, lost_production_rate=260, parts=100)
    700
    """
    return (labour_rate + lost_production_rate) * hours + parts


def share_down(hours_down_per_hour_run: ArrayLike) -> Floats:
    """Turns hours down per hour of running into the share of all time that is down.

    >>> float(share_down(0.25))
    0.2
    """
    with np.errstate(divide="ignore"):
        return floats(1 / (1 + 1 / floats(hours_down_per_hour_run)))


def age_replacement_rate(law: Law, age: ArrayLike, costs: Costs, objective: Objective = "cost") -> Floats:
    """The long-run rate when renewing at `age` or at failure: the cost of one life over its mean length.

    At an age of 100 ln 2, half of these parts have failed, and the mean life is 50. So the rate is 3 / 50:

    >>> from reliability.methods import Exponential
    >>> rate = age_replacement_rate(Exponential(rate=0.01), 100 * math.log(2), Costs(planned=1, failure=5))
    >>> round(float(rate), 6)
    0.06
    """
    with np.errstate(divide="ignore", over="ignore"):
        rate = costs.per_cycle(law.reliability(age)) / law.mean_life_up_to(age)
    return share_down(rate) if objective == "downtime" else rate


def block_replacement_rate(
    law: Law, interval: ArrayLike, costs: Costs, objective: Objective = "cost"
) -> Floats:
    """The long-run rate when renewing every `interval`, whatever the age, and at each failure between.

    In 200 hours this part has one planned job and two failures. So the rate is (1 + 2 * 5) / 200:

    >>> from reliability.methods import Exponential
    >>> round(float(block_replacement_rate(Exponential(rate=0.01), 200, Costs(planned=1, failure=5))), 6)
    0.055
    """
    return _block_rate(floats(interval), renewal_function(law, interval), costs, objective)


def _block_rate(interval: Floats, failures: Floats, costs: Costs, objective: Objective) -> Floats:
    cycle = interval + costs.planned if objective == "downtime" else interval
    return (costs.planned + costs.failure * failures) / cycle


def run_to_failure_rate(law: Law, costs: Costs, objective: Objective = "cost") -> float:
    """The long-run rate with no planned renewals: the cost of a failure over the mean life.

    >>> from reliability.methods import Exponential
    >>> run_to_failure_rate(Exponential(rate=0.01), Costs(planned=1, failure=5))
    0.05
    """
    return float(age_replacement_rate(law, np.inf, costs, objective))


def best_age_replacement(law: Law, costs: Costs, objective: Objective = "cost") -> Optimum:
    """The best age at which to renew, if `law` is certain. For a fit to few failures, `advise` is safer.

    A part that never fails before 100 hours, and fails soon after, is best renewed at 100 hours:

    >>> from reliability.methods import Exponential
    >>> best = best_age_replacement(Exponential(rate=0.1, location=100), Costs(planned=1, failure=5))
    >>> round(best.interval), round(best.rate, 4)
    (100, 0.01)
    """

    # The share of time down rises and falls with this rate, so both objectives have the same best age.
    def rate(age: Floats) -> Floats:
        return age_replacement_rate(law, age, costs)

    ages = ages_to_search(law, costs)
    interval, _least = cheapest(rate, ages, rate(ages))
    least = float(age_replacement_rate(law, interval, costs, objective))
    return _optimum(interval, least, law, costs, objective)


def best_block_replacement(law: Law, costs: Costs, objective: Objective = "cost") -> Optimum:
    """The best fixed interval at which to renew, whatever the part's age, if `law` is certain.

    No interval helps a part that fails at random:

    >>> from reliability.methods import Exponential
    >>> best_block_replacement(Exponential(rate=0.01), Costs(planned=1, failure=5))
    Optimum(interval=None, rate=0.05, rate_run_to_failure=0.05)
    """
    # Block replacement never costs less than age replacement. Its formula for downtime can seem to, but only
    # because that formula lets the clock run on during repairs.
    best_age = best_age_replacement(law, costs).interval
    if best_age is None:
        return _optimum(math.inf, math.inf, law, costs, objective)

    def rate(interval: Floats) -> Floats:
        return block_replacement_rate(law, interval, costs, objective)

    # The best interval lies near the best age, so one grid is fine there. The other covers several lives.
    near_times, near_failures = renewal_curve(law, 4 * best_age)
    far_times, far_failures = renewal_curve(law, 4 * float(law.mean_life_up_to(np.inf)))
    times = np.append(near_times, far_times)
    rates = _block_rate(times, np.append(near_failures, far_failures), costs, objective)
    best = float(times[np.argmin(rates)])
    # A distribution with a location has a sharp corner at that age, which the grids may step over.
    if rate(floats(best_age)) < rate(floats(best)):
        best = best_age
    around = best * np.array([0.9, 1, 1.1])
    interval, least = cheapest(rate, around, rate(around), rounds=2)
    return _optimum(interval, least, law, costs, objective)


RateFunction = Callable[[Law, ArrayLike, Costs, Objective], Floats]
RATE_AT_INTERVAL: dict[Policy, RateFunction] = {"age": age_replacement_rate, "block": block_replacement_rate}
BEST_INTERVAL = {"age": best_age_replacement, "block": best_block_replacement}


def _optimum(interval: float, rate: float, law: Law, costs: Costs, objective: Objective) -> Optimum:
    """Keeps the interval only if it saves enough."""
    unplanned = run_to_failure_rate(law, costs, objective)
    if rate >= unplanned * (1 - MIN_SAVING):
        return Optimum(interval=None, rate=unplanned, rate_run_to_failure=unplanned)
    return Optimum(interval=interval, rate=rate, rate_run_to_failure=unplanned)


def reliability_with_pm(law: Law, time: ArrayLike, interval: float) -> Floats:
    """The chance of no failure at all up to `time`, with preventive maintenance (PM) every `interval`.

    It is R(interval) ** n * R(time - n * interval), after n renewals. See Ebeling, An Introduction to Reliability
    and Maintainability Engineering, chapter 9.

    >>> from reliability.methods import Weibull
    >>> round(float(reliability_with_pm(Weibull(shape=2, scale=100), 200, interval=50)), 4)  # exp(-4 * 0.25)
    0.3679
    """
    renewals, since = np.divmod(floats(time), interval)
    return floats(law.reliability(interval) ** renewals * law.reliability(since))


def risk(law: Law, age: ArrayLike, hours: ArrayLike) -> Floats:
    """The chance of a failure within the next `hours`, for a part that has reached `age`.

    >>> from reliability.methods import Weibull
    >>> round(float(risk(Weibull(shape=2, scale=100), age=100, hours=100)), 4)  # 1 - exp(-4) / exp(-1)
    0.9502
    """
    reached = law.reliability(age)
    with np.errstate(divide="ignore", invalid="ignore"):
        survives = law.reliability(floats(age) + floats(hours)) / reached
        # Where the reliability is too small for a float, the hazard at that age is taken to stay constant.
        survives_in_tail = np.exp(-law.hazard(age) * floats(hours))
        return floats(1 - np.where(reached > 1e-250, survives, survives_in_tail))


def shortcut_interval(law: Law, durations: Costs) -> float | None:
    """The interval that a common hand calculation gives. It is wrong, and is shown only to explain that figure.

    It takes the mean life of the failed units as MTTF / F(T), which makes the cycle T R(T) + MTTF.
    """
    mean = float(law.mean_life_up_to(np.inf))

    def rate(age: Floats) -> Floats:
        reliability = law.reliability(age)
        return durations.per_cycle(reliability) / (age * reliability + mean)

    ages = ages_to_search(law, durations)
    interval, _least = cheapest(rate, ages, rate(ages))
    return interval if ages[0] < interval < ages[-1] and math.isfinite(mean) else None


def ages_to_search(law: Law, costs: Costs) -> Floats:
    """The first ages to try. They follow the distribution's quantiles, so even a narrow dip in cost holds some."""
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

    `rates` are its values at `ages`. Each round looks closer between the neighbours of the best age so far. The
    last step takes the vertex of a parabola through three points, unless that is worse, as it can be at a corner.
    """
    logs = np.log(ages)
    for _ in range(rounds):
        best = int(np.argmin(rates))
        logs = np.linspace(logs[max(best - 1, 0)], logs[min(best + 1, len(logs) - 1)], 9)
        rates = rate(np.exp(logs))
    best = int(np.argmin(rates))
    vertex = _vertex(logs, rates, best)
    if vertex is not None:
        least = float(rate(floats(vertex)))
        if least <= rates[best]:
            return vertex, least
    return math.exp(logs[best]), float(rates[best])


def _vertex(log_ages: Floats, rates: Floats, best: int) -> float | None:
    """The age at the bottom of the parabola through the best point and its two neighbours, if it has one."""
    if not 0 < best < len(log_ages) - 1:
        return None
    before, least, after = rates[best - 1 : best + 2]
    curvature = before - 2 * least + after
    if curvature > 0:
        return math.exp(log_ages[best] + (log_ages[1] - log_ages[0]) * (before - after) / (2 * curvature))
    return None
