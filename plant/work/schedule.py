"""Keeps each task's due date and its one open order in step with the records.

It works from the records alone and under the site's lock, so running it late, twice or in two workers at once
gives the same orders.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from plant.assets.signals import lock_site
from plant.downtime.machine_log import read_logs
from plant.downtime.models import Event
from plant.history.tracking import saved
from plant.stores.services import parts_used

from .due import Due, due_by_age, due_by_calendar, missed_by
from .models import Order, State, Task

BATCH = 50
# A write that touches more machines than this leaves their tasks to the sweep.
MAX_AT_ONCE = 20


def on_history_changed(*, machine_ids: list[int], wait: bool, **signal: Any) -> None:
    on_machines = Q(asset__in=machine_ids) | Q(asset__machine__in=machine_ids)
    _lapse(Order.objects.filter(on_machines, is_corrective=True, event__withdrawn=True), timezone.now())
    if wait or len(machine_ids) <= MAX_AT_ONCE:
        tasks = Task.objects.filter(on_machines, stopped=False)
        transaction.on_commit(lambda: reschedule(tasks), robust=True)


def reschedule(tasks: QuerySet[Task], *, at_once: bool = False) -> None:
    """With `at_once`, each raises its next order however far off that is."""
    by_site = defaultdict(list)
    for pk, site_id in tasks.order_by("asset").values_list("pk", "site"):
        by_site[site_id].append(pk)
    for site_id, ids in by_site.items():
        for first in range(0, len(ids), BATCH):
            _reschedule(site_id, ids[first : first + BATCH], at_once)


@transaction.atomic
def _reschedule(site_id: int, ids: Iterable[int], at_once: bool) -> None:
    site = lock_site(site_id)
    tasks = list(Task.objects.filter(pk__in=ids).select_related("asset", "site", "assignee"))
    orders = Order.objects.filter(task__in=tasks).select_related("site")
    waiting = {order.task_id: order for order in orders.open()}
    closed = orders.filter(state__in=[State.DONE, State.CANCELLED]).order_by("task", "-pk").distinct("task")
    last = {order.task_id: order for order in closed}
    machines = {task.asset.machine_pk for task in tasks if task.by_age and task.asset.machine_pk}
    logs = {log.machine.pk: log for log in read_logs(machines, timezone.now())} if machines else {}
    # Breakdowns that an engineer has marked as not having made the asset new.
    marked = Event.objects.filter(site=site, left_out__renewed=False)
    not_renewing = set(marked.values_list("pk", flat=True)) if machines else set()

    for task in tasks:
        log = logs.get(task.asset.machine_pk or 0)
        if task.stopped or task.asset.retired or (task.by_age and log is None):
            due = Due(None)
        elif task.by_age and log:
            due = due_by_age(task, last.get(task.pk), log, not_renewing)
        else:
            due = due_by_calendar(task, last.get(task.pk))
        order = waiting.get(task.pk)
        if order and _stays_overdue(task, due, order):
            due = replace(due, day=order.due, grace_days=order.grace_days)
        task.due, task.hours_run = due.day, due.hours_run
        _keep_order(task, due, order, at_once)
    Task.objects.bulk_update(tasks, ["due", "hours_run"])


def _stays_overdue(task: Task, due: Due, order: Order) -> bool:
    """A change of rhythm does not excuse what is overdue, unless the asset has yet to run its new interval."""
    if due.day is None or not order.days_late or order.counted_from != due.counted_from:
        return False
    return not task.by_age or order.due < due.day == task.resumed_on


def _keep_order(task: Task, due: Due, order: Order | None, at_once: bool) -> None:
    if order:
        order.task, stored = task, Order.objects.filter(pk=order.pk)
        if due.day and order.counted_from == due.counted_from:
            saved(order, {"due": due.day, "grace_days": due.grace_days}, version=None)
            missed = [*(day for day in order.missed if day < task.resumed_on), *due.missed]
            if missed != order.missed:
                stored.update(missed=missed)  # no edit, so that a form which is open on it still saves
            return
        if _is_begun(order):
            return  # for a person to close
        at = _moot_since(task, due, order)
        _lapse(stored, at, missed=missed_by(order, at.astimezone(task.site.zone).date() - timedelta(days=1)))
    if due.day and (at_once or due.day <= task.site.today + timedelta(days=task.lead_days)):
        _raise_order(task, due)


def _moot_since(task: Task, due: Due, order: Order) -> datetime:
    """When its asset failed, or was renewed or retired. That may have been logged long after."""
    now = timezone.now()
    if order.counted_from and due.counted_from and order.counted_from < due.counted_from:
        return min(due.counted_from, now)
    return min(task.asset.retired or now, now)


def _lapse(orders: QuerySet[Order], at: datetime, **changes: Any) -> None:
    orders.filter(state=State.OPEN).update(state=State.LAPSED, closed=at, version=F("version") + 1, **changes)


def _is_begun(order: Order) -> bool:
    return bool(order.ticked or order.work_hours or parts_used(order=order))


def _raise_order(task: Task, due: Due) -> Order:
    assert due.day is not None
    return Order.objects.create(
        site=task.site,
        asset=task.asset,
        task=task,
        title=task.title,
        renews=task.renews,
        checklist=task.checklist,
        assignee=task.assignee if task.assignee and task.assignee.is_active else None,
        due=due.day,
        grace_days=due.grace_days,
        counted_from=due.counted_from,
        missed=list(due.missed),
    )
