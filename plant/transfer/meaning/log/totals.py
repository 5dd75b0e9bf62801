"""What a log adds up to, counted as the dashboard will count it."""

from collections.abc import Collection, Iterable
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


def totals_of(machines: Collection[list[LogRow]]) -> Totals:
    """Add up a log, given as a list of rows for each machine."""
    breakdown_rows = breakdowns = other_stops = without_length = 0
    seconds = 0.0
    for rows in machines:
        failed = breakdowns_in(rows)
        breakdown_rows += len(failed)
        breakdowns += _count_breakdowns(failed)
        other_stops += sum(row.kind != "breakdown" and not row.withdrawal_reason for row in rows)
        without_length += sum(row.end is None and not row.still_down for row in failed)
        seconds += seconds_down(failed)
    return Totals(breakdown_rows, breakdowns, other_stops, len(machines), seconds / 3600, without_length)


def breakdowns_in(rows: Iterable[LogRow]) -> list[LogRow]:
    """Keep the breakdowns that are not withdrawn."""
    return [row for row in rows if row.kind == "breakdown" and not row.withdrawal_reason]


def seconds_down(rows: list[LogRow]) -> float:
    """Add up one machine's downtime. Time in which two stops overlap counts once, unless they have only a date."""
    timed = timedelta()
    for start, end in _joined_periods(rows):
        timed += end - start
    return timed.total_seconds() + sum(row.seconds or 0 for row in rows if row.date_only)


def _count_breakdowns(rows: list[LogRow]) -> int:
    return len(_joined_periods(rows)) + sum(row.date_only for row in rows)


def _joined_periods(rows: list[LogRow]) -> list[tuple[datetime, datetime]]:
    """Join the rows with a time of day where they overlap or touch."""
    periods = [(row.start, row.end or row.start) for row in rows if not row.date_only]
    joined: list[tuple[datetime, datetime]] = []
    for start, end in sorted(periods):
        if joined:
            last_start, last_end = joined[-1]
            if start <= last_end:
                joined[-1] = (last_start, max(last_end, end))
                continue
        joined.append((start, end))
    return joined
