"""Figures for what stands above the machines: a group's own breakdowns, and its availability as a whole."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date, datetime

import numpy as np

from plant.assets.models import Asset, Level
from plant.downtime.clock import Clock, Placed
from plant.downtime.machine_log import Stop, read_logs
from plant.downtime.models import Kind
from plant.timekeeping.local_time import end_of_day, start_of_day
from plant.timekeeping.periods import Periods
from reliability.analysis.lives.history import inside, merged

from .days import Days, days_of_breakdowns
from .sums import Totals


def own_breakdowns(group_ids: Iterable[int], now: datetime) -> dict[Asset, Days]:
    """The breakdowns that were logged on a site or group itself, such as a power cut."""
    found = {}
    for clock in map(Clock, read_logs(group_ids, now)):
        group = clock.log.machine
        windows = clock.windows(group)
        logged = [each for each in clock.of_kind[Kind.BREAKDOWN] if each.stop.asset_id == group.pk]
        found[group] = days_of_breakdowns(
            merged(inside(windows, logged)), Periods(windows), clock.log.site.zone
        )
    return found


def availability_as_a_whole(
    group: Asset, now: datetime, since: date | None = None, until: date | None = None
) -> float | None:
    """Follows the structure: a group is down when fewer members are up than it needs."""
    structure = _Structure(group, now)
    clock = structure.clocks[group.pk]
    wanted = clock.calendar & Periods(clock.windows(group)) & structure.present[group.pk]
    start = start_of_day(since, group.site.zone).timestamp() if since else -1e11
    end = end_of_day(until, group.site.zone).timestamp() if until else np.inf
    wanted &= Periods([(start, min(end, clock.log.now))])

    stopped = structure.down(group, lambda stop: True)
    # A breakdown also stops the group when it strikes while the standby is out for another reason.
    lost = structure.down(group, _is_breakdown) | (
        stopped - structure.down(group, lambda stop: not _is_breakdown(stop))
    )
    operating = (wanted - stopped - _periods(clock.placed)).hours
    return Totals(operating_hours=operating, lost_hours=(wanted & lost).hours).availability


class _Structure:
    def __init__(self, top: Asset, now: datetime) -> None:
        nodes = list(Asset.objects.within(top).exclude(level=Level.COMPONENT))
        self._members = defaultdict(list)
        for node in nodes:
            self._members[node.parent_id].append(node)
        self.clocks = {log.machine.pk: Clock(log) for log in read_logs([node.pk for node in nodes], now)}
        self.present: dict[int, Periods] = {}
        for node in sorted(nodes, key=lambda node: -len(node.path)):
            if node.level == Level.MACHINE:
                self.present[node.pk] = Periods(self.clocks[node.pk].windows(node))
            else:
                members = self._members[node.pk]
                self.present[node.pk] = Periods(
                    each for member in members for each in self.present[member.pk]
                )

    def down(self, node: Asset, counts: Callable[[Stop], bool]) -> Periods:
        placed = self.clocks[node.pk].placed
        own = _periods(
            each for each in placed if counts(each.stop) and each.stop.asset_id not in node.ancestor_ids
        )
        members = self._members[node.pk]
        down = [self.down(member, counts) & self.present[member.pk] for member in members]
        if not node.needs:
            return Periods(stretch for each in (own, *down) for stretch in each)

        def too_few(inside: np.ndarray) -> np.ndarray:
            there, stopped = inside[: len(members)].sum(axis=0), inside[len(members) :].sum(axis=0)
            return np.asarray(there - stopped < np.minimum(there, node.needs or 0))

        return own | Periods.where([*(self.present[member.pk] for member in members), *down], too_few)


def _is_breakdown(stop: Stop) -> bool:
    return stop.kind == Kind.BREAKDOWN


def _periods(stops: Iterable[Placed]) -> Periods:
    return Periods((each.start, each.end) for each in stops)
