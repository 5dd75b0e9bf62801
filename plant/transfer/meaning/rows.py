"""Goes through a table's rows, setting aside those that are no records and rejecting those that are wrong."""

from collections.abc import Callable
from datetime import tzinfo
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.transfer.cells.numbers import is_number
from plant.transfer.choices import CellError, Findings, Rejected, UnsettledError, quoted
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import Column, is_total_row
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import NO, YES, fold, is_empty

Record = TypeVar("Record")
# Given the site that a row names, which may be none: the tag of the site that it goes to and its zone.
# None leaves the row out.
SiteOf = Callable[[str], tuple[str, tzinfo] | None]


def read_rows(
    mapped: Mapped,
    findings: Findings,
    read: Callable[[int, list[Cell]], Record | None],
    *,
    is_anchored: Callable[[list[Cell]], bool],
    amounts: tuple[str, ...] = (),
) -> list[Record]:
    """A row `is_anchored` when it has what no total or footnote has, such as a date.

    `amounts` are the fields that a total row adds up.
    """
    rows = list(mapped.table.records())
    anchored = [is_anchored(cells) for _number, cells in rows]
    last = max((place for place, has in enumerate(anchored) if has), default=len(rows))
    records, passed_over = [], []
    for place, (number, cells) in enumerate(rows):
        if not anchored[place]:
            filled = [field for field in mapped.columns if not is_empty(mapped.cell(cells, field))]
            if not filled:
                continue
            # Notes and signatures stand below the table, with an empty row between.
            below = place > last and number - rows[last][0] > place - last
            is_note = below and sum(cell != "" for cell in cells) <= 3 and not any(map(is_number, cells))
            if is_note or is_total_row(cells) or set(filled) <= set(amounts):
                passed_over.append(number)
                continue
        try:
            mapped.table.check_width(cells)
            if (record := read(number, cells)) is not None:
                records.append(record)
        except CellError as error:
            findings.rejected.append(Rejected(number, str(error)))
        except UnsettledError:
            continue
    if passed_over:
        findings.remark(_("Left out as totals or notes: %(rows)s.") % {"rows": row_list(passed_over)})
    return records


def unread_columns(mapped: Mapped) -> list[Column]:
    return [each for each in mapped.table.columns if each.sample and each not in mapped.columns.values()]


def remark_on_unread(mapped: Mapped, findings: Findings) -> None:
    if labels := [
        quoted(each.label) for each in unread_columns(mapped) if fold(each.label) not in ("no", "rpn", "rank")
    ]:
        findings.remark(_("These columns are not read: %(columns)s.") % {"columns": ", ".join(labels[:12])})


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
    word = fold(text_of(cell))
    if word not in YES and word not in NO:
        raise CellError(_("%(value)s is neither yes nor no.") % {"value": quoted(text_of(cell))})
    return word in YES


def reason_of(error: ValidationError) -> str:
    """A refusal as the reason for rejecting a row. Django's own messages do not say which field they are about."""
    by_field = getattr(error, "error_dict", {"": getattr(error, "error_list", [])})
    return " ".join(
        f"{field}: {message}" if each.code and field else message
        for field, errors in by_field.items()
        for each in errors
        for message in each.messages
    )
