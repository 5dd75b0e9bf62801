"""Goes through a table's rows, setting aside those that are no records and rejecting those that are wrong."""

import contextlib
import re
from collections.abc import Callable
from datetime import tzinfo
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.transfer.cells.flags import yes_or_no
from plant.transfer.cells.numbers import is_number
from plant.transfer.choices import CellError, Findings, Rejected, UnsettledError, quoted
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import is_total_row
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import is_empty, is_error

from .errors import errors_by_row, remark_on_failed_columns
from .merged import with_amounts_once

Record = TypeVar("Record")
# Given the site that a row names, which may be none: the tag of the site that it goes to and its zone.
# None leaves the row out.
SiteOf = Callable[[str], tuple[str, tzinfo] | None]
MAX_CELLS_IN_A_NOTE = 3
# In these files a row continues the names above it, so their reader must see even a row with an error.
_CONTINUED_BELOW = {"fmea"}
# What a formula gives while the cells that it refers to are empty.
_ZERO = re.compile(r"0[0:.,]*|FALSE")


def read_rows(
    mapped: Mapped,
    findings: Findings,
    read: Callable[[int, list[Cell]], Record | None],
    *,
    is_anchored: Callable[[list[Cell]], bool],
    amounts: tuple[str, ...] = (),
) -> list[Record]:
    """A row `is_anchored` when it has what no total or footnote has, such as a date.

    `amounts` are the fields that a total row adds up. One that is merged over several rows counts once.
    A row with an error cell in a column that is read is rejected.
    """
    rows = with_amounts_once(mapped, list(mapped.table.records()), amounts)
    errors = errors_by_row(mapped, rows)
    anchored = [is_anchored(cells) for _number, cells in rows]
    last = max((place for place, has in enumerate(anchored) if has), default=len(rows))
    records, totals, templates = [], [], []
    for place, (number, cells) in enumerate(rows):
        if not anchored[place]:
            filled = _filled_fields(mapped, cells)
            # A formula that waits for its row to be filled in shows a zero.
            if all(_ZERO.fullmatch(text_of(mapped.cell(cells, field))) for field in filled):
                continue
            if number in errors and last < len(rows) and _is_template(mapped, cells, is_below=place > last):
                templates.append(number)
                continue
            # Notes and signatures stand below the table, with an empty row between.
            is_apart = place > last and number - rows[last][0] > place - last
            if filled <= set(amounts) or is_total_row(cells) or (is_apart and _is_note(cells)):
                totals.append(number)
                continue
        try:
            mapped.table.check_width(cells)
            if number in errors:
                if mapped.table.subject in _CONTINUED_BELOW:
                    with contextlib.suppress(CellError):
                        read(number, cells)
                raise CellError(errors[number])
            if (record := read(number, cells)) is not None:
                records.append(record)
        except CellError as error:
            findings.rejected.append(Rejected(number, str(error)))
        except UnsettledError:
            continue

    if totals:
        findings.remark(_("Left out as totals or notes: %(rows)s.") % {"rows": row_list(totals)})
    if templates:
        remark = _("Left out because they hold nothing but failed formulas: %(rows)s.")
        findings.remark(remark % {"rows": row_list(templates)})
    remark_on_failed_columns(mapped, findings)
    return records


def _filled_fields(mapped: Mapped, cells: list[Cell]) -> set[str]:
    filled = set()
    for field in mapped.columns:
        cell = mapped.cell(cells, field)
        if is_error(cell) or not is_empty(cell):
            filled.add(field)
    return filled


def _is_template(mapped: Mapped, cells: list[Cell], *, is_below: bool) -> bool:
    """Whether the row only has formulas that wait for someone to fill it in."""
    if len(mapped.table.columns) == 1:
        return False  # in a bare list, the error is the record
    # Below the last record, a row number or a week in a column that is not read makes no record.
    telling = [mapped.cell(cells, field) for field in mapped.columns] if is_below else cells
    return all(is_empty(cell) or _ZERO.fullmatch(text_of(cell)) for cell in telling)


def _is_note(cells: list[Cell]) -> bool:
    written = [cell for cell in cells if cell != ""]
    has_values = any(is_number(cell) or is_error(cell) for cell in written)
    return len(written) <= MAX_CELLS_IN_A_NOTE and not has_values


def row_list(numbers: list[int]) -> str:
    if len(numbers) == 1:
        return _("row %(number)s") % {"number": numbers[0]}
    shown = ", ".join(map(str, numbers[:10]))
    if len(numbers) > 10:
        return _("rows %(numbers)s and %(count)s more") % {"numbers": shown, "count": len(numbers) - 10}
    return _("rows %(numbers)s") % {"numbers": shown}


def flag_in(cell: Cell) -> bool | None:
    if is_empty(cell):
        return None
    flag = yes_or_no(cell)
    if flag is None:
        raise CellError(_("%(value)s is neither yes nor no.") % {"value": quoted(text_of(cell))})
    return flag


def reason_of(error: ValidationError) -> str:
    """A refusal as the reason for rejecting a row. Django's own messages do not say which field they are about."""
    by_field = getattr(error, "error_dict", {"": getattr(error, "error_list", [])})
    sentences = []
    for field, errors in by_field.items():
        for each in errors:
            prefix = f"{field}: " if each.code and field else ""
            sentences += [prefix + message for message in each.messages]
    return " ".join(sentences)
