"""Goes through a table's rows, setting aside those that are no records and rejecting those that are wrong."""

import contextlib
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.transfer.cells.flags import yes_or_no
from plant.transfer.cells.numbers import is_number
from plant.transfer.choices import CellError, Findings, Rejected, UnsettledError, quoted
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import is_total_row
from plant.transfer.formats.sheets import Cell, Row, text_of
from plant.transfer.vocabulary import is_empty, is_error

from .errors import errors_by_row, remark_on_failed_columns
from .merged import with_amounts_once

Record = TypeVar("Record")
Value = TypeVar("Value")
# Takes the name in a row's site column, which may be empty. Returns the key and the time zone of the site that the
# row goes to, or None if the row is to be left out.
SiteOf = Callable[[str], tuple[str, tzinfo] | None]
MAX_CELLS_IN_A_NOTE = 3
MAX_LISTED_ROWS = 10
# A cell with one of these stands for the cell above it.
DITTO = {'"', "''", "”", "〃", '-"-', "ditto", "idem", "sda", "s.d.a."}
# What a formula gives while the cells that it refers to are empty.
_ZERO = re.compile(r"0[0:.,]*|FALSE")


@dataclass
class _SortedRows:
    records: list[Row] = field(default_factory=list)
    # The numbers of the rows that are left out.
    totals: list[int] = field(default_factory=list)
    failed_formulas: list[int] = field(default_factory=list)


def read_rows(
    mapped: Mapped,
    findings: Findings,
    read: Callable[[int, list[Cell]], Record | None],
    *,
    is_anchored: Callable[[list[Cell]], bool],
    amounts: tuple[str, ...] = (),
    rows_continue: bool = False,
) -> list[Record]:
    """Calls `read` with the number and cells of each row that is a record, and returns what it gives.

    `read` returns None to leave a row out, and raises `CellError` to reject it. A row with an error cell in a column
    that is read is rejected too.

    - `is_anchored` tells whether a row has something that no total or footnote has, such as a date.
    - `amounts` are the fields that a total row adds up. An amount that is merged over several rows counts once.
    - `rows_continue` says that a row may take names from the row above. `read` then sees a row with an error too.
    """
    rows = with_amounts_once(mapped, list(mapped.table.records()), amounts)
    errors = errors_by_row(mapped, rows)
    sorted_rows = _sort_rows(mapped, rows, errors, is_anchored, amounts)
    records = []
    for number, cells in sorted_rows.records:
        try:
            mapped.table.check_width(cells)
            if number in errors:
                if rows_continue:
                    with contextlib.suppress(CellError):
                        read(number, cells)
                raise CellError(errors[number])
            record = read(number, cells)
            if record is not None:
                records.append(record)
        except CellError as error:
            findings.rejected.append(Rejected(number, str(error)))
        except UnsettledError:
            continue

    if sorted_rows.totals:
        findings.remark(
            _("Some rows are left out as totals or notes: %(rows)s.") % {"rows": row_list(sorted_rows.totals)}
        )
    if sorted_rows.failed_formulas:
        remark = _("Some rows are left out, because they hold nothing but failed formulas: %(rows)s.")
        findings.remark(remark % {"rows": row_list(sorted_rows.failed_formulas)})
    remark_on_failed_columns(mapped, findings)
    return records


def _sort_rows(
    mapped: Mapped,
    rows: list[Row],
    errors: dict[int, str],
    is_anchored: Callable[[list[Cell]], bool],
    amounts: tuple[str, ...],
) -> _SortedRows:
    """Tells the records from blank rows, totals, notes, and formulas that wait for their row to be filled in."""
    anchored = [is_anchored(cells) for _number, cells in rows]
    last = _index_of_last(anchored)
    sorted_rows = _SortedRows()
    for index, row in enumerate(rows):
        if anchored[index]:
            sorted_rows.records.append(row)
            continue
        number, cells = row
        if _is_blank(mapped, cells):
            continue
        if number in errors and last is not None and _is_template(mapped, cells, is_below=index > last):
            sorted_rows.failed_formulas.append(number)
        elif _is_total(mapped, cells, amounts) or _is_footnote(rows, index, last):
            sorted_rows.totals.append(number)
        else:
            sorted_rows.records.append(row)
    return sorted_rows


