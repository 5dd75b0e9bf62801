"""From a machine's log to the breakdowns and lives of one of its assets."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from django.utils.functional import cached_property

from plant.assets.models import Asset
from plant.downtime.clock import Clock, Placed
from plant.downtime.models import Kind
from plant.timekeeping.periods import HOUR
from reliability.methods import Lives

from .breakdowns import inside, merged

# Less than this is the rounding of a meter's arithmetic.
ZERO_HOURS = 1e-7
# Dates without times are too coarse where the median life is shorter than this.
COARSE_BELOW = 10 * 24 * HOUR


class Life(NamedTuple):
    """From an asset being made new to its next breakdown, its next renewal or the end of the records."""

    hours: float
    failed: bool
    # In seconds since 1970.
    began: float
    ended: float
    # The events that ended it; none when the records did.
    ended_by: list[Placed]
    # Those that made it new; none when it was installed then.
    began_by: list[Placed]

    def is_failure_of(self, mode_id: int | None) -> bool:
        """For one failure mode, the asset's other breakdowns are suspensions."""
        if not self.failed or mode_id is None:
            return self.failed
        return any(placed.stop.mode_id == mode_id for placed in self.ended_by)


@dataclass(slots=True)
class _Mark:
    """A moment at which the asset was made new."""

    at: float
    failed: bool
    parts: list[Placed] = field(default_factory=list)


class History:
    """The breakdowns, renewals and lives of one machine or component."""

    def __init__(self, clock: Clock, asset: Asset, left_out: Mapping[int, bool] | None = None) -> None:
        """`left_out` has the events that the fits leave out, and whether each still made its asset new."""
        self.clock = clock
        self.asset = asset
        self._left_out = left_out or {}
        self.windows = clock.windows(asset)

        # A breakdown of any of its parts is its own, and a renewal of anything above it makes it new.
        own_ids = {pk for pk, part in clock.log.assets.items() if asset.pk in part.path}
        logged = _stops_on(own_ids, clock.of_kind[Kind.BREAKDOWN])
        renewals = _stops_on(set(asset.path), clock.of_kind[Kind.RENEWAL])
        self.logged = inside(self.windows, logged)
        self.outside_records = len(logged) - len(self.logged)
        self.breakdowns = merged(self.logged)
        self.renewals = inside(self.windows, renewals)

        self.lives: list[Life] = []
        self.zero_lives = 0
        # Operating hours since it was last new, at the end of the records; None if that is not known.
        self.age: float | None = None
        marks = self._marks()
        for start, end in self.windows:
            marks_in_window = [mark for mark in marks if start <= mark.at <= end]
            self._add_lives(start, end, marks_in_window)

    @cached_property
    def sample(self) -> Lives:
        """Its lives, as the fits take them."""
        failures = [life.hours for life in self.lives if life.failed]
        suspensions = [life.hours for life in self.lives if not life.failed]
        return Lives(failures, suspensions)

    def sample_of_mode(self, mode_id: int | None) -> Lives:
        failures, suspensions = [], []
        for life in self.lives:
            if life.is_failure_of(mode_id):
                failures.append(life.hours)
            else:
                suspensions.append(life.hours)
        return Lives(failures, suspensions)

    def repair_times(self, mode_id: int | None = None) -> list[tuple[float, list[Placed]]]:
        """The hours of each breakdown of known length, with its events."""
        of_mode = [placed for placed in self._kept if mode_id in (None, placed.stop.mode_id)]
        repairs = []
        for breakdown in merged(of_mode):
            if breakdown.length_known and breakdown.end > breakdown.start:
                repairs.append(((breakdown.end - breakdown.start) / HOUR, breakdown.parts))
        return repairs

    @cached_property
    def _kept(self) -> list[Placed]:
        """The logged breakdowns that no engineer has left out of the fits."""
        return [placed for placed in self.logged if placed.stop.event_id not in self._left_out]

    @property
    def left_out(self) -> int:
        return len(self.logged) - len(self._kept)

    @cached_property
    def has_coarse_dates(self) -> bool:
        """With bare dates no life is shorter than a day. Where lives last only days, that passes for wear-out."""
        failed = [life for life in self.lives if life.failed]
        without_time = sum(life.ended_by[0].stop.date_only for life in failed)
        if without_time <= len(failed) / 2:
            return False
        return median(life.ended - life.began for life in failed) < COARSE_BELOW

    @property
    def running_today(self) -> bool:
        """Whether its age is today's age, and not that at the end of old records."""
        log = self.clock.log
        return log.kept_up and bool(self.windows) and self.windows[-1][1] == log.now

    def _marks(self) -> list[_Mark]:
        """Every moment at which it was made new, in order. At the same moment, a failure comes first."""
        failures = merged(self._kept) if self.left_out else self.breakdowns
        marks = [_Mark(breakdown.at, failed=True, parts=list(breakdown.parts)) for breakdown in failures]
        left_out_but_renewing = [placed for placed in self.logged if self._left_out.get(placed.stop.event_id)]
        for placed in (*left_out_but_renewing, *self.renewals):
            marks.append(_Mark(placed.at, failed=False, parts=[placed]))
        marks.sort(key=lambda mark: (mark.at, not mark.failed))
        return _one_mark_a_day(marks)

    def _add_lives(self, start: float, end: float, marks: list[_Mark]) -> None:
        """Adds the lives of one window."""
        marks = [_Mark(start, failed=False), *marks, _Mark(end, failed=False)]
        # The stretch before the first mark is a life only if the asset was new at the window's start.
        if self.clock.installed(self.asset) != start:
            del marks[0]
        clock_hours = self.clock.hours_at([mark.at for mark in marks]).tolist()

        self.age = None
        for index, (began, ended) in enumerate(pairwise(marks)):
            hours = max(clock_hours[index + 1] - clock_hours[index], 0.0)
            self.age = hours
            if hours > ZERO_HOURS:
                self.lives.append(Life(hours, ended.failed, began.at, ended.at, ended.parts, began.parts))
            elif ended.parts:
                self.zero_lives += 1


def _stops_on(asset_ids: set[int], stops: list[Placed]) -> list[Placed]:
    return [placed for placed in stops if placed.stop.asset_id in asset_ids]


def _one_mark_a_day(marks: list[_Mark]) -> list[_Mark]:
    """The stops of one day that have no times end only one life, since their order is not known."""
    kept = []
    first_of_day: dict[float, _Mark] = {}
    for mark in marks:
        stop = mark.parts[0].stop
        if not stop.date_only:
            kept.append(mark)
        elif stop.start not in first_of_day:
            first_of_day[stop.start] = mark
            kept.append(mark)
        elif first_of_day[stop.start].failed == mark.failed:
            first_of_day[stop.start].parts += mark.parts
    return kept
