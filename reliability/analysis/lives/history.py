"""From a machine's log to the breakdowns and lives of one of its assets."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from django.utils.functional import cached_property
from numpy.typing import ArrayLike

from plant.assets.models import Asset
from plant.downtime.clock import Clock, Placed
from plant.downtime.models import Kind
from plant.timekeeping.periods import HOUR
from reliability.methods import Lives

# Less than this is the rounding of a meter's arithmetic.
ZERO_HOURS = 1e-7
COARSE_BELOW = 10 * 24 * HOUR


@dataclass(slots=True)
class Breakdown:
    """Logged breakdowns that overlap or touch are one. Those with only a date never merge."""

    at: float
    start: float
    end: float
    parts: list[Placed]
    date_only: bool
    still_down: bool
    has_end: bool

    @property
    def length_known(self) -> bool:
        return self.has_end and not self.still_down


class Life(NamedTuple):
    hours: float
    failed: bool
    began: float
    ended: float
    # The events that ended it; none when the records did.
    ended_by: list[Placed]
    # Those that made it new; none when it was installed then.
    began_by: list[Placed]

    def is_failure_of(self, mode_id: int | None) -> bool:
        """For one failure mode, the asset's other breakdowns are suspensions."""
        return self.failed and any(mode_id in (None, part.stop.mode_id) for part in self.ended_by)


@dataclass(slots=True)
class _Mark:
    """A moment at which the asset was made new."""

    at: float
    failed: bool
    parts: list[Placed] = field(default_factory=list)


def merged(breakdowns: list[Placed]) -> list[Breakdown]:
    """Takes them in order of time."""
    found: list[Breakdown] = []
    running: Breakdown | None = None
    for part in breakdowns:
        stop = part.stop
        if running and not stop.date_only and part.start <= running.end:
            running.end = max(running.end, part.end)
            running.parts.append(part)
            running.still_down |= stop.still_down
            running.has_end |= stop.end is not None
        else:
            found.append(
                Breakdown(
                    part.at,
                    part.start,
                    part.end,
                    [part],
                    stop.date_only,
                    stop.still_down,
                    stop.end is not None,
                )
            )
            running = running if stop.date_only else found[-1]
    return found


def inside(windows: list[tuple[float, float]], stops: list[Placed]) -> list[Placed]:
    """The stops that start within the windows, in order. A dated one need only share its day with one."""
    kept = []
    for placed in stops:
        for start, end in windows:
            if placed.stop.date_only and placed.stop.start < max(end, start + 1) and placed.latest >= start:
                kept.append(placed._replace(at=min(max(placed.at, start), end)))
                break
            if not placed.stop.date_only and start <= placed.at <= end:
                kept.append(placed)
                break
    return sorted(kept, key=lambda placed: placed.at)


class History:
    def __init__(self, clock: Clock, asset: Asset, left_out: Mapping[int, bool] | None = None) -> None:
        """`left_out` has the events that the fits leave out, and whether each still made its asset new."""
        self.clock, self.asset, self._left_out = clock, asset, left_out or {}
        self.windows = clock.windows(asset)
        log = clock.log
        own = {pk for pk, each in log.assets.items() if asset.pk in each.path}
        above = set(asset.path)
        logged = [each for each in clock.of_kind[Kind.BREAKDOWN] if each.stop.asset_id in own]
        renewals = [each for each in clock.of_kind[Kind.RENEWAL] if each.stop.asset_id in above]

        self.logged = inside(self.windows, logged)
        self.outside_records = len(logged) - len(self.logged)
        self.breakdowns = merged(self.logged)
        self.renewals = inside(self.windows, renewals)
        self.lives: list[Life] = []
        self.zero_lives = 0
        # Operating hours since it was last new, at the end of the records; None if that is not known.
        self.age: float | None = None
        marks = list(self._marks())
        for start, end in self.windows:
            self._follow(start, end, [mark for mark in marks if start <= mark.at <= end])

    @cached_property
    def sample(self) -> Lives:
        return _sample([(life.hours, life.failed) for life in self.lives])

    def sample_of_mode(self, mode_id: int) -> Lives:
        return _sample([(life.hours, life.is_failure_of(mode_id)) for life in self.lives])

    def repair_times(self, mode_id: int | None = None) -> list[tuple[float, list[Placed]]]:
        """The hours of each breakdown of known length, with its events."""
        parts = [each for each in self._kept if mode_id in (None, each.stop.mode_id)]
        return [
            ((each.end - each.start) / HOUR, each.parts)
            for each in merged(parts)
            if each.length_known and each.end > each.start
        ]

    @cached_property
    def _kept(self) -> list[Placed]:
        return [each for each in self.logged if each.stop.event_id not in self._left_out]

    @property
    def left_out(self) -> int:
        return len(self.logged) - len(self._kept)

    @cached_property
    def has_coarse_dates(self) -> bool:
        """With bare dates no life is shorter than a day. Where lives last only days, that passes for wear-out."""
        failed = [life for life in self.lives if life.failed]
        dated = sum(life.ended_by[0].stop.date_only for life in failed)
        return dated > len(failed) / 2 and median(life.ended - life.began for life in failed) < COARSE_BELOW

    @property
    def running_today(self) -> bool:
        """Whether its age is today's age, and not that at the end of old records."""
        log = self.clock.log
        return log.kept_up and bool(self.windows) and self.windows[-1][1] == log.now

    def _marks(self) -> Iterator[_Mark]:
        """In order. One day's dated stops make one mark, which is a failure if any of them is."""
        every = [
            _Mark(each.at, True, list(each.parts))
            for each in (merged(self._kept) if self.left_out else self.breakdowns)
        ]
        renewing = [each for each in self.logged if self._left_out.get(each.stop.event_id)]
        every += [_Mark(each.at, False, [each]) for each in (*renewing, *self.renewals)]
        days: dict[float, _Mark] = {}
        for mark in sorted(every, key=lambda mark: (mark.at, not mark.failed)):
            stop = mark.parts[0].stop
            if not stop.date_only:
                yield mark
            elif stop.start not in days:
                days[stop.start] = mark
                yield mark
            elif days[stop.start].failed == mark.failed:
                days[stop.start].parts += mark.parts

    def _follow(self, start: float, end: float, marks: list[_Mark]) -> None:
        """Adds the lives of one window. Its first stretch is a life only if the asset was new at its start."""
        times = [start, *(mark.at for mark in marks), end]
        readings = self.clock.hours_at(times).tolist()
        first = 0 if self.clock.installed(self.asset) == start else 1
        self.age = None
        for index in range(first, len(marks) + 1):
            self.age = hours = max(readings[index + 1] - readings[index], 0.0)
            mark = marks[index] if index < len(marks) else _Mark(end, False)
            if hours > ZERO_HOURS:
                self.lives.append(
                    Life(
                        hours,
                        mark.failed,
                        times[index],
                        mark.at,
                        mark.parts,
                        marks[index - 1].parts if index else [],
                    )
                )
            elif mark.parts:
                self.zero_lives += 1


def series_of(hours: ArrayLike, failed: ArrayLike) -> dict[str, Any]:
    """The lives laid end to end: the hours at each failure, and at the end."""
    ends = np.cumsum(hours)
    return {
        "times": ends[np.asarray(failed, dtype=bool)].tolist(),
        "end": float(ends[-1]) if len(ends) else None,
    }


def _sample(lives: list[tuple[float, bool]]) -> Lives:
    return Lives(
        [hours for hours, failed in lives if failed], [hours for hours, failed in lives if not failed]
    )
