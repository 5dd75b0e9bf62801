"""From a file or pasted text to a bare list of lives."""

import itertools
import re
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from plant.transfer.cells.numbers import Numbers, is_number
from plant.transfer.choices import CellError, Choices, Findings, Question, UnsettledError, quoted
from plant.transfer.columns.lists.lives import NOT_FITTED, flag_word, state_named_by
from plant.transfer.columns.mapping import Mapped, map_columns
from plant.transfer.columns.sheets import choose_table
from plant.transfer.columns.table import Column, is_total_row
from plant.transfer.columns.unread import remark_on_unread, unread_columns
from plant.transfer.formats.files import read_sheets
from plant.transfer.formats.sheets import MAX_ROWS, Cell, Sheet, UnreadableError, text_of, too_many_rows
from plant.transfer.vocabulary import NO, STATES, UNITS, WORDS, YES, fold, is_empty

from .rows import read_rows

SHORTEST = 1e-30
LONGEST = 1e30
_WITH_STATE = re.compile(r"(?P<number>[\d.,]+)\s*(?P<state>[+FfSs])")
_WITH_UNIT = re.compile(r"(?P<number>[\d.,]+)\s*(?P<unit>[^\W\d]+)\.?")


@dataclass(frozen=True, slots=True)
class LifeRow:
    """`count` units that each ran for `time`, and then failed or were suspended."""

    time: float
    failed: bool
    history: str
    class_name: str
    count: int


def read_lives(content: bytes, choices: Choices, findings: Findings) -> list[LifeRow]:
    """The lives in a file. The filled columns that it does not use are left in `findings.settled["unread"]`.

    >>> lives = read_lives(b"120, 340, 500+", Choices(), Findings())
    >>> [(life.time, life.failed) for life in lives]
    [(120.0, True), (340.0, True), (500.0, False)]
    """
    sheets = [_as_column(sheet) for sheet in read_sheets(content, choices.encoding)]
    mapped = map_columns(choose_table(sheets, "lives", choices, findings), choices, findings)
    if mapped.missing(choices):
        return []
    used = {field: column for field, column in mapped.columns.items() if field not in NOT_FITTED}
    mapped = replace(mapped, columns=used)
    _remark_on_unused_columns(mapped, findings)
    _remark_on_layout(mapped, findings)
    reader = _Reader(mapped, choices, findings)
    by_row = read_rows(mapped, findings, reader.read, is_anchored=reader.has_a_life)
    rows = list(itertools.chain.from_iterable(by_row))
    if sum(row.count for row in rows) > MAX_ROWS:
        raise too_many_rows()
    if not (rows or findings.rejected or findings.questions):
        raise UnreadableError(_("Rawat found no lives in this list."))
    return rows


def _remark_on_layout(mapped: Mapped, findings: Findings) -> None:
    labels = {field: quoted(mapped.label(field)) for field in ("time", "failures", "suspensions")}
    if "failures" in mapped.columns:
        findings.remark(_("%(failures)s is taken as the number of units that failed at each time.") % labels)
    elif "suspensions" in mapped.columns:
        remark = _(
            "%(time)s is taken as lives that ended in a failure, and %(suspensions)s as lives that did not."
        )
        findings.remark(remark % labels)


def _remark_on_unused_columns(mapped: Mapped, findings: Findings) -> None:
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
                "%(column)s is not used, so the fit treats each unit as watched from new. If the list lacks "
                "units that failed before the records began, the fitted lives are too long."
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
    return column.holds_numbers and not column.counts_the_rows


