"""What becomes of tasks and orders when two assets are merged."""

from typing import Any

from django.db.models import F

from plant.assets.names import key_of

from .models import Order, Origin, Task
from .services import save_task


def move_work(*, kept: dict[int, int], **signal: Any) -> None:
    """A task that both have would raise each order twice, so the one that moves over is stopped."""
    for old_id, new_id in kept.items():
        jobs = {_job_of(task) for task in Task.objects.filter(asset=new_id, stopped=False)}
        doubled = [
            task.pk for task in Task.objects.filter(asset=old_id, stopped=False) if _job_of(task) in jobs
        ]
        Task.objects.filter(origin=Origin.ADVICE, origin_id=old_id).update(origin_id=new_id)
        Task.objects.filter(asset=old_id).update(asset=new_id, version=F("version") + 1)
        Order.objects.filter(asset=old_id).update(asset=new_id, version=F("version") + 1)
        for task in Task.objects.filter(pk__in=doubled):
            save_task(task=task, stopped=True)


def _job_of(task: Task) -> object:
    """Equal for two tasks that are the same job. An asset follows one advice, and one plan."""
    if task.origin in (Origin.ADVICE, Origin.PLAN):
        return task.origin
    return key_of(task.title), task.interval
