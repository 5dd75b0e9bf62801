"""Compares columns with the start, to find an end or a duration whose header says nothing."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from statistics import median

from plant.transfer.cells.dates import stamp_of
from plant.transfer.cells.durations import seconds_in
from plant.transfer.cells.moments import times_of
from plant.transfer.cells.numbers import Numbers, is_number
from plant.transfer.choices import SECONDS_IN, CellError, Choices, Findings, UnsettledError
from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import Column, Table
from plant.transfer.formats.sheets import Cell
from plant.transfer.vocabulary import is_empty

DAY = 86_400
AGREEMENT_SECONDS = 60
# The share of rows in which a duration must equal end minus start.
MOSTLY = 0.6
# The unit of cells that carry their own, such as "1:30".
OWN_UNIT = "own"
# Some rows, each with its end minus its start in seconds.
Lengths = list[tuple[list[Cell], float]]
Columns = Mapping[str, Column | None]


def could_be_end(table: Table, columns: Columns, column: Column) -> bool:
    """Tell whether the column's times come after the start's, and mostly soon after."""
    if column.hints & {"plan", "hours"} or column.holds_numbers:
        return False
    lengths = [length for _cells, length in _lengths_to(table, columns, column)]
    longest_usual = 7 * DAY if column.holds_dates else DAY / 3
    return bool(lengths) and len(lengths) >= 0.8 * len(column.sample) and median(lengths) < longest_usual


def agrees_with_end(proposal: Proposal, end: Column, duration: Column) -> bool:
    """Tell whether the column of durations mostly equals this end minus the start, in some unit."""
    if duration is end or not duration.holds_durations or duration.holds_flags:
        return False
    lengths = _lengths_to(proposal.table, proposal.columns, end)
    return len(lengths) > 1 and unit_by_comparison(proposal.table, duration, lengths, Choices()) is not None


def unit_by_comparison(table: Table, column: Column, lengths: Lengths, choices: Choices) -> str | None:
    """Find the unit in which most of the column equals end minus start. A zero says nothing about that."""
    numbers = Numbers(column.label, column.sample, choices, Findings(), usual_mark=table.usual_decimal_mark)
    agreeing: Counter[str] = Counter()
    compared = 0
    for cells, length in lengths:
        cell = column.cell(cells)
        if is_empty(cell) or seconds_or_none(cell, numbers, "hours") == 0:
            continue
        compared += 1
        agreeing.update(_units_that_fit(cell, length, numbers))
    if not agreeing:
        return None
    [(unit, count)] = agreeing.most_common(1)
    return unit if count >= MOSTLY * compared else None


def _units_that_fit(cell: Cell, length: float, numbers: Numbers) -> list[str]:
    tolerance = min(max(AGREEMENT_SECONDS, 0.1 * length), 0.5 * length)
    units = list(SECONDS_IN) if is_number(cell) else [OWN_UNIT]
    fitting = []
    for unit in units:
        seconds = seconds_or_none(cell, numbers, unit) or 0
        if abs(seconds - length) <= tolerance:
            fitting.append(unit)
    return fitting


def seconds_or_none(cell: Cell, numbers: Numbers, unit: str) -> int | None:
    """Read a duration in this unit. A cell that is empty or cannot be read gives None."""
    try:
        return seconds_in(cell, numbers, lambda: unit)
    except (CellError, UnsettledError):
        return None


def _lengths_to(table: Table, columns: Columns, end: Column) -> Lengths:
    """Give end minus start for the sampled rows in which this end comes after the start."""
    start, start_time = columns.get("start"), columns.get("start_time")
    clock = start_time or start
    lengths: Lengths = []
    if clock is None:
        return lengths
    for cells in table.sampled:
        began, ended = _seconds_of_day(clock.cell(cells)), _seconds_of_day(end.cell(cells))
        if began is None or ended is None:
            continue
        days = days_between(start.cell(cells), end.cell(cells)) if start else None
        length = (ended - began) % DAY if days is None else ended - began + days * DAY
        if length > 0:
            lengths.append((cells, length))
    return lengths


def _seconds_of_day(cell: Cell) -> float | None:
    times = times_of(cell)
    if times:
        time, _until = times
        return time.elapsed.total_seconds()
    stamp = stamp_of(cell)
    return stamp.time.elapsed.total_seconds() if stamp and stamp.time else None


def days_between(start: Cell, end: Cell) -> int | None:
    """Count the days from one date to another.

    The order of day and month is not known yet, so this takes the order that brings the two closest.

    >>> days_between("01/03/2024", "02/03/2024")
    1
    """
    differences = []
    for first in _days_in(start):
        for last in _days_in(end):
            differences.append((last - first).days)
    return min(differences, key=abs, default=None)


def _days_in(cell: Cell) -> list[date]:
    stamp = stamp_of(cell)
    return list(stamp.days.values()) if stamp else []
