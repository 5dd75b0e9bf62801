"""Whether a task has worked: its asset's breakdowns before it was adopted, and since."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.utils import timezone

from plant.downtime.machine_log import read_logs
from plant.work.models import Task
from reliability.analysis.refresh.assessing import histories_of
from reliability.analysis.totals.sums import Totals, totals_between
from reliability.methods.estimation.trends import rate_ratio


@dataclass(frozen=True)
class Result:
    task: Task
    before: Totals
    since: Totals

    @property
    def both(self) -> list[tuple[Totals, float | None, float | None]]:
        """Each with its breakdowns and its downtime per 1,000 operating hours."""
        return [
            (
                each,
                *(
                    1000 * amount / each.operating_hours
                    if each.operating_hours >= 1 and amount is not None
                    else None
                    for amount in (each.breakdowns, each.known_downtime)
                ),
            )  # type: ignore[misc]
            for each in (self.before, self.since)
        ]

    @property
    def changes(self) -> tuple[float, float, float] | None:
        """In the rate of breakdowns, with its bounds. None until one would have been expected at the old rate."""
        if not self.before.mtbf or self.since.operating_hours < self.before.mtbf:
            return None
        ratio, low, high = rate_ratio(
            self.before.breakdowns,
            self.before.operating_hours,
            self.since.breakdowns,
            self.since.operating_hours,
        )
        return ratio - 1, low - 1, high - 1

    @property
    def verdict(self) -> str:
        if self.changes is None:
            return "early"
        return "better" if self.changes[2] < 0 else "worse" if self.changes[1] > 0 else "unclear"


def results_of(tasks: Sequence[Task]) -> list[Result]:
    logs = read_logs({task.asset.machine_pk or 0 for task in tasks}, timezone.now())
    histories = {
        each.asset.pk: each
        for each in itertools.chain(*histories_of(logs, only={task.asset_id for task in tasks}))
    }
    return [
        Result(
            task,
            *totals_between(histories[task.asset_id], np.array([-np.inf, task.created.timestamp(), np.inf])),
        )
        for task in tasks
    ]
