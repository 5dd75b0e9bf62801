"""Quantities of parts, which may be fractions and may carry their unit, as in "3.4 kg"."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from plant.transfer.choices import Choices, Findings, Question, quoted
from plant.transfer.formats.sheets import Cell
from plant.transfer.vocabulary import MEASURES, PIECES, WORDS, fold

from .numbers import MARKS, Numbers, thousands_apart

# A column of this many numbers that all end like 12.500 has three decimals. No store has thousands of everything.
MIN_ALIKE = 5
_IN_DOUBT = re.compile(r"[-+]?[1-9]\d{0,2}([.,])(\d{3})")
_FIGURE = re.compile(r"[\d.,]*\d")
_WITH_UNIT = re.compile(r"([-+]?[\d.,' ]*\d) ?([^\W\d_]{1,12}[23]?)\.?")


def is_unit(text: str) -> bool:
    return fold(text) in MEASURES or fold(text) in PIECES


def same_unit(one: str, other: str) -> bool:
    """True of "L" and "litres", and of "EA" and "pcs", but not of "EA" and "BOX"."""
    if fold(one) in WORDS["single_pieces"] and fold(other) in WORDS["single_pieces"]:
        return True
    return MEASURES.get(fold(one), fold(one)) == MEASURES.get(fold(other), fold(other))


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """The number and its unit. SAP's units are any three capitals."""
    found = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) and len(cell) < 50 else None
    if found and (is_unit(found[2]) or re.fullmatch("[A-Z]{3}", found[2])):
        return found[1], found[2]
    return cell, ""


def _figures_in(cells: Iterable[Cell]) -> set[str]:
    """The digits and marks of each text, without its currency or unit."""
    texts = {cell for cell in cells if isinstance(cell, str) and len(cell) < 50}
    figures = set()
    for text in texts:
        if found := _FIGURE.search(text):
            figures.add(found[0].lstrip(".,"))
    return figures


def _mark_shown_by(figures: set[str]) -> str:
    """The decimal mark, if numbers such as 4.75 or 1.250.000 show one and none shows the other."""
    marks = set()
    for figure in figures:
        written = [each for each in figure if each in ".,"]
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
                usual_mark = ""  # a price such as 85.000 shows that this file does not follow its separator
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
        self._numbers = Numbers(label, (cell for cell, _unit in cells), choices, findings)
        self._label, self._hints, self._findings = label, hints, findings
        self._is_remembered = bool(choices.remembered.get("decimal"))
        figures = _figures_in(cell for cell, _unit in cells) - {"0"}
        self._is_settled = bool(choices.decimal or _mark_shown_by(figures))
        plain = [figure for figure in figures if figure.isdecimal()]
        self._has_plain_ones = bool(plain) or any(isinstance(cell, float) and cell for cell, _unit in cells)
        groups_no_thousands = any(len(figure) > 3 for figure in plain)
        self._has_decimals = groups_no_thousands or (len(figures) >= MIN_ALIKE and not self._has_plain_ones)
        self._has_thousands_of_pieces = any(_is_thousands_of_pieces(cell, unit) for cell, unit in cells)

    def read(self, cell: Cell, unit: str) -> Decimal | None:
        if isinstance(cell, str) and not self._is_settled and (doubt := _IN_DOUBT.fullmatch(cell)):
            has_decimals = self._is_decimal_mark(doubt[1], cell, unit)
            if has_decimals is not None:
                return Decimal(cell.replace(doubt[1], "." if has_decimals else ""))
            if fold(unit) in MEASURES and not self._is_remembered:
                self._ask(cell, likeliest="point" if doubt[1] == "." else "comma")
        return self._numbers.read(cell)

    def _ask(self, text: str, *, likeliest: str) -> None:
        """Twelve litres are likelier than twelve thousand, whatever the file's separator."""
        question = _("Does %(value)s under %(column)s have a decimal point or a decimal comma?")
        facts = {"value": quoted(text), "column": quoted(self._label)}
        self._findings.ask(
            Question("decimal", question % facts, "decimal", options=tuple(MARKS), proposed=likeliest)
        )

    def _is_decimal_mark(self, mark: str, text: str, unit: str) -> bool | None:
        """From the strongest evidence to the weakest. None leaves it to the user."""
        if _is_thousands_of_pieces(text, unit):
            return False
        if self._hints.by_numbers:
            is_decimal = self._hints.by_numbers == mark
            return None if is_decimal and self._has_thousands_of_pieces else is_decimal
        if self._has_thousands_of_pieces:
            return False
        if self._has_decimals:
            return True
        separator = self._hints.by_separator
        if fold(unit) in MEASURES:
            return True if separator == mark else None
        if text.endswith("000"):
            if self._has_plain_ones:
                return False
            # SAP writes every quantity with three decimals, so its 4.000 is four.
            return True if unit and separator == mark else None
        return False if separator and separator != mark else None


def _is_thousands_of_pieces(cell: Cell, unit: str) -> bool:
    """1.250 pieces cannot be a piece and a quarter."""
    doubt = _IN_DOUBT.fullmatch(cell) if isinstance(cell, str) else None
    return bool(doubt and doubt[2] != "000" and fold(unit) in WORDS["single_pieces"])
