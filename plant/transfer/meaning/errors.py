"""Cells that show an error, such as #REF!, where a value should be."""

from operator import attrgetter

from django.utils.translation import gettext as _

from plant.transfer.choices import Findings, quoted
from plant.transfer.columns.mapping import Mapped
from plant.transfer.formats.sheets import Cell, Row
from plant.transfer.formats.texts import NO_RESULT
from plant.transfer.vocabulary import is_error


def errors_by_row(mapped: Mapped, rows: list[Row]) -> dict[int, str]:
    """Why each row with an error cannot be read, by its number. An error in a column that is not read does no harm."""
    reasons: dict[int, str] = {}
    for column in sorted(set(mapped.columns.values()), key=attrgetter("index")):
        errors = set(filter(is_error, set(mapped.table.cells(column))))
        if not errors:
            continue
        for number, cells in rows:
            cell = column.cell(cells)
            if cell in errors and number not in reasons:
                reasons[number] = _reason(cell, column.label)
    return reasons


def remark_on_failed_columns(mapped: Mapped, findings: Findings) -> None:
    """Names each column that holds nothing but errors. It looks empty, so the list of unread columns misses it."""
    for column in mapped.table.columns:
        is_unread = not column.is_filled and column not in mapped.columns.values()
        if is_unread and any(map(is_error, mapped.table.cells(column))):
            remark = _("%(column)s is not read, because its formulas failed or have no stored results.")
            findings.remark(remark % {"column": quoted(column.label)})


def _reason(error: Cell, column: str) -> str:
    if error == NO_RESULT:
        problem = _(
            "The formula under %(column)s has no stored result. Open the file in a spreadsheet, "
            "let it calculate, and save it again."
        )
    elif not str(error).strip("#"):
        problem = _(
            "The cell under %(column)s was saved as %(error)s, without its value. Widen the column, "
            "and save the file again."
        )
    else:
        problem = _(
            "The cell under %(column)s shows the error %(error)s. Correct its formula, or type the value."
        )
    return problem % {"column": quoted(column), "error": quoted(str(error))}
