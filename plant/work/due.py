"""Works out when a task is next due. Nothing here writes to the database.

Within the calculations by age, an instant is a number of seconds since 1970, as it is for `Clock`.
"""

import dataclasses
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

import numpy as np

from plant.assets.models import Asset
from plant.downtime.clock import Clock
from plant.downtime.machine_log import MachineLog
from plant.downtime.models import Kind
from plant.timekeeping.local_time import start_of_day
from plant.timekeeping.periods import DAY

from .models import Order, Task

# An order counts as on time if it is late by no more than this share of its interval.
GRACE = 0.1
# If the order for a renewal by age is cancelled, the part is still worn. It is due again after this delay.
DELAY_AFTER_CANCELLING = timedelta(days=7)
_ONE_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Due:
    """When a task is next due. The last three fields are only for a task by age."""

    # None if the task is not in force, or the day is many years away.
    day: date | None
    grace_days: int = 0
    # The moment from which the operating hours are counted, and the hours since then.
    counted_from: datetime | None = None
    hours_run: float | None = None
    # If the task is overdue: the days on which the asset completed a further interval.
    missed: tuple[date, ...] = ()


def due_by_calendar(task: Task, last: Order | None) -> Due:
    """The task's next date after `last`, which is its latest order that was done or cancelled.

    The dates are fixed. Doing a job early or late does not move the dates that follow.
    """
    assert task.first_due is not None
    settled_until = task.resumed_on - _ONE_DAY
    if last and last.closed_on:
        settled_until = max(settled_until, last.closed_on)
        followed_the_current_timing = last.pk > task.resumed_after
        if followed_the_current_timing:
            # An order that was done early also settles the date on which it was due.
            settled_until = max(settled_until, last.due)
    day = task.interval.first_after(task.first_due, settled_until)
    return Due(day, grace_days=int(GRACE * task.interval.days))


def occurrences(task: Task, after: date, until: date) -> list[date]:
    """The dates of a task by calendar that are later than `after`, up to and including `until`.

    >>> weekly = Task(every=1, unit="weeks", first_due=date(2025, 1, 6))
    >>> [str(day) for day in occurrences(weekly, after=date(2025, 1, 6), until=date(2025, 1, 20))]
    ['2025-01-13', '2025-01-20']
    """
    if task.first_due is None:
        return []
    days = []
    day = task.interval.first_after(task.first_due, after)
    while day <= until:
        days.append(day)
        day = task.interval.first_after(task.first_due, day)
    return days


def missed_by(order: Order, until: date) -> list[date]:
    """The days, up to `until`, on which the order's task fell due again but raised no order, as this one was open."""
    task = order.task
    stored = [day for day in order.missed if day <= until]
    if task is None or task.stopped or not order.is_open:
        return stored
    if task.asset.retired:
        retired_on = task.asset.retired.astimezone(order.site.zone).date()
        until = min(until, retired_on)
    # The days before the task's timing last changed are among the stored ones.
    after = max(order.due, task.resumed_on - _ONE_DAY)
    return stored + occurrences(task, after, until)


def due_by_age(task: Task, last: Order | None, log: MachineLog, not_renewing: set[int]) -> Due:
    """The day on which the asset reaches the task's interval in operating hours.

    `last` is the task's latest order that was done or cancelled. `not_renewing` has the ids of the breakdowns
    that, according to an engineer, did not make their asset new.
    """
    clock = Clock(log)
    start = _start_of_count(task, last, log, clock, not_renewing)
    counted_from = datetime.fromtimestamp(start, UTC)
    now = max(log.now, start)
    if not _records_reach(log, start, now):
        # The asset wears whether or not the log is kept, so the time outside the records must count too.
        clock = Clock(dataclasses.replace(log, spans=[*log.spans, (start, now)]))

    hours_at_start, hours_now = clock.hours_at([start, now]).tolist()
    hours_run = max(hours_now - hours_at_start, 0)
    reached: float | None = None
    if hours_run >= task.every:
        reached = _instant_at_hours(clock, hours_at_start + task.every, start, now)
    elif clock.usual_rate:
        working_hours_to_go = (task.every - hours_run) / clock.usual_rate
        reached = log.calendar.instant_after(now, working_hours_to_go)
    if reached is None:
        return Due(None, counted_from=counted_from, hours_run=hours_run)

    due = max(reached, _earliest_due(task, last, log, counted_from))
    day = datetime.fromtimestamp(due, log.site.zone).date()
    return Due(
        day,
        grace_days=int(GRACE * (reached - start) / DAY),
        counted_from=counted_from,
        hours_run=hours_run,
        missed=_days_of_further_intervals(clock, task, day, due),
    )