class _Reader:
    def __init__(self, mapped: Mapped, choices: Choices, findings: Findings) -> None:
        self._mapped = mapped
        self._findings = findings
        # Beside a count of failures, the suspensions are a count too. Otherwise they are times.
        self._is_counted = "failures" in mapped.columns
        self._time_fields = ["time"]
        if "suspensions" in mapped.columns and not self._is_counted:
            self._time_fields.append("suspensions")

        written = []
        for field in self._time_fields:
            written += mapped.cells(field)
        _check_units(written, [mapped.columns[field] for field in self._time_fields])
        # Both columns of times have the same decimal mark, so each may show it for the other.
        bare = [_bare_time(cell) for cell in written]
        mark = mapped.table.usual_decimal_mark
        self._times = {}
        for field in self._time_fields:
            self._times[field] = Numbers(mapped.label(field), bare, choices, findings, usual_mark=mark)
        self._counts = {}
        for field in ("count", "failures", "suspensions"):
            self._counts[field] = Numbers(mapped.label(field), mapped.cells(field), choices, findings)

        self._chosen_states = {flag_word(value): state.upper() for value, state in choices.kinds.items()}
        self._state_of_yes = self._chosen_states.get("1") or _state_of_yes(mapped.columns.get("state"))

    def has_a_life(self, cells: list[Cell]) -> bool:
        times = [_bare_time(self._mapped.cell(cells, field)) for field in self._time_fields]
        return any(map(is_number, times)) and not is_total_row(cells)

    def read(self, number: int, cells: list[Cell]) -> list[LifeRow]:
        fields = [field for field in self._time_fields if not is_empty(self._mapped.cell(cells, field))]
        if not fields:
            raise CellError(_("The row does not say how long the life was."))
        if self._is_counted:
            return self._counted_lives(cells)
        count = self._count(cells, "count")
        if count is None:
            count = 1
        return [self._life(cells, field, self._state(cells, field), count) for field in fields]

    def _counted_lives(self, cells: list[Cell]) -> list[LifeRow]:
        failures = self._count(cells, "failures")
        suspensions = self._count(cells, "suspensions")
        lives = []
        if failures:
            lives.append(self._life(cells, "time", "F", failures))
        if suspensions:
            lives.append(self._life(cells, "time", "S", suspensions))
        return lives

    def _life(self, cells: list[Cell], field: str, state: str, count: int) -> LifeRow:
        cell = _bare_time(self._mapped.cell(cells, field))
        time = self._times[field].read(cell)
        if time is None or not SHORTEST < time < LONGEST:
            problem = _(
                "%(value)s cannot be a life. A life must be above zero, and not extremely small or large."
            )
            raise CellError(problem % {"value": quoted(text_of(cell))})
        return LifeRow(
            time=float(time),
            failed=state == "F",
            history=self._mapped.name(cells, "history"),
            class_name=self._mapped.name(cells, "class"),
            count=count,
        )

    def _count(self, cells: list[Cell], field: str) -> int | None:
        count = self._counts[field].read(self._mapped.cell(cells, field))
        if count is None:
            return None
        if not 0 <= count <= MAX_ROWS or count != int(count):
            raise CellError(_("The number of units must be a whole number."))
        return int(count)

    def _state(self, cells: list[Cell], time_field: str) -> str:
        """Whether the life in this field failed ("F") or was suspended ("S")."""
        if time_field == "suspensions":
            return "S"
        _time, state = _split_state(self._mapped.cell(cells, time_field))
        return state or self._state_in(self._mapped.cell(cells, "state"))

    def _state_in(self, cell: Cell) -> str:
        word = flag_word(cell)
        state = self._chosen_states.get(word) or STATES.get(word)
        if state:
            return state
        if is_empty(cell):
            # Under "Failed", an empty cell is a no. Without such a header, every life is a failure.
            return "S" if self._state_of_yes == "F" else "F"
        if word not in YES and word not in NO:
            problem = _("%(value)s is not a state. Write F for failed, or S for suspended.")
            raise CellError(problem % {"value": quoted(text_of(cell))})
        if not self._state_of_yes:
            self._ask_what_one_means()
            raise UnsettledError
        is_failure = word in YES if self._state_of_yes == "F" else word not in YES
        return "F" if is_failure else "S"

    def _ask_what_one_means(self) -> None:
        question = _("Does a 1 under %(column)s mean failed or suspended?")
        text = question % {"column": quoted(self._mapped.label("state"))}
        self._findings.ask(Question("state", text, "one_means", options=("F", "S")))


def _check_units(cells: list[Cell], columns: list[Column]) -> None:
    """Refuses lives that are in different units, whether their cells or their headers say so."""
    units_in_headers = {column.unit for column in columns} - {None}
    if len(_units_in(cells)) > 1 or len(units_in_headers) > 1:
        raise UnreadableError(_("The lives are in different units. Convert them all to one unit."))


def _units_in(cells: list[Cell]) -> set[str]:
    texts = [text_of(cell) for cell in cells]
    # Where some lives carry their state, the s of "120 s" is a suspension, and not a unit.
    if any(map(_WITH_STATE.fullmatch, texts)):
        return set()
    units = set()
    for text in texts:
        match = _WITH_UNIT.fullmatch(text)
        if match and fold(match["unit"]) in UNITS:
            units.add(UNITS[fold(match["unit"])])
    return units


def _split_state(cell: Cell) -> tuple[Cell, str]:
    """The time without its state or unit, and the state if the cell has one.

    >>> _split_state("120+"), _split_state("120 F"), _split_state("120 hours")
    (('120', 'S'), ('120', 'F'), ('120', ''))
    """
    if not isinstance(cell, str):
        return cell, ""
    match = _WITH_STATE.fullmatch(cell)
    if match:
        return match["number"], "F" if match["state"] in "Ff" else "S"
    match = _WITH_UNIT.fullmatch(cell)
    if match and fold(match["unit"]) in UNITS:
        return match["number"], ""
    return cell, ""


def _bare_time(cell: Cell) -> Cell:
    time, _state = _split_state(cell)
    return time


def _as_column(sheet: Sheet) -> Sheet:
    """Gives a row of its own to each of the lives that were typed along one line, as in "12, 45, 78" or "12 45 78"."""
    if len(sheet.rows) != 1:
        return sheet
    [(number, cells)] = sheet.rows
    if len(cells) == 1:
        cells = list(text_of(cells[0]).split())
    lives = [cell for cell in cells if cell != ""]
    if len(lives) > 2 and all(is_number(_bare_time(life)) for life in lives):
        return replace(sheet, rows=[(number, [life]) for life in lives])
    return sheet


def _state_of_yes(column: Column | None) -> str:
    """The state that a yes or a 1 means under a header such as "Failed" or "Censored". Other headers give ""."""
    if column is None:
        return ""
    return "F" if fold(column.label) in WORDS["observed"] else state_named_by(column)
