"""PM compliance: the share of the preventive maintenance that was done on time."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from enum import Enum, auto

from .due import missed_by
from .models import Order, OrderQuerySet, State


@dataclass(frozen=True)
class Compliance:
    """How the occurrences of PM tasks in a period turned out.

    >>> Compliance(on_time=6, late=1, not_done=1).share
    0.75
    """

    on_time: int = 0
    late: int = 0
    not_done: int = 0

    @property
    def due(self) -> int:
        return self.on_time + self.late + self.not_done

    @property
    def share(self) -> float | None:
        """The share that was on time, or None if nothing was due."""
        return self.on_time / self.due if self.due else None


class _Outcome(Enum):
    ON_TIME = auto()
    LATE = auto()
    NOT_DONE = auto()
    # It can still be done on time, or it lapsed before it was late.
    NOT_COUNTED = auto()


def compliance_of(orders: OrderQuerySet, since: date, until: date) -> Compliance:
    """The compliance of the tasks that fell due from `since` to `until`, both included."""
    of_tasks = orders.filter(task__isnull=False, due__lte=until)
    # An older order matters only if its task fell due again while it was open.
    relevant = of_tasks.exclude(due__lt=since, missed=[], closed__isnull=False)
    counts: Counter[_Outcome] = Counter()
    for order in relevant.select_related("site", "task__asset", "task__site"):
        if order.due >= since:
            counts[_outcome(order)] += 1
        counts[_Outcome.NOT_DONE] += _count_missed(order, since, until)
    return Compliance(
        on_time=counts[_Outcome.ON_TIME], late=counts[_Outcome.LATE], not_done=counts[_Outcome.NOT_DONE]
    )


def _outcome(order: Order) -> _Outcome:
    judged_on = order.closed_on or order.site.today
    is_late = judged_on > order.last_day_on_time
    if order.state == State.DONE:
        return _Outcome.LATE if is_late else _Outcome.ON_TIME
    if is_late or order.state == State.CANCELLED:
        return _Outcome.NOT_DONE
    return _Outcome.NOT_COUNTED


def _count_missed(order: Order, since: date, until: date) -> int:
    """How often in the period the order's task fell due again while the order was open."""
    yesterday = order.site.today - timedelta(days=1)
    last_day = min(until, order.closed_on or yesterday)
    return len([day for day in missed_by(order, last_day) if day >= since])
