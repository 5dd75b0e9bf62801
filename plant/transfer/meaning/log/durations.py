"""Which column of a log holds the duration, and in which unit."""

import re
from datetime import timedelta
from statistics import median
from typing import NoReturn

from django.utils.translation import gettext as _

from plant.transfer.cells.durations import seconds_in
from plant.transfer.cells.numbers import Numbers, is_number
from plant.transfer.choices import SECONDS_IN, CellError, Choices, Findings, Question, UnsettledError, quoted
from plant.transfer.columns.log.lengths import (
    AGREEMENT_SECONDS,
    OWN_UNIT,
    Lengths,
    seconds_or_none,
    unit_by_comparison,
)
from plant.transfer.columns.mapping import Mapped, ask_which
from plant.transfer.columns.table import Column
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import UNITS, fold, is_empty, unit_of_program

# If every number in the column is more hours than this, it holds an hour meter's readings.
METER_HOURS = 1000
# The usual stop takes from ten minutes to ten hours, so its bare number hints at the unit.
MAX_USUAL_HOURS, MAX_USUAL_MINUTES = 10, 600
# This keeps an absurd number within what a timedelta can hold. The row is then rejected as too long.
MAX_AMOUNT = 10**8
_TWO_PARTS = re.compile(r"(\d{1,5})[:.,]([0-5]\d)", re.ASCII)


class LogDurations:
    """Reads each row's duration. `lengths` are sampled rows with their end minus start, which can show the unit."""

    def __init__(self, mapped: Mapped, lengths: Lengths, choices: Choices, findings: Findings) -> None:
        self._mapped, self._choices, self._findings = mapped, choices, findings
        self._unit = ""
        self._known_seconds: dict[tuple[type, Cell], int | None] = {}
        # Whether several columns could be the duration, and they do not agree.
        self._in_doubt = False
        self._may_be_a_meter = False
        # Whether a column gives each row's own unit.
        self._units_by_row = False
        # Other programs write zero where nobody filled the duration in.
        self.zero_is_meant = fold(mapped.label("hours")) == "hours"
        if "hours" not in mapped.columns:
            return
        candidates = [mapped.columns["hours"], *mapped.rivals.get("hours", [])]
        column, compared_unit = self._agreeing_with_the_ends(candidates, lengths)
        mapped.columns["hours"] = column
        if not compared_unit:
            self._in_doubt = not all(self._say_the_same(column, rival) for rival in candidates[1:])
        self._numbers = self._numbers_of(column, findings)
        self._settle_unit(column, compared_unit)
        is_confirmed = choices.names_column("hours") or compared_unit or self._units_by_row
        if self._unit == "hours" and not is_confirmed:
            self._may_be_a_meter = self._looks_like_a_meter(column)

    def read(self, cells: list[Cell]) -> int | None:
        """Give the seconds of a row that has no exact end."""
        if self._in_doubt:
            ask_which(self._mapped, "hours", self._findings)
            raise UnsettledError
        cell = self._cell(cells)
        seconds = None if is_empty(cell) else self._seconds_in(cell)
        if self._may_be_a_meter:
            self._ask_for_another_column()
        return seconds

    def read_beside_end(self, cells: list[Cell]) -> float | None:
        """Give the seconds of a row that also has an end. A cell that cannot be read differs from every length."""
        cell = self._cell(cells)
        if is_empty(cell) or self._in_doubt:
            return None
        if is_number(cell) and not self._unit:
            return 0 if seconds_or_none(cell, self._numbers, "hours") == 0 else None
        try:
            return self._seconds_in(cell)
        except CellError:
            return float("-inf")

    def _seconds_in(self, cell: Cell) -> int | None:
        # A large log has few different durations. The type tells True from 1.0.
        key = (type(cell), cell)
        if key not in self._known_seconds:
            self._known_seconds[key] = seconds_in(cell, self._numbers, self._unit_or_ask)
        return self._known_seconds[key]

    def _agreeing_with_the_ends(
        self, candidates: list[Column], lengths: Lengths
    ) -> tuple[Column, str | None]:
        """Give the first column that equals end minus start, with its unit. If none does, give the first column."""
        for column in candidates:
            unit = unit_by_comparison(self._mapped.table, column, lengths, self._choices)
            if unit:
                return column, unit
        return candidates[0], None

    def _looks_like_a_meter(self, column: Column) -> bool:
        sampled = self._sampled_seconds(column, "hours")
        return len(sampled) > 1 and min(sampled) > METER_HOURS * 3600

    def _settle_unit(self, column: Column, compared_unit: str | None) -> None:
        """The user's answer comes first, then what the file shows, then the answer for the last such file."""
        mapped, choices = self._mapped, self._choices
        if choices.unit:
            self._unit = choices.unit
        else:
            self._unit = self._unit_in_file(column, compared_unit) or choices.remembered.get("unit", "")
            # SAP's own table has a column with one unit for display, and holds seconds whatever that says.
            ends_overrule_units = bool(compared_unit) and len(set(mapped.cells("unit"))) == 1
            self._units_by_row = "unit" in mapped.columns and not ends_overrule_units
            if ends_overrule_units and compared_unit != OWN_UNIT:
                self._unit = str(compared_unit)
        if self._unit:
            self._findings.settled["unit"] = self._unit

    def _unit_in_file(self, column: Column, compared_unit: str | None) -> str | None:
        """Give the unit that the header or the ends show, unless they contradict each other."""
        headers = set()
        for each in self._mapped.table.columns:
            headers.update(each.spellings)
        found = {column.unit or unit_of_program(headers), compared_unit} - {None, OWN_UNIT}
        return found.pop() if len(found) == 1 else None

    def _cell(self, cells: list[Cell]) -> Cell:
        """Give the duration's cell, with its unit written out where another column or the header has that."""
        mapped = self._mapped
        column = mapped.columns.get("hours")
        if column is None:
            return ""
        cell = column.cell(cells)
        minutes = mapped.name(cells, "minutes")
        if minutes:
            return f"{mapped.name(cells, 'hours') or 0} h {minutes} min"
        if self._units_by_row and is_number(cell):
            unit = UNITS.get(fold(mapped.name(cells, "unit")))
            if unit:
                amount = min(self._numbers.read(cell) or 0, MAX_AMOUNT)
                return timedelta(seconds=float(amount) * SECONDS_IN[unit])
        return _as_the_header_says(cell, column)

    def _unit_or_ask(self) -> str:
        return self._unit or ask_unit(self._mapped, "hours", self._findings)

    def _ask_for_another_column(self) -> NoReturn:
        mapped = self._mapped
        question = _(
            "The numbers under %(column)s are so large that they look like an hour meter's. Which "
            "column holds the duration, if any?"
        )
        text = question % {"column": quoted(mapped.label("hours"))}
        labels = tuple(column.label for column in mapped.table.columns)
        self._findings.ask(Question("column", text, "columns", "hours", labels, "", rows=mapped.first_rows))
        raise UnsettledError

    def _numbers_of(self, column: Column, findings: Findings) -> Numbers:
        table = self._mapped.table
        mark = table.usual_decimal_mark
        return Numbers(column.label, table.cells(column), self._choices, findings, usual_mark=mark)

    def _sampled_seconds(self, column: Column, unit: str) -> list[int]:
        numbers = self._numbers_of(column, Findings())
        return [seconds_or_none(cell, numbers, unit) or 0 for cell in column.sample]

    def _say_the_same(self, one: Column, other: Column) -> bool:
        """Tell whether two columns hold the same downtime, such as in hours and in minutes."""
        if not (one.unit and other.unit and len(one.sample) == len(other.sample)):
            return False
        pairs = zip(
            self._sampled_seconds(one, one.unit), self._sampled_seconds(other, other.unit), strict=True
        )
        return all(abs(first - second) <= max(AGREEMENT_SECONDS, 0.05 * first) for first, second in pairs)


