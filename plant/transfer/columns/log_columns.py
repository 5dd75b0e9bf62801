"""Which column of a log holds which field."""

import re

from plant.transfer.cells.moments import times_of
from plant.transfer.formats.sheets import text_of
from plant.transfer.vocabulary import HEADER_WORDS, HEADERS, KINDS, UNITS, fold

from .log_fields import FLAGS
from .proposal import Proposal
from .table import Column


def propose_for_log(proposal: Proposal) -> None:
    def dates(column: Column) -> bool:
        return column.holds_dates

    _take_stop_and_restart(proposal)
    proposal.take("end", dates)
    proposal.take("start", dates)
    _take_date_parts(proposal)
    if "start" not in proposal.columns and "year" not in proposal.columns:
        _take_unnamed_dates(proposal)
    proposal.take("end_time", _could_be_times, headers_of="end")
    _take_start_time(proposal)
    proposal.take("end", lambda column: "end_time" not in proposal.columns)
    proposal.take(
        "hours",
        lambda column: not HEADER_WORDS["labour"] & set(column.words) and _could_be_durations(column),
    )
    _take_companions(proposal)
    proposal.take("asset")
    proposal.take("asset", lambda column: not column.holds_numbers, headers_of="unit")
    _take_asset_name(proposal)
    proposal.take("kind", lambda column: column.holds_flags or not FLAGS.keys() & set(column.spellings))
    proposal.columns.setdefault("kind", next(filter(_holds_kinds, proposal.free), None))
    proposal.columns.setdefault("unit", None)
    proposal.take("crew_size", lambda column: column.holds_numbers or not column.sample)
    proposal.columns.setdefault("crew_size", None)
    proposal.take("description", lambda column: not column.holds_numbers or "description" in column.spellings)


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
        proposal.take("start", lambda column: not column.holds_times)


def _take_start_time(proposal: Proposal) -> None:
    start = proposal.columns.get("start")
    # A start that has its own time needs no other.
    if not (start and start.holds_times_of_day):
        proposal.take("start_time", _could_be_times, headers_of="start")
        if sum(column.rank(HEADERS["log"]["hours"]) is not None for column in proposal.free) > 1:
            # Beside another duration, "Time" over 0730 and 1355 is the time of day.
            proposal.take("start_time", _holds_four_digit_times, headers_of="start")
        if "start_time" not in proposal.columns and (
            ranges := [each for each in proposal.free if each.holds_ranges]
        ):
            proposal.columns["start_time"] = ranges[0]


def _take_asset_name(proposal: Proposal) -> None:
    """SAP calls the column after the equipment "Description" too."""
    asset = proposal.columns.get("asset")
    described = [column for column in proposal.free if column.rank(HEADERS["log"]["description"]) == 0]
    if asset and len(described) > 1 and "asset_name" not in proposal.columns:
        for column in described:
            if column.index == asset.index + 1:
                proposal.columns["asset_name"] = column


def _holds_kinds(column: Column) -> bool:
    """Whatever its header: a few codes, among them a known one that is no breakdown."""
    codes = {fold(text_of(cell)) for cell in column.sample}
    known = {KINDS[code] for code in codes if code in KINDS}
    is_short = len(codes) <= 12 and 3 * len(codes & KINDS.keys()) >= len(codes)
    return (
        is_short
        and bool(known - {"breakdown", "other"})
        and "am" not in codes
        and column.rank(HEADERS["log"]["action"]) is None
    )


def _are_hours_and_minutes(hours: Column, minutes: Column) -> bool:
    """And not one duration in two units."""
    whole = all(text_of(cell).isdecimal() for cell in (*hours.sample, *minutes.sample))
    is_bare = len(minutes.words) == 1 or minutes.words[:-1] == hours.words[:-1]
    return (
        whole
        and is_bare
        and all(len(text_of(cell)) < 3 and int(text_of(cell)) < 60 for cell in minutes.sample)
    )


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
    return column.holds_durations or not column.sample or column.spellings[0] == "hours"
