"""Amounts of money, and the currency that a cell, a column of currencies or a header gives them."""

import functools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Protocol

from babel.numbers import is_currency
from django.utils.translation import gettext as _

from plant.pages import formats
from plant.transfer.cells.numbers import Numbers, thousands_apart
from plant.transfer.choices import CellError, Choices, Findings, Rejected, quoted
from plant.transfer.columns.mapping import Mapped
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import CURRENCIES, HEADER_WORDS, MULTIPLES, words_of

from .rows import row_list

MAX_LENGTH = 60
MAX_AMOUNT = 10**15
_SIGN = r"[A-Z]{0,2}[$€£¥₹]"
_MARKED = re.compile(
    rf"^(?P<minus>-?)\s*(?P<before>[A-Z]{{3}}|Rp|rp|RP|RM|{_SIGN})(?:(?<=[pP])\.)?\s*"
    r"|\s*(?:(?P<after>[A-Z]{3}|[$€£¥₹])|[,.]-)$"
)
# How many pieces a price is for, as in "per 100".
# "Rp/1000" may as well mean thousands of rupiah, so after a stroke 1000 needs a word for the pieces.
_PER = re.compile(
    r"(?:\b(?:per|pro|je|por|par) ?|/ ?(?!1[.,]?000\W*$)|(?=\b[\d.,]+ ?(?:pcs?|pieces|ea|units|st|buah)\b))"
    r"([1-9]\d{0,2}(?:[.,]?000)?)(?!\d)",
    re.IGNORECASE,
)


@functools.lru_cache(maxsize=512)
def _currency_codes(mark: str) -> frozenset[str]:
    """The currencies that a code, sign or name may stand for."""
    name = mark.upper().rstrip(".")
    if name in CURRENCIES:
        return CURRENCIES[name]
    if name.endswith("$"):
        return CURRENCIES["$"]
    return frozenset([name] if is_currency(name) else [])


def _split_currencies(cell: Cell) -> tuple[Cell, list[str]]:
    """The number, and the currencies written around it. Other letters, such as MIO, stay, so that it is no number.

    >>> _split_currencies("Rp 85.000,-")
    ('85.000', ['Rp'])
    """
    if not isinstance(cell, str) or cell.isdecimal() or len(cell) > MAX_LENGTH:
        return cell, []
    marks = []
    for found in _MARKED.finditer(cell):
        mark = found["before"] or found["after"]
        if mark:
            marks.append(mark)
    if not all(map(_currency_codes, marks)):
        return cell, []
    return _MARKED.sub(r"\g<minus>", cell), marks


class Amounts(Numbers):
    """Reads one column of money. Its header may name a currency, or a multiple such as thousands."""

    def __init__(self, mapped: Mapped, field: str, choices: Choices, findings: Findings) -> None:
        label = mapped.label(field)
        numbers = [number for number, _marks in map(_split_currencies, set(mapped.cells(field)))]
        super().__init__(label, numbers, choices, findings)
        self._mapped = mapped
        self._field = field
        self._rounded: dict[tuple[type, Cell], Decimal | None] = {}

        # How many pieces the header says that a price is for.
        self.pieces = 1
        rest_of_header = label
        per = _PER.search(label) if field == "unit_price" else None
        if per:
            self.pieces = int(re.sub(r"\D", "", per[1]))
            rest_of_header = label.replace(per[0], " ")
        words = _words_and_numbers(rest_of_header)
        self._in_header = _currency_in_header(label, words)
        self._multiple = _multiple_in(words)
        if self._multiple > 1:
            remark = _("The amounts under %(column)s are multiplied by %(number)s.")
            findings.remark(remark % {"column": quoted(label), "number": formats.exact(self._multiple)})

    def exact(self, cells: list[Cell]) -> Decimal | None:
        """A row's amount, or None if its cell is empty."""
        cell = self._mapped.cell(cells, self._field)
        number, _marks = _split_currencies(cell)
        amount = self.read(number)
        if amount is None:
            return None
        if self._multiple > 1:
            amount *= self._multiple
        if abs(amount) >= MAX_AMOUNT:
            raise CellError(_("%(value)s is too large an amount.") % {"value": quoted(text_of(cell))})
        return amount

    def rounded(self, cells: list[Cell]) -> Decimal | None:
        """A row's amount, rounded to two decimals."""
        cell = self._mapped.cell(cells, self._field)
        # Equal cells share one value, which saves time and memory. The type tells True from 1.0.
        key = (type(cell), cell)
        if key not in self._rounded:
            amount = self.exact(cells)
            self._rounded[key] = None if amount is None else round(amount, 2)
        return self._rounded[key]

    def currencies(self, cells: list[Cell]) -> tuple[str, ...]:
        """The currencies of a row's amount, as they are written. A zero is the same in any currency, so it has none."""
        _number, marks = _split_currencies(self._mapped.cell(cells, self._field))
        if "currency" in self._mapped.columns:
            named = self._mapped.name(cells, "currency")
            if named:
                marks.append(named)
        written = tuple(marks or self._in_header)
        return written if written and self.exact(cells) else ()

    def _mark_in_doubt(self, text: str) -> str:
        # Money has two decimals at most, unless it is counted in millions.
        return super()._mark_in_doubt(text) if self._multiple > 1000 else thousands_apart(text)


