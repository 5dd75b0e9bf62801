"""Numbers, whose decimal mark is told from the rest of their column."""

import functools
import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from django.utils.translation import gettext as _

from plant.transfer.choices import CellError, Choices, Findings, Question, UnsettledError, quoted
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import is_empty

MARKS = {"point": ".", "comma": ","}
_GROUPED_BY = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d{{2,3}})*\{mark}\d{{3}}") for mark in ".,"}
_NUMBER = re.compile(r"([-+]?)([\d.,]*\d[\d.,]*)((?:[eE][-+]?\d{1,3})?)", re.ASCII)
_SPACE_IN_THOUSANDS = re.compile(r"(?<=\d)[ '](?=\d{3}(?!\d))")
MAX_LENGTH = 50


def _plain(text: str) -> str:
    """The text with an ordinary minus sign in front, and without spaces or apostrophes between thousands."""
    if not text.isascii():
        text = (
            unicodedata.normalize("NFKC", text)
            .replace("\N{MINUS SIGN}", "-")
            .replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")
        )
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    elif text.endswith("-"):
        text = f"-{text[:-1]}"
    return _SPACE_IN_THOUSANDS.sub("", text)


@functools.lru_cache(maxsize=4096)
def _values_by_mark(text: str) -> dict[str, Decimal]:
    """The value of the text under each decimal mark that it can have.

    >>> _values_by_mark("1.234")
    {'.': Decimal('1.234'), ',': Decimal('1234.0')}
    """
    match = _NUMBER.fullmatch(_plain(text)) if len(text) < MAX_LENGTH else None
    if match is None:
        return {}
    sign, digits, exponent = match.groups()
    values = {}
    for decimal_mark, thousands_mark in ((".", ","), (",", ".")):
        whole, _mark, fraction = digits.partition(decimal_mark)
        whole, fraction = whole or "0", fraction or "0"
        if _is_whole_number(whole, thousands_mark) and fraction.isdecimal():
            whole = whole.replace(thousands_mark, "")
            values[decimal_mark] = Decimal(f"{sign}{whole}.{fraction}{exponent}")
    return values


def _is_whole_number(digits: str, thousands_mark: str) -> bool:
    return digits.isdecimal() or bool(_GROUPED_BY[thousands_mark].fullmatch(digits))


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return isinstance(cell, float) or (isinstance(cell, str) and bool(_values_by_mark(cell)))


def thousands_apart(text: str) -> str:
    """The decimal mark under which the last three digits of 1.234 or 1,234 are not decimals.

    >>> thousands_apart("1.234")
    ','
    """
    return "," if "." in text else "."


class Numbers:
    """Reads the numbers of one column. One number such as 2,5 tells the decimal mark of all the others.

    >>> Numbers("Cost", ["2,5", "1.234"], Choices(), Findings()).read("1.234")
    Decimal('1234.0')
    """

    def __init__(
        self, label: str, cells: Iterable[Cell], choices: Choices, findings: Findings, *, usual_mark: str = ""
    ) -> None:
        """`usual_mark` is the decimal mark that the file's separator points to."""
        self._label = label
        self._choices = choices
        self._findings = findings
        self._usual = usual_mark
        # Equal cells share one value. A flag is never kept here, since True equals 1.0.
        self._values: dict[str | float, Decimal] = {}
        marks = _marks_shown_by(cells)
        self._is_mixed = len(marks) > 1
        self._mark = marks.pop() if len(marks) == 1 else ""

    def read(self, cell: Cell) -> Decimal | None:
        """The cell's number, or None if the cell is empty."""
        if is_empty(cell):
            return None
        if not isinstance(cell, (str, float)):
            raise self._refusal(cell)
        value = self._values.get(cell)
        if value is None:
            value = self._values[cell] = self._value_of(cell)
        return value

    def _value_of(self, cell: str | float) -> Decimal:
        if isinstance(cell, float) and math.isfinite(cell):
            return Decimal(repr(cell))
        found = _values_by_mark(str(cell))
        if not found:
            raise self._refusal(cell)
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        mark = self._mark or MARKS.get(self._choices.decimal)
        if not mark:
            mark = self._mark_in_doubt(str(cell))
        return found[mark]

    def _refusal(self, cell: Cell) -> CellError:
        problem = _("%(value)s under %(column)s is not a number.")
        return CellError(problem % {"value": quoted(text_of(cell)), "column": quoted(self._label)})

    def _mark_in_doubt(self, text: str) -> str:
        """The decimal mark for a number such as 1.234 or 1,234, in a column that has no clearer number."""
        if self._usual and self._usual in text and not self._is_mixed:
            return self._usual
        remembered = self._choices.remembered.get("decimal")
        if remembered:
            return MARKS[remembered]
        self._findings.ask(decimal_mark_question(text, self._label))
        raise UnsettledError


def decimal_mark_question(text: str, label: str, *, proposed: str | None = None) -> Question:
    """Asks which decimal mark this number has, in the column with this label."""
    question = _("Does %(value)s under %(column)s have a decimal point or a decimal comma?")
    facts = {"value": quoted(text), "column": quoted(label)}
    return Question("decimal", question % facts, "decimal", options=tuple(MARKS), proposed=proposed)


def _marks_shown_by(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks of the numbers that can be read in only one way."""
    marks: set[str] = set()
    for cell in set(cells):
        if isinstance(cell, str) and not cell.isdecimal():
            values = _values_by_mark(cell)
            if len(values) == 1:
                marks.update(values)
    return marks
