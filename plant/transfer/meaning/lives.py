"""From a file or pasted text to a bare list of lives."""

import itertools
import re
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from plant.transfer.cells.numbers import Numbers, is_number
from plant.transfer.choices import CellError, Choices, Findings, Question, UnsettledError, quoted
from plant.transfer.columns.lives_columns import NOT_FITTED, flag_word, state_named_by
from plant.transfer.columns.mapping import Mapped, map_columns
from plant.transfer.columns.row_numbers import counts_the_rows
from plant.transfer.columns.sheets import choose_table
from plant.transfer.columns.table import Column, is_total_row
from plant.transfer.columns.unread import remark_on_unread, unread_columns
from plant.transfer.formats.files import read_sheets
from plant.transfer.formats.sheets import MAX_ROWS, Cell, Sheet, UnreadableError, text_of, too_many_rows
from plant.transfer.vocabulary import NO, STATES, UNITS, WORDS, YES, fold, is_empty

from .rows import read_rows

SHORTEST, LONGEST = 1e-30, 1e30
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
    """The filled columns that it does not use are left in `findings.settled["unread"]`."""
    sheets = [_as_column(sheet) for sheet in read_sheets(content, choices.encoding)]
    mapped = map_columns(choose_table(sheets, "lives", choices, findings), choices, findings)
    if mapped.missing(choices):
        return []
    used = {field: column for field, column in mapped.columns.items() if field not in NOT_FITTED}
    mapped = replace(mapped, columns=used)
    _tell_of_unread(mapped, findings)

    _tell_of_layout(mapped, findings)
    reader = _Reader(mapped, choices, findings)
    by_row = read_rows(mapped, findings, reader.read, is_anchored=reader.has_a_life)
    rows = list(itertools.chain.from_iterable(by_row))
    if sum(row.count for row in rows) > MAX_ROWS:
        raise too_many_rows()
    if not (rows or findings.rejected or findings.questions):
        raise UnreadableError(_("There are no lives in it."))
    return rows


def _tell_of_layout(mapped: Mapped, findings: Findings) -> None:
    labels = {field: quoted(mapped.label(field)) for field in ("time", "failures", "suspensions")}
    if "failures" in mapped.columns:
        findings.remark(_("%(failures)s is taken as the number of units that failed at each time.") % labels)
    elif "suspensions" in mapped.columns:
        remark = _(
            "%(time)s is taken as lives that ended in a failure, and %(suspensions)s as lives that did not."
        )
        findings.remark(remark % labels)


def _tell_of_unread(mapped: Mapped, findings: Findings) -> None:
    unread = findings.settled["unread"] = unread_columns(mapped)
    remark_on_unread(mapped, findings)
    for each in unread:
        if each.perhaps == "from":
            remark = _(
                "%(column)s is not used, so the fit treats each time as exact. If a failure happened earlier "
                "than it was found, the fitted lives are too long."
            )
        elif each.perhaps == "entry":
            remark = _(
                "%(column)s is not used, so the fit treats each unit as watched from new. If those that failed "
                "before the watch began are missing, the fitted lives are too long."
            )
        elif _may_hold_suspensions(mapped, each.column):
            remark = _(
                "If %(column)s holds lives that did not end in a failure, give it the header “suspensions”."
            )
        else:
            continue
        findings.remark(remark % {"column": quoted(each.column)})


def _may_hold_suspensions(mapped: Mapped, label: str) -> bool:
    column = mapped.table.column_labelled(label)
    if column is None or mapped.columns.keys() & {"state", "suspensions"}:
        return False
    return column.holds_numbers and not counts_the_rows(column)


