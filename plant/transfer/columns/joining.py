"""Makes one table of a log that is spread over several sheets, such as one for each month or trade."""

from collections import Counter
from dataclasses import replace
from typing import Self

from django.utils.translation import gettext as _

from plant.transfer.cells.numbers import is_number
from plant.transfer.choices import Choices, Findings
from plant.transfer.formats.sheets import MAX_COLUMNS, Cell, Row, text_of, too_many_columns
from plant.transfer.vocabulary import fold

from .mapping import Mapped
from .table import SHEET_COLUMN, Column, Table

ROWS_IN_A_SHEET = 2**21
# The share of their columns that two sheets have in common, if they hold the same kind of log.
MIN_IN_COMMON = 0.6


class SheetRow(int):
    """The number of a row among those of all the sheets. It is shown as the number on its own sheet."""

    sheet: str

    def __new__(cls, number: int, sheet: str = "") -> Self:
        row = super().__new__(cls, number)
        row.sheet = sheet
        return row

    @property
    def on_its_sheet(self) -> int:
        return self % ROWS_IN_A_SHEET

    def __str__(self) -> str:
        return f"{self.on_its_sheet} ({self.sheet})"


def place_of(row: int) -> dict[str, int | str]:
    """For JSON: the row that a spreadsheet shows, and its sheet where several were read."""
    return {"row": row.on_its_sheet, "sheet": row.sheet} if isinstance(row, SheetRow) else {"row": row}


def is_same_kind(other: Mapped, main: Mapped, choices: Choices) -> bool:
    """With one sheet for each machine, none of them has a column for the machine."""
    lacking = other.missing(choices)
    if not other.table.rows or "start" in lacking or lacking != main.missing(choices):
        return False
    columns = [column for column in other.table.columns if column.sample]
    shared = [column for column in columns if _counterpart(column, other, main)]
    own = [column for column in main.table.columns if column.sample]
    return len(shared) >= MIN_IN_COMMON * min(len(columns), len(own)) and len(shared) >= len(own) / 2


def joined(parts: list[Mapped], main: Mapped, findings: Findings) -> Table:
    """The columns are those of `main`, followed by those that only other sheets have."""
    header: list[Cell] = [SHEET_COLUMN, *(_title(column) for column in main.table.columns)]
    rows: list[Row] = []
    merged_down: dict[int, list[int]] = {}
    earlier: Counter[tuple[Cell, ...]] = Counter()
    copies = 0
    for index, part in enumerate(parts):
        places = _places(part, main, header)
        own: Counter[tuple[Cell, ...]] = Counter()
        for number, cells in part.table.records():
            row = _moved(cells, part, main, places, len(header))
            # A sheet such as "All" repeats the rows of the others. With a sheet for each machine, none does.
            contents = (*filter(None, row), "" if "asset" in part.columns else part.table.sheet.name)
            own[contents] += 1
            if own[contents] <= earlier[contents]:
                copies += 1
                continue
            row[0] = part.table.sheet.name
            rows.append((SheetRow(index * ROWS_IN_A_SHEET + number, part.table.sheet.name), row))
            if merged := part.table.sheet.merged_down.get(number):
                merged_down[rows[-1][0]] = [
                    place for column, place in places.items() if column.index in merged
                ]
        earlier |= own
    if copies:
        remark = _("Rows that stand on more than one sheet count once. Copies left out: %(count)s.")
        findings.remark(remark % {"count": copies})
    sheet = replace(main.table.sheet, name="", rows=[(-1, header), *rows], merged_down=merged_down)
    table = Table(sheet, main.table.subject, header_row=-1)
    table.header_row = main.table.header_row
    return table


def _title(column: Column) -> str:
    return column.names[0] if column.names else ""


def _counterpart(column: Column, part: Mapped, main: Mapped) -> Column | None:
    """The main sheet's column with the same header, or else for the same field."""
    for candidate in main.table.columns:
        if fold(candidate.label) == fold(column.label):
            return candidate
    for field, own in part.columns.items():
        if own is column and field in main.columns:
            return main.columns[field]
    return None


def _places(part: Mapped, main: Mapped, header: list[Cell]) -> dict[Column, int]:
    """Where each column goes. One that has no place yet is added to the header."""
    places: dict[Column, int] = {}
    added_from = len(main.table.columns) + 1
    for column in part.table.columns:
        counterpart = column if part is main else _counterpart(column, part, main)
        place = main.table.columns.index(counterpart) + 1 if counterpart else None
        if place is None or place in places.values():
            if column.label not in header[added_from:]:
                header.append(column.label)
            place = header.index(column.label, added_from)
        places[column] = place
    if len(header) > MAX_COLUMNS:
        raise too_many_columns()
    return places


def _moved(
    cells: list[Cell], part: Mapped, main: Mapped, places: dict[Column, int], width: int
) -> list[Cell]:
    row: list[Cell] = [""] * width
    for column, place in places.items():
        row[place] = column.cell(cells)
    # One sheet may count in minutes, and another in hours.
    hours, main_hours = part.columns.get("hours"), main.columns.get("hours")
    if hours and main_hours and hours.unit not in (None, main_hours.unit) and is_number(hours.cell(cells)):
        row[places[hours]] = f"{text_of(hours.cell(cells))} {hours.unit}"
    return row
