"""Excel 2003 XML, which SAP and many report writers save as "XLS"."""

import contextlib
import html
import re
from datetime import datetime, time, timedelta

from .markup import Grid, TableParser, count_in
from .sheets import MAX_COLUMNS, MAX_LINES, Cell, Sheet
from .texts import NO_RESULT, error_cell, number_cell

MAX_ROW_NUMBER = 2**20
# Quoted text, an escaped letter, or a colour or locale in brackets. "[h]" stands for hours, and is none of these.
_LITERAL = re.compile(r'"[^"]*"|\\.|\[(?![hms]+\])[^\[\]]*\]')
_CLOCK_FORMAT = re.compile(r"(?:short|medium|long) time|.*(?:h\]?[:.]m|m\]?:s|\[[hms]+\]).*")


def read_excel_xml(text: str, guessed_encoding: str) -> list[Sheet]:
    """The worksheets of an Excel 2003 XML file."""
    return _Parser().sheets_in(_without_cdata(text), guessed_encoding)


def _without_cdata(text: str) -> str:
    """HTML has no CDATA sections, so their content is written again as ordinary text."""
    parts = []
    position = 0
    while True:
        start = text.find("<![CDATA[", position)
        end = text.find("]]>", start) if start >= 0 else -1
        if end < 0:
            break
        parts.append(text[position:start])
        parts.append(html.escape(text[start + len("<![CDATA[") : end]))
        position = end + len("]]>")
    parts.append(text[position:])
    return "".join(parts)


class _Parser(TableParser):
    # The HTML parser would take the content of <Style> for plain text, but here it holds elements.
    CDATA_CONTENT_ELEMENTS = ()  # type: ignore[misc]

    def __init__(self) -> None:
        super().__init__()
        self._tag = self._sheet_name = self._style = self._row_style = ""
        self._in_comment = False
        # The styles that show a number of days as hours and minutes.
        self._clock_styles: set[str] = set()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = self._tag = _without_namespace(tag)
        attributes = {_without_namespace(name): value or "" for name, value in attrs}
        if tag == "cell":
            self.start_cell(attributes)
        elif tag == "data":
            if self.cell is not None and not self._in_comment:
                self.cell["type"] = attributes.get("type", "String")
        elif tag == "row":
            self.start_row(count_in(attributes.get("index"), MAX_ROW_NUMBER))
            self._row_style = attributes.get("styleid", "")
        elif tag in ("style", "numberformat"):
            self._note_style(tag, attributes)
        else:
            self._start_other(tag, attributes)

    def _start_other(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table":
            self.start_table(self._sheet_name)
        elif tag == "worksheet":
            self._sheet_name = attributes.get("name", "")
        elif tag == "comment":
            self._in_comment = True
        elif tag == "br":
            self.pieces.append("\n")

    def _note_style(self, tag: str, attributes: dict[str, str]) -> None:
        """A style inherits its parent's number format, unless it has one of its own."""
        if tag == "style":
            self._style = attributes.get("id", "")
            if attributes.get("parent") in self._clock_styles:
                self._clock_styles.add(self._style)
        elif _is_clock(attributes.get("format", "")):
            self._clock_styles.add(self._style)
        else:
            self._clock_styles.discard(self._style)

    def handle_endtag(self, tag: str) -> None:
        tag, self._tag = _without_namespace(tag), ""
        if tag in ("cell", "row", "table"):
            self.end_cell()
        elif tag == "comment":
            self._in_comment = False

    def handle_data(self, data: str) -> None:
        if self.cell is not None and not self._in_comment:
            self.pieces.append(data)
        elif self._tag == "visible" and "Hidden" in data and self.grids:
            self.grids[-1].hidden = True

    def add_cell(self, grid: Grid, text: str, attributes: dict[str, str]) -> None:
        grid.add_cell(
            self._value(text, attributes),
            column=count_in(attributes.get("index"), MAX_COLUMNS) - 1,
            width=count_in(attributes.get("mergeacross"), MAX_COLUMNS) + 1,
            height=count_in(attributes.get("mergedown"), MAX_LINES) + 1,
        )

    def _value(self, text: str, attributes: dict[str, str]) -> Cell:
        kind = attributes.get("type")
        if kind == "Error":
            return error_cell(text)
        if not text and kind != "String" and attributes.get("formula"):
            return NO_RESULT
        if kind == "Boolean" and text in ("0", "1"):
            return text == "1"
        with contextlib.suppress(ValueError, OverflowError):
            if kind == "DateTime":
                return _moment(text)
            if kind == "Number":
                return self._number(float(text), attributes.get("styleid", self._row_style))
        return text

    def _number(self, number: float, style: str) -> Cell:
        if style in self._clock_styles:
            return timedelta(seconds=round(number * 86_400))
        return number_cell(number)


def _without_namespace(name: str) -> str:
    return name.rpartition(":")[2]


def _is_clock(number_format: str) -> bool:
    """Whether a number format shows hours and minutes without a date.

    >>> _is_clock("[h]:mm"), _is_clock("dd/mm/yyyy hh:mm")
    (True, False)
    """
    codes = _LITERAL.sub("", number_format[:200].lower())
    has_date = "y" in codes or "dd" in codes
    return not has_date and bool(_CLOCK_FORMAT.fullmatch(codes))


def _moment(text: str) -> Cell:
    """The value of a DateTime cell, of the type that other workbooks give. A time of day is dated in 1899."""
    moment = datetime.fromisoformat(text)
    if moment.tzinfo:
        return text
    if moment.year == 1899:
        return moment.time()
    return moment.date() if moment.time() == time.min else moment
