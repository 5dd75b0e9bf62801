"""What to do about one history.

A best fit to a handful of failures often sees wear-out that is not there. So the interval is the one of
least cost averaged over all the laws that the data allow.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import numpy as np

from reliability.methods.arrays import Floats, floats
from reliability.methods.distributions.base.law import Law
from reliability.methods.lives import Lives

from .evidence import Borrowed
from .plausible import PlausibleLaws
from .policies import MIN_SAVING, Costs, age_replacement_rate, ages_to_search, cheapest, share_down

MIN_FAILURES = 3
WORTHWHILE_SAVING = 0.03
NEARLY_AS_CHEAP = 1.05

Rate = Callable[[Floats], Floats]


class Verdict(StrEnum):
    REPLACE = "replace"
    RUN_TO_FAILURE = "run_to_failure"
    MORE_DATA = "more_data"
    SEE_COMPONENTS = "see_components"


@dataclass(frozen=True, kw_only=True)
class Advice:
    """`saving` is a share of the cost of running to failure, and rates are cost per hour.

    Intervals in `interval_range` cost within 5% of the advised one. Its upper end is None when every
    longer interval does.
    """

    verdict: Verdict
    interval: float | None = None
    saving: float | None = None
    interval_range: tuple[float, float | None] | None = None
    rate: float | None = None
    rate_run_to_failure: float | None = None
    wear_out_probability: float | None = None

    def as_dict(self) -> dict[str, Any]:
        span = self.interval_range and list(self.interval_range)
        return {**vars(self), "verdict": self.verdict.value, "interval_range": span}

    def as_downtime(self) -> "Advice":
        """For costs that were durations: the rates as shares of time down, and the saving in those."""
        if self.rate is None or self.rate_run_to_failure is None:
            return self
        rate, unplanned = (float(share_down(each)) for each in (self.rate, self.rate_run_to_failure))
        return replace(
            self, rate=rate, rate_run_to_failure=unplanned, saving=self.saving and 1 - rate / unplanned
        )


def can_advise(lives: Lives, borrowed: Borrowed | None = None) -> bool:
    """Like assets can stand in for the shape, but the scale takes a failure of its own."""
    if borrowed and len(lives.failures):
        # Each of them spends one failure on its own scale.
        return len(lives.failures) + borrowed.failures - borrowed.assets >= MIN_FAILURES
    return len(lives.failures) >= MIN_FAILURES


def advise(lives: Lives, costs: Costs, *, borrowed: Borrowed | None = None) -> Advice:
    """Replace at an age, run to failure, or wait for more data."""
    if not can_advise(lives, borrowed):
        return Advice(verdict=Verdict.MORE_DATA)
    laws = PlausibleLaws(lives, borrowed)
    advice = _advice(
        lambda ages: laws.age_replacement_rate(ages, costs), laws.likeliest, costs, WORTHWHILE_SAVING
    )
    return replace(advice, wear_out_probability=laws.wear_out_probability)


def advise_on_law(law: Law, costs: Costs) -> Advice:
    """The advice under one law that is taken for certain, such as a maker's."""
    return _advice(lambda ages: age_replacement_rate(law, ages, costs), law, costs, MIN_SAVING)


def _advice(rate: Rate, typical: Law, costs: Costs, worthwhile: float) -> Advice:
    ages = ages_to_search(typical, costs)
    *rates, unplanned = rate(np.append(ages, np.inf)).tolist()
    run_to_failure = Advice(verdict=Verdict.RUN_TO_FAILURE, rate=unplanned, rate_run_to_failure=unplanned)
    if min(rates) >= unplanned * (1 - worthwhile / 100):
        return run_to_failure
    interval, least = cheapest(rate, ages, floats(rates), rounds=1)
    if least >= unplanned * (1 - worthwhile):
        return run_to_failure

    limit = least * NEARLY_AS_CHEAP
    dearer = ages[floats(rates) > limit]
    # The planned jobs alone cost more than the limit at this age.
    too_short = dearer[dearer < interval].max(initial=0.5 * costs.planned / limit)
    too_long = dearer[dearer > interval][:1]
    shortest, *longest = _ages_costing(limit, rate, interval, np.append(too_short, too_long))
    return Advice(
        verdict=Verdict.REPLACE,
        interval=interval,
        saving=1 - least / unplanned,
        interval_range=(shortest, longest[0] if longest else None),
        rate=least,
        rate_run_to_failure=unplanned,
    )


def _ages_costing(limit: float, rate: Rate, best: float, dearer: Floats) -> list[float]:
    """Where the cost reaches the limit on the way from the best age to each dearer one."""
    steps = np.linspace(0, 1, 7)
    rates = np.log(rate(best * (dearer[:, None] / best) ** steps))
    # Near its least the cost is a parabola, so the root of its rise is nearly a straight line.
    rises = np.sqrt(np.maximum.accumulate(np.maximum(rates - rates[:, :1], 0), axis=1))
    wanted = math.sqrt(max(math.log(limit) - rates[0, 0], 0))
    return [
        float(best * (end / best) ** np.interp(wanted, rise, steps))
        for end, rise in zip(dearer, rises, strict=True)
    ]
