"""Which columns of a log say when a stop began and when it ended."""

import re
from collections.abc import Mapping
from functools import partial
from operator import attrgetter

from plant.transfer.cells.moments import times_of
from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import Column
from plant.transfer.formats.sheets import text_of
from plant.transfer.vocabulary import HEADER_WORDS, HEADERS, fold, is_empty

from .duration import take_duration, take_duration_companions, take_unnamed_end
from .headers import column_after, has_header_of
from .lengths import days_between

MAX_SHIFTS = 12
_FOUR_DIGIT_TIME = re.compile(r"([01]?\d|2[0-4])?[0-5]?\d")
_holds_dates = attrgetter("holds_dates")
_holds_times = attrgetter("holds_times")
_holds_numbers = attrgetter("holds_numbers")


def take_timing(proposal: Proposal) -> None:
    """Choose the columns of the start, the end and the duration. The order matters, since headers are ambiguous."""
    _take_stop_and_restart(proposal)
    proposal.take("end", partial(_is_date_of_end, proposal))
    _take_start(proposal)
    proposal.take("end_time", partial(_could_be_time, proposal, "end"), headers_of="end")
    _take_start_time(proposal)
    if "end_time" not in proposal.columns:
        # Its cells will be rejected one by one, each with the reason.
        proposal.take("end", partial(_is_unreadable_end, proposal))
    take_duration(proposal)
    take_unnamed_end(proposal)
    _take_am_or_pm(proposal)
    take_duration_companions(proposal)
    _take_other_dates(proposal)
    if proposal.columns.get("start_time"):
        proposal.take("shift", _holds_shifts)
    proposal.settle("shift")


def has_times_of_day(columns: Mapping[str, Column]) -> bool:
    """Tell whether the starts have a time of day, in their own column or in another."""
    start = columns.get("start")
    return "start_time" in columns or (start is not None and start.holds_times_of_day)


def _take_stop_and_restart(proposal: Proposal) -> None:
    """Of a "Stop" and a "Start" side by side, the left one is when the stop began, whichever that is."""
    stops, starts = _first_moment_named(proposal, "stops"), _first_moment_named(proposal, "starts")
    if stops is None or starts is None or not _are_a_pair(proposal, stops, starts):
        return
    start_field, end_field = ("start", "end") if stops.holds_dates else ("start_time", "end_time")
    if start_field not in proposal.columns and end_field not in proposal.columns:
        left, right = sorted((stops, starts), key=attrgetter("index"))
        proposal.columns[start_field], proposal.columns[end_field] = left, right


def _first_moment_named(proposal: Proposal, word_list: str) -> Column | None:
    for column in proposal.free:
        if HEADER_WORDS[word_list].isdisjoint(column.spellings):
            continue
        if column.holds_dates or (column.holds_times and not column.holds_ranges):
            return column
    return None


def _are_a_pair(proposal: Proposal, stops: Column, starts: Column) -> bool:
    for other in proposal.free:
        if other not in (stops, starts) and has_header_of(other, "end"):
            return False
    # "Down time" beside a start is a duration.
    is_a_duration = "downtime" in stops.spellings and "uptime" not in starts.spellings
    return stops.holds_dates == starts.holds_dates and not is_a_duration


def _is_date_of_end(proposal: Proposal, column: Column) -> bool:
    """A planned end does not count, because the days that a planner allowed for an order are no downtime."""
    is_planned = "plan" in column.hints and not proposal.is_listed(column, "end")
    return column.holds_dates and not is_planned


def _is_unreadable_end(proposal: Proposal, column: Column) -> bool:
    """Over yes and no, "Completed" is a status and not an end."""
    is_a_flag = bool(column.sample) and column.holds_flags
    return proposal.is_listed(column, "end") and not column.holds_dates and not is_a_flag


def _take_start(proposal: Proposal) -> None:
    proposal.take("start", _is_date_but_no_end)
    proposal.take("start", _holds_dates)
    _prefer_a_start_with_times(proposal)
    _take_date_parts(proposal)
    if "start" not in proposal.columns and "year" not in proposal.columns:
        proposal.take("start", _holds_dates, headers_of="reported")
    if "start" not in proposal.columns and "year" not in proposal.columns:
        _take_unnamed_dates(proposal)


def _is_date_but_no_end(column: Column) -> bool:
    return column.holds_dates and "end" not in column.hints


def _prefer_a_start_with_times(proposal: Proposal) -> None:
    """A plain "Date" gives way to a start that has the time of day too."""
    start = proposal.columns.get("start")
    if start is None or "start" in proposal.chosen or start.holds_times_of_day or "start" in start.hints:
        return
    for column in proposal.free:
        if column.holds_times_of_day and "start" in column.hints and "plan" not in column.hints:
            proposal.columns["start"] = column
            proposal.rivals.pop("start", None)
            return


def _take_date_parts(proposal: Proposal) -> None:
    """Take columns for the year, the month and the day, but only if the file has all three."""
    if proposal.columns.get("start"):
        return
    before = dict(proposal.columns)
    proposal.take("year", _holds_numbers)
    proposal.take("month")
    proposal.take("day", _holds_numbers)
    if not all(proposal.columns.get(field) for field in ("year", "month", "day")):
        proposal.columns = before


