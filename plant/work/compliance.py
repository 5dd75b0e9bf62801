"""How much of the PM that fell due was done on time."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta

from .due import missed_by
from .models import Order, OrderQuerySet, State


@dataclass(frozen=True)
class Compliance:
    on_time: int = 0
    late: int = 0
    not_done: int = 0

    @property
    def due(self) -> int:
        return self.on_time + self.late + self.not_done

    @property
    def share(self) -> float | None:
        return self.on_time / self.due if self.due else None


def compliance_of(orders: OrderQuerySet, since: date, until: date) -> Compliance:
    """Of the tasks' occurrences in those days. One that can still be done on time is not counted yet."""
    counts: Counter[str] = Counter()
    of_tasks = orders.filter(task__isnull=False, due__lte=until).exclude(
        due__lt=since, missed=[], closed__isnull=False
    )
    for order in of_tasks.select_related("site", "task__asset", "task__site"):
        if order.due >= since and (outcome := _outcome(order)):
            counts[outcome] += 1
        missed = missed_by(order, min(until, order.closed_on or order.site.today - timedelta(days=1)))
        counts["not_done"] += sum(since <= day for day in missed)
    return Compliance(**counts)


def _outcome(order: Order) -> str | None:
    is_late = (order.closed_on or order.site.today) > order.last_day_on_time
    if order.state == State.DONE:
        return "late" if is_late else "on_time"
    return "not_done" if is_late or order.state == State.CANCELLED else None
