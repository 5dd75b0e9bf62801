"""Which column of a log holds the duration, and in which unit."""

import re
from collections import Counter
from datetime import timedelta
from typing import NoReturn

from django.utils.translation import gettext as _

from plant.transfer.cells.durations import seconds_in
from plant.transfer.cells.numbers import Numbers, is_number
from plant.transfer.choices import SECONDS_IN, CellError, Choices, Findings, Question, UnsettledError, quoted
from plant.transfer.columns.mapping import Mapped, ask_which
from plant.transfer.columns.table import Column
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import UNITS, fold, is_empty, unit_of_program

AGREEMENT_SECONDS = 60
# The share of rows in which a duration must equal end minus start, for that to give its unit.
MOSTLY = 0.6
# The unit of cells that carry their own, such as "1:30".
OWN = "own"
# No log has only stops that are longer than this.
METER_HOURS = 1000
_TWO_PARTS = re.compile(r"(\d{1,5})[:.,]([0-5]\d)", re.ASCII)

# Some rows, each with its end minus its start in seconds.
Lengths = list[tuple[list[Cell], float]]


class LogDurations:
    def __init__(self, mapped: Mapped, lengths: Lengths, choices: Choices, findings: Findings) -> None:
        self._mapped, self._choices, self._findings = mapped, choices, findings
        self._unit, self._in_doubt, self._may_be_a_meter, self._units_by_row = "", False, False, False
        if "hours" not in mapped.columns:
            return
        candidates = [mapped.columns["hours"], *mapped.rivals.get("hours", [])]
        compared = {column: self._unit_by_comparison(column, lengths) for column in candidates}
        column = mapped.columns["hours"] = next(
            (each for each in candidates if compared[each]), candidates[0]
        )
        self._in_doubt = not compared[column] and not all(
            self._say_the_same(column, each) for each in candidates[1:]
        )
        self._numbers = self._numbers_of(column, findings)

        stated = column.unit or unit_of_program(
            {each for other in mapped.table.columns for each in other.spellings}
        )
        found = {stated, compared[column]} - {None, OWN}
        self._unit = (
            choices.unit or (found.pop() if len(found) == 1 else "") or choices.remembered.get("unit", "")
        )
        if self._unit:
            findings.settled["unit"] = self._unit
        # SAP's own table names the unit for display, and holds seconds whatever that says.
        is_contradicted = compared[column] and len(set(mapped.cells("unit"))) == 1
        self._units_by_row = "unit" in mapped.columns and not (choices.unit or is_contradicted)
        if is_contradicted and not choices.unit and compared[column] != OWN:
            self._unit = findings.settled["unit"] = str(compared[column])
        was_chosen = "hours" in {**choices.columns, **choices.remembered.get("columns", {})}
        if (
            self._unit == "hours"
            and len(column.sample) > 1
            and not (was_chosen or compared[column] or self._units_by_row)
        ):
            sampled = [
                _seconds_or_none(cell, self._numbers_of(column, Findings()), "hours") or 0
                for cell in column.sample
            ]
            self._may_be_a_meter = min(sampled) > METER_HOURS * 3600

    def _cell(self, cells: list[Cell]) -> Cell:
        """The duration, spelled out where its header or its neighbours say how to read it."""
        mapped = self._mapped
        cell, column = mapped.cell(cells, "hours"), mapped.columns.get("hours")
        if column is None:
            return cell
        if minutes := mapped.name(cells, "minutes"):
            return f"{mapped.name(cells, 'hours') or 0} h {minutes} min"
        if self._units_by_row and is_number(cell) and (unit := UNITS.get(fold(mapped.name(cells, "unit")))):
            amount = self._numbers.read(cell) or 0
            return timedelta(seconds=float(min(amount, 10**8)) * SECONDS_IN[unit])
        if (
            column.words[-2:] == ("mm", "ss")
            and "hh" not in column.words
            and isinstance(cell, str)
            and (found := _TWO_PARTS.fullmatch(cell))
        ):
            return f"{found[1]} min {found[2]} s"
        if column.words[-2:] == ("hh", "mm") and (
            found := _TWO_PARTS.fullmatch(f"{cell:.2f}" if isinstance(cell, float) else text_of(cell))
        ):
            return f"{found[1]}:{found[2]}"
        return re.sub(r"(?<=[\d ])j\b", "d", cell) if column.is_french and isinstance(cell, str) else cell

    def read(self, cells: list[Cell]) -> int | None:
        """The seconds of a row that has no exact end."""
        cell = self._cell(cells)
        if self._in_doubt:
            ask_which(self._mapped, "hours", self._findings)
            raise UnsettledError
        seconds = None if is_empty(cell) else seconds_in(cell, self._numbers, self._unit_or_ask)
        if self._may_be_a_meter:
            question = _(
                "The numbers under %(column)s are so large that they look like an hour meter's. Which "
                "column holds the duration, if any?"
            )
            labels = tuple(column.label for column in self._mapped.table.columns)
            self._findings.ask(
                Question(
                    "column",
                    question % {"column": quoted(self._mapped.label("hours"))},
                    "columns",
                    "hours",
                    labels,
                )
            )
            raise UnsettledError
        # Other programs write zero where nobody filled the duration in.
        return None if seconds == 0 and fold(self._mapped.label("hours")) != "hours" else seconds

    def read_beside_end(self, cells: list[Cell]) -> float | None:
        """The seconds of a row whose end decides anyway. What cannot be read counts as differing from any length."""
        cell = self._cell(cells)
        if is_empty(cell) or self._in_doubt or (is_number(cell) and not self._unit):
            return None
        try:
            return seconds_in(cell, self._numbers, self._unit_or_ask)
        except CellError:
            return float("-inf")

    def _unit_or_ask(self) -> str:
        return self._unit or ask_unit(self._mapped.label("hours"), self._findings)

    def _numbers_of(self, column: Column, findings: Findings) -> Numbers:
        table = self._mapped.table
        return Numbers(
            column.label, table.cells(column), self._choices, findings, usual_mark=table.usual_decimal_mark
        )

    def _unit_by_comparison(self, column: Column, lengths: Lengths) -> str | None:
        """The unit in which most of the column equals end minus start."""
        stated = [(cells[column.index], length) for cells, length in lengths if column.index < len(cells)]
        stated = [(cell, length) for cell, length in stated if not is_empty(cell)]
        numbers = self._numbers_of(column, Findings())
        agreeing: Counter[str] = Counter()
        for cell, length in stated:
            for unit in SECONDS_IN if is_number(cell) else [OWN]:
                seconds = _seconds_or_none(cell, numbers, unit) or 0
                agreeing[unit] += abs(seconds - length) <= min(
                    max(AGREEMENT_SECONDS, 0.1 * length), 0.5 * length
                )
        unit, count = (agreeing.most_common(1) or [("", 0)])[0]
        return unit if count and count >= MOSTLY * len(stated) else None

    def _say_the_same(self, one: Column, other: Column) -> bool:
        """Such as the same downtime in hours and in minutes."""

        def sampled(column: Column) -> list[int]:
            numbers = self._numbers_of(column, Findings())
            return [_seconds_or_none(cell, numbers, str(column.unit)) or 0 for cell in column.sample]

        if not (one.unit and other.unit and len(one.sample) == len(other.sample)):
            return False
        pairs = zip(sampled(one), sampled(other), strict=True)
        return all(abs(first - second) <= max(AGREEMENT_SECONDS, 0.05 * first) for first, second in pairs)


def ask_unit(label: str, findings: Findings) -> NoReturn:
    question = _("In which unit are the durations under %(column)s?") % {"column": quoted(label)}
    findings.ask(Question("unit", question, "unit", options=("hours", "minutes", "days", "seconds")))
    raise UnsettledError


def _seconds_or_none(cell: Cell, numbers: Numbers, unit: str) -> int | None:
    try:
        return seconds_in(cell, numbers, lambda: unit)
    except (CellError, UnsettledError):
        return None
