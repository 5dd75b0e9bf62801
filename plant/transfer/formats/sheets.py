"""What every kind of file is read into, and the limits on it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.pages import formats

MAX_BYTES = 50 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_ROWS = 250_000
MAX_COLUMNS = 500
# As many as the largest CSV file can hold. In markup, a few bytes can stand for a whole row of empty ones.
MAX_CELLS = 50_000_000
# Room for the titles, headers and totals around the most rows.
MAX_LINES = MAX_ROWS + 100
FIRST_SERIAL, LAST_SERIAL = 18_264, 73_050

# An empty cell is the empty string. An error is its text, such as "#REF!".
Cell = str | float | bool | datetime | date | time | timedelta
# The number that a spreadsheet shows, and the cells.
Row = tuple[int, list[Cell]]


class UnreadableError(ValidationError):
    """The file as a whole cannot be read."""


@dataclass(frozen=True)
class Sheet:
    name: str
    # Only the rows that hold something.
    rows: list[Row]
    # What separates the cells of a text file; empty for a workbook.
    separator: str = ""
    hidden: bool = False
    # The encoding of a text file, where that had to be guessed.
    guessed_encoding: str = ""
    # By row number, the columns that only repeat a cell which is merged down from a row above.
    merged_down: dict[int, list[int]] = field(default_factory=dict)


def damaged_workbook() -> UnreadableError:
    return UnreadableError(
        _("The workbook is damaged, or is not a spreadsheet. Open it, and save it again as XLSX or CSV.")
    )


def too_many_rows() -> UnreadableError:
    problem = _("The file has more than %(most)s rows. Split it, by year for example, and import each part.")
    return UnreadableError(problem % {"most": formats.exact(MAX_ROWS)})


def too_many_columns() -> UnreadableError:
    return UnreadableError(_("The file has more than %(most)s columns. Delete some.") % {"most": MAX_COLUMNS})


def too_many_cells() -> UnreadableError:
    return UnreadableError(
        _("A sheet spans too many cells. Clear any stray value far from the table, or save the sheet as CSV.")
    )


def too_large() -> UnreadableError:
    problem = _("The file is larger than %(most)s MB. Split it, by year for example, and import each part.")
    return UnreadableError(problem % {"most": MAX_BYTES // 2**20})


def filled(rows: Iterable[Row]) -> list[Row]:
    """The rows that hold something, refusing as soon as there are too many."""
    kept = []
    for row in rows:
        cells = row[1]
        if any(cells) or cells.count("") < len(cells):  # a zero is something
            if len(cells) > MAX_COLUMNS and any(cell != "" for cell in cells[MAX_COLUMNS:]):
                raise too_many_columns()
            del cells[MAX_COLUMNS:]
            kept.append(row)
            if len(kept) > MAX_LINES:
                raise too_many_rows()
    return kept


def moment_of_serial(number: float) -> datetime | None:
    """A spreadsheet counts days. Only the years from 1950 to 2099 are taken for dates."""
    if not FIRST_SERIAL <= number <= LAST_SERIAL:
        return None
    return datetime.combine(date(1899, 12, 30), time.min) + timedelta(seconds=round(number * 86_400))


def text_of(cell: Cell) -> str:
    """The cell as a spreadsheet would show it."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, float):
        return f"{cell:.15g}" if abs(cell) < 1e15 else f"{cell:.0f}"
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' if cell < timedelta() else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return cell.isoformat()
