"""Quantities of parts, which may be fractions and may carry their unit, as in "3.4 kg"."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from plant.transfer.choices import Choices, Findings
from plant.transfer.formats.sheets import Cell
from plant.transfer.vocabulary import MEASURES, PIECES, WORDS, fold

from .numbers import MAX_LENGTH, Numbers, decimal_mark_question, thousands_apart

# A column of this many numbers that all end like 12.500 has three decimals. No store has thousands of everything.
MIN_ALIKE = 5
# A number such as 12.500, whose mark may stand before decimals or between thousands.
_IN_DOUBT = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[.,])(?P<last_digits>\d{3})")
_FIGURE = re.compile(r"[\d.,]*\d")
_WITH_UNIT = re.compile(r"([-+]?[\d.,' ]*\d) ?([^\W\d_]{1,12}[23]?)\.?")


def is_unit(text: str) -> bool:
    """Whether the text is a unit of measure, such as "kg" or "pcs"."""
    return fold(text) in MEASURES or fold(text) in PIECES


def same_unit(one: str, other: str) -> bool:
    """Whether two spellings mean the same unit.

    >>> same_unit("L", "litres"), same_unit("EA", "pcs"), same_unit("EA", "BOX")
    (True, True, False)
    """
    one, other = fold(one), fold(other)
    if one in WORDS["single_pieces"] and other in WORDS["single_pieces"]:
        return True
    return MEASURES.get(one, one) == MEASURES.get(other, other)


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """The number and its unit, which may be empty. Any three capitals count as a unit, because SAP has such units.

    >>> split_unit("3.4 kg")
    ('3.4', 'kg')
    """
    if not isinstance(cell, str) or len(cell) >= MAX_LENGTH:
        return cell, ""
    match = _WITH_UNIT.fullmatch(cell)
    if match:
        number, unit = match.groups()
        if is_unit(unit) or re.fullmatch("[A-Z]{3}", unit):
            return number, unit
    return cell, ""


def _figures_in(cells: Iterable[Cell]) -> set[str]:
    """The digits and marks of each text, without its currency or unit."""
    figures = set()
    for cell in set(cells):
        if isinstance(cell, str) and len(cell) < MAX_LENGTH:
            match = _FIGURE.search(cell)
            if match:
                figures.add(match[0].lstrip(".,"))
    return figures


def _mark_shown_by(figures: set[str]) -> str:
    """The decimal mark, if numbers such as 4.75 or 1.250.000 show one and none shows the other."""
    marks = set()
    for figure in figures:
        written = re.findall("[.,]", figure)
        if not written or _IN_DOUBT.fullmatch(figure):
            continue
        is_repeated = written.count(written[-1]) > 1
        marks.add(thousands_apart(figure) if is_repeated else written[-1])
    return marks.pop() if len(marks) == 1 else ""


@dataclass(frozen=True)
class MarkHints:
    """What the file as a whole says about its decimal mark. Each is ".", "," or empty."""

    by_numbers: str
    by_separator: str

    @classmethod
    def of_file(cls, numbers: Iterable[Cell], prices: Iterable[Cell], usual_mark: str) -> "MarkHints":
        """`usual_mark` is the one that goes with the file's separator."""
        for figure in _figures_in(prices):
            if _IN_DOUBT.fullmatch(figure) and usual_mark and usual_mark in figure:
                usual_mark = ""  # A price such as 85.000 shows that this file does not follow its separator.
        return cls(_mark_shown_by(_figures_in(numbers)), usual_mark)


class Quantities:
    """Reads one column, in which 12.500 may be twelve and a half litres, or twelve thousand five hundred bolts."""

    def __init__(
        self,
        label: str,
        cells: Sequence[tuple[Cell, str]],
        hints: MarkHints,
        choices: Choices,
        findings: Findings,
    ) -> None:
        """Each of `cells` is a bare number and its unit, which may be empty."""
        numbers = [cell for cell, _unit in cells]
        figures = _figures_in(numbers) - {"0"}
        self._numbers = Numbers(label, numbers, choices, findings)
        self._label = label
        self._hints = hints
        self._findings = findings
        self._is_remembered = bool(choices.remembered.get("decimal"))
        self._is_settled = bool(choices.decimal or _mark_shown_by(figures))
        self._has_plain_numbers = _has_plain_numbers(numbers, figures)
        self._has_three_decimals = _has_three_decimals(figures, has_plain_numbers=self._has_plain_numbers)
        self._has_thousands_of_pieces = any(_is_thousands_of_pieces(cell, unit) for cell, unit in cells)

    def read(self, cell: Cell, unit: str) -> Decimal | None:
        """The quantity in a cell, or None if the cell is empty."""
        if self._is_settled or not isinstance(cell, str):
            return self._numbers.read(cell)
        in_doubt = _IN_DOUBT.fullmatch(cell)
        if not in_doubt:
            return self._numbers.read(cell)

        mark = in_doubt["mark"]
        is_decimal_mark = self._is_decimal_mark(mark, cell, unit)
        if is_decimal_mark is not None:
            return Decimal(cell.replace(mark, "." if is_decimal_mark else ""))
        if fold(unit) in MEASURES and not self._is_remembered:
            # Twelve litres are likelier than twelve thousand, whatever the file's separator.
            proposed = "point" if mark == "." else "comma"
            self._findings.ask(decimal_mark_question(cell, self._label, proposed=proposed))
        return self._numbers.read(cell)

    def _is_decimal_mark(self, mark: str, text: str, unit: str) -> bool | None:
        """Goes from the strongest evidence to the weakest. None leaves the answer to the user."""
        if _is_thousands_of_pieces(text, unit):
            return False
        if self._hints.by_numbers:
            is_decimal = self._hints.by_numbers == mark
            if is_decimal and self._has_thousands_of_pieces:
                return None  # The evidence points both ways.
            return is_decimal
        if self._has_thousands_of_pieces:
            return False
        if self._has_three_decimals:
            return True
        return self._is_decimal_mark_by_separator(mark, text, unit)

    def _is_decimal_mark_by_separator(self, mark: str, text: str, unit: str) -> bool | None:
        usual_mark = self._hints.by_separator
        if fold(unit) in MEASURES:
            return True if mark == usual_mark else None
        if text.endswith("000"):
            if self._has_plain_numbers:
                return False
            # SAP writes every quantity with three decimals, so its 4.000 is four.
            return True if unit and mark == usual_mark else None
        if usual_mark and mark != usual_mark:
            return False
        return None


def _has_plain_numbers(cells: list[Cell], figures: set[str]) -> bool:
    """Whether some number other than zero is written without any mark, or is a workbook's own number."""
    if any(map(str.isdecimal, figures)):
        return True
    return any(isinstance(cell, float) and cell != 0 for cell in cells)


def _has_three_decimals(figures: set[str], *, has_plain_numbers: bool) -> bool:
    # A column that writes 1500 without a mark does not mark its thousands.
    if any(figure.isdecimal() and len(figure) > 3 for figure in figures):
        return True
    return len(figures) >= MIN_ALIKE and not has_plain_numbers


def _is_thousands_of_pieces(cell: Cell, unit: str) -> bool:
    """1.250 pieces cannot be a piece and a quarter."""
    doubt = _IN_DOUBT.fullmatch(cell) if isinstance(cell, str) else None
    return bool(doubt and doubt["last_digits"] != "000" and fold(unit) in WORDS["single_pieces"])
