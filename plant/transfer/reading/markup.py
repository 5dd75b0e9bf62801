"""The "XLS" files that are really an HTML table or Excel 2003 XML, as Maximo and SAP save them."""

import contextlib
from html.parser import HTMLParser

from .decoding import without_controls
from .sheets import (
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_LINES,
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
        self._width = 1
        self._empty_cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        given = {name.removeprefix("ss:"): value or "" for name, value in attrs}
        if tag in ("table", "tr", "row", "td", "th", "cell"):
            self._end_cell()  # HTML lets the closing tags be left out
        rows = self.tables[-1][1] if self.tables else None
        if tag == "worksheet":
            self._name = given.get("name", "")
        elif tag == "table":
            self.tables.append((self._name or str(len(self.tables) + 1), []))
        elif tag in ("tr", "row") and rows is not None:
            rows.append((_count(given.get("index"), 2**20) or (rows[-1][0] + 1 if rows else 1), []))
            if len(rows) > 5 * MOST_LINES:
                raise too_many_rows()
        elif tag in ("td", "th", "cell") and rows:
            cells = rows[-1][1]
            self._pad(cells, _count(given.get("index")) - 1 - len(cells))
            self._text, self._is_number = [], False
            self._width = _count(given.get("colspan")) or _count(given.get("mergeacross")) + 1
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
        cells = self.tables[-1][1][-1][1]
        cells.append(value)
        self._pad(cells, min(self._width - 1, MOST_COLUMNS - len(cells)))
        self._text = None

    def _pad(self, cells: list[Cell], count: int) -> None:
        self._empty_cells += max(count, 0)
        if self._empty_cells > MOST_CELLS:
            raise too_many_cells()
        cells += [""] * count


def _count(text: str | None, most: int = MOST_COLUMNS) -> int:
    return min(int(text), most) if text and text.isascii() and text.isdecimal() and len(text) < 9 else 0
