"""Keeps each task's due date, and its one open order, up to date with the records.

It works only from the records, and holds the site's lock. So it gives the same orders whether it runs late, twice,
or in two workers at once.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from plant.assets.models import Site
from plant.assets.signals import lock_site
from plant.downtime.machine_log import MachineLog, read_logs
from plant.downtime.models import Event
from plant.history.tracking import save_changes
from plant.stores.services import parts_used

from .due import Due, due_by_age, due_by_calendar, missed_by
from .models import Order, State, Task

# How many tasks are rescheduled in one transaction, during which their site is locked.
BATCH_SIZE = 50
# If a write touches more machines than this, their tasks are left to `tasks.raise_due_orders`.
MAX_MACHINES_AT_ONCE = 20


@dataclass(frozen=True)
class _Records:
    """All that is read from the database to reschedule a batch of tasks."""

    # By the id of the task: its open order, and its latest order that was done or cancelled.
    open_orders: dict[int | None, Order]
    last_orders: dict[int | None, Order]
    # By the id of the machine. Only the machines that have a task by age are read.
    logs: dict[int | None, MachineLog]
    # The ids of the breakdowns that, according to an engineer, did not make their asset new.
    not_renewing: set[int]


def on_history_changed(*, machine_ids: list[int], wait: bool, **signal: Any) -> None:
    """Closes the repair orders of withdrawn breakdowns, and reschedules the machines' tasks after the commit."""
    on_machines = Q(asset__in=machine_ids) | Q(asset__machine__in=machine_ids)
    needless_repairs = Order.objects.filter(on_machines, is_corrective=True, event__withdrawn=True)
    _lapse(needless_repairs, timezone.now())
    if wait or len(machine_ids) <= MAX_MACHINES_AT_ONCE:
        tasks = Task.objects.filter(on_machines, stopped=False)
        transaction.on_commit(lambda: reschedule(tasks), robust=True)


def reschedule(tasks: QuerySet[Task], *, at_once: bool = False) -> None:
    """Updates the due dates of the tasks, and raises, moves or closes their orders to match.

    A task raises its order `lead_days` before it is due. With `at_once`, it does so however far away that day is.
    """
    ids_by_site = defaultdict(list)
    for pk, site_id in tasks.order_by("asset").values_list("pk", "site"):
        ids_by_site[site_id].append(pk)
    for site_id, ids in ids_by_site.items():
        for first in range(0, len(ids), BATCH_SIZE):
            _reschedule_batch(site_id, ids[first : first + BATCH_SIZE], at_once=at_once)


@transaction.atomic
def _reschedule_batch(site_id: int, ids: Iterable[int], *, at_once: bool) -> None:
    site = lock_site(site_id)
    tasks = list(Task.objects.filter(pk__in=ids).select_related("asset", "site", "assignee"))
    records = _read_records(site, tasks)
    for task in tasks:
        due = _next_due(task, records)
        order = records.open_orders.get(task.pk)
        if order and _stays_overdue(task, due, order):
            due = replace(due, day=order.due, grace_days=order.grace_days)
        task.due = due.day
        task.hours_run = due.hours_run
        _update_orders(task, due, order, at_once=at_once)
    Task.objects.bulk_update(tasks, ["due", "hours_run"])


def _read_records(site: Site, tasks: list[Task]) -> _Records:
    orders = Order.objects.filter(task__in=tasks).select_related("site")
    open_orders = {order.task_id: order for order in orders.open()}
    closed = orders.filter(state__in=[State.DONE, State.CANCELLED])
    last_orders = {order.task_id: order for order in closed.order_by("task", "-pk").distinct("task")}

    machine_ids = set()
    for task in tasks:
        if task.by_age and task.asset.machine_pk:
            machine_ids.add(task.asset.machine_pk)
    if not machine_ids:
        return _Records(open_orders, last_orders, logs={}, not_renewing=set())

    logs: dict[int | None, MachineLog] = {
        log.machine.pk: log for log in read_logs(machine_ids, timezone.now())
    }
    not_renewing = Event.objects.filter(site=site, left_out__renewed=False).values_list("pk", flat=True)
    return _Records(open_orders, last_orders, logs, set(not_renewing))


def _next_due(task: Task, records: _Records) -> Due:
    if task.stopped or task.asset.retired:
        return Due(None)
    last_order = records.last_orders.get(task.pk)
    if not task.by_age:
        return due_by_calendar(task, last_order)
    log = records.logs.get(task.asset.machine_pk)
    if log is None:
        # The asset has become a group, which has no operating hours.
        return Due(None)
    return due_by_age(task, last_order, log, records.not_renewing)


def _stays_overdue(task: Task, due: Due, order: Order) -> bool:
    """Whether an overdue order keeps its date. Editing a task's interval does not excuse work that is overdue."""
    if due.day is None or not order.days_late or order.counted_from != due.counted_from:
        return False
    if not task.by_age:
        return True
    # A task by age that is past its new interval too is due on the day of the edit. If its asset has not yet
    # run the new interval, the order does move.
    return due.day == task.resumed_on and order.due < due.day


def _update_orders(task: Task, due: Due, order: Order | None, *, at_once: bool) -> None:
    """`order` is the task's open order, if it has one."""
    if order:
        # This saves a query for the task.
        order.task = task
        is_still_needed = due.day is not None and order.counted_from == due.counted_from
        if is_still_needed:
            _move_order(task, due, order)
            return
        if _has_been_started(order):
            # Only a person may close an order that has work on it.
            return
        _lapse_order(task, due, order)
    if due.day is None:
        return
    if at_once or due.day <= task.site.today + timedelta(days=task.lead_days):
        _raise_order(task, due)


def _move_order(task: Task, due: Due, order: Order) -> None:
    save_changes(order, {"due": due.day, "grace_days": due.grace_days}, version=None)
    missed_under_earlier_timing = [day for day in order.missed if day < task.resumed_on]
    missed = [*missed_under_earlier_timing, *due.missed]
    if missed != order.missed:
        # This leaves the order's version as it is, so that a form which is open on the order can still be saved.
        Order.objects.filter(pk=order.pk).update(missed=missed)


def _lapse_order(task: Task, due: Due, order: Order) -> None:
    at = _needless_since(task, due, order)
    day_before = at.astimezone(task.site.zone).date() - timedelta(days=1)
    _lapse(Order.objects.filter(pk=order.pk), at, missed=missed_by(order, day_before))


def _needless_since(task: Task, due: Due, order: Order) -> datetime:
    """When the order's asset failed, or was renewed or retired. That may be long before it was logged."""
    now = timezone.now()
    if order.counted_from and due.counted_from and order.counted_from < due.counted_from:
        return min(due.counted_from, now)
    if task.asset.retired:
        return min(task.asset.retired, now)
    return now


def _lapse(orders: QuerySet[Order], at: datetime, **changes: Any) -> None:
    """Closes those of the orders that are open, as no longer needed."""
    orders.filter(state=State.OPEN).update(state=State.LAPSED, closed=at, version=F("version") + 1, **changes)


def _has_been_started(order: Order) -> bool:
    return bool(order.ticked or order.work_hours or parts_used(order=order))


def _raise_order(task: Task, due: Due) -> None:
    assert due.day is not None
    assignee = task.assignee if task.assignee and task.assignee.is_active else None
    Order.objects.create(
        site=task.site,
        asset=task.asset,
        task=task,
        title=task.title,
        renews=task.renews,
        checklist=task.checklist,
        assignee=assignee,
        due=due.day,
        grace_days=due.grace_days,
        counted_from=due.counted_from,
        missed=list(due.missed),
    )
