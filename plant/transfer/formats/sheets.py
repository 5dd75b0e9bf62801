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
# The largest CSV file holds this many. Markup needs a limit, since a few bytes can stand for many empty cells.
MAX_CELLS = 50_000_000
# This leaves room for titles, headers and totals around a table of MAX_ROWS.
MAX_LINES = MAX_ROWS + 100
# The numbers that a spreadsheet gives to the first day of 1950 and the last day of 2099.
FIRST_SERIAL = 18_264
LAST_SERIAL = 73_050

# An empty cell is the empty string. An error is its text, such as "#REF!".
Cell = str | float | bool | datetime | date | time | timedelta
# The row's number, as a spreadsheet shows it, and its cells.
Row = tuple[int, list[Cell]]


class UnreadableError(ValidationError):
    """The file as a whole cannot be read."""


@dataclass(frozen=True)
class Sheet:
    """One sheet of a workbook, or the whole of a text file."""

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
        _(
            "A sheet spans too many cells. Delete any value that lies far from the table, or save the "
            "sheet as CSV."
        )
    )


def too_large() -> UnreadableError:
    problem = _("The file is larger than %(most)s MB. Split it, by year for example, and import each part.")
    return UnreadableError(problem % {"most": MAX_BYTES // 2**20})


def filled(rows: Iterable[Row]) -> list[Row]:
    """The rows that hold something. It refuses the file as soon as there are too many."""
    kept = []
    for row in rows:
        _number, cells = row
        # `any` is the quick test, but it takes a zero for an empty cell.
        if not any(cells) and cells.count("") == len(cells):
            continue
        if len(cells) > MAX_COLUMNS:
            if any(cell != "" for cell in cells[MAX_COLUMNS:]):
                raise too_many_columns()
            del cells[MAX_COLUMNS:]
        kept.append(row)
        if len(kept) > MAX_LINES:
            raise too_many_rows()
    return kept


def moment_of_serial(number: float) -> datetime | None:
    """The date and time that a spreadsheet means by a number of days, if it lies between 1950 and 2099.

    >>> moment_of_serial(36526.5)
    datetime.datetime(2000, 1, 1, 12, 0)
    """
    if not FIRST_SERIAL <= number <= LAST_SERIAL:
        return None
    return datetime.combine(date(1899, 12, 30), time.min) + timedelta(seconds=round(number * 86_400))


def text_of(cell: Cell) -> str:
    """The cell as a spreadsheet would show it.

    >>> text_of(420.0), text_of(timedelta(hours=26, minutes=30))
    ('420', '26:30:00')
    """
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, float):
        return f"{cell:.15g}" if abs(cell) < 1e15 else f"{cell:.0f}"
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")
    if isinstance(cell, timedelta):
        return _clock_text(cell)
    return cell.isoformat()


def _clock_text(length: timedelta) -> str:
    sign = "-" if length < timedelta() else ""
    minutes, seconds = divmod(round(abs(length.total_seconds())), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{sign}{hours}:{minutes:02}:{seconds:02}"
