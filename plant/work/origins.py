"""Asks the apps that tasks come from what they say today."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from django.dispatch import Signal

from plant.timekeeping.intervals import Interval, Unit

from .models import Origin, Task

# An interval that has shifted by less than this has not moved: the cost is flat that close to its least.
MOVED = 0.15
# Sent with `tasks`. A receiver returns a `Recommendation` for each that it knows, by the task's id.
origins_asked = Signal()


@dataclass(frozen=True)
class Recommendation:
    # None where it no longer gives an interval.
    interval: Interval | None
    text: str
    url: str = ""
    # Where the job itself can change: its kind, and the task's fields that follow from that.
    kind: str = ""
    job: dict[str, Any] = field(default_factory=dict)

    @property
    def stored(self) -> list[Any] | None:
        return [*self.interval, self.kind] if self.interval else None

    def has_moved_from(self, task: Task) -> bool:
        then = Interval(task.advised[0], Unit(task.advised[1])) if task.advised else None
        if task.advised is None or then is None or self.interval is None or then.unit != self.interval.unit:
            return then != self.interval
        return task.advised[2] != self.kind or abs(self.interval.every - then.every) > (
            MOVED * then.every if task.origin == Origin.ADVICE else 0
        )


def recommendations_for(tasks: Sequence[Task]) -> dict[int, Recommendation]:
    adopted = [task for task in tasks if task.origin != Origin.HAND]
    answers: Any = origins_asked.send(Task, tasks=adopted) if adopted else []
    return {
        pk: recommendation
        for _receiver, recommendations in answers
        for pk, recommendation in recommendations.items()
    }


def with_moves(tasks: Sequence[Task]) -> list[tuple[Task, bool]]:
    """Each with whether its origin has moved since."""
    recommendations = recommendations_for([task for task in tasks if not task.stopped])
    return [
        (task, task.pk in recommendations and recommendations[task.pk].has_moved_from(task)) for task in tasks
    ]
