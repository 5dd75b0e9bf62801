"""All that an asset's advice needs besides its lives. It is stored, so the advice can be redone without the log."""

from dataclasses import dataclass
from typing import Literal

from reliability.methods import Law
from reliability.methods.replacement.policies import Objective

from .costs import Costing

RestsOn = Literal["log", "pinned", "stated"]


@dataclass(frozen=True, kw_only=True)
class AdviceBasis:
    """A new field needs a default, because lists read stale analyses until the queue has redone them."""

    # What the engineer has chosen.
    rests_on: RestsOn
    objective: Objective
    # The family that is pinned, and where a stated distribution comes from.
    family: str
    source: str
    # The stated or pinned distribution. None where the advice rests on the log, or the pin could not be fitted.
    law: Law | None

    costs: Costing
    durations: Costing
    # In money. It may be known where the cost of a planned job is not.
    failure_cost: float | None

    calendar: str
    # The operating hours that the asset runs for each hour of its calendar.
    usual_rate: float
    hours_a_year: float | None
    # Whether its records run up to today, so that its age is today's age.
    running_today: bool
    # Whether it fails every few days, in a log that has dates but no times.
    coarse_dates: bool
    # Whether most of its breakdowns name a component. The advice is then given for each component.
    by_components: bool

    @property
    def costing(self) -> Costing:
        """What the chosen objective weighs."""
        return self.durations if self.objective == "downtime" else self.costs

    @property
    def really_rests_on(self) -> RestsOn:
        """A pin that could not be fitted has no effect."""
        return self.rests_on if self.law else "log"
