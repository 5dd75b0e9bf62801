"""An asset's lives laid end to end, which is what the tests for a trend take."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from reliability.methods.estimation.trends import MIN_FAILURES_FOR_TREND

from .history import Life


@dataclass(frozen=True)
class FailureSeries:
    # The operating hours from the start to each failure, and to the end of the last life.
    times: list[float]
    end: float | None
    # Whether it starts at the last renewal, and not at the first life.
    since_renewal: bool = False


def series_of(hours: ArrayLike, failed: ArrayLike) -> FailureSeries:
    """Takes the hours of each life in order, and whether each ended in a failure.

    >>> series_of([100.0, 50.0, 30.0], [True, True, False])
    FailureSeries(times=[100.0, 150.0], end=180.0, since_renewal=False)
    """
    ends = np.cumsum(hours)
    times = ends[np.asarray(failed, dtype=bool)].tolist()
    return FailureSeries(times, end=float(ends[-1]) if len(ends) else None)


def series_for_trend(lives: list[Life]) -> FailureSeries:
    """A renewal starts the series again, once there are enough failures since to judge by."""
    recent = _since_last_renewal(lives)
    was_renewed = len(recent) < len(lives)
    if was_renewed and sum(life.failed for life in recent) >= MIN_FAILURES_FOR_TREND:
        return replace(_end_to_end(recent), since_renewal=True)
    return _end_to_end(lives)


def _since_last_renewal(lives: list[Life]) -> list[Life]:
    first = 0
    for index, life in enumerate(lives):
        if life.ended_by and not life.failed:
            first = index + 1
    return lives[first:]


def _end_to_end(lives: list[Life]) -> FailureSeries:
    return series_of([life.hours for life in lives], [life.failed for life in lives])
