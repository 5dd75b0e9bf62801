"""What HTML and Excel 2003 XML have in common: tables written cell by cell, which leave out merged cells."""

from dataclasses import dataclass
from html.parser import HTMLParser

from .sheets import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_LINES,
    Cell,
    Row,
    Sheet,
    damaged_workbook,
    filled,
    too_many_cells,
    too_many_rows,
)
from .texts import SharedTexts

# Empty rows count too while a table is read.
MAX_WRITTEN_ROWS = 5 * MAX_LINES
MAX_TAGS_AFTER_A_BREAK = 200


@dataclass(frozen=True, slots=True)
class _Merged:
    last_row: int
    value: Cell


class Grid:
    """Lays out the cells of one table."""

    def __init__(self, name: str, empty_cells: int) -> None:
        self.name = name
        self.hidden = False
        self.rows: list[Row] = []
        # How many empty cells were added where the markup leaves some out, in this table and those before it.
        self.empty_cells = empty_cells
        self._merged_by_column: dict[int, _Merged] = {}
        self._merged_down: dict[int, list[int]] = {}

    def start_row(self, number: int = 0) -> None:
        """Starts the row with this number, or else the next row."""
        self._fill_merged()
        above, _cells = self.rows[-1] if self.rows else (0, [])
        self.rows.append((max(number, above + 1), []))
        if len(self.rows) > MAX_WRITTEN_ROWS:
            raise too_many_rows()

    def add_cell(self, value: Cell, *, column: int = 0, width: int = 1, height: int = 1) -> None:
        """Puts a cell into the first free position of the current row, from `column` on."""
        number, cells = self.rows[-1]
        column = max(column, len(cells))
        while column in self._merged_by_column and self._merged_by_column[column].last_row >= number:
            column += 1
        self._pad(cells, column)
        cells.append(value)
        self._pad(cells, min(column + width, MAX_COLUMNS))
        if height > 1:
            for each in range(column, min(len(cells), MAX_COLUMNS)):
                self._merged_by_column[each] = _Merged(number + height - 1, cells[each])

    def sheet(self, guessed_encoding: str) -> Sheet:
        """The finished table."""
        self._fill_merged()
        return Sheet(
            self.name,
            filled(self.rows),
            hidden=self.hidden,
            guessed_encoding=guessed_encoding,
            merged_down=self._merged_down,
        )

    def _fill_merged(self) -> None:
        """Completes the last row with what is merged down into it."""
        if not self._merged_by_column:
            return
        number, cells = self.rows[-1]
        # A row with nothing of its own only makes the one above taller.
        is_own_row = cells.count("") < len(cells)
        for column, merged in list(self._merged_by_column.items()):
            if merged.last_row < number:
                del self._merged_by_column[column]
            elif is_own_row and merged.value != "":
                self._pad(cells, column + 1)
                if cells[column] == "":
                    cells[column] = merged.value
                    self._merged_down.setdefault(number, []).append(column)

    def _pad(self, cells: list[Cell], length: int) -> None:
        missing = length - len(cells)
        if missing > 0:
            self.empty_cells += missing
            if self.empty_cells > MAX_CELLS:
                raise too_many_cells()
            cells += [""] * missing


class TableParser(HTMLParser):
    """The base of the readers of HTML and of Excel XML.

    Python's HTML parser reads the XML too, because programs often write XML that a strict parser refuses.
    """

    def __init__(self) -> None:
        super().__init__()
        self.grids: list[Grid] = []
        # The attributes of the cell that is being read, and the pieces of its text.
        self.cell: dict[str, str] | None = None
        self.pieces: list[str] = []
        self._texts = SharedTexts()

    def sheets_in(self, text: str, guessed_encoding: str) -> list[Sheet]:
        """Parses the whole text, and returns a sheet for each of its tables."""
        try:
            self.feed(text)
            # After a tag or comment that never ends, the parser would search the rest again for each tag.
            if self.rawdata.count("<") > MAX_TAGS_AFTER_A_BREAK:
                raise damaged_workbook()
            self.close()
        except (AssertionError, ValueError):  # The parser raises these for a broken declaration or entity.
            raise damaged_workbook() from None
        self.end_cell()
        return [grid.sheet(guessed_encoding) for grid in self.grids]

    def start_table(self, name: str = "") -> None:
        self.end_cell()
        empty_cells = self.grids[-1].empty_cells if self.grids else 0
        self.grids.append(Grid(name or str(len(self.grids) + 1), empty_cells))

    def start_row(self, number: int = 0) -> None:
        self.end_cell()
        if self.grids:
            self.grids[-1].start_row(number)

    def start_cell(self, attributes: dict[str, str]) -> None:
        self.end_cell()
        if self.grids and self.grids[-1].rows:
            self.cell, self.pieces = attributes, []

    def end_cell(self) -> None:
        if self.cell is not None:
            self.add_cell(self.grids[-1], self._texts["".join(self.pieces)], self.cell)
            self.cell = None

    def add_cell(self, grid: Grid, text: str, attributes: dict[str, str]) -> None:
        """Adds a finished cell to the grid. Each format has its own attributes for values and merging."""
        raise NotImplementedError


def count_in(text: str | None, limit: int) -> int:
    """The whole number in an attribute, up to `limit`. Anything else counts as 0.

    >>> count_in("3", 500), count_in("9999", 500), count_in("wide", 500)
    (3, 500, 0)
    """
    if text and text.isascii() and text.isdecimal() and len(text) < 9:
        return min(int(text), limit)
    return 0
