"""Which columns of a log say how long a stop took."""

from functools import partial

from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import Column
from plant.transfer.formats.sheets import text_of
from plant.transfer.vocabulary import UNITS, fold

from .headers import column_after
from .lengths import agrees_with_end, could_be_end


def take_duration(proposal: Proposal) -> None:
    """Choose by the whole header, or else by a word in it, or else by comparing with end minus start."""
    proposal.take("hours", _could_be_machine_time)
    proposal.take_first("hours", _is_unlisted_downtime)
    end = proposal.columns.get("end_time") or proposal.columns.get("end")
    if end:
        proposal.take_first("hours", partial(_is_time_until, proposal, end))


def take_unnamed_end(proposal: Proposal) -> None:
    """Take a column as the end, whatever its header, if the start and a duration lead to it."""
    if "end" in proposal.columns or "end_time" in proposal.columns:
        return
    for end in proposal.free:
        if not could_be_end(proposal.table, proposal.columns, end):
            continue
        for duration in _possible_durations(proposal):
            if "labour" not in duration.hints and agrees_with_end(proposal, end, duration):
                proposal.columns["end" if end.holds_dates else "end_time"] = end
                proposal.columns["hours"] = duration
                return


def take_duration_companions(proposal: Proposal) -> None:
    """Take the columns that complete the duration: its minutes, or its unit."""
    hours = proposal.columns.get("hours")
    if hours is None:
        return
    minutes = column_after(proposal, "hours")
    if minutes and _are_hours_and_minutes(hours, minutes):
        proposal.columns.setdefault("minutes", minutes)
        proposal.rivals.pop("hours", None)
    proposal.take("unit", holds_units)


def holds_units(column: Column) -> bool:
    """Tell whether every cell is a unit of time."""
    return bool(column.sample) and all(fold(text_of(cell)) in UNITS for cell in column.sample)


def _could_be_machine_time(column: Column) -> bool:
    """The hours that people worked are no downtime. Rawat's own header counts whatever its cells hold."""
    if "labour" in column.hints:
        return False
    return column.holds_durations or not column.sample or column.spellings[:1] == ["hours"]


def _is_unlisted_downtime(column: Column) -> bool:
    if "downtime" not in column.hints or not column.sample or not _could_be_machine_time(column):
        return False
    # Bare numbers under "Stops" may be a count.
    return bool(column.unit) or "time" in column.words or not column.holds_numbers


def _is_time_until(proposal: Proposal, end: Column, column: Column) -> bool:
    return _could_be_machine_time(column) and agrees_with_end(proposal, end, column)


def _possible_durations(proposal: Proposal) -> list[Column]:
    if "hours" not in proposal.columns:
        return proposal.free
    hours = proposal.columns["hours"]
    return [hours] if hours else []


def _are_hours_and_minutes(hours: Column, minutes: Column) -> bool:
    """Two such columns may instead hold the same duration in two units."""
    if (hours.unit, minutes.unit) != ("hours", "minutes"):
        return False
    if len(minutes.words) != 1 and minutes.words[:-1] != hours.words[:-1]:
        return False  # the header of the minutes is about something else
    are_whole = all(text_of(cell).isdecimal() for cell in hours.sample + minutes.sample)
    return are_whole and all(_is_below_sixty(text_of(cell)) for cell in minutes.sample)


def _is_below_sixty(digits: str) -> bool:
    return len(digits) < 3 and int(digits) < 60
