"""Moves tasks and orders when two assets are merged."""

from collections.abc import Hashable
from typing import Any

from django.db.models import F

from plant.assets.names import key_of

from .models import Order, Origin, Task
from .services import save_task


def move_work(*, kept: dict[int, int], **signal: Any) -> None:
    """Receives `assets_merging`. If both assets have the same task, the one that moves is stopped.

    Otherwise every order for that job would be raised twice.
    """
    for old_id, new_id in kept.items():
        duplicate_ids = _duplicate_tasks(old_id, new_id)
        Task.objects.filter(origin=Origin.ADVICE, origin_id=old_id).update(origin_id=new_id)
        Task.objects.filter(asset=old_id).update(asset=new_id, version=F("version") + 1)
        Order.objects.filter(asset=old_id).update(asset=new_id, version=F("version") + 1)
        for task in Task.objects.filter(pk__in=duplicate_ids):
            save_task(task=task, stopped=True)


def _duplicate_tasks(old_id: int, new_id: int) -> list[int]:
    """The ids of the old asset's tasks that the new asset has too."""
    active = Task.objects.filter(stopped=False)
    jobs_of_new_asset = {_job_key(task) for task in active.filter(asset=new_id)}
    return [task.pk for task in active.filter(asset=old_id) if _job_key(task) in jobs_of_new_asset]


def _job_key(task: Task) -> Hashable:
    """Equal for two tasks that are the same job. An asset has only one task from its advice, and one from a plan."""
    if task.origin in (Origin.ADVICE, Origin.PLAN):
        return task.origin
    return key_of(task.title), task.interval
