"""The "XLS" files that are really an HTML table or Excel 2003 XML, as Maximo and SAP save them."""

import contextlib
from html.parser import HTMLParser

from plant.transfer.cells.numbers import is_number

from .decoding import without_controls
from .merged import is_for_each_row
from .sheets import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_LINES,
    Cell,
    Row,
    Sheet,
    damaged_workbook,
    filled,
    number_cell,
    too_many_cells,
    too_many_rows,
)


def read_markup(text: str, guessed_encoding: str) -> list[Sheet]:
    parser = _Tables()
    try:
        parser.feed(text)
        parser.close()
    except AssertionError:  # how Python's parser refuses a broken declaration
        raise damaged_workbook() from None
    return [Sheet(name, filled(rows), guessed_encoding=guessed_encoding) for name, rows in parser.tables]


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[tuple[str, list[Row]]] = []
        self._name = ""
        self._text: list[str] | None = None
        self._is_number = False
        self._width = self._height = 1
        # By column, what is merged down into it: the number of its last row, and what each row gets.
        self._merged: dict[int, tuple[int, Cell]] = {}
        self._empty_cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        given = {name.removeprefix("ss:"): value or "" for name, value in attrs}
        if tag in ("table", "tr", "row", "td", "th", "cell"):
            self._end_cell()  # HTML lets the closing tags be left out
        if tag in ("table", "tr", "row"):
            self._end_row()
        rows = self.tables[-1][1] if self.tables else None
        if tag == "worksheet":
            self._name = given.get("name", "")
        elif tag == "table":
            self.tables.append((self._name or str(len(self.tables) + 1), []))
            self._merged = {}
        elif tag in ("tr", "row") and rows is not None:
            rows.append((_count(given.get("index"), 2**20) or (rows[-1][0] + 1 if rows else 1), []))
            if len(rows) > 5 * MAX_LINES:
                raise too_many_rows()
        elif tag in ("td", "th", "cell") and rows:
            self._skip_to(_count(given.get("index")) - 1)
            self._text, self._is_number = [], False
            self._width = _count(given.get("colspan")) or _count(given.get("mergeacross")) + 1
            self._height = (
                _count(given.get("rowspan"), MAX_LINES) or _count(given.get("mergedown"), MAX_LINES) + 1
            )
        elif tag == "data":
            self._is_number = given.get("type") == "Number"
        elif tag == "br" and self._text is not None:
            self._text.append("\n")

    def handle_endtag(self, tag: str) -> None:
        if tag.removeprefix("ss:") in ("td", "th", "cell", "data", "tr", "row", "table"):
            self._end_cell()

    def close(self) -> None:
        super().close()
        self._end_cell()
        self._end_row()

    def handle_data(self, data: str) -> None:
        if self._text is not None:
            self._text.append(data)

    def _end_cell(self) -> None:
        if self._text is None:
            return
        value: Cell = without_controls("".join(self._text)).strip()
        if self._is_number:
            with contextlib.suppress(ValueError):
                value = number_cell(float(str(value)))
        number, cells = self.tables[-1][1][-1]
        first = len(cells)
        cells.append(value)
        self._pad(cells, min(self._width - 1, MAX_COLUMNS - len(cells)))
        if self._height > 1:
            for column in range(first, min(len(cells), MAX_COLUMNS)):
                # In HTML a number is text like any other.
                below = value if column == first and is_for_each_row(value) and not is_number(value) else ""
                self._merged[column] = (number + self._height - 1, below)
        self._text = None

    def _end_row(self) -> None:
        if not self._merged:
            return
        number, cells = self.tables[-1][1][-1]
        self._merged = {column: each for column, each in self._merged.items() if each[0] >= number}
        # A row with nothing of its own only makes the one above taller.
        if any(cell != "" for cell in cells):
            self._pad(cells, max(self._merged, default=-1) + 1 - len(cells))
            for column, (_last, value) in self._merged.items():
                cells[column] = value if cells[column] == "" else cells[column]

    def _skip_to(self, column: int) -> None:
        """Goes on to the first column from there that no cell above is merged into. Markup leaves those out."""
        number, cells = self.tables[-1][1][-1]
        column = max(column, len(cells))
        while self._merged.get(column, (0, ""))[0] >= number:
            column += 1
        self._pad(cells, column - len(cells))

    def _pad(self, cells: list[Cell], count: int) -> None:
        self._empty_cells += max(count, 0)
        if self._empty_cells > MAX_CELLS:
            raise too_many_cells()
        cells += [""] * count


def _count(text: str | None, most: int = MAX_COLUMNS) -> int:
    return min(int(text), most) if text and text.isascii() and text.isdecimal() and len(text) < 9 else 0
