"""Years in which a machine has no event at all, though it otherwise has them often. It was probably not there."""

import itertools
from dataclasses import asdict, dataclass
from datetime import UTC, datetime, tzinfo
from enum import StrEnum
from typing import Any, Self

from plant.downtime.clock import DAY, Clock, Placed
from plant.downtime.models import Kind
from plant.timekeeping.periods import YEAR_DAYS

CODE = "silent_years"
YEAR = YEAR_DAYS * DAY
# A machine's usual rate is judged from so many days with events, spread over this long.
MIN_DAYS_WITH_EVENTS, MIN_ACTIVE_TIME = 12, 90 * DAY
# A silence is pointed out when chance would give it less often than this.
CHANCE = 0.001


class Place(StrEnum):
    BEFORE = "before"  # its first event
    BETWEEN = "between"
    AFTER = "after"  # its last event


@dataclass(frozen=True)
class Silence:
    place: Place
    # In seconds since 1970.
    since: float
    until: float

    @property
    def start(self) -> datetime:
        return datetime.fromtimestamp(self.since, UTC)

    @property
    def end(self) -> datetime:
        return datetime.fromtimestamp(self.until, UTC)

    def as_note(self, zone: tzinfo) -> dict[str, Any]:
        first, last = (moment.astimezone(zone).date().isoformat() for moment in (self.start, self.end))
        return {"code": CODE, **asdict(self), "first_day": first, "last_day": last}

    @classmethod
    def in_notes(cls, notes: list[dict[str, Any]]) -> list[Self]:
        return [
            cls(Place(each["place"]), each["since"], each["until"]) for each in notes if each["code"] == CODE
        ]


def silences_of(clock: Clock) -> list[Silence]:
    log = clock.log
    windows = clock.windows(log.machine)
    if sum(end - start for start, end in windows) < YEAR + MIN_ACTIVE_TIME:
        return []
    own = [each for each in clock.placed if log.assets[each.stop.asset_id].is_equipment]
    pauses = _pauses(sorted(own, key=lambda each: each.start), windows)
    long_pauses = [each for each in pauses if each.until - each.since >= YEAR]
    if not long_pauses:
        return []

    # The usual rate is that of the breakdowns, since a machine with a yearly service alone is just reliable.
    days = {each.start // DAY for each in own if each.stop.kind == Kind.BREAKDOWN}
    usual = [each for each in pauses if each.place == Place.BETWEEN and each not in long_pauses]
    if len(days) < MIN_DAYS_WITH_EVENTS or sum(each.until - each.since for each in usual) < MIN_ACTIVE_TIME:
        return []
    active_hours = _operating_hours(clock, usual)
    silences = []
    for pause in long_pauses:
        hours = _operating_hours(clock, [pause])
        if _is_unexplained(clock, pause) and _chance_of(hours, active_hours, len(days) - 1) < CHANCE:
            silences.append(pause)
    return silences


def _pauses(stops: list[Placed], windows: list[tuple[float, float]]) -> list[Silence]:
    """Every stretch of the records without an event."""
    if not stops:
        return []
    reached = list(itertools.accumulate((max(each.end, each.latest) for each in stops), max))
    stretches = [(Place.BEFORE, float("-inf"), stops[0].stop.start)]
    for since, following in zip(reached, stops[1:], strict=False):
        stretches.append((Place.BETWEEN, since, following.stop.start))
    stretches.append((Place.AFTER, reached[-1], float("inf")))

    pauses = []
    for place, since, until in stretches:
        inside = [
            (max(since, start), min(until, end)) for start, end in windows if since < end and start < until
        ]
        if since < until and inside:
            # The time of the next or last event is kept exactly, since the machine was there by then.
            first = inside[0][0] if place == Place.BEFORE else since
            last = inside[-1][1] if place == Place.AFTER else until
            if sum(end - start for start, end in inside) >= min(last - first, YEAR):
                pauses.append(Silence(place, first, last))
    return pauses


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
    """That one of a steady machine's gaps is this long, where its rate is known only from `gaps` others."""
    if active_hours <= 0:
        return 1.0
    return float((gaps + 1) * (1 + silent_hours / active_hours) ** -gaps)
