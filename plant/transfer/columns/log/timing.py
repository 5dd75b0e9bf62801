"""Which columns of a log say when a stop began, when it ended and how long it took."""

import re

from plant.transfer.cells.moments import times_of
from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import Column
from plant.transfer.formats.sheets import text_of
from plant.transfer.vocabulary import HEADER_WORDS, HEADERS, UNITS, fold, is_empty

from .lengths import agrees_with_end, could_be_end, days_between


def take_timing(proposal: Proposal) -> None:
    _take_stop_and_restart(proposal)
    proposal.take("end", lambda column: column.holds_dates and not _is_planned_end(proposal, column))
    _take_start(proposal)
    proposal.take("end_time", lambda column: _could_be_time(proposal, column, "end"), headers_of="end")
    _take_start_time(proposal)
    if "end_time" not in proposal.columns:
        # Its cells will be rejected one by one, each with the reason.
        proposal.take("end", lambda column: _is_unreadable_end(proposal, column))
    _take_duration(proposal)
    _take_unnamed_end(proposal)
    _take_companions(proposal)
    _take_other_dates(proposal)
    if proposal.columns.get("start_time"):
        proposal.take("shift", lambda column: 1 < len(set(column.sample)) <= 12)
    proposal.settle("shift")


def _is_unreadable_end(proposal: Proposal, column: Column) -> bool:
    """Over yes and no, "Completed" is a status."""
    is_a_flag = bool(column.sample) and column.holds_flags
    return proposal.is_listed(column, "end") and not column.holds_dates and not is_a_flag


def _is_planned_end(proposal: Proposal, column: Column) -> bool:
    """The days that a planner allowed for an order are no downtime."""
    return "plan" in column.hints and not proposal.is_listed(column, "end")


def _take_start(proposal: Proposal) -> None:
    proposal.take("start", lambda column: column.holds_dates and "end" not in column.hints)
    proposal.take("start", lambda column: column.holds_dates)
    start = proposal.columns.get("start")
    if (
        start
        and "start" not in proposal.chosen
        and not start.holds_times_of_day
        and "start" not in start.hints
    ):
        # A plain "Date" gives way to a start that has the time of day too.
        for column in proposal.free:
            if column.holds_times_of_day and column.hints & {"start", "plan"} == {"start"}:
                proposal.columns["start"] = column
                proposal.rivals.pop("start", None)
                break
    _take_date_parts(proposal)
    if "start" not in proposal.columns and "year" not in proposal.columns:
        proposal.take("start", lambda column: column.holds_dates, headers_of="reported")
    if "start" not in proposal.columns and "year" not in proposal.columns:
        _take_unnamed_dates(proposal)


def _take_duration(proposal: Proposal) -> None:
    def is_machine_time(column: Column) -> bool:
        return "labour" not in column.hints and _could_be_durations(column)

    def is_downtime(column: Column) -> bool:
        is_a_time = column.unit or "time" in column.words or not column.holds_numbers
        return "downtime" in column.hints and bool(is_a_time and column.sample)

    proposal.take("hours", is_machine_time)
    proposal.take_first("hours", lambda column: is_machine_time(column) and is_downtime(column))
    end = proposal.columns.get("end_time") or proposal.columns.get("end")
    if end:
        proposal.take_first(
            "hours", lambda column: is_machine_time(column) and agrees_with_end(proposal, end, column)
        )


def _take_unnamed_end(proposal: Proposal) -> None:
    """Under any header, a column is the end if the start and a duration lead to it."""
    if proposal.columns.keys() & {"end", "end_time"}:
        return
    hours = proposal.columns.get("hours")
    for end in proposal.free:
        if not could_be_end(proposal.table, proposal.columns, end):
            continue
        unnamed = [] if "hours" in proposal.columns else proposal.free
        for duration in [hours] if hours else unnamed:
            if "labour" not in duration.hints and agrees_with_end(proposal, end, duration):
                proposal.columns["end" if end.holds_dates else "end_time"] = end
                proposal.columns["hours"] = duration
                return


def _take_other_dates(proposal: Proposal) -> None:
    """They stand in for a start that is missing, or that is only a plan."""
    start = proposal.columns.get("start")
    if start and ("plan" in start.hints or _has_gaps(proposal, start)):
        proposal.take("reported", lambda column: column.holds_dates)
        proposal.take_first("reported", lambda column: _is_mostly_on_the_day_of(proposal, column, start))
        proposal.take_first("planned_start", _is_planned_start)
    if proposal.columns.get("reported"):
        proposal.take("reported_time", lambda column: column.holds_times, headers_of="reported")
    proposal.settle("reported", "reported_time", "planned_start")


def _has_gaps(proposal: Proposal, start: Column) -> bool:
    return any(is_empty(start.cell(cells)) for _number, cells in proposal.table.rows)


def _is_planned_start(column: Column) -> bool:
    is_a_date = column.holds_dates and not column.holds_numbers
    return is_a_date and "plan" in column.hints and "end" not in column.hints


def _is_mostly_on_the_day_of(proposal: Proposal, column: Column, start: Column) -> bool:
    if not column.holds_dates or column.holds_numbers or column.hints & {"plan", "end"}:
        return False
    days_apart = [days_between(start.cell(cells), column.cell(cells)) for cells in proposal.table.sampled]
    return days_apart.count(0) > len(days_apart) / 2


