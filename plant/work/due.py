"""When a task is next due. Nothing here writes."""

import dataclasses
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

import numpy as np

from plant.downtime.clock import Clock
from plant.downtime.machine_log import MachineLog
from plant.downtime.models import Kind
from plant.timekeeping.local_time import start_of_day

from .models import Order, Task

GRACE = 0.1
# A renewal by age whose order is cancelled is due again after this.
PUT_OFF = timedelta(days=7)


@dataclass(frozen=True)
class Due:
    # None if that is many years off.
    day: date | None
    grace_days: int = 0
    counted_from: datetime | None = None
    hours_run: float | None = None
    # For a task by age that is overdue: the days on which it has run a further interval.
    missed: tuple[date, ...] = ()


def due_by_calendar(task: Task, last: Order | None) -> Due:
    """`last` is its latest order that was done or cancelled. Early or late, that leaves the rhythm as it is."""
    assert task.first_due is not None
    passed = task.resumed_on - timedelta(days=1)
    if last and last.closed_on:
        passed = max(passed, last.closed_on, last.due if last.pk > task.resumed_after else passed)
    return Due(task.interval.first_after(task.first_due, passed), int(GRACE * task.interval.days))


def occurrences(task: Task, after: date, until: date) -> list[date]:
    """The days of a fixed task that are later than `after`, up to and including `until`."""
    days: list[date] = []
    while (
        task.first_due
        and (day := task.interval.first_after(task.first_due, days[-1] if days else after)) <= until
    ):
        days.append(day)
    return days


def missed_by(order: Order, until: date) -> list[date]:
    """The days on which its task came round again, and raised no order because this one was open."""
    task = order.task
    stored = [day for day in order.missed if day <= until]
    if task is None or task.stopped or not order.is_open:
        return stored
    if task.asset.retired:
        until = min(until, task.asset.retired.astimezone(order.site.zone).date())
    return [*stored, *occurrences(task, max(order.due, task.resumed_on - timedelta(days=1)), until)]


def due_by_age(task: Task, last: Order | None, log: MachineLog, not_renewing: set[int]) -> Due:
    """Counts from the latest breakdown, renewal or closed order. Where the age is unknown, from the task's making."""
    clock, asset = Clock(log), log.assets[task.asset_id]
    # A component's breakdown restarts its machine's life, but is no reason to put off greasing the machine.
    failing = {pk for pk, each in log.assets.items() if asset.pk in each.path} if task.renews else {asset.pk}
    marks = [
        each.at
        for each in clock.placed
        if (
            each.stop.kind == Kind.BREAKDOWN
            and each.stop.asset_id in failing
            and each.stop.event_id not in not_renewing
        )
        or (each.stop.kind == Kind.RENEWAL and each.stop.asset_id in asset.path)
    ]
    created = task.created.timestamp()
    known_from = min(log.spans[-1][0], created) if log.kept_up else created
    marks = [at for at in (*marks, clock.installed(asset)) if at is not None and at >= known_from]
    # Only a renewal in the log makes a worn part new. Closing its order does not.
    if last and last.closed and not task.renews:
        marks.append(last.closed.timestamp())
    start = round(max(marks, default=created))

    now = max(log.now, start)
    if not (log.spans and log.spans[0][0] <= start and log.spans[-1][1] >= now):
        clock = Clock(dataclasses.replace(log, spans=[*log.spans, (start, now)]))
    zero, today = clock.hours_at([start, now]).tolist()
    run = max(today - zero, 0)
    if run >= task.every:
        reached: float | None = _instant_of(clock, zero + task.every, start, now)
    else:
        reached = (
            log.calendar.instant_after(now, (task.every - run) / clock.usual_rate)
            if clock.usual_rate
            else None
        )
    counted_from = datetime.fromtimestamp(start, UTC)
    if reached is None:
        return Due(None, 0, counted_from, run)
    # It was not late before it existed.
    due = max(reached, task.resumed.timestamp())
    if last and last.closed and task.renews and last.counted_from == counted_from:
        due = max(due, (last.closed.astimezone(log.site.zone) + PUT_OFF).timestamp())
    day = datetime.fromtimestamp(due, log.site.zone).date()
    missed = _days_of_further_intervals(clock, task, day, due)
    return Due(day, int(GRACE * (reached - start) / 86_400), counted_from, run, missed)


def _days_of_further_intervals(clock: Clock, task: Task, day: date, due: float) -> tuple[date, ...]:
    """Between the day and instant at which it fell due and today, as a fixed task's dates would pass."""
    days = [day + timedelta(days=number) for number in range(1, (task.site.today - day).days + 1)]
    hours = clock.hours_at([due, *(start_of_day(each, task.site.zone).timestamp() for each in days)])
    intervals = (hours[1:] - hours[0]) // task.every
    return tuple(days[place] for place in np.flatnonzero(np.diff(intervals) > 0))


def _instant_of(clock: Clock, hours: float, early: float, late: float) -> float:
    while late - early > 1:
        instants = np.linspace(early, late, 65)
        place = int(np.clip(np.searchsorted(clock.hours_at(instants), hours), 1, 64))
        early, late = instants[place - 1], instants[place]
    return float(early)
