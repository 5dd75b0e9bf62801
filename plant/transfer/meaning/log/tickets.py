"""A file's start and end are sometimes those of the ticket, and not those of the stop."""

import bisect
from datetime import datetime, timedelta
from statistics import median

from django.utils.translation import ngettext

from plant.pages import formats
from plant.transfer.choices import quoted
from plant.transfer.columns.mapping import Mapped
from plant.transfer.rulings import Rulings

from .row import LogRow, by_machine, length_of, numbers_of
from .totals import breakdowns_in

MINUTE, HOUR, DAY = 60, 3600, 86_400
# A ticket that was left open lasts this many times as long as the machine's usual stop, and over a day.
FAR_LONGER = 10
# At least this many later breakdowns fall inside it. Fewer are enough for a ticket that lasts weeks.
MIN_INSIDE, MIN_INSIDE_WEEKS = 3, 2
MANY_LONG_STOPS = 10
WEEKS, MONTH = 14 * DAY, 30 * DAY
# This many rows must have a downtime far below end minus start before Rawat doubts the ends, and before it insists.
MIN_ROWS_TO_DOUBT, MIN_ROWS_TO_INSIST = 3, 5


def mark_ran_on(rows: list[LogRow], mapped: Mapped, rulings: Rulings) -> None:
    """Find the jobs during which the machine ran on, and give them a length of zero."""
    evidence = _RanOnEvidence(rows, mapped)
    ran_on = [row for row in rows if evidence.did_run_on(row)]
    if not ran_on:
        return
    if evidence.is_own_column or _is_confirmed(ran_on, mapped, rulings):
        for row in ran_on:
            row.end_at(row.start)
            row.ran_on = True


class _RanOnEvidence:
    """A file shows that the machine ran on by a column of yes and no, or by a downtime of zero."""

    def __init__(self, rows: list[LogRow], mapped: Mapped) -> None:
        self.is_own_column = mapped.label("ran_on") == "ran_on"
        downtimes = [_downtime(row) for row in rows if _downtime(row) > 0]
        self._zero_counts = bool(downtimes) and _is_the_machines_downtime(mapped)
        # In a column of whole hours, a stop of twenty minutes is written as zero too.
        are_whole_hours = len(downtimes) > 9 and not any(seconds % HOUR for seconds in downtimes)
        self._rounds_to_zero = HOUR / 2 if are_whole_hours else MINUTE
        self._has_ends = "end" in mapped.columns or "end_time" in mapped.columns

    def did_run_on(self, row: LogRow) -> bool:
        if row.stopped is None:
            return self._zero_says_so(row)
        # A downtime above zero overrules another program's column, but not Rawat's own.
        has_downtime = self._zero_counts and bool(row.stated_seconds) and not self.is_own_column
        return not row.stopped and not has_downtime

    def _zero_says_so(self, row: LogRow) -> bool:
        if not self._zero_counts or row.stated_seconds != 0 or row.still_down:
            return False
        # Where a file has ends, a zero without one is just a ticket that is still open.
        return length_of(row) > self._rounds_to_zero or not self._has_ends


def prefer_downtime_to_ends(rows: list[LogRow], mapped: Mapped, rulings: Rulings) -> None:
    """Offer to believe a downtime that is mostly far below end minus start. Those are then the ticket's times."""
    if not _is_the_machines_downtime(mapped):
        return
    both = [row for row in rows if row.seconds and _downtime(row) > 0]
    shorter = [row for row in both if _has_shorter_downtime(row)]
    if not shorter:
        return
    by_ends, by_downtime = sum(map(length_of, both)), sum(map(_downtime, both))
    is_suspicious = len(shorter) >= MIN_ROWS_TO_DOUBT and by_ends >= 2 * by_downtime
    if not is_suspicious and not rulings.answer("length"):
        return
    if _ask_which_length(shorter, len(both), by_ends, by_downtime, mapped, rulings) == "duration":
        for row in shorter:
            row.end_at(_end_by_downtime(row))


def _ask_which_length(
    shorter: list[LogRow], compared: int, by_ends: float, by_downtime: float, mapped: Mapped, rulings: Rulings
) -> str:
    text = ngettext(
        "In %(count)s row, %(column)s is less than end minus start. In all it gives %(stated)s, against %(ends)s.",
        "In %(count)s rows, %(column)s is less than end minus start. In all it gives %(stated)s, against %(ends)s.",
        len(shorter),
    ) % {
        "count": formats.exact(len(shorter)),
        "column": quoted(mapped.label("hours")),
        "stated": formats.hours(by_downtime / HOUR),
        "ends": formats.hours(by_ends / HOUR),
    }
    if len(shorter) >= max(MIN_ROWS_TO_INSIST, compared / 2):
        return rulings.insist("length", text, numbers_of(shorter), proposed="duration")
    return rulings.doubt("length", text, numbers_of(shorter), proposed="duration", meanwhile="end")


