"""A file's start and end are sometimes those of the ticket, and not those of the stop."""

import bisect
from datetime import timedelta
from statistics import median

from django.utils.translation import ngettext

from plant.pages import formats
from plant.transfer.choices import quoted
from plant.transfer.columns.mapping import Mapped
from plant.transfer.rulings import Rulings

from .row import LogRow, by_machine, numbers_of

MINUTE, HOUR, DAY = 60, 3600, 86_400
# A ticket that was left open lasts this many times as long as the machine's usual stop, and over a day.
FAR_LONGER = 10
# So many later breakdowns fall inside it. Fewer will do for one that lasts weeks.
MIN_INSIDE, MIN_INSIDE_WEEKS = 3, 2
MANY_LONG_STOPS = 10
WEEKS, MONTH = 14 * DAY, 30 * DAY
# So many rows must have a downtime far below end minus start for Rawat to doubt the ends, and to insist.
MIN_ROWS_TO_DOUBT, MIN_ROWS_TO_INSIST = 3, 5


def mark_ran_on(rows: list[LogRow], mapped: Mapped, rulings: Rulings) -> None:
    """Jobs during which the machine ran on take no time from it."""
    stated = [row.stated_seconds for row in rows if row.stated_seconds and row.stated_seconds > 0]
    zero_counts = bool(stated) and _is_the_machines_downtime(mapped)
    is_own_column = mapped.label("ran_on") == "ran_on"
    # In a column of whole hours, a stop of twenty minutes is written as zero too.
    rounding = HOUR / 2 if len(stated) > 9 and not any(seconds % HOUR for seconds in stated) else MINUTE
    has_ends = bool(mapped.columns.keys() & {"end", "end_time"})

    def did_run_on(row: LogRow) -> bool:
        if row.stopped is not None:
            # A downtime above zero is the stronger word, but Rawat's own column is the user's.
            has_downtime = zero_counts and bool(row.stated_seconds) and not is_own_column
            return not row.stopped and not has_downtime
        if not zero_counts or row.stated_seconds != 0 or row.still_down:
            return False
        # Where a file has ends, a zero without one is just a ticket that is still open.
        return (row.seconds or 0) > rounding or not has_ends

    ran_on = list(filter(did_run_on, rows))
    if ran_on and (is_own_column or _is_confirmed(ran_on, mapped, rulings)):
        for row in ran_on:
            row.end_at(row.start)
            row.ran_on = True


def prefer_downtime_to_ends(rows: list[LogRow], mapped: Mapped, rulings: Rulings) -> None:
    """Where the downtime is mostly far below end minus start, those two are the ticket's or the shift's."""
    if not _is_the_machines_downtime(mapped):
        return
    both = [row for row in rows if row.seconds and row.stated_seconds and row.stated_seconds > 0]
    shorter = [row for row in both if row.disagrees and (row.stated_seconds or 0) < (row.seconds or 0)]
    by_ends = sum(row.seconds or 0 for row in both)
    by_downtime = sum(row.stated_seconds or 0 for row in both)
    if not shorter or (
        not rulings.answer("length") and (len(shorter) < MIN_ROWS_TO_DOUBT or by_ends < 2 * by_downtime)
    ):
        return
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
    if len(shorter) >= max(MIN_ROWS_TO_INSIST, len(both) / 2):
        answer = rulings.insist("length", text, numbers_of(shorter), proposed="duration")
    else:
        answer = rulings.doubt("length", text, numbers_of(shorter), proposed="duration", meanwhile="end")
    if answer == "duration":
        for row in shorter:
            row.end_at(row.start + timedelta(seconds=row.stated_seconds or 0))


def shorten_open_tickets(rows: list[LogRow], rulings: Rulings) -> None:
    """A machine that was down could not have broken down again, so such a row was no stop of that length."""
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
            # Its downtime, where the file has one, is the better word on its length.
            is_stated = row.disagrees and 0 < (row.stated_seconds or 0) < (row.seconds or 0)
            row.end_at(row.start + timedelta(seconds=row.stated_seconds or 0) if is_stated else None)


def doubt_very_long_stops(rows: list[LogRow], rulings: Rulings) -> None:
    """No later breakdown shows that the machine ran, but few repairs take a month."""
    breakdowns = [row for row in rows if row.kind == "breakdown" and row.seconds]
    very_long = [row for row in breakdowns if (row.seconds or 0) > MONTH]
    if not very_long:
        return
    usual = median(row.seconds or 0 for row in breakdowns)
    if max(row.seconds or 0 for row in very_long) <= FAR_LONGER * usual:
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


def _is_the_machines_downtime(mapped: Mapped) -> bool:
    """And not how long the job took, or what the whole line lost."""
    return mapped.hints("hours") & {"downtime", "whole_line"} == {"downtime"}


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
    """Among one machine's rows."""
    long_rows = [row for row in rows if (row.seconds or 0) > DAY]
    if not long_rows:
        return []
    lengths = sorted(row.seconds for row in rows if row.seconds)
    # The longest is left out, since it is one of those in question.
    usual = median(lengths[:-1] or [HOUR])
    starts = sorted({row.start for row in rows if row.kind == "breakdown" and not row.withdrawal_reason})
    left_open = []
    for row in long_rows:
        assert row.end is not None
        # Several trades may each open a ticket for one large breakdown, in its first hours.
        first = bisect.bisect_right(starts, row.start + timedelta(seconds=min(2 * usual, DAY)))
        inside = bisect.bisect_left(starts, row.end) - first
        seconds = row.seconds or 0
        if seconds > FAR_LONGER * usual and inside >= (MIN_INSIDE_WEEKS if seconds > WEEKS else MIN_INSIDE):
            left_open.append(row)
    return left_open
