"""Figures for what stands above the machines: a group's own breakdowns, and its availability as a whole."""

from collections import defaultdict
from collections.abc import Container, Iterable
from datetime import date, datetime
from itertools import chain

import numpy as np

from plant.assets.models import Asset, Level
from plant.downtime.clock import Clock, Placed
from plant.downtime.machine_log import read_logs
from plant.downtime.models import Kind
from plant.timekeeping.local_time import end_of_day, start_of_day
from plant.timekeeping.periods import Periods
from reliability.analysis.lives.breakdowns import inside, merged

from .days import Days, days_of_breakdowns
from .sums import Totals


def own_breakdowns(group_ids: Iterable[int], now: datetime) -> dict[Asset, Days]:
    """The breakdowns that were logged on a site or group itself, such as a power cut."""
    found = {}
    for log in read_logs(group_ids, now):
        clock, group = Clock(log), log.machine
        windows = clock.windows(group)
        logged = [placed for placed in clock.of_kind[Kind.BREAKDOWN] if placed.stop.asset_id == group.pk]
        breakdowns = merged(inside(windows, logged))
        found[group] = days_of_breakdowns(breakdowns, Periods(windows), log.site.zone)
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

    stopped = structure.down(group, set(Kind))
    stopped_by_breakdowns = structure.down(group, {Kind.BREAKDOWN})
    stopped_by_the_rest = structure.down(group, set(Kind) - {Kind.BREAKDOWN})
    # A breakdown also stops the group when it strikes while the standby is out for another reason.
    lost = stopped_by_breakdowns | (stopped - stopped_by_the_rest)
    operating = wanted - stopped - _periods(clock.placed)
    return Totals(operating_hours=operating.hours, lost_hours=(wanted & lost).hours).availability


class _Structure:
    """The groups and machines under one group, each with its clock."""

    def __init__(self, top: Asset, now: datetime) -> None:
        nodes = list(Asset.objects.within(top).exclude(level=Level.COMPONENT))
        self._members = defaultdict(list)
        for node in nodes:
            self._members[node.parent_id].append(node)
        logs = read_logs([node.pk for node in nodes], now)
        self.clocks = {log.machine.pk: Clock(log) for log in logs}

        # When each was in service and its log was kept. A group is there while any of its members is.
        self.present: dict[int, Periods] = {}
        deepest_first = sorted(nodes, key=lambda node: -len(node.path))
        for node in deepest_first:
            if node.level == Level.MACHINE:
                self.present[node.pk] = Periods(self.clocks[node.pk].windows(node))
            else:
                self.present[node.pk] = _union(self._members_present(node))

    def down(self, node: Asset, kinds: Container[str]) -> Periods:
        """When stops of these kinds, on the node or under it, stopped it."""
        own_stops = []
        for placed in self.clocks[node.pk].placed:
            if placed.stop.kind in kinds and placed.stop.asset_id not in node.ancestor_ids:
                own_stops.append(placed)
        members_down = [
            self.down(member, kinds) & self.present[member.pk] for member in self._members[node.pk]
        ]
        if not node.needs:
            return _union([_periods(own_stops), *members_down])
        return _periods(own_stops) | _too_few_up(self._members_present(node), members_down, node.needs)

    def _members_present(self, node: Asset) -> list[Periods]:
        return [self.present[member.pk] for member in self._members[node.pk]]


def _too_few_up(present: list[Periods], down: list[Periods], needs: int) -> Periods:
    """While fewer members are there than the group needs, it needs all that are there."""

    def is_down(inside: np.ndarray) -> np.ndarray:
        there = inside[: len(present)].sum(axis=0)
        stopped = inside[len(present) :].sum(axis=0)
        return np.asarray(there - stopped < np.minimum(there, needs))

    return Periods.where([*present, *down], is_down)


def _union(several: list[Periods]) -> Periods:
    return Periods(chain.from_iterable(several))


def _periods(stops: Iterable[Placed]) -> Periods:
    return Periods((placed.start, placed.end) for placed in stops)
