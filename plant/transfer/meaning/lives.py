"""From a file or pasted text to a bare list of lives."""

import re
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from plant.transfer.cells.numbers import Numbers, is_number
from plant.transfer.choices import CellError, Choices, Findings, Question, UnsettledError, quoted
from plant.transfer.columns.mapping import Mapped, map_columns
from plant.transfer.columns.sheets import choose_table
from plant.transfer.columns.table import is_total_row
from plant.transfer.formats.files import read_sheets
from plant.transfer.formats.sheets import MAX_ROWS, Cell, Sheet, UnreadableError, text_of, too_many_rows
from plant.transfer.vocabulary import NO, STATES, UNITS, YES, fold, is_empty

from .rows import read_rows

SHORTEST, LONGEST = 1e-30, 1e30
# Under these headers, a yes or a 1 says for itself which state it means.
YES_MEANS = {
    "failed": "F",
    "failure": "F",
    "event": "F",
    "censored": "S",
    "suspended": "S",
    "suspension": "S",
}
_MARKED = re.compile(r"([\d.,]+)\s*([+FfSs])")
_WITH_UNIT = re.compile(r"([\d.,]+)\s*([^\W\d]+)\.?")


@dataclass(frozen=True, slots=True)
class LifeRow:
    time: float
    failed: bool
    history: str
    class_name: str
    count: int


def read_lives(content: bytes, choices: Choices, findings: Findings) -> list[LifeRow]:
    sheets = [_as_column(sheet) for sheet in read_sheets(content, choices.encoding)]
    mapped = map_columns(choose_table(sheets, "lives", choices, findings), choices, findings)
    if mapped.missing(choices):
        return []
    mark = mapped.table.usual_decimal_mark
    times = Numbers(
        mapped.label("time"),
        [_split(cell)[0] for cell in mapped.cells("time")],
        choices,
        findings,
        usual_mark=mark,
    )
    counts = Numbers(mapped.label("count"), mapped.cells("count"), choices, findings)
    units = {
        UNITS.get(fold(found[2]))
        for cell in mapped.cells("time")
        if (found := _WITH_UNIT.fullmatch(text_of(cell)))
    }
    if len(units - {None}) > 1 and not any(_MARKED.fullmatch(text_of(cell)) for cell in mapped.cells("time")):
        raise UnreadableError(_("The lives are in different units. Put them all in one."))

    def read(number: int, cells: list[Cell]) -> LifeRow:
        cell, marked = _split(mapped.cell(cells, "time"))
        time, count = times.read(cell), counts.read(mapped.cell(cells, "count"))
        if time is None:
            raise CellError(_("The row has no life."))
        if not SHORTEST < time < LONGEST:
            raise CellError(
                _("A life must be above zero and of a sensible size, and %(value)s is not.")
                % {"value": quoted(text_of(cell))}
            )
        if count is not None and not (0 <= count <= MAX_ROWS and count == int(count)):
            raise CellError(_("How many must be a whole number."))
        state = marked or _state(mapped, cells, choices, findings)
        return LifeRow(
            float(time),
            state == "F",
            mapped.name(cells, "history"),
            mapped.name(cells, "class"),
            1 if count is None else int(count),
        )

    def is_anchored(cells: list[Cell]) -> bool:
        return is_number(_split(mapped.cell(cells, "time"))[0]) and not is_total_row(cells)

    rows = read_rows(mapped, findings, read, is_anchored=is_anchored)
    if sum(row.count for row in rows) > MAX_ROWS:
        raise too_many_rows()
    if not (rows or findings.rejected or findings.questions):
        raise UnreadableError(_("There are no lives in it."))
    return rows


def _split(cell: Cell) -> tuple[Cell, str]:
    """A life may carry its state, as in "120 S" or "120+", or its unit."""
    if isinstance(cell, str):
        if found := _MARKED.fullmatch(cell):
            return found[1], "F" if found[2] in "Ff" else "S"
        if (found := _WITH_UNIT.fullmatch(cell)) and fold(found[2]) in UNITS:
            return found[1], ""
    return cell, ""


def _as_column(sheet: Sheet) -> Sheet:
    """Lives that were typed along one line, as in "12, 45, 78" or "12 45 78"."""
    if len(sheet.rows) == 1:
        number, cells = sheet.rows[0]
        parts = [
            part
            for cell in cells
            for part in (text_of(cell).split() if len(cells) == 1 else [cell])
            if part != ""
        ]
        if len(parts) > 2 and all(is_number(_split(part)[0]) for part in parts):
            return replace(sheet, rows=[(number, [part]) for part in parts])
    return sheet


def _state(mapped: Mapped, cells: list[Cell], choices: Choices, findings: Findings) -> str:
    cell = mapped.cell(cells, "state")
    word = fold(text_of(cell))
    told = {fold(value): state.upper() for value, state in choices.kinds.items()}
    yes_means = told.get("1") or YES_MEANS.get(fold(mapped.label("state")))
    if state := told.get(word) or STATES.get(word):
        return state
    if is_empty(cell):
        return {"F": "S", "S": "F"}[yes_means] if yes_means else "F"
    if word not in YES | NO:
        raise CellError(
            _("%(value)s is not a state. Write F for failed, or S for suspended.")
            % {"value": quoted(text_of(cell))}
        )
    if yes_means:
        return "F" if (word in YES) == (yes_means == "F") else "S"
    question = _("Does a 1 under %(column)s mean failed or suspended?") % {
        "column": quoted(mapped.label("state"))
    }
    findings.ask(Question("state", question, "one_means", options=("F", "S")))
    raise UnsettledError
