"""What a log adds up to, counted as the dashboard will count it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from .row import LogRow


@dataclass(frozen=True)
class Totals:
    breakdown_rows: int
    # Rows that overlap or touch are one breakdown.
    breakdowns: int
    other_stops: int
    machines: int
    hours_down: float
    # The breakdowns whose length is not known.
    without_length: int


def totals_of(machines: Iterable[list[LogRow]]) -> Totals:
    """Takes each machine's rows."""
    rows = breakdowns = others = count = unknown = 0
    seconds = 0.0
    for own in machines:
        failed = breakdowns_in(own)
        count += 1
        rows += len(failed)
        others += sum(row.kind != "breakdown" and not row.withdrawal_reason for row in own)
        breakdowns += len(_stretches([row for row in failed if not row.date_only]))
        breakdowns += sum(row.date_only for row in failed)
        unknown += sum(row.end is None and not row.still_down for row in failed)
        seconds += seconds_down(failed)
    return Totals(rows, breakdowns, others, count, seconds / 3600, unknown)


def breakdowns_in(rows: Iterable[LogRow]) -> list[LogRow]:
    return [row for row in rows if row.kind == "breakdown" and not row.withdrawal_reason]


def seconds_down(rows: list[LogRow]) -> float:
    """Of one machine. Time in which two of its stops overlap counts once. Stops with a bare date add up."""
    timed = sum(
        (end - start for start, end in _stretches([row for row in rows if not row.date_only])), timedelta()
    )
    return timed.total_seconds() + sum(row.seconds or 0 for row in rows if row.date_only)


def _stretches(rows: list[LogRow]) -> list[tuple[datetime, datetime]]:
    stretches: list[tuple[datetime, datetime]] = []
    for start, end in sorted((row.start, row.end or row.start) for row in rows):
        if stretches and start <= stretches[-1][1]:
            stretches[-1] = (stretches[-1][0], max(stretches[-1][1], end))
        else:
            stretches.append((start, end))
    return stretches