def _index_of_last(flags: list[bool]) -> int | None:
    for index in reversed(range(len(flags))):
        if flags[index]:
            return index
    return None


def _is_blank(mapped: Mapped, cells: list[Cell]) -> bool:
    """Zeros count as blank, because a formula shows a zero while it waits for its row to be filled in."""
    texts = [text_of(mapped.cell(cells, name)) for name in _filled_fields(mapped, cells)]
    return all(map(_ZERO.fullmatch, texts))


def _is_total(mapped: Mapped, cells: list[Cell], amounts: tuple[str, ...]) -> bool:
    return _filled_fields(mapped, cells) <= set(amounts) or is_total_row(cells)


def _is_footnote(rows: list[Row], index: int, last_record: int | None) -> bool:
    """Notes and signatures stand below the last record, with an empty row between."""
    if last_record is None or index <= last_record:
        return False
    number, cells = rows[index]
    last_number, _last_cells = rows[last_record]
    has_empty_row_between = number - last_number > index - last_record
    return has_empty_row_between and _is_note(cells)


def _filled_fields(mapped: Mapped, cells: list[Cell]) -> set[str]:
    filled = set()
    for name, column in mapped.columns.items():
        cell = column.cell(cells)
        if is_error(cell) or not is_empty(cell):
            filled.add(name)
    return filled


def _is_template(mapped: Mapped, cells: list[Cell], *, is_below: bool) -> bool:
    """Whether the row only has formulas that wait for someone to fill it in."""
    if len(mapped.table.columns) == 1:
        return False  # In a list of one column, the error is the record.
    if is_below:
        # Below the last record, a row number or a week in a column that is not read does not make a record.
        cells = [column.cell(cells) for column in mapped.columns.values()]
    return all(is_empty(cell) or _ZERO.fullmatch(text_of(cell)) for cell in cells)


def _is_note(cells: list[Cell]) -> bool:
    written = [cell for cell in cells if cell != ""]
    has_values = any(is_number(cell) or is_error(cell) for cell in written)
    return len(written) <= MAX_CELLS_IN_A_NOTE and not has_values


def row_list(numbers: list[int]) -> str:
    """Names some rows, for use inside a sentence.

    >>> row_list([4]), row_list([4, 7])
    ('row 4', 'rows 4, 7')
    """
    if len(numbers) == 1:
        return _("row %(number)s") % {"number": numbers[0]}
    shown = ", ".join(map(str, numbers[:MAX_LISTED_ROWS]))
    if len(numbers) > MAX_LISTED_ROWS:
        return _("rows %(numbers)s and %(count)s more") % {
            "numbers": shown,
            "count": len(numbers) - MAX_LISTED_ROWS,
        }
    return _("rows %(numbers)s") % {"numbers": shown}


def without_empty(values: dict[str, Value | None]) -> dict[str, Value]:
    """The values that a row gives. None and "" are left out, but a zero stays."""
    return {name: value for name, value in values.items() if value is not None and value != ""}


def flag_in(cell: Cell) -> bool | None:
    """The yes or no in a cell, or None if the cell is empty. Anything else rejects the row."""
    if is_empty(cell):
        return None
    flag = yes_or_no(cell)
    if flag is None:
        raise CellError(_("%(value)s is neither yes nor no.") % {"value": quoted(text_of(cell))})
    return flag


def reason_of(error: ValidationError) -> str:
    """The reason for rejecting a row that a model or a service has refused."""
    errors_by_field = getattr(error, "error_dict", None) or {"": getattr(error, "error_list", [])}
    sentences = []
    for name, errors in errors_by_field.items():
        for each in errors:
            # Django's own messages have a code, and do not say which field they are about.
            prefix = f"{name}: " if each.code and name else ""
            sentences += [prefix + message for message in each.messages]
    return " ".join(sentences)
