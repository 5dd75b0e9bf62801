"""What to do about one history.

A best fit to a handful of failures often sees wear-out that is not there. So the interval is the one of
least cost averaged over all the distributions that the data allow.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TypedDict

import numpy as np

from reliability.methods.arrays import Floats, floats
from reliability.methods.distributions.base.law import Law
from reliability.methods.lives import Lives

from .evidence import Borrowed
from .plausible import PlausibleLaws
from .policies import MIN_SAVING, Costs, age_replacement_rate, ages_to_search, cheapest, share_down

MIN_FAILURES = 3
# Replacement is advised only if it saves this share of the cost of running to failure.
WORTHWHILE_SAVING = 0.03
# An interval is nearly as cheap as the best one if it costs at most this many times as much.
NEARLY_AS_CHEAP = 1.05

# The cost per hour of renewing at each age.
Rate = Callable[[Floats], Floats]


class Verdict(StrEnum):
    """What to do. `advise` gives one of the first three. The last is for a machine whose components are advised on.

    >>> advise(Lives([100, 120]), Costs(planned=1, failure=5)).verdict.value
    'more_data'
    """

    REPLACE = "replace"
    RUN_TO_FAILURE = "run_to_failure"
    MORE_DATA = "more_data"
    SEE_COMPONENTS = "see_components"


class AdviceDict(TypedDict):
    verdict: str
    interval: float | None
    saving: float | None
    interval_range: list[float | None] | None
    rate: float | None
    rate_run_to_failure: float | None
    wear_out_probability: float | None


@dataclass(frozen=True, kw_only=True)
class Advice:
    """The result of `advise`. `saving` is a share of the cost of running to failure, and rates are cost per hour.

    Intervals in `interval_range` cost within 5% of the advised one. Its upper end is None when every
    longer interval does.

    If a planned job costs as much as a failure, no interval can save anything:

    >>> advice = advise(Lives([90, 100, 110]), Costs(planned=5, failure=5))
    >>> advice.verdict.value, advice.interval
    ('run_to_failure', None)
    """

    verdict: Verdict
    interval: float | None = None
    saving: float | None = None
    interval_range: tuple[float, float | None] | None = None
    rate: float | None = None
    rate_run_to_failure: float | None = None
    wear_out_probability: float | None = None

    def as_dict(self) -> AdviceDict:
        """The published form."""
        return {
            "verdict": self.verdict.value,
            "interval": self.interval,
            "saving": self.saving,
            "interval_range": list(self.interval_range) if self.interval_range else None,
            "rate": self.rate,
            "rate_run_to_failure": self.rate_run_to_failure,
            "wear_out_probability": self.wear_out_probability,
        }

    def as_downtime(self) -> "Advice":
        """For costs that were durations: gives the rates as shares of time down, and the saving in those."""
        if self.rate is None or self.rate_run_to_failure is None:
            return self
        rate = float(share_down(self.rate))
        unplanned = float(share_down(self.rate_run_to_failure))
        saving = 1 - rate / unplanned if self.saving else self.saving
        return replace(self, rate=rate, rate_run_to_failure=unplanned, saving=saving)


def can_advise(lives: Lives, borrowed: Borrowed | None = None) -> bool:
    """Whether there are enough failures. Like assets can supply the shape, but the scale needs one of its own."""
    if borrowed and len(lives.failures):
        # One failure of each like asset only sets that asset's scale, so it does not count.
        return len(lives.failures) + borrowed.failures - borrowed.assets >= MIN_FAILURES
    return len(lives.failures) >= MIN_FAILURES


def advise(lives: Lives, costs: Costs, *, borrowed: Borrowed | None = None) -> Advice:
    """Advises to replace at an age, to run to failure, or to wait for more data.

    `borrowed` comes from `borrow_shapes`, and adds what like assets show.

    These lives are all close to 100, so the part wears out, and should be renewed before that age:

    >>> advice = advise(Lives([90, 95, 100, 100, 105, 110]), Costs(planned=1, failure=5))
    >>> advice.verdict.value, advice.interval < 90
    ('replace', True)
    """
    if not can_advise(lives, borrowed):
        return Advice(verdict=Verdict.MORE_DATA)
    laws = PlausibleLaws(lives, borrowed)

    def rate(ages: Floats) -> Floats:
        return laws.age_replacement_rate(ages, costs)

    advice = _advice(rate, laws.likeliest, costs, WORTHWHILE_SAVING)
    return replace(advice, wear_out_probability=laws.wear_out_probability)


def advise_on_law(law: Law, costs: Costs) -> Advice:
    """The advice under one distribution that is taken for certain, such as a maker's."""

    def rate(ages: Floats) -> Floats:
        return age_replacement_rate(law, ages, costs)

    return _advice(rate, law, costs, MIN_SAVING)


def _advice(rate: Rate, typical: Law, costs: Costs, worthwhile: float) -> Advice:
    """Finds the least of `rate`. `typical` only chooses the ages to try first."""
    ages = ages_to_search(typical, costs)
    *rates, unplanned = rate(np.append(ages, np.inf)).tolist()
    run_to_failure = Advice(verdict=Verdict.RUN_TO_FAILURE, rate=unplanned, rate_run_to_failure=unplanned)
    # If the first ages show not even a hundredth of the needed saving, a closer look is not worth its time.
    if min(rates) >= unplanned * (1 - worthwhile / 100):
        return run_to_failure
    interval, least = cheapest(rate, ages, floats(rates), rounds=1)
    if least >= unplanned * (1 - worthwhile):
        return run_to_failure
    return Advice(
        verdict=Verdict.REPLACE,
        interval=interval,
        saving=1 - least / unplanned,
        interval_range=_nearly_as_cheap(rate, interval, least * NEARLY_AS_CHEAP, ages, floats(rates), costs),
        rate=least,
        rate_run_to_failure=unplanned,
    )


def _nearly_as_cheap(
    rate: Rate, best: float, limit: float, ages: Floats, rates: Floats, costs: Costs
) -> tuple[float, float | None]:
    """The shortest and the longest interval whose rate is within `limit`. `rates` are the rates at `ages`."""
    too_dear = ages[rates > limit]
    # At the fallback age, the planned jobs alone cost more than the limit.
    too_short = too_dear[too_dear < best].max(initial=0.5 * costs.planned / limit)
    too_long = too_dear[too_dear > best][:1]
    shortest, *longest = _ages_costing(limit, rate, best, np.append(too_short, too_long))
    return shortest, longest[0] if longest else None


def _ages_costing(limit: float, rate: Rate, best: float, too_dear: Floats) -> list[float]:
    """Where the rate reaches the limit, on the way from the best age to each age that costs too much."""
    steps = np.linspace(0, 1, 7)
    log_rates = np.log(rate(best * (too_dear[:, None] / best) ** steps))
    # Near its least the rate is a parabola, so the square root of its rise is nearly a straight line.
    rises = np.sqrt(np.maximum.accumulate(np.maximum(log_rates - log_rates[:, :1], 0), axis=1))
    rise_at_limit = math.sqrt(max(math.log(limit) - log_rates[0, 0], 0))
    ages = []
    for end, rise in zip(too_dear, rises, strict=True):
        share_of_way = np.interp(rise_at_limit, rise, steps)
        ages.append(float(best * (end / best) ** share_of_way))
    return ages
