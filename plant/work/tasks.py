"""This app's jobs for the background queue. For PM tasks, see `models.Task`."""

from procrastinate.contrib.django import app

from .models import Task
from .schedule import reschedule


@app.periodic(cron="*/10 * * * *")
@app.task(name="raise_due_orders", queueing_lock="raise_due_orders", lock="raise_due_orders")
def raise_due_orders(timestamp: int = 0) -> None:
    """Time alone makes tasks fall due, so all of them are rescheduled every ten minutes."""
    reschedule(Task.objects.filter(stopped=False))