class _Reader:
    def __init__(self, mapped: Mapped, choices: Choices, findings: Findings) -> None:
        self._mapped, self._choices, self._findings = mapped, choices, findings
        # Beside a count of failures, the suspensions are a count too. Otherwise they are times.
        self._is_counted = "failures" in mapped.columns
        self._is_side_by_side = "suspensions" in mapped.columns and not self._is_counted
        self._time_fields = ("time", "suspensions") if self._is_side_by_side else ("time",)
        written = [cell for field in self._time_fields for cell in mapped.cells(field)]
        _check_units(written, [mapped.columns[field] for field in self._time_fields])
        # Both columns of times have the same decimal mark, so each may show it for the other.
        bare, mark = [_split(cell)[0] for cell in written], mapped.table.usual_decimal_mark
        self._times = {
            field: Numbers(mapped.label(field), bare, choices, findings, usual_mark=mark)
            for field in self._time_fields
        }
        self._counts = {
            field: Numbers(mapped.label(field), mapped.cells(field), choices, findings)
            for field in ("count", "failures", "suspensions")
        }

    def has_a_life(self, cells: list[Cell]) -> bool:
        times = [_split(self._mapped.cell(cells, field))[0] for field in self._time_fields]
        return any(map(is_number, times)) and not is_total_row(cells)

    def read(self, number: int, cells: list[Cell]) -> list[LifeRow]:
        mapped = self._mapped
        fields = [field for field in self._time_fields if not is_empty(mapped.cell(cells, field))]
        if not fields:
            raise CellError(_("The row has no life."))
        if self._is_counted:
            failed, suspended = self._count(cells, "failures") or 0, self._count(cells, "suspensions") or 0
            counted = [("F", failed), ("S", suspended)]
            return [self._life(cells, "time", state, count) for state, count in counted if count]
        count = self._count(cells, "count")
        lives = []
        for field in fields:
            marked = _split(mapped.cell(cells, field))[1]
            state = (
                "S"
                if field == "suspensions"
                else marked or _state(mapped, cells, self._choices, self._findings)
            )
            lives.append(self._life(cells, field, state, 1 if count is None else count))
        return lives

    def _life(self, cells: list[Cell], field: str, state: str, count: int) -> LifeRow:
        cell = _split(self._mapped.cell(cells, field))[0]
        time = self._times[field].read(cell)
        if time is None or not SHORTEST < time < LONGEST:
            problem = _("A life must be above zero and of a sensible size, and %(value)s is not.")
            raise CellError(problem % {"value": quoted(text_of(cell))})
        history, class_name = self._mapped.name(cells, "history"), self._mapped.name(cells, "class")
        return LifeRow(float(time), state == "F", history, class_name, count)

    def _count(self, cells: list[Cell], field: str) -> int | None:
        count = self._counts[field].read(self._mapped.cell(cells, field))
        if count is not None and not (0 <= count <= MAX_ROWS and count == int(count)):
            raise CellError(_("How many must be a whole number."))
        return None if count is None else int(count)


def _check_units(cells: list[Cell], columns: list[Column]) -> None:
    texts = [text_of(cell) for cell in cells]
    in_cells = set()
    # Where some lives are marked, the s of "120 s" is a suspension, and no unit.
    if not any(map(_MARKED.fullmatch, texts)):
        in_cells = {UNITS.get(fold(found[2])) for text in texts if (found := _WITH_UNIT.fullmatch(text))}
    in_headers = {column.unit for column in columns}
    if len(in_cells - {None}) > 1 or len(in_headers - {None}) > 1:
        raise UnreadableError(_("The lives are in different units. Put them all in one."))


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


def _yes_means(column: Column | None) -> str:
    """Under a header such as "Failed" or "Censored", a yes or a 1 says for itself which state it means."""
    if column is None:
        return ""
    return "F" if fold(column.label) in WORDS["observed"] else state_named_by(column)


def _state(mapped: Mapped, cells: list[Cell], choices: Choices, findings: Findings) -> str:
    cell = mapped.cell(cells, "state")
    word = flag_word(cell)
    told = {flag_word(value): state.upper() for value, state in choices.kinds.items()}
    yes_means = told.get("1") or _yes_means(mapped.columns.get("state"))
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