def _take_unnamed_dates(proposal: Proposal) -> None:
    dated = [column for column in proposal.free if column.holds_dates and not column.holds_numbers]
    if not dated:
        # Its cells will be rejected one by one, each with the reason.
        proposal.take("start", partial(_is_unreadable_start, proposal))
        return
    proposal.columns["start"], *rivals = dated
    if rivals:
        proposal.rivals["start"] = rivals


def _is_unreadable_start(proposal: Proposal, column: Column) -> bool:
    return not column.holds_times and proposal.is_listed(column, "start")


def _take_start_time(proposal: Proposal) -> None:
    start = proposal.columns.get("start")
    if start and start.holds_times_of_day:
        return
    # Beside a "Begin", a plain "Time" is how long the stop took. So a header that names the start comes first.
    proposal.take("start_time", partial(_is_named_time_of_start, proposal), headers_of="start")
    proposal.take("start_time", partial(_could_be_time_of_start, proposal), headers_of="start")
    possible_durations = sum(has_header_of(column, "hours") for column in proposal.free)
    if possible_durations > 1:
        # Beside another duration, "Time" over 0730 and 1355 is the time of day.
        proposal.take("start_time", _holds_four_digit_times, headers_of="start")
    proposal.take_first("start_time", attrgetter("holds_ranges"))


def _is_named_time_of_start(proposal: Proposal, column: Column) -> bool:
    return "start" in column.hints and _could_be_time_of_start(proposal, column)


def _could_be_time_of_start(proposal: Proposal, column: Column) -> bool:
    """The time of the notification is not that of the malfunction, which may have been a day earlier."""
    start = proposal.columns.get("start")
    if start and "failed" in start.hints and proposal.is_listed(column, "reported"):
        return False
    return _could_be_time(proposal, "start", column)


def _could_be_time(proposal: Proposal, field: str, column: Column) -> bool:
    """For a column of numbers, one word of the header is not enough: "Final count" is no end."""
    if proposal.is_listed(column, field):
        return _could_be_times(column)
    fractions_of_a_day = all(isinstance(cell, float) and cell <= 1 for cell in column.sample)
    are_times = column.holds_times or _holds_four_digit_times(column) or fractions_of_a_day
    return are_times and "plan" not in column.hints and _could_be_times(column)


def _could_be_times(column: Column) -> bool:
    """A header such as "Time", "Jam" or "Waktu downtime" may stand over times of day or over durations."""
    if column.holds_dates:
        return False
    if not _header_may_mean_a_duration(column):
        return column.holds_times or column.holds_numbers
    if column.holds_ranges:
        return True
    # "20.30" is a time of day, but a column that also has "1.5" or "0.75" holds hours.
    all_times = all(map(times_of, column.sample))
    return len(column.words) == 1 and column.holds_times and (all_times or not column.holds_numbers)


def _header_may_mean_a_duration(column: Column) -> bool:
    """The fullest spelling of the header that is known decides."""
    headers = HEADERS["log"]
    for spelling in column.spellings:
        if spelling in headers["hours"]:
            return True
        if spelling in headers["start"] or spelling in headers["end"]:
            return False
    return False


def _holds_four_digit_times(column: Column) -> bool:
    texts = [text_of(cell) for cell in column.sample]
    return any(len(text) == 4 for text in texts) and all(map(_FOUR_DIGIT_TIME.fullmatch, texts))


def _take_am_or_pm(proposal: Proposal) -> None:
    """AM and PM may have a column of their own, right after a time. Under a header for kinds, PM is a kind."""
    for field in ("start", "end"):
        half = column_after(proposal, f"{field}_time")
        if half is None or has_header_of(half, "kind"):
            continue
        if all(fold(text_of(cell)) in ("am", "pm") for cell in half.sample):
            proposal.columns.setdefault(f"{field}_half", half)


def _take_other_dates(proposal: Proposal) -> None:
    """Choose the dates that stand in for a start which is missing, or which is only a plan."""
    start = proposal.columns.get("start")
    if start and ("plan" in start.hints or _has_empty_cells(proposal, start)):
        proposal.take("reported", _holds_dates)
        proposal.take_first("reported", partial(_is_mostly_on_the_day_of, proposal, start))
        proposal.take_first("planned_start", _is_planned_start)
    if proposal.columns.get("reported"):
        proposal.take("reported_time", _holds_times, headers_of="reported")
    proposal.settle("reported", "reported_time", "planned_start")


def _has_empty_cells(proposal: Proposal, column: Column) -> bool:
    return any(is_empty(column.cell(cells)) for _number, cells in proposal.table.rows)


def _is_planned_start(column: Column) -> bool:
    is_a_date = column.holds_dates and not column.holds_numbers
    return is_a_date and "plan" in column.hints and "end" not in column.hints


def _is_mostly_on_the_day_of(proposal: Proposal, start: Column, column: Column) -> bool:
    if not column.holds_dates or column.holds_numbers or column.hints & {"plan", "end"}:
        return False
    days_apart = [days_between(start.cell(cells), column.cell(cells)) for cells in proposal.table.sampled]
    return days_apart.count(0) > len(days_apart) / 2


def _holds_shifts(column: Column) -> bool:
    return 1 < len(set(column.sample)) <= MAX_SHIFTS
