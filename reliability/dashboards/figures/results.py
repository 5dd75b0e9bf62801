"""Whether a task has worked: its asset's breakdowns before it was adopted, and since."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from django.utils import timezone

from plant.downtime.machine_log import read_logs
from plant.work.models import Task
from reliability.analysis.refresh.assessing import histories_of
from reliability.analysis.totals.sums import Totals, totals_between
from reliability.methods.estimation.trends import rate_ratio


class Rates(NamedTuple):
    """The totals of one period, with its breakdowns and its hours of downtime for each 1,000 operating hours."""

    totals: Totals
    breakdowns: float | None
    downtime: float | None


class Change(NamedTuple):
    """In the rate of breakdowns, as a share of the rate before. Below zero is better."""

    estimate: float
    low: float
    high: float


@dataclass(frozen=True)
class Result:
    task: Task
    before: Totals
    since: Totals

    @property
    def both(self) -> list[Rates]:
        return [_rates(self.before), _rates(self.since)]

    @property
    def changes(self) -> Change | None:
        """None until the asset has run so long that one breakdown would have been expected at the old rate."""
        if not self.before.mtbf or self.since.operating_hours < self.before.mtbf:
            return None
        ratio, low, high = rate_ratio(
            self.before.breakdowns,
            self.before.operating_hours,
            self.since.breakdowns,
            self.since.operating_hours,
        )
        return Change(ratio - 1, low - 1, high - 1)

    @property
    def verdict(self) -> Literal["early", "better", "worse", "unclear"]:
        change = self.changes
        if change is None:
            return "early"
        if change.high < 0:
            return "better"
        if change.low > 0:
            return "worse"
        return "unclear"


def results_of(tasks: Sequence[Task]) -> list[Result]:
    logs = read_logs({task.asset.machine_pk or 0 for task in tasks}, timezone.now())
    history_by_asset = {}
    for histories in histories_of(logs, only={task.asset_id for task in tasks}):
        for history in histories:
            history_by_asset[history.asset.pk] = history

    results = []
    for task in tasks:
        edges = np.array([-np.inf, task.created.timestamp(), np.inf])
        before, since = totals_between(history_by_asset[task.asset_id], edges)
        results.append(Result(task, before, since))
    return results


def _rates(totals: Totals) -> Rates:
    if totals.operating_hours < 1:
        return Rates(totals, None, None)
    breakdowns = 1000 * totals.breakdowns / totals.operating_hours
    if totals.known_downtime is None:
        return Rates(totals, breakdowns, None)
    return Rates(totals, breakdowns, 1000 * totals.known_downtime / totals.operating_hours)