def _take_stop_and_restart(proposal: Proposal) -> None:
    def first(words: str) -> Column | None:
        named = (each for each in proposal.free if HEADER_WORDS[words] & set(each.spellings))
        return next(
            (each for each in named if each.holds_dates or (each.holds_times and not each.holds_ranges)),
            None,
        )

    stops, starts = first("stops"), first("starts")
    has_end = any(
        each.rank(HEADERS["log"]["end"]) is not None for each in proposal.free if each not in (stops, starts)
    )
    # "Down time" beside a start is a duration.
    if not (stops and starts) or has_end or stops.holds_dates != starts.holds_dates:
        return
    if "downtime" in stops.spellings and "uptime" not in starts.spellings:
        return
    fields = ("start", "end") if stops.holds_dates else ("start_time", "end_time")
    if not proposal.columns.keys() & set(fields):
        proposal.columns.update(
            zip(fields, sorted((stops, starts), key=lambda each: each.index), strict=True)
        )


def _take_companions(proposal: Proposal) -> None:
    """Columns that complete the one before them."""

    def after(field: str) -> Column | None:
        column = proposal.columns.get(field)
        return column and next(
            (each for each in proposal.free if each.index == column.index + 1 and each.sample), None
        )

    for field in ("start", "end"):
        half = after(f"{field}_time")
        if (
            half
            and {fold(text_of(cell)) for cell in half.sample} <= {"am", "pm"}
            and half.rank(HEADERS["log"]["kind"]) is None
        ):
            proposal.columns.setdefault(f"{field}_half", half)
    hours, minutes = proposal.columns.get("hours"), after("hours")
    if (
        hours
        and minutes
        and (hours.unit, minutes.unit) == ("hours", "minutes")
        and _are_hours_and_minutes(hours, minutes)
    ):
        proposal.columns.setdefault("minutes", minutes)
        proposal.rivals.pop("hours", None)
    if hours:
        proposal.take(
            "unit",
            lambda column: (
                bool(column.sample) and all(fold(text_of(cell)) in UNITS for cell in column.sample)
            ),
        )


def _take_date_parts(proposal: Proposal) -> None:
    if proposal.columns.get("start"):
        return
    before = dict(proposal.columns)
    proposal.take("year", lambda column: column.holds_numbers)
    proposal.take("month")
    proposal.take("day", lambda column: column.holds_numbers)
    if not all(proposal.columns.get(field) for field in ("year", "month", "day")):
        proposal.columns = before


def _take_unnamed_dates(proposal: Proposal) -> None:
    dated = [column for column in proposal.free if column.holds_dates and not column.holds_numbers]
    if dated:
        proposal.columns["start"] = dated[0]
        if dated[1:]:
            proposal.rivals["start"] = dated[1:]
    else:
        # Its cells will be rejected one by one, each with the reason.
        proposal.take("start", lambda column: not column.holds_times and proposal.is_listed(column, "start"))


def _take_start_time(proposal: Proposal) -> None:
    start = proposal.columns.get("start")

    def goes_with_the_start(column: Column) -> bool:
        """The time of the notification is not that of the malfunction, which may have been a day earlier."""
        is_of_a_report = proposal.is_listed(column, "reported")
        if is_of_a_report and start and "failed" in start.hints:
            return False
        return _could_be_time(proposal, column, "start")

    # A start that has its own time needs no other.
    if not (start and start.holds_times_of_day):
        # Beside a "Begin", a plain "Time" is how long it took.
        proposal.take(
            "start_time",
            lambda column: "start" in column.hints and goes_with_the_start(column),
            headers_of="start",
        )
        proposal.take("start_time", goes_with_the_start, headers_of="start")
        if sum(column.rank(HEADERS["log"]["hours"]) is not None for column in proposal.free) > 1:
            # Beside another duration, "Time" over 0730 and 1355 is the time of day.
            proposal.take("start_time", _holds_four_digit_times, headers_of="start")
        if "start_time" not in proposal.columns and (
            ranges := [each for each in proposal.free if each.holds_ranges]
        ):
            proposal.columns["start_time"] = ranges[0]


def _are_hours_and_minutes(hours: Column, minutes: Column) -> bool:
    """And not one duration in two units."""
    whole = all(text_of(cell).isdecimal() for cell in (*hours.sample, *minutes.sample))
    is_bare = len(minutes.words) == 1 or minutes.words[:-1] == hours.words[:-1]
    return (
        whole
        and is_bare
        and all(len(text_of(cell)) < 3 and int(text_of(cell)) < 60 for cell in minutes.sample)
    )


def _could_be_time(proposal: Proposal, column: Column, field: str) -> bool:
    """A word of the header is not enough for a column of numbers, such as "Final count"."""
    if proposal.is_listed(column, field):
        return _could_be_times(column)
    fractions_of_a_day = all(isinstance(cell, float) and cell <= 1 for cell in column.sample)
    are_times = column.holds_times or _holds_four_digit_times(column) or fractions_of_a_day
    return are_times and "plan" not in column.hints and _could_be_times(column)


def _could_be_times(column: Column) -> bool:
    """A header such as "Time", "Jam" or "Waktu downtime" may stand over times of day or over durations."""
    if column.holds_dates:
        return False
    known = [HEADERS["log"][field] for field in ("start", "end", "hours")]
    name = next((each for each in column.spellings if any(each in headers for headers in known)), None)
    if name not in HEADERS["log"]["hours"]:
        return column.holds_times or column.holds_numbers
    if column.holds_ranges:
        return True
    # "20.30" is a time of day, but a column that also has "1.5" or "0.75" holds hours.
    all_times = all(times_of(cell) for cell in column.sample)
    return len(column.words) == 1 and column.holds_times and (all_times or not column.holds_numbers)


def _holds_four_digit_times(column: Column) -> bool:
    texts = [text_of(cell) for cell in column.sample]
    return any(len(text) == 4 for text in texts) and all(
        re.fullmatch(r"([01]?\d|2[0-4])?[0-5]?\d", text) for text in texts
    )


def _could_be_durations(column: Column) -> bool:
    return column.holds_durations or not column.sample or column.spellings[:1] == ["hours"]