def shorten_open_tickets(rows: list[LogRow], rulings: Rulings) -> None:
    """Take the end from a long row that has later breakdowns inside it, since a stopped machine cannot fail again."""
    left_open = []
    for own in by_machine(rows).values():
        left_open += _tickets_left_open(own)
    if not left_open:
        return
    text = ngettext(
        "%(count)s row lasts far longer than the machine's others, and later breakdowns fall inside it. "
        "It looks like a ticket that was left open.",
        "%(count)s rows last far longer than their machines' others, and later breakdowns fall inside them. "
        "They look like tickets that were left open.",
        len(left_open),
    ) % {"count": formats.exact(len(left_open))}
    if rulings.conclude("open_tickets", text, numbers_of(left_open), usually="unknown") == "unknown":
        for row in left_open:
            row.end_at(_end_by_downtime(row) if _has_shorter_downtime(row) else None)


def doubt_very_long_stops(rows: list[LogRow], rulings: Rulings) -> None:
    """Ask about breakdowns that last over a month, even where no later breakdown shows that the machine ran."""
    breakdowns = [row for row in rows if row.kind == "breakdown" and row.seconds]
    very_long = [row for row in breakdowns if length_of(row) > MONTH]
    if not very_long:
        return
    usual = median(map(length_of, breakdowns))
    if max(map(length_of, very_long)) <= FAR_LONGER * usual:
        return
    text = ngettext(
        "%(count)s breakdown lasts over 30 days, while the usual one lasts %(usual)s. "
        "Its ticket may have been closed late.",
        "%(count)s breakdowns last over 30 days, while the usual one lasts %(usual)s. "
        "Their tickets may have been closed late.",
        len(very_long),
    ) % {"count": formats.exact(len(very_long)), "usual": formats.hours(usual / HOUR)}
    # Where many repairs take that long, as in a workshop that waits for parts, they are probably real.
    proposed = "down" if len(very_long) >= max(MANY_LONG_STOPS, len(breakdowns) / 10) else "unknown"
    answer = rulings.doubt("long_stops", text, numbers_of(very_long), proposed=proposed, meanwhile="down")
    if answer == "unknown":
        for row in very_long:
            row.end_at(None)


def _downtime(row: LogRow) -> float:
    """What the column of durations says in seconds, or zero if it says nothing."""
    return row.stated_seconds or 0


def _has_shorter_downtime(row: LogRow) -> bool:
    return row.disagrees and 0 < _downtime(row) < length_of(row)


def _end_by_downtime(row: LogRow) -> datetime:
    return row.start + timedelta(seconds=_downtime(row))


def _is_the_machines_downtime(mapped: Mapped) -> bool:
    """The column of durations may instead say how long the job took, or what the whole line lost."""
    hints = mapped.hints("hours")
    return "downtime" in hints and "whole_line" not in hints


def _is_confirmed(ran_on: list[LogRow], mapped: Mapped, rulings: Rulings) -> bool:
    text = ngettext(
        "%(column)s says that the machine did not stop in %(count)s row.",
        "%(column)s says that the machine did not stop in %(count)s rows.",
        len(ran_on),
    )
    column = mapped.label("ran_on") or mapped.label("stopped") or mapped.label("hours")
    facts = {"column": quoted(column), "count": formats.exact(len(ran_on))}
    return rulings.conclude("ran_on", text % facts, numbers_of(ran_on), usually="yes") == "yes"


def _tickets_left_open(rows: list[LogRow]) -> list[LogRow]:
    """Find them among one machine's rows."""
    long_rows = [row for row in rows if length_of(row) > DAY]
    if not long_rows:
        return []
    lengths = sorted(length_of(row) for row in rows if row.seconds)
    # The longest is left out, because it is one of those in question.
    usual = median(lengths[:-1] or [HOUR])
    starts = sorted({row.start for row in breakdowns_in(rows)})
    return [row for row in long_rows if _was_left_open(row, usual, starts)]


def _was_left_open(row: LogRow, usual_seconds: float, breakdown_starts: list[datetime]) -> bool:
    assert row.end is not None
    # Several trades may each open a ticket for one large breakdown, so its first hours do not count.
    first_hours_end = row.start + timedelta(seconds=min(2 * usual_seconds, DAY))
    inside = bisect.bisect_left(breakdown_starts, row.end) - bisect.bisect_right(
        breakdown_starts, first_hours_end
    )
    needed = MIN_INSIDE_WEEKS if length_of(row) > WEEKS else MIN_INSIDE
    return length_of(row) > FAR_LONGER * usual_seconds and inside >= needed
