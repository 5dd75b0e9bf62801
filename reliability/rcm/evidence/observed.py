"""What a machine's log holds about each row of its study."""

from dataclasses import dataclass

import numpy as np
from django.utils import timezone
from django.utils.functional import cached_property

from plant.assets.models import Asset, Level
from plant.downtime.clock import Placed
from plant.downtime.machine_log import read_logs
from reliability.analysis.lives.history import History, merged
from reliability.analysis.models import Analysis
from reliability.analysis.refresh.assessing import histories_of
from reliability.analysis.refresh.refreshing import fresh_analysis
from reliability.methods import Lives
from reliability.rcm.models import Entry


@dataclass
class Observed:
    history: History
    analysis: Analysis
    mode_id: int
    # When each breakdown of this mode began, and each that may have been one: it names no mode or no component.
    named: list[float]
    unsure: list[float]

    @property
    def hours(self) -> float:
        return self.analysis.operating_hours

    def hours_since(self, instant: float) -> float:
        windows = [(max(start, instant), end) for start, end in self.history.windows if end > instant]
        return sum(float(np.diff(self.history.clock.hours_at(window))[0]) for window in windows)

    @property
    def mean_downtime(self) -> float | None:
        hours = [
            each for each, _events in self.history.repair_times(None if self.as_a_whole else self.mode_id)
        ]
        return float(np.mean(hours)) if hours else None

    @cached_property
    def as_a_whole(self) -> bool:
        """A component whose breakdowns mostly name no mode can only be judged on all of them together."""
        logged = self.history.logged
        unnamed = sum(each.stop.mode_id is None for each in logged)
        return self.history.asset.level == Level.COMPONENT and unnamed > len(logged) / 2

    @cached_property
    def lives(self) -> Lives:
        return self.history.sample if self.as_a_whole else self.history.sample_of_mode(self.mode_id)

    @property
    def is_all_of_it(self) -> bool:
        """Whether these are the lives that the asset's own advice rests on."""
        return len(self.lives.failures) == self.analysis.failures

    @property
    def breakdowns(self) -> int:
        return self.analysis.breakdowns if self.as_a_whole else len(self.named)


class MachineRecord:
    def __init__(self, machine: Asset) -> None:
        self.machine = machine
        is_fresh = fresh_analysis(machine) is not None
        stored = Analysis.objects.filter(machine_pk=machine.pk).select_related("asset")
        self.analyses = {each.pk: each for each in stored} if is_fresh else {}
        [histories] = histories_of(read_logs([machine.pk], timezone.now()))
        self._histories = {history.asset.pk: history for history in histories}

    def of(self, entry: Entry) -> Observed | None:
        """None if its component has moved to another machine, or the analysis has failed."""
        history = self._histories.get(entry.asset_id)
        if history is None or entry.asset_id not in self.analyses:
            return None
        above = [
            each
            for each in self._histories[self.machine.pk].logged
            if each.stop.asset_id in history.asset.ancestor_ids and each.stop.mode_id in (None, entry.mode_id)
        ]

        def starts(parts: list[Placed]) -> list[float]:
            return [each.at for each in merged(parts)]

        return Observed(
            history,
            self.analyses[entry.asset_id],
            entry.mode_id,
            named=starts([each for each in history.logged if each.stop.mode_id == entry.mode_id]),
            unsure=starts([each for each in history.logged if each.stop.mode_id is None]) + starts(above),
        )

    def critical(self) -> list[Analysis]:
        """The components that make up the first 80% of the downtime, or of the breakdowns if no length is known."""
        direct = [each for each in self.analyses.values() if each.asset.parent_id == self.machine.pk]
        measure = "downtime_hours" if any(each.downtime_hours for each in direct) else "breakdowns"
        ranked = sorted(direct, key=lambda each: -getattr(each, measure))
        sizes = np.array([getattr(each, measure) for each in ranked], dtype=float)
        return [
            each
            for each, before in zip(ranked, np.cumsum(sizes) - sizes, strict=True)
            if before < 0.8 * sizes.sum()
        ]