def _words_and_numbers(header: str) -> list[str]:
    """The words of a header, with its digits as words of their own.

    >>> _words_and_numbers("Cost (Rp1.000)")
    ['cost', 'rp', '1000']
    """
    pieces = []
    for word in words_of(re.sub(r"[.,](?=000)", "", header)):
        pieces += re.findall(r"\d+|\D+", word)
    return pieces


def _multiple_in(words: list[str]) -> int:
    for word in words:
        if word in MULTIPLES:
            return MULTIPLES[word]
    return 1


def _currency_in_header(header: str, words: list[str]) -> list[str]:
    """The first sign or code of a currency in the header, or nothing."""
    codes = [word.upper() for word in words if word not in HEADER_WORDS["not_currency"]]
    for mark in [*re.findall(_SIGN, header), *codes]:
        if _currency_codes(mark):
            return [mark]
    return []


class Priced(Protocol):
    """A row that has amounts of money."""

    @property
    def row(self) -> int: ...

    @property
    def currencies(self) -> tuple[str, ...]: ...


def _codes_or_name(mark: str) -> frozenset[str]:
    return _currency_codes(mark) or frozenset([mark.upper()])


def _commonest_currency(rows: Sequence[Priced]) -> tuple[str, str]:
    """The code of the currency of most rows, and the least ambiguous of the ways in which they write it."""
    marks: Counter[str] = Counter()
    for row in rows:
        marks.update(dict.fromkeys(row.currencies, 1))
    votes: Counter[str] = Counter()
    for mark, count in marks.items():
        votes.update(dict.fromkeys(sorted(_codes_or_name(mark)), count))
    [(code, _count)] = votes.most_common(1)
    fitting = [mark for mark in marks if code in _codes_or_name(mark)]
    return code, min(fitting, key=_count_meanings)


def _count_meanings(mark: str) -> int:
    return len(_codes_or_name(mark))


def in_other_currencies(rows: Sequence[Priced], currency: str, findings: Findings) -> Iterator[Rejected]:
    """Rejects the rows of one site that cannot be in its currency. A site without one takes that of most rows."""
    marked = [row for row in rows if row.currencies]
    if not marked:
        return
    if currency:
        name = currency
        problem = _("The amount is in %(found)s, but the site's currency is %(currency)s. Convert it first.")
    else:
        currency, name = _commonest_currency(marked)
        problem = _(
            "The amount is in %(found)s, but others in the file are in %(currency)s. Convert it first."
        )
        _remark_on_assumed_currency(name, marked, findings)
    for row in marked:
        others = [mark for mark in row.currencies if currency not in _codes_or_name(mark)]
        if others:
            yield Rejected(row.row, problem % {"found": quoted(others[0]), "currency": quoted(name)})


def _remark_on_assumed_currency(name: str, rows: list[Priced], findings: Findings) -> None:
    remark = _(
        "The site has no currency, so its amounts are all taken to be in %(currency)s, as in %(rows)s."
    )
    agreeing = [row.row for row in rows if name in row.currencies]
    findings.remark(remark % {"currency": quoted(name), "rows": row_list(agreeing)})
