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
_SHAPE = re.compile(r"([-+]?)([\d.,]*\d[\d.,]*)((?:[eE][-+]?\d{1,3})?)", re.ASCII)
_SPACE_IN_THOUSANDS = re.compile(r"(?<=\d)[ '](?=\d{3}(?!\d))")
MAX_LENGTH = 50


def _plain(text: str) -> str:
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
def _readings(text: str) -> dict[str, Decimal]:
    """What the text is under each decimal mark that it can have."""
    match = _SHAPE.fullmatch(_plain(text)) if len(text) < MAX_LENGTH else None
    if match is None:
        return {}
    sign, digits, exponent = match.groups()
    found = {}
    for mark, other in (".,", ",."):
        whole, _mark, fraction = digits.partition(mark)
        is_whole = not whole or whole.isdecimal() or _GROUPED_BY[other].fullmatch(whole)
        if is_whole and (not fraction or fraction.isdecimal()):
            found[mark] = Decimal(f"{sign}{whole.replace(other, '') or 0}.{fraction or 0}{exponent}")
    return found


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and bool(_readings(cell)))


def thousands_apart(text: str) -> str:
    """The decimal mark under which the three digits of 1.234 or 1,234 are thousands."""
    return "," if "." in text else "."


class Numbers:
    """Reads the numbers of one column."""

    def __init__(
        self, label: str, cells: Iterable[Cell], choices: Choices, findings: Findings, *, usual_mark: str = ""
    ) -> None:
        """`usual_mark` is the decimal mark that the file's separator points to."""
        self._label, self._choices, self._findings, self._usual = label, choices, findings, usual_mark
        # Equal cells share one value. A flag is never kept here, since True equals 1.0.
        self._values: dict[str | float, Decimal] = {}
        marks: set[str] = set()
        for cell in set(cells):
            # Only a number with a mark in it can tell.
            if isinstance(cell, str) and not cell.isdecimal() and len(found := _readings(cell)) == 1:
                marks.update(found)
        self._is_mixed = len(marks) > 1
        self._mark = marks.pop() if len(marks) == 1 else ""

    def read(self, cell: Cell) -> Decimal | None:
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
        found = _readings(str(cell))
        if not found:
            raise self._refusal(cell)
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        return found[self._mark or MARKS.get(self._choices.decimal) or self._mark_in_doubt(str(cell))]

    def _refusal(self, cell: Cell) -> CellError:
        problem = _("%(value)s under %(column)s is not a number.")
        return CellError(problem % {"value": quoted(text_of(cell)), "column": quoted(self._label)})

    def _mark_in_doubt(self, text: str) -> str:
        """For a number such as 1.234 or 1,234, in a column that has no clearer one."""
        if self._usual and self._usual in text and not self._is_mixed:
            return self._usual
        if remembered := self._choices.remembered.get("decimal"):
            return MARKS[remembered]
        question = _("Does %(value)s under %(column)s have a decimal point or a decimal comma?")
        facts = {"value": quoted(text), "column": quoted(self._label)}
        self._findings.ask(Question("decimal", question % facts, "decimal", options=tuple(MARKS)))
        raise UnsettledError
