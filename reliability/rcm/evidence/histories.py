"""What a machine's log holds about each failure mode of its study."""

from dataclasses import dataclass

import numpy as np
from django.utils import timezone
from django.utils.functional import cached_property

from plant.assets.models import Asset, Level
from plant.downtime.clock import Placed
from plant.downtime.machine_log import read_logs
from reliability.analysis.lives.breakdowns import merged
from reliability.analysis.lives.history import History
from reliability.analysis.models import Analysis
from reliability.analysis.refresh.assessing import histories_of
from reliability.analysis.refresh.refreshing import fresh_analysis
from reliability.methods import Lives
from reliability.rcm.models import Entry

# The critical components are those that together cause this share of a machine's downtime.
CRITICAL_SHARE = 0.8


@dataclass
class ModeHistory:
    """The log of one failure mode on one asset. Times are in seconds since 1970."""

    asset_history: History
    analysis: Analysis
    mode_id: int
    # When each breakdown of this mode began.
    certain_starts: list[float]
    # When each breakdown began that may have been of this mode, because it names no mode or no component.
    possible_starts: list[float]

    @property
    def operating_hours(self) -> float:
        return self.analysis.operating_hours

    def operating_hours_since(self, instant: float) -> float:
        hours = 0.0
        for start, end in self.asset_history.windows:
            if end > instant:
                at_start, at_end = self.asset_history.clock.hours_at((max(start, instant), end))
                hours += float(at_end - at_start)
        return hours

    @cached_property
    def uses_whole_component(self) -> bool:
        """Whether all of the component's breakdowns stand in for this mode, because most of them name no mode."""
        if self.asset_history.asset.level != Level.COMPONENT:
            return False
        logged = self.asset_history.logged
        without_mode = sum(each.stop.mode_id is None for each in logged)
        return without_mode > len(logged) / 2

    @property
    def breakdowns(self) -> int:
        return self.analysis.breakdowns if self.uses_whole_component else len(self.certain_starts)

    @property
    def mean_downtime(self) -> float | None:
        """In hours. None if no breakdown has a known length."""
        mode_id = None if self.uses_whole_component else self.mode_id
        hours = [length for length, _events in self.asset_history.repair_times(mode_id)]
        return float(np.mean(hours)) if hours else None

    @cached_property
    def lives(self) -> Lives:
        if self.uses_whole_component:
            return self.asset_history.sample
        return self.asset_history.sample_of_mode(self.mode_id)

    @property
    def is_only_mode(self) -> bool:
        """Whether these lives are the same as those that the asset's own advice rests on."""
        return len(self.lives.failures) == self.analysis.failures


class MachineHistory:
    """The log and the analyses of a machine and its components, read once for all the rows of a study."""

    def __init__(self, machine: Asset) -> None:
        self._machine = machine
        self._analyses: dict[int, Analysis] = {}
        if fresh_analysis(machine) is not None:
            stored = Analysis.objects.filter(machine_pk=machine.pk).select_related("asset")
            self._analyses = {analysis.pk: analysis for analysis in stored}
        [histories] = histories_of(read_logs([machine.pk], timezone.now()))
        self._histories = {history.asset.pk: history for history in histories}

    def of_entry(self, entry: Entry) -> ModeHistory | None:
        """None if the entry's component has moved to another machine, or if the analysis has failed."""
        history = self._histories.get(entry.asset_id)
        analysis = self._analyses.get(entry.asset_id)
        if history is None or analysis is None:
            return None

        of_this_mode = [each for each in history.logged if each.stop.mode_id == entry.mode_id]
        without_mode = [each for each in history.logged if each.stop.mode_id is None]
        without_component = self._logged_above(history.asset, entry.mode_id)
        return ModeHistory(
            history,
            analysis,
            entry.mode_id,
            certain_starts=_starts_of(of_this_mode),
            possible_starts=_starts_of(without_mode) + _starts_of(without_component),
        )

    def _logged_above(self, component: Asset, mode_id: int) -> list[Placed]:
        """The breakdowns of the assets above the component that name this failure mode, or name none."""
        found = []
        for each in self._histories[self._machine.pk].logged:
            if each.stop.asset_id in component.ancestor_ids and each.stop.mode_id in (None, mode_id):
                found.append(each)
        return found

    def critical_components(self) -> list[Analysis]:
        """The components that cause the first 80% of the downtime, with the worst first.

        If no breakdown has a known length, the number of breakdowns is used instead.
        """
        components = [each for each in self._analyses.values() if each.asset.parent_id == self._machine.pk]
        has_downtime = any(component.downtime_hours for component in components)

        def loss(component: Analysis) -> float:
            return component.downtime_hours if has_downtime else component.breakdowns

        ranked = sorted(components, key=loss, reverse=True)
        limit = CRITICAL_SHARE * sum(map(loss, ranked))
        critical = []
        loss_so_far = 0.0
        for component in ranked:
            if loss_so_far >= limit:
                break
            critical.append(component)
            loss_so_far += loss(component)
        return critical


def _starts_of(events: list[Placed]) -> list[float]:
    """When each breakdown began. Events that overlap are one breakdown."""
    return [breakdown.at for breakdown in merged(events)]