def _start_of_count(
    task: Task, last: Order | None, log: MachineLog, clock: Clock, not_renewing: set[int]
) -> int:
    """The instant of the latest breakdown, renewal, installation or closed order. With none, when the task was made."""
    asset = log.assets[task.asset_id]
    created = task.created.timestamp()
    # Before this instant the log may have gaps, so an earlier renewal may not have been the latest one.
    known_from = created
    if log.kept_up:
        last_span_start, _end = log.spans[-1]
        known_from = min(last_span_start, created)

    starts = []
    for instant in [*_restarts_in_log(task, asset, log, clock, not_renewing), clock.installed(asset)]:
        if instant is not None and instant >= known_from:
            starts.append(instant)
    # Only a renewal in the log makes a worn part new. For any other job, closing its order is enough.
    if last and last.closed and not task.renews:
        starts.append(last.closed.timestamp())
    return round(max(starts, default=created))


def _restarts_in_log(
    task: Task, asset: Asset, log: MachineLog, clock: Clock, not_renewing: set[int]
) -> list[float]:
    """The instants of the breakdowns and renewals that start the count again."""
    # A component's breakdown starts a new life for its machine, but is no reason to put off greasing the machine.
    failing_ids = {asset.pk}
    if task.renews:
        failing_ids = {pk for pk, member in log.assets.items() if asset.pk in member.path}

    instants = []
    for placed in clock.placed:
        stop = placed.stop
        if stop.kind == Kind.BREAKDOWN:
            restarts = stop.asset_id in failing_ids and stop.event_id not in not_renewing
        else:
            restarts = stop.kind == Kind.RENEWAL and stop.asset_id in asset.path
        if restarts:
            instants.append(placed.at)
    return instants


def _records_reach(log: MachineLog, start: float, end: float) -> bool:
    """Whether the records begin no later than `start`, and go on at least until `end`."""
    if not log.spans:
        return False
    records_start, _end_of_first_span = log.spans[0]
    _start_of_last_span, records_end = log.spans[-1]
    return records_start <= start and records_end >= end


def _earliest_due(task: Task, last: Order | None, log: MachineLog, counted_from: datetime) -> float:
    """A task cannot be due before it existed, or straight after an order that closed without a renewal."""
    earliest = task.resumed.timestamp()
    if last and last.closed and task.renews and last.counted_from == counted_from:
        due_again = last.closed.astimezone(log.site.zone) + DELAY_AFTER_CANCELLING
        earliest = max(earliest, due_again.timestamp())
    return earliest


def _days_of_further_intervals(clock: Clock, task: Task, due_day: date, due: float) -> tuple[date, ...]:
    """The days after `due_day`, and before today, on which the asset completed one more interval.

    They count as missed, just as the dates of a task by calendar do while its order stays open.
    """
    days_overdue = (task.site.today - due_day).days
    days = [due_day + timedelta(days=number) for number in range(1, days_overdue + 1)]
    midnights = [start_of_day(day, task.site.zone).timestamp() for day in days]
    hours = clock.hours_at([due, *midnights])
    hours_since_due = hours[1:] - hours[0]
    intervals_by_midnight = hours_since_due // task.every
    completes_an_interval = np.diff(intervals_by_midnight) > 0
    return tuple(days[index] for index in np.flatnonzero(completes_an_interval))


def _instant_at_hours(clock: Clock, hours: float, early: float, late: float) -> float:
    """The instant between `early` and `late` at which the clock reached `hours`, to within a second.

    It works like bisection, but cuts the range into 64 pieces, because the clock reads many instants at once.
    """
    pieces = 64
    while late - early > 1:
        instants = np.linspace(early, late, pieces + 1)
        first_reached = np.searchsorted(clock.hours_at(instants), hours)
        index = int(np.clip(first_reached, 1, pieces))
        early, late = instants[index - 1], instants[index]
    return float(early)
