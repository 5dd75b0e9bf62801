"""Every write that a person makes to tasks and orders. Those that Rawat makes by itself are in `schedule`."""

from .jobs import YEARS, workers_at
from .orders import cancel_order, complete_order, expected_parts, raise_corrective, save_order, save_progress
from .pm_tasks import answer_recommendation, raise_now, save_task

__all__ = [
    "YEARS",
    "answer_recommendation",
    "cancel_order",
    "complete_order",
    "expected_parts",
    "raise_corrective",
    "raise_now",
    "save_order",
    "save_progress",
    "save_task",
    "workers_at",
]
