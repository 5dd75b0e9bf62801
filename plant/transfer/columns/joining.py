"""Makes one table of a log that is spread over several sheets, such as one for each month or trade."""

from collections import Counter
from dataclasses import replace
from typing import NotRequired, Self, TypedDict

from django.utils.translation import gettext as _

from plant.transfer.cells.numbers import is_number
from plant.transfer.choices import Choices, Findings
from plant.transfer.formats.sheets import MAX_COLUMNS, Cell, Row, text_of, too_many_columns
from plant.transfer.vocabulary import fold

from .mapping import Mapped
from .table import SHEET_COLUMN, Column, Table

# No spreadsheet has this many rows, so the numbers of different sheets never meet.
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


class RowPlace(TypedDict):
    """Where a row is in its file, as JSON. The sheet is given only where several were read."""

    row: int
    sheet: NotRequired[str]


def place_of(row: int) -> RowPlace:
    """The row's number as a spreadsheet shows it, with its sheet where several were read."""
    if isinstance(row, SheetRow):
        return {"row": row.on_its_sheet, "sheet": row.sheet}
    return {"row": row}


def is_same_kind(other: Mapped, main: Mapped, choices: Choices) -> bool:
    """Whether another sheet holds the same kind of log as the main one.

    Both may lack the machine's column, as they do in a workbook with one sheet for each machine.
    """
    lacking = other.missing(choices)
    if not other.table.rows or "start" in lacking or lacking != main.missing(choices):
        return False
    columns = _filled_columns(other)
    main_count = len(_filled_columns(main))
    shared = [column for column in columns if _counterpart(column, other, main)]
    return len(shared) >= MIN_IN_COMMON * min(len(columns), main_count) and len(shared) >= main_count / 2


def _filled_columns(mapped: Mapped) -> list[Column]:
    return [column for column in mapped.table.columns if column.is_filled]


def joined(parts: list[Mapped], main: Mapped, findings: Findings) -> Table:
    """One table with the rows of all the sheets.

    Its first column names each row's sheet. Then come the columns of `main`, and those that only other sheets have.
    """
    joiner = _Joiner(main)
    for index, part in enumerate(parts):
        joiner.add_sheet(part, row_offset=index * ROWS_IN_A_SHEET)
    if joiner.copies:
        remark = _("A row that is on more than one sheet is counted once. Copies left out: %(count)s.")
        findings.remark(remark % {"count": joiner.copies})
    return joiner.table()


class _Joiner:
    def __init__(self, main: Mapped) -> None:
        self._main = main
        self._header: list[Cell] = [SHEET_COLUMN, *map(_title, main.table.columns)]
        self._rows: list[Row] = []
        self._merged_down: dict[int, list[int]] = {}
        # For the contents of a row, how often one sheet before this has had them.
        self._seen: Counter[tuple[Cell, ...]] = Counter()
        self.copies = 0

    def add_sheet(self, part: Mapped, *, row_offset: int) -> None:
        """Adds the rows that are not copies. A sheet such as "All" repeats the rows of the others."""
        sheet = part.table.sheet
        positions = _positions(part, self._main, self._header)
        # With a sheet for each machine, equal rows on two sheets are different stops.
        machine = "" if "asset" in part.columns else sheet.name
        seen_here: Counter[tuple[Cell, ...]] = Counter()
        for number, cells in part.table.records():
            row = _moved(cells, part, self._main, positions, len(self._header))
            contents = (*filter(None, row), machine)
            seen_here[contents] += 1
            if seen_here[contents] <= self._seen[contents]:
                self.copies += 1
                continue
            row[0] = sheet.name
            joined_number = SheetRow(row_offset + number, sheet.name)
            self._rows.append((joined_number, row))
            merged = sheet.merged_down.get(number)
            if merged:
                moved = [positions[column] for column in positions if column.index in merged]
                self._merged_down[joined_number] = moved
        self._seen |= seen_here

    def table(self) -> Table:
        main = self._main.table
        # The joined header is on no sheet, so it gets a number that no row has.
        sheet = replace(
            main.sheet, name="", rows=[(-1, self._header), *self._rows], merged_down=self._merged_down
        )
        table = Table(sheet, main.subject, header_row=-1)
        table.header_row = main.header_row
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


def _positions(part: Mapped, main: Mapped, header: list[Cell]) -> dict[Column, int]:
    """The position of each of a sheet's columns in the joined table. A new column is added to the header."""
    positions: dict[Column, int] = {}
    added_from = len(main.table.columns) + 1
    for column in part.table.columns:
        counterpart = column if part is main else _counterpart(column, part, main)
        position = main.table.columns.index(counterpart) + 1 if counterpart else None
        if position is None or position in positions.values():
            if column.label not in header[added_from:]:
                header.append(column.label)
            position = header.index(column.label, added_from)
        positions[column] = position
    if len(header) > MAX_COLUMNS:
        raise too_many_columns()
    return positions


def _moved(
    cells: list[Cell], part: Mapped, main: Mapped, positions: dict[Column, int], width: int
) -> list[Cell]:
    """A row's cells, in the positions that they have in the joined table."""
    row: list[Cell] = [""] * width
    for column, position in positions.items():
        row[position] = column.cell(cells)
    # One sheet may count in minutes, and another in hours.
    hours, main_hours = part.columns.get("hours"), main.columns.get("hours")
    if hours and main_hours and hours.unit not in (None, main_hours.unit) and is_number(hours.cell(cells)):
        row[positions[hours]] = f"{text_of(hours.cell(cells))} {hours.unit}"
    return row
