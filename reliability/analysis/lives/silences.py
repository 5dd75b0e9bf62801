"""Years in which a machine has no event at all, though it otherwise has them often. It was probably not there."""

from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum

from plant.downtime.clock import DAY, Clock, Placed
from plant.downtime.models import Kind
from plant.timekeeping.periods import YEAR_DAYS

from .breakdowns import Window

YEAR = YEAR_DAYS * DAY
# A machine's usual rate is judged from at least so many days with breakdowns, spread over this long.
MIN_DAYS_WITH_EVENTS = 12
MIN_ACTIVE_TIME = 90 * DAY
# A silence is pointed out when chance would give it less often than this.
CHANCE = 0.001


class Place(StrEnum):
    BEFORE = "before"  # its first event
    BETWEEN = "between"
    AFTER = "after"  # its last event


@dataclass(frozen=True, slots=True)
class Silence:
    place: Place
    # In seconds since 1970.
    since: float
    until: float

    @property
    def seconds(self) -> float:
        return self.until - self.since

    @property
    def start(self) -> datetime:
        return datetime.fromtimestamp(self.since, UTC)

    @property
    def end(self) -> datetime:
        return datetime.fromtimestamp(self.until, UTC)


def silences_of(clock: Clock) -> list[Silence]:
    """The pauses of a year or more in a machine's log that neither chance nor its records explain."""
    log = clock.log
    windows = clock.windows(log.machine)
    if _seconds_in(windows) < YEAR + MIN_ACTIVE_TIME:
        return []
    own_stops = [placed for placed in clock.placed if log.assets[placed.stop.asset_id].is_equipment]
    long_pauses, usual_pauses = [], []
    for pause in _pauses(own_stops, windows):
        if pause.seconds >= YEAR:
            long_pauses.append(pause)
        elif pause.place == Place.BETWEEN:
            usual_pauses.append(pause)
    if not long_pauses:
        return []
    return _beyond_chance(clock, long_pauses, usual_pauses, _days_with_breakdowns(own_stops))


def _beyond_chance(
    clock: Clock, long_pauses: list[Silence], usual: list[Silence], days: int
) -> list[Silence]:
    if days < MIN_DAYS_WITH_EVENTS or sum(pause.seconds for pause in usual) < MIN_ACTIVE_TIME:
        return []
    active_hours = _operating_hours(clock, usual)
    silences = []
    for pause in long_pauses:
        chance = _chance_of(_operating_hours(clock, [pause]), active_hours, gaps=days - 1)
        if chance < CHANCE and _is_unexplained(clock, pause):
            silences.append(pause)
    return silences


def _days_with_breakdowns(stops: list[Placed]) -> int:
    """The usual rate is that of the breakdowns, since a machine with only a yearly service is just reliable."""
    return len({placed.start // DAY for placed in stops if placed.stop.kind == Kind.BREAKDOWN})


def _pauses(stops: list[Placed], windows: list[Window]) -> list[Silence]:
    """Every stretch of the records without an event."""
    pauses = []
    for gap in _gaps_between(stops):
        recorded = _clipped(windows, gap.since, gap.until)
        if gap.seconds <= 0 or not recorded:
            continue
        # Only the open end is cut to the records. The machine was certainly there by the time of an event.
        since = recorded[0][0] if gap.place == Place.BEFORE else gap.since
        until = recorded[-1][1] if gap.place == Place.AFTER else gap.until
        if _seconds_in(recorded) >= min(until - since, YEAR):
            pauses.append(Silence(gap.place, since, until))
    return pauses


def _gaps_between(stops: list[Placed]) -> list[Silence]:
    """The gaps between the stops, and the endless ones before the first and after the last."""
    if not stops:
        return []
    first, *others = sorted(stops, key=lambda placed: placed.start)
    gaps = [Silence(Place.BEFORE, float("-inf"), first.stop.start)]
    reached = max(first.end, first.latest)
    for placed in others:
        gaps.append(Silence(Place.BETWEEN, reached, placed.stop.start))
        reached = max(reached, placed.end, placed.latest)
    gaps.append(Silence(Place.AFTER, reached, float("inf")))
    return gaps


def _clipped(windows: list[Window], since: float, until: float) -> list[Window]:
    clipped = []
    for start, end in windows:
        if since < end and start < until:
            clipped.append((max(since, start), min(until, end)))
    return clipped


def _seconds_in(windows: list[Window]) -> float:
    return sum(end - start for start, end in windows)


def _operating_hours(clock: Clock, pauses: list[Silence]) -> float:
    ends = clock.hours_at([each.until for each in pauses])
    return float((ends - clock.hours_at([each.since for each in pauses])).sum())


def _is_unexplained(clock: Clock, pause: Silence) -> bool:
    """Someone may have said when the machine came or went, or may have read its meter meanwhile."""
    machine = clock.log.machine
    if pause.place == Place.BEFORE and machine.installed and machine.installed.timestamp() >= pause.since:
        return False
    if pause.place == Place.AFTER and machine.retired:
        return False
    return not any(pause.since < reading.at < pause.until for reading in clock.log.readings)


def _chance_of(silent_hours: float, active_hours: float, gaps: int) -> float:
    """The chance that one of a steady machine's gaps is this long, judged from `gaps` others."""
    if active_hours <= 0:
        return 1.0
    return float((gaps + 1) * (1 + silent_hours / active_hours) ** -gaps)
