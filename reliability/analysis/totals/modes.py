"""An asset's breakdowns, divided by failure mode and by whether they name a component."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from plant.timekeeping.periods import Periods
from reliability.analysis.lives.breakdowns import Breakdown, merged
from reliability.analysis.lives.history import History

from .sums import ALL_TIME, downtime_between


@dataclass(frozen=True)
class ModeTotals:
    # The failure mode's.
    id: int
    breakdowns: int
    hours: float
    # The lives that this mode ended, and all the others.
    failures: int
    suspensions: int


@dataclass(frozen=True)
class Unassigned:
    """The breakdowns of an asset that name none of its components."""

    breakdowns: int
    hours: float


def totals_by_mode(history: History) -> list[ModeTotals]:
    """The commonest failure mode comes first."""
    stops_by_mode = defaultdict(list)
    for placed in history.logged:
        if placed.stop.mode_id:
            stops_by_mode[placed.stop.mode_id].append(placed)

    lives_ended: Counter[int | None] = Counter()
    for life in history.lives:
        if life.failed:
            lives_ended.update({placed.stop.mode_id for placed in life.ended_by})

    totals = []
    for mode_id, stops in stops_by_mode.items():
        breakdowns = merged(stops)
        totals.append(
            ModeTotals(
                id=mode_id,
                breakdowns=len(breakdowns),
                hours=_downtime(history, breakdowns),
                failures=lives_ended[mode_id],
                suspensions=len(history.lives) - lives_ended[mode_id],
            )
        )
    return sorted(totals, key=lambda mode: -mode.breakdowns)


def unassigned_totals(history: History) -> Unassigned:
    breakdowns = []
    for breakdown in history.breakdowns:
        asset_ids = {placed.stop.asset_id for placed in breakdown.parts}
        if asset_ids == {history.asset.pk}:
            breakdowns.append(breakdown)
    return Unassigned(len(breakdowns), _downtime(history, breakdowns))


def _downtime(history: History, breakdowns: list[Breakdown]) -> float:
    if not breakdowns:
        return 0.0
    [hours] = downtime_between(breakdowns, Periods(history.windows), ALL_TIME)
    return float(hours)
