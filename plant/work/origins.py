"""Finds out whether the advice, plan or RCM decision that a task came from still recommends the same.

Those origins are in `reliability`, which this app cannot import. So it asks them with a signal. A task never
changes by itself: its page shows the new recommendation, and an engineer follows it or keeps the task as it is.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypedDict, cast

from django.dispatch import Signal

from plant.timekeeping.intervals import Interval, Unit

from .models import Origin, Task

# An asset's advice shifts a little with each event. The cost hardly changes near the best interval, so a shift
# of up to this share is not reported.
ADVICE_TOLERANCE = 0.15
# Sent with `tasks`. A receiver returns a `Recommendation` for each task that it knows, by the task's id.
origins_asked = Signal()

# The JSON in `Task.advised`: the interval's number, its unit, and the kind of job.
AdvisedJson = list[float | str]


class JobFields(TypedDict, total=False):
    """The fields of a task, other than its interval, that an origin can set."""

    title: str
    renews: bool


@dataclass(frozen=True)
class Advised:
    """What a task's origin recommended when an engineer last reviewed it. This is the type of `Task.advised`.

    >>> Advised.of(Task(advised=[500, "hours", "discard"])) == Advised(Interval(500, Unit.HOURS), "discard")
    True
    """

    interval: Interval
    kind: str

    @classmethod
    def of(cls, task: Task) -> "Advised | None":
        """None if the origin recommended no interval then, or if the task was written by hand."""
        if not task.advised:
            return None
        every, unit, kind = task.advised
        return cls(Interval(every, Unit(unit)), kind)

    def as_json(self) -> AdvisedJson:
        return [self.interval.every, self.interval.unit.value, self.kind]


@dataclass(frozen=True)
class Recommendation:
    """What a task's origin recommends today."""

    # None if the origin no longer recommends a scheduled job.
    interval: Interval | None
    # The recommendation in words, and the page that explains it.
    text: str
    url: str = ""
    # Only an RCM decision has these two: its kind of job, such as "discard", and the fields that follow from it.
    kind: str = ""
    job: JobFields = field(default_factory=JobFields)

    @property
    def stored(self) -> AdvisedJson | None:
        """The value for `Task.advised`, once an engineer has reviewed this recommendation."""
        if self.interval is None:
            return None
        return Advised(self.interval, self.kind).as_json()

    def has_changed_for(self, task: Task) -> bool:
        """Whether this differs enough from what an engineer last reviewed that they should look again.

        >>> task = Task(origin=Origin.ADVICE, advised=[1000, "hours", ""])
        >>> Recommendation(Interval(1100, Unit.HOURS), "").has_changed_for(task)
        False
        >>> Recommendation(Interval(1200, Unit.HOURS), "").has_changed_for(task)
        True
        """
        reviewed = Advised.of(task)
        if reviewed is None:
            return self.interval is not None
        if self.interval is None:
            return True
        if self.kind != reviewed.kind or self.interval.unit != reviewed.interval.unit:
            return True
        tolerance = ADVICE_TOLERANCE if task.origin == Origin.ADVICE else 0
        return abs(self.interval.every - reviewed.interval.every) > tolerance * reviewed.interval.every


def recommendations_for(tasks: Sequence[Task]) -> dict[int, Recommendation]:
    """Today's recommendation for each task that has one, by the task's id."""
    adopted = [task for task in tasks if task.origin != Origin.HAND]
    recommendations: dict[int, Recommendation] = {}
    if adopted:
        for _receiver, answer in origins_asked.send(Task, tasks=adopted):
            recommendations.update(cast(dict[int, Recommendation], answer))
    return recommendations


def with_changed_recommendations(tasks: Sequence[Task]) -> list[tuple[Task, bool]]:
    """Pairs each task with whether its recommendation has changed. That is never true of a stopped task."""
    recommendations = recommendations_for([task for task in tasks if not task.stopped])
    pairs = []
    for task in tasks:
        recommendation = recommendations.get(task.pk)
        has_changed = recommendation is not None and recommendation.has_changed_for(task)
        pairs.append((task, has_changed))
    return pairs
