"""HTML tables, which Maximo, SAP and many web programs save as "XLS"."""

import re
from datetime import timedelta

from .markup import Grid, TableParser, count_in
from .sheets import MAX_COLUMNS, MAX_LINES, Cell, Sheet, moment_of_serial
from .texts import cleaned, error_cell

_SHOWN_NUMBER = re.compile(r"[-+(]?(?!0\d)[\d.,'\s]+(?:E[-+]\d+)?[-)]?")
_SHOWN_CLOCK = re.compile(r"\d+:\d\d(?::\d\d)?")
_SHOWN_DATE = re.compile(r"\d{1,4}[-/.](?:\d\d?[-/.]\d|[^\W\d]{3})")
MAX_DAYS_OF_A_CLOCK = 10_000


def read_html(text: str, guessed_encoding: str) -> list[Sheet]:
    """A sheet for each table of an HTML page."""
    return _Parser().sheets_in(text, guessed_encoding)


class _Parser(TableParser):
    def __init__(self) -> None:
        super().__init__()
        self._in_code = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("td", "th"):
            self.start_cell({name: value or "" for name, value in attrs})
        elif tag == "tr":
            self.start_row()
        elif tag == "table":
            self.start_table()
        elif tag == "br":
            self.pieces.append("\n")
        elif tag in ("script", "style"):
            self._in_code = True

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self.end_cell()
        elif tag in ("script", "style"):
            self._in_code = False

    def handle_data(self, data: str) -> None:
        if self.cell is not None and not self._in_code:
            self.pieces.append(data)

    def add_cell(self, grid: Grid, text: str, attributes: dict[str, str]) -> None:
        grid.add_cell(
            _value(text, attributes),
            width=count_in(attributes.get("colspan"), MAX_COLUMNS),
            height=count_in(attributes.get("rowspan"), MAX_LINES),
        )


def _value(shown: str, attributes: dict[str, str]) -> Cell:
    """Excel and SAP give the exact value in an attribute, beside the text that they show."""
    if "x:err" in attributes:
        return error_cell(attributes["x:err"] or shown)
    if attributes.get("x:str") and not shown.strip("#"):
        return cleaned(attributes["x:str"])
    try:
        number = float(attributes.get("x:num", ""))
    except ValueError:
        return shown
    return _exact_value(shown, number) if abs(number) < 1e15 else shown


def _exact_value(shown: str, number: float) -> Cell:
    """The shown text tells whether the number is a date, a duration or an amount.

    A tag such as 00420, or an amount with its unit, stays text.
    """
    if _SHOWN_DATE.match(shown):
        return _exact_date(shown, number)
    if _SHOWN_CLOCK.fullmatch(shown):
        if 0 <= number < MAX_DAYS_OF_A_CLOCK:
            return timedelta(seconds=round(number * 86_400))
        return shown
    return number if _SHOWN_NUMBER.fullmatch(shown) else shown


def _exact_date(shown: str, serial: float) -> Cell:
    moment = moment_of_serial(serial)
    shown_numbers = {int(digits) for digits in re.findall(r"\d{1,4}", shown)}
    if moment is None or moment.day not in shown_numbers:
        return shown
    if serial.is_integer() and ":" not in shown:
        return moment.date()
    return moment
