"""The errors, long durations and merged cells in an ODS file."""

import re
import zipfile
from datetime import timedelta
from xml.parsers import expat

from plant.transfer.formats.texts import NO_RESULT, error_cell
from plant.transfer.vocabulary import is_error

from .omissions import Merge, Omissions

CONTENT = "content.xml"
# A few bytes can repeat one cell over a whole sheet.
MAX_REPEATED_CELLS = 5_000_000

_SIGNS = (b"table:formula", b"error", b"number-rows-spanned", b"time-value")
_CELLS = ("table:table-cell", "table:covered-table-cell")
_VALUES = {f"office:{kind}value" for kind in ("", "string-", "date-", "time-", "boolean-")}
_DURATION = re.compile(r"(-?)P(?:(\d{1,6})D)?T?(?:(\d{1,7})H)?(?:(\d{1,7})M)?(?:(\d{1,9}(?:\.\d+)?)S)?")
_SPREADSHEET_PROGRAM = re.compile(rb"<meta:generator>[^<]*Office")


def omissions_in(archive: zipfile.ZipFile) -> dict[str, Omissions]:
    """What the parser leaves out of each sheet, by the sheet's name."""
    content = archive.read(CONTENT)
    if not any(sign in content for sign in _SIGNS):
        return {}
    about = archive.read("meta.xml") if "meta.xml" in archive.namelist() else b""
    scanner = _Scanner(is_calculated=bool(_SPREADSHEET_PROGRAM.search(about)))
    parser = expat.ParserCreate()
    parser.StartElementHandler = scanner.start
    parser.EndElementHandler = scanner.end
    parser.CharacterDataHandler = scanner.text
    parser.Parse(content, True)
    return scanner.sheets


class _Scanner:
    """Receives the elements of content.xml one by one, and collects the omissions."""

    def __init__(self, is_calculated: bool) -> None:
        self.sheets: dict[str, Omissions] = {}
        self._is_calculated = is_calculated
        self._sheet = Omissions()
        self._rows = self._columns = range(0)
        self._cell: dict[str, str] = {}
        # The pieces of the cell's text; None until it has a paragraph.
        self._shown: list[str] | None = None
        self._in_comment = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheet = self.sheets[attributes.get("table:name", "")] = Omissions()
            self._rows = range(0)
        elif tag == "table:table-row":
            self._rows = _following(self._rows, attributes.get("table:number-rows-repeated"))
            self._columns = range(0)
        elif tag in _CELLS:
            self._columns = _following(self._columns, attributes.get("table:number-columns-repeated"))
            self._cell, self._shown = attributes, None
        elif tag == "office:annotation":
            self._in_comment = True
        elif tag == "text:p" and self._shown is None and not self._in_comment:
            self._shown = []

    def text(self, text: str) -> None:
        if self._shown is not None and not self._in_comment:
            self._shown.append(text)

    def end(self, tag: str) -> None:
        if tag == "office:annotation":
            self._in_comment = False
        elif tag in _CELLS:
            height = int(self._cell.get("table:number-rows-spanned", 1))
            if height > 1:
                top = self._rows.start
                self._sheet.merges += [Merge(top, top + height - 1, column) for column in self._columns]
            value = self._omitted_value()
            if value is not None:
                self._repeat(value)

    def _omitted_value(self) -> str | timedelta | None:
        """The value of the current cell, or None if the parser reads that cell rightly."""
        cell = self._cell
        shown = "".join(self._shown or ()).strip()
        kind = cell.get("office:value-type", "")
        if "error" in (kind, cell.get("calcext:value-type")):
            return error_cell(shown)
        if "table:formula" in cell:
            if is_error(shown):  # OpenOffice stores 0 as the value of an error.
                return shown
            if _VALUES.isdisjoint(cell):
                return self._formula_without_value(shown, kind)
        if "office:time-value" in cell:
            return _duration(cell["office:time-value"])
        return None

    def _formula_without_value(self, shown: str, kind: str) -> str | None:
        if shown:
            return None if kind == "string" else shown
        is_empty_text = self._shown is not None and kind in ("", "string")
        if is_empty_text or self._is_calculated:
            return None
        return NO_RESULT

    def _repeat(self, value: str | timedelta) -> None:
        if len(self._sheet.cells) + len(self._rows) * len(self._columns) > MAX_REPEATED_CELLS:
            raise MemoryError
        for row in self._rows:
            for column in self._columns:
                self._sheet.cells[row, column] = value


def _following(before: range, repeats: str | None) -> range:
    return range(before.stop, before.stop + int(repeats or 1))


def _duration(text: str) -> timedelta | None:
    """Reads a length such as PT26H30M. The parser takes these for times of day, and misses those of a day or more."""
    match = _DURATION.fullmatch(text)
    if match is None:
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    length = timedelta(days=days, hours=hours, minutes=minutes, seconds=round(seconds))
    return -length if match[1] else length
