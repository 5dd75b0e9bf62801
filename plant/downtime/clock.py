"""A machine's operating hours: its calendar less its stops, scaled to its hour meter if it has one."""

from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from plant.assets.models import Asset
from plant.timekeeping.local_time import end_of_day
from plant.timekeeping.periods import HOUR, Floats, Periods

from .machine_log import MachineLog, Stop

DAY = 24 * HOUR


class Placed(NamedTuple):
    """A stop with its place in time. Unless the stop has only a date, `at` is its start.

    A day's dated stops all happen `at` its first calendar hour, and are laid end to end from there.
    """

    stop: Stop
    at: float
    start: float
    end: float
    # The last instant at which it can really have started.
    latest: float


class Clock:
    def __init__(self, log: MachineLog) -> None:
        self.log = log
        edges = [*(edge for span in log.spans for edge in span), *(reading.at for reading in log.readings)]
        first, last = min(edges, default=log.now), max(edges, default=log.now)
        self.calendar = log.calendar.between(first - DAY, last + DAY)
        self.placed = self._place(log.stops)
        self.of_kind: dict[str, list[Placed]] = defaultdict(list)
        for placed in self.placed:
            self.of_kind[placed.stop.kind].append(placed)
        self._running = self.calendar - Periods((placed.start, placed.end) for placed in self.placed)
        self._meter = _Meter(log, self._running) if len(log.readings) > 1 else None

    def hours_at(self, instants: ArrayLike) -> Floats:
        """What the clock shows. Only differences within one span of records mean anything."""
        at = np.asarray(instants, dtype=np.float64)
        return self._meter.hours_at(at) if self._meter else self._running.seconds_before(at) / HOUR

    def windows(self, asset: Asset) -> list[tuple[float, float]]:
        """The spans of records, cut to the time for which this part of the machine was there."""
        born = self.installed(asset)
        ends = [each.retired.timestamp() for each in self.log.lineage(asset) if each.retired]
        cut = [
            (start if born is None else max(start, born), min([end, *ends])) for start, end in self.log.spans
        ]
        return [(start, end) for start, end in cut if start <= end]

    def installed(self, asset: Asset) -> float | None:
        """A component came with its machine, unless it has a later date of its own."""
        lineage = self.log.lineage(asset)
        dates = [each.installed.timestamp() for each in lineage if each.installed and each.is_equipment]
        return max(dates, default=None)

    @property
    def usual_rate(self) -> float:
        """Operating hours per hour that the calendar gives."""
        return self._meter.usual_rate if self._meter else 1.0

    def _place(self, stops: list[Stop]) -> list[Placed]:
        now, zone = self.log.now, self.log.site.zone
        placed = []
        day, opens, cursor, day_end = None, 0.0, 0.0, 0.0
        for stop in stops:
            if not stop.date_only:
                end = (
                    max(now, stop.start) if stop.still_down else stop.start if stop.end is None else stop.end
                )
                placed.append(Placed(stop, stop.start, stop.start, end, stop.start))
                continue
            if stop.start != day:
                day = stop.start
                day_end = end_of_day(datetime.fromtimestamp(day, zone).date(), zone).timestamp()
                first = self.calendar.first_from(day)
                opens = cursor = first if first is not None and first < day_end else day
            start = cursor
            cursor += 0 if stop.end is None else stop.end - stop.start
            placed.append(
                Placed(stop, opens, start, max(now, start) if stop.still_down else cursor, day_end - 1)
            )
        return placed


class _Meter:
    """Between two readings, the meter's hours are spread over the time that the calendar gives.

    Before the first reading, after the last and across a change of meter, it runs at its usual rate.
    """

    def __init__(self, log: MachineLog, running: Periods) -> None:
        self._running = running
        self._times = np.array([reading.at for reading in log.readings])
        self._calendar_hours = running.seconds_before(self._times) / HOUR
        allowed = np.diff(self._calendar_hours)
        metered = np.diff([reading.hours for reading in log.readings])
        known = ~np.array([reading.new_meter for reading in log.readings[1:]])
        self.usual_rate = float(metered[known].sum() / allowed[known].sum()) if allowed[known].any() else 1.0
        self._hours = np.append(0.0, np.cumsum(np.where(known, metered, allowed * self.usual_rate)))

    def hours_at(self, at: Floats) -> Floats:
        calendar_hours = self._running.seconds_before(at) / HOUR
        inside = np.clip(calendar_hours, self._calendar_hours[0], self._calendar_hours[-1])
        before = np.clip(np.searchsorted(self._times, at, "right") - 1, 0, len(self._times) - 2)
        allowed = np.diff(self._calendar_hours)[before]
        # Where the calendar gives no hours at all, the machine ran all the same: spread them evenly.
        share = np.clip((at - self._times[before]) / np.diff(self._times)[before], 0, 1)
        share = np.where(
            allowed > 0, (inside - self._calendar_hours[before]) / np.where(allowed > 0, allowed, 1), share
        )
        spread = self._hours[before] + share * np.diff(self._hours)[before]
        return np.asarray(spread + (calendar_hours - inside) * self.usual_rate)