def _as_the_header_says(cell: Cell, column: Column) -> Cell:
    """Under "mm:ss", 1:30 is a minute and a half. Under "hh.mm", 1.30 is an hour and a half."""
    last_words = column.words[-2:]
    if last_words == ("mm", "ss") and "hh" not in column.words:
        found = _TWO_PARTS.fullmatch(cell) if isinstance(cell, str) else None
        return f"{found[1]} min {found[2]} s" if found else cell
    if last_words == ("hh", "mm"):
        found = _TWO_PARTS.fullmatch(f"{cell:.2f}" if isinstance(cell, float) else text_of(cell))
        return f"{found[1]}:{found[2]}" if found else cell
    return _with_french_days(cell) if column.is_french else cell


def _with_french_days(cell: Cell) -> Cell:
    """Under a French header, "j" is a day and not an Indonesian hour."""
    return re.sub(r"(?<=[\d ])j\b", "d", cell) if isinstance(cell, str) else cell


def ask_unit(mapped: Mapped, field: str, findings: Findings) -> NoReturn:
    """Ask for the unit of the field's bare numbers, and stop reading this row."""
    if not any(question.choice == "unit" for question in findings.questions):
        column = mapped.columns[field]
        text = _("In which unit are the durations under %(column)s?") % {"column": quoted(column.label)}
        options = ("hours", "minutes", "days", "seconds")
        findings.ask(
            Question("unit", text, "unit", "", options, _likeliest_unit(column), rows=mapped.first_rows)
        )
    raise UnsettledError


def _likeliest_unit(column: Column) -> str:
    numbers = Numbers(column.label, column.sample, Choices(decimal="point"), Findings())
    amounts = []
    for cell in column.sample:
        seconds = seconds_or_none(cell, numbers, "hours") if is_number(cell) else None
        if seconds:
            amounts.append(seconds / 3600)
    usual = median(amounts) if amounts else 1
    if usual < MAX_USUAL_HOURS:
        return "hours"
    return "minutes" if usual < MAX_USUAL_MINUTES else "seconds"
