"""A machine's operating hours: its calendar less its stops, scaled to its hour meter if it has one."""

from collections import defaultdict
from dataclasses import dataclass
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
    """A stop with its place in time, in seconds since 1970.

    For a stop with a time of day, `at` and `start` are its own start. The stops that have only a date all happen `at`
    the first working hour of their day, and their `start` and `end` are laid one after the other from there.
    """

    stop: Stop
    at: float
    start: float
    end: float
    # The last instant at which it can really have started.
    latest: float


class Clock:
    """Tells how many hours a machine had operated by any instant."""

    def __init__(self, log: MachineLog) -> None:
        self.log = log
        edges = [reading.at for reading in log.readings]
        for span in log.spans:
            edges += span
        first, last = min(edges, default=log.now), max(edges, default=log.now)
        self.calendar = log.calendar.between(first - DAY, last + DAY)
        self.placed = self._place(log.stops)
        self.of_kind: dict[str, list[Placed]] = defaultdict(list)
        for placed in self.placed:
            self.of_kind[placed.stop.kind].append(placed)
        self._running = self.calendar - Periods((placed.start, placed.end) for placed in self.placed)
        self._meter = _Meter(log, self._running) if len(log.readings) > 1 else None

    def hours_at(self, instants: ArrayLike) -> Floats:
        """Give the operating hours at each instant. Only a difference within one span of records has a meaning."""
        at = np.asarray(instants, dtype=np.float64)
        return self._meter.hours_at(at) if self._meter else self._running.seconds_before(at) / HOUR

    def windows(self, asset: Asset) -> list[tuple[float, float]]:
        """Give the spans of records, cut to the time in which this part of the machine was in service."""
        installed = self.installed(asset)
        retirements = [each.retired.timestamp() for each in self.log.lineage(asset) if each.retired]
        windows = []
        for start, end in self.log.spans:
            if installed is not None:
                start = max(start, installed)
            end = min([end, *retirements])
            if start <= end:
                windows.append((start, end))
        return windows

    def installed(self, asset: Asset) -> float | None:
        """Give the instant of installation. A component came with its machine, unless its own date is later."""
        lineage = self.log.lineage(asset)
        dates = [each.installed.timestamp() for each in lineage if each.installed and each.is_equipment]
        return max(dates, default=None)

    @property
    def usual_rate(self) -> float:
        """The operating hours per working hour of the calendar. It is 1 for a machine without an hour meter."""
        return self._meter.usual_rate if self._meter else 1.0

    def _place(self, stops: list[Stop]) -> list[Placed]:
        now = self.log.now
        placed = []
        day: _Day | None = None
        for stop in stops:
            if not stop.date_only:
                end = stop.start if stop.end is None else stop.end
                if stop.still_down:
                    end = max(now, stop.start)
                placed.append(Placed(stop, stop.start, stop.start, end, stop.start))
                continue
            if day is None or day.midnight != stop.start:
                day = self._day_from(stop.start)
            placed.append(day.place(stop, now))
        return placed

    def _day_from(self, midnight: float) -> "_Day":
        zone = self.log.site.zone
        end = end_of_day(datetime.fromtimestamp(midnight, zone).date(), zone).timestamp()
        opens = self.calendar.first_from(midnight)
        if opens is None or opens >= end:
            opens = midnight  # the calendar has no working hours on this day
        return _Day(midnight, opens, end, free_from=opens)


@dataclass(slots=True)
class _Day:
    """A day on which the stops that have only a date are laid one after the other."""

    midnight: float
    # Its first working hour.
    opens: float
    end: float
    # Where the next stop begins.
    free_from: float

    def place(self, stop: Stop, now: float) -> Placed:
        start = self.free_from
        if stop.end is not None:
            self.free_from += stop.end - stop.start
        end = max(now, start) if stop.still_down else self.free_from
        return Placed(stop, self.opens, start, end, latest=self.end - 1)


class _Meter:
    """An hour meter. Between two readings, its hours are spread over the working hours of the calendar.

    Before the first reading, after the last and across a change of meter, it runs at its usual rate.
    """

    def __init__(self, log: MachineLog, running: Periods) -> None:
        self._running = running
        self._times = np.array([reading.at for reading in log.readings])
        self._calendar_hours = running.seconds_before(self._times) / HOUR

        # These three have one value for each interval between two readings.
        by_calendar = np.diff(self._calendar_hours)
        by_meter = np.diff([reading.hours for reading in log.readings])
        same_meter = ~np.array([reading.new_meter for reading in log.readings[1:]])

        self.usual_rate = 1.0
        if by_calendar[same_meter].any():
            self.usual_rate = float(by_meter[same_meter].sum() / by_calendar[same_meter].sum())
        operated = np.where(same_meter, by_meter, by_calendar * self.usual_rate)
        self._hours = np.append(0.0, np.cumsum(operated))

    def hours_at(self, at: Floats) -> Floats:
        calendar_hours = self._running.seconds_before(at) / HOUR
        inside = np.clip(calendar_hours, self._calendar_hours[0], self._calendar_hours[-1])
        # The index of the reading that begins each instant's interval.
        before = np.clip(np.searchsorted(self._times, at, "right") - 1, 0, len(self._times) - 2)

        by_calendar = np.diff(self._calendar_hours)[before]
        has_hours = by_calendar > 0
        share_of_hours = (inside - self._calendar_hours[before]) / np.where(has_hours, by_calendar, 1)
        # Where the calendar gives no hours at all, the machine ran all the same, so its hours are spread evenly.
        share_of_time = np.clip((at - self._times[before]) / np.diff(self._times)[before], 0, 1)
        share = np.where(has_hours, share_of_hours, share_of_time)

        between_readings = self._hours[before] + share * np.diff(self._hours)[before]
        beyond_readings = (calendar_hours - inside) * self.usual_rate
        return np.asarray(between_readings + beyond_readings)
