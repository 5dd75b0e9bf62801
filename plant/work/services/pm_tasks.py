"""Adds and edits PM tasks."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.signals import lock_site
from plant.history.tracking import save_changes
from plant.work.due import missed_by
from plant.work.models import Order, Task
from plant.work.origins import Recommendation
from plant.work.schedule import reschedule

from .jobs import lock_and_check

# The fields that decide when a task is due.
TIMING_FIELDS = ("every", "unit", "first_due", "stopped")
# The fields that a task copies to its orders.
COPIED_FIELDS = ("title", "renews", "checklist", "assignee")


@transaction.atomic
def save_task(*, task: Task, version: int | None = None, **changes: Any) -> Task:
    """Adds or edits a task, and reschedules it. If the same task is in force already, that one is returned."""
    lock_and_check(task, changes)
    before = Task.objects.filter(pk=task.pk).first() if task.pk else None
    if before is None:
        duplicate = _duplicate_of(task, changes)
        if duplicate:
            return duplicate

    task = save_changes(task, changes, version=version)
    _check_interval(task)
    _set_first_due(task)
    if before and _timing_differs(before, task):
        _start_new_timing(before, task)
    task.save(update_fields=["first_due", "resumed", "resumed_after"])
    if before:
        _copy_edits_to_open_order(before, task)
    reschedule(Task.objects.filter(pk=task.pk))
    return Task.objects.get(pk=task.pk)


def _duplicate_of(task: Task, changes: Mapping[str, Any]) -> Task | None:
    given = {name: value for name, value in changes.items() if value is not None}
    return Task.objects.in_force().filter(**given, origin=task.origin, origin_id=task.origin_id).first()


def _check_interval(task: Task) -> None:
    task.interval.check()
    if task.by_age and not task.asset.is_equipment:
        raise ValidationError({"unit": _("Only a machine or component has operating hours.")})


def _set_first_due(task: Task) -> None:
    if task.by_age:
        task.first_due = None
    elif task.first_due is None:
        task.first_due = task.interval.nth_day(task.site.today, 1)


def _timing_differs(before: Task, task: Task) -> bool:
    return any(getattr(before, name) != getattr(task, name) for name in TIMING_FIELDS)


def _start_new_timing(before: Task, task: Task) -> None:
    """The new timing applies from today. The dates that were missed under the old one are stored on the open order."""
    task.resumed = timezone.now()
    closed_orders = task.orders.exclude(closed=None)
    task.resumed_after = closed_orders.aggregate(last_id=Max("pk", default=0))["last_id"]
    for order in Order.objects.open().filter(task=task):
        order.task = before
        yesterday = task.site.today - timedelta(days=1)
        Order.objects.filter(pk=order.pk).update(missed=missed_by(order, yesterday))


def _copy_edits_to_open_order(before: Task, task: Task) -> None:
    """A field that someone has edited on the order itself keeps its value."""
    for order in task.orders.open():
        changes = {}
        for name in COPIED_FIELDS:
            if getattr(order, name) == getattr(before, name):
                changes[name] = getattr(task, name)
        save_changes(order, changes, version=None)


@transaction.atomic
def answer_recommendation(*, task: Task, recommendation: Recommendation, follow: bool) -> Task:
    """Records that an engineer has reviewed the recommendation. With `follow`, the task is also changed to match."""
    advised = recommendation.stored
    if not follow:
        return save_task(task=task, advised=advised)
    if recommendation.interval is None:
        return save_task(task=task, advised=advised, stopped=True)
    every, unit = recommendation.interval
    return save_task(task=task, advised=advised, every=every, unit=unit, **recommendation.job)


@transaction.atomic
def raise_now(*, task: Task) -> Order:
    """Raises the task's next order early. If the task has an open order already, that one is returned."""
    lock_site(task.site_id)
    reschedule(Task.objects.filter(pk=task.pk), at_once=True)
    order = Order.objects.open().filter(task=task).first()
    if order is None:
        raise ValidationError(
            _("This task has no next date. It is stopped, or its asset is retired or hardly ever runs.")
        )
    return order
