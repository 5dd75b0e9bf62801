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
    rf"^(-?)\s*([A-Z]{{3}}|Rp|rp|RP|RM|{_SIGN})(?:(?<=[pP])\.)?\s*|\s*(?:([A-Z]{{3}}|[$€£¥₹])|[,.]-)$"
)
# "Rp/1000" may as well mean thousands of rupiah, so after a stroke 1000 needs a word for the pieces.
_PER = re.compile(
    r"(?:\b(?:per|pro|je|por|par) ?|/ ?(?!1[.,]?000\W*$)|(?=\b[\d.,]+ ?(?:pcs?|pieces|ea|units|st|buah)\b))"
    r"([1-9]\d{0,2}(?:[.,]?000)?)(?!\d)",
    re.IGNORECASE,
)


@functools.lru_cache(maxsize=512)
def _codes(mark: str) -> frozenset[str]:
    """The currencies that a code, sign or name may stand for."""
    name = mark.upper().rstrip(".")
    if known := CURRENCIES.get(name) or (name.endswith("$") and CURRENCIES["$"]):
        return known
    return frozenset([name] if is_currency(name) else [])


def _split(cell: Cell) -> tuple[Cell, list[str]]:
    """The number, and the currencies written around it. Other letters, such as MIO, stay and spoil it."""
    if not isinstance(cell, str) or cell.isdecimal() or len(cell) > MAX_LENGTH:
        return cell, []
    marks = []
    for found in _MARKED.finditer(cell):
        if mark := found[2] or found[3]:
            marks.append(mark)
    if not all(map(_codes, marks)):
        return cell, []
    return _MARKED.sub(lambda found: found[1] or "", cell), marks


class Amounts(Numbers):
    """Reads one column of money."""

    def __init__(self, mapped: Mapped, field: str, choices: Choices, findings: Findings) -> None:
        label = mapped.label(field)
        super().__init__(label, [_split(cell)[0] for cell in set(mapped.cells(field))], choices, findings)
        self._mapped, self._field = mapped, field
        self._rounded: dict[tuple[type, Cell], Decimal | None] = {}
        per = _PER.search(label) if field == "unit_price" else None
        # How many pieces the header says that a price is for.
        self.pieces = int(re.sub(r"\D", "", per[1])) if per else 1
        rest = re.sub(r"[.,](?=000)", "", label.replace(per[0], " ") if per else label)
        words = [part for word in words_of(rest) for part in re.findall(r"\d+|\D+", word)]
        self._multiple = next((MULTIPLES[word] for word in words if word in MULTIPLES), 1)
        named = [word.upper() for word in words if word not in HEADER_WORDS["not_currency"]]
        self._in_header = [mark for mark in (*re.findall(_SIGN, label), *named) if _codes(mark)][:1]
        if self._multiple > 1:
            remark = _("The amounts under %(column)s are multiplied by %(number)s.")
            findings.remark(remark % {"column": quoted(label), "number": formats.exact(self._multiple)})

    def exact(self, cells: list[Cell]) -> Decimal | None:
        cell = self._mapped.cell(cells, self._field)
        amount = self.read(_split(cell)[0])
        if amount is None:
            return None
        if self._multiple > 1:
            amount *= self._multiple
        if abs(amount) >= MAX_AMOUNT:
            raise CellError(_("%(value)s is too large an amount.") % {"value": quoted(text_of(cell))})
        return amount

    def rounded(self, cells: list[Cell]) -> Decimal | None:
        cell = self._mapped.cell(cells, self._field)
        # Equal cells share one value, which saves time and memory. The type tells True from 1.0.
        key = (type(cell), cell)
        if key not in self._rounded:
            amount = self.exact(cells)
            self._rounded[key] = None if amount is None else round(amount, 2)
        return self._rounded[key]

    def currencies(self, cells: list[Cell]) -> tuple[str, ...]:
        """As they are written. Nothing is the same in any currency, so it has none."""
        marks = _split(self._mapped.cell(cells, self._field))[1]
        if "currency" in self._mapped.columns and (named := self._mapped.name(cells, "currency")):
            marks.append(named)
        written = tuple(marks or self._in_header)
        return written if written and self.exact(cells) else ()

    def _mark_in_doubt(self, text: str) -> str:
        # Money has two decimals at most, unless it is counted in millions.
        return super()._mark_in_doubt(text) if self._multiple > 1000 else thousands_apart(text)


class Priced(Protocol):
    @property
    def row(self) -> int: ...

    @property
    def currencies(self) -> tuple[str, ...]: ...


def _meanings(mark: str) -> frozenset[str]:
    return _codes(mark) or frozenset([mark.upper()])


def _commonest_currency(rows: Sequence[Priced]) -> tuple[str, str]:
    """Its code, and the most exact of the ways in which the rows write it."""
    marks: Counter[str] = Counter()
    for row in rows:
        marks.update(dict.fromkeys(row.currencies, 1))
    votes: Counter[str] = Counter()
    for mark, count in marks.items():
        votes.update(dict.fromkeys(sorted(_meanings(mark)), count))
    [(code, _count)] = votes.most_common(1)
    fitting = [mark for mark in marks if code in _meanings(mark)]
    return code, min(fitting, key=lambda mark: len(_meanings(mark)))


def in_other_currencies(rows: Sequence[Priced], currency: str, findings: Findings) -> Iterator[Rejected]:
    """The rows of one site that cannot be in its currency or, if it has none, in that of most rows."""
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
        remark = _(
            "The site has no currency, so its amounts are all taken to be in %(currency)s, as in %(rows)s."
        )
        agreeing = [row.row for row in marked if name in row.currencies]
        findings.remark(remark % {"currency": quoted(name), "rows": row_list(agreeing)})
    for row in marked:
        if other := [mark for mark in row.currencies if currency not in _meanings(mark)]:
            yield Rejected(row.row, problem % {"found": quoted(other[0]), "currency": quoted(name)})
