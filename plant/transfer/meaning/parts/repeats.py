"""Tells what it means that a part's stock is in several rows.

The rows may be bins or batches, whose stock adds up. They may also each give the part's whole stock again.
In this module, `repeated` holds the lots of each part that has several.
"""

from decimal import Decimal
from enum import Enum, auto

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.pages import formats
from plant.transfer.choices import MAX_EXAMPLES, Choices, Findings, Question, quoted
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import Column
from plant.transfer.meaning.rows import row_list
from plant.transfer.vocabulary import TOTALS, WORDS, words_of

from .lots import Lot, key_in, names_places, place_columns

# The stock is that of each bin if it differs from bin to bin for this share of the parts.
MIN_SHARE_DIFFERING = 0.25
# The stock is a total if it is the same in every bin of every part, and this many of those have more than a pair.
MIN_REPEATED_TOTALS = 3
PAIR = 2
# Now and then a bin holds two deliveries of a part, each with its own row.
MAX_SHARE_TWICE = 0.25


class Repeats(Enum):
    """What to do with the stock in a part's rows."""

    ADD_UP = auto()
    COUNT_ONCE = auto()
    # The user has been asked which of those two is right.
    ASKED = auto()
    # The file does not show which is right.
    UNKNOWN = auto()


def settle_repeats(
    repeated: list[list[Lot]], mapped: Mapped, choices: Choices, findings: Findings
) -> Repeats:
    """Works out what the repeated rows mean and tells the user, or else asks."""
    meaning = _meaning_of_repeats(repeated, mapped, choices)
    if meaning is not Repeats.UNKNOWN:
        if repeated:
            _remark(repeated, meaning, findings)
        return meaning
    columns = _columns_that_may_name_bins(repeated, mapped)
    if not columns:
        return Repeats.UNKNOWN  # With no column to tell the rows apart, there is nothing to choose.
    _ask(_stocked(repeated)[0], columns, findings)
    return Repeats.ASKED


def _meaning_of_repeats(repeated: list[list[Lot]], mapped: Mapped, choices: Choices) -> Repeats:
    if "bin" in choices.columns:
        return Repeats.ADD_UP if choices.columns["bin"] else Repeats.COUNT_ONCE
    meaning = _meaning_by_contents(_stocked(repeated), mapped)
    remembered = choices.remembered.get("columns", {})
    if meaning is Repeats.UNKNOWN and "bin" in remembered:
        return Repeats.ADD_UP if remembered["bin"] else Repeats.COUNT_ONCE
    return meaning


def _stocked(repeated: list[list[Lot]]) -> list[list[Lot]]:
    """The parts that have some stock other than zero."""
    return [lots for lots in repeated if _stocks(lots) != {0}]


def _meaning_by_contents(stocked: list[list[Lot]], mapped: Mapped) -> Repeats:
    if not stocked:
        return Repeats.COUNT_ONCE
    in_several_places = sum(_count_places(lots) > 1 for lots in stocked)
    if in_several_places <= len(stocked) / 2:
        return Repeats.UNKNOWN
    differing = sum(len(_stocks(lots)) > 1 for lots in stocked)
    if not differing:
        return _meaning_of_equal_stocks(stocked, mapped)
    if differing >= MIN_SHARE_DIFFERING * len(stocked) and not _has_places_twice(stocked):
        return Repeats.ADD_UP
    return Repeats.UNKNOWN


def _meaning_of_equal_stocks(stocked: list[list[Lot]], mapped: Mapped) -> Repeats:
    """Every bin of a part shows the same stock. That is a total, unless chance can explain it."""
    if sum(lots[0].stock > PAIR for lots in stocked) >= MIN_REPEATED_TOTALS:
        return Repeats.COUNT_ONCE
    for column in mapped.unused_columns:
        if _holds_stock_of_each_bin(column, stocked):
            return Repeats.COUNT_ONCE
        if _holds_totals(column, stocked):
            return Repeats.ADD_UP
    return Repeats.UNKNOWN


def _stocks(lots: list[Lot]) -> set[Decimal]:
    return {lot.stock for lot in lots}


def _count_places(lots: list[Lot]) -> int:
    return len({lot.place for lot in lots})


def _has_places_twice(stocked: list[list[Lot]]) -> bool:
    """If many bins have several rows, something else makes the rows, such as counts on several days."""
    twice = sum(_count_places(lots) < len(lots) for lots in stocked)
    return twice > MAX_SHARE_TWICE * len(stocked)


def _number(lot: Lot, column: Column) -> float:
    try:
        return float(key_in(lot.cells, column).replace(",", "."))
    except ValueError:
        return 0


def _holds_stock_of_each_bin(column: Column, stocked: list[list[Lot]]) -> bool:
    """Whether this other column of stock adds up to the stock that each part's rows repeat."""
    if not column.holds_numbers or not column.has_word(WORDS["stock"]) or names_places(column):
        return False
    for lots in stocked:
        total = sum(_number(lot, column) for lot in lots)
        if round(total, 6) != float(lots[0].stock):
            return False
    return True


def _holds_totals(column: Column, stocked: list[list[Lot]]) -> bool:
    """Whether this other column is headed as the total stock, and is the sum of each part's rows."""
    if TOTALS.isdisjoint(words_of(column.label)) or not column.has_word(WORDS["stock"]):
        return False
    for lots in stocked:
        total = sum(lot.stock for lot in lots)
        if _number(lots[0], column) != float(total):
            return False
    return True


def _columns_that_may_name_bins(repeated: list[list[Lot]], mapped: Mapped) -> list[Column]:
    """The columns that differ between the rows of some part, with the likeliest first."""
    columns = []
    for column in dict.fromkeys([*place_columns(mapped), *mapped.unused_columns]):
        if any(_differs_among(lots, column) for lots in repeated):
            columns.append(column)
    return columns


def _differs_among(lots: list[Lot], column: Column) -> bool:
    return len({key_in(lot.cells, column) for lot in lots}) > 1


def _ask(lots: list[Lot], columns: list[Column], findings: Findings) -> None:
    """Asks which column names the bins, with one part's lots as the example."""
    question = _(
        "%(part)s is in %(rows)s, with a stock of %(stocks)s. To add these up, choose the column that names "
        "each bin or batch. If it is the same stock listed again, leave that column out."
    )
    numbers = [lot.row.row for lot in lots]
    facts = {
        "part": quoted(lots[0].row.name),
        "rows": row_list(numbers),
        "stocks": "; ".join(formats.exact(lot.stock) for lot in lots[:10]),
    }
    labels = tuple(column.label for column in columns)
    is_likely_bins = _count_places(lots) == len(lots) or len(_stocks(lots)) > 1
    proposed = labels[0] if is_likely_bins else ""
    examples = tuple(numbers[:MAX_EXAMPLES])
    findings.ask(Question("column", question % facts, "columns", "bin", labels, proposed, rows=examples))


def _remark(repeated: list[list[Lot]], meaning: Repeats, findings: Findings) -> None:
    lots = repeated[0]
    if meaning is Repeats.ADD_UP:
        remark = ngettext(
            "The stock of %(count)s part is added up from several rows: %(part)s is in %(rows)s.",
            "The stock of %(count)s parts is added up from several rows. For example, %(part)s is in %(rows)s.",
            len(repeated),
        )
    else:
        remark = ngettext(
            "The stock of %(count)s part is repeated, and is counted once: %(part)s is in %(rows)s.",
            "The stock of %(count)s parts is repeated, and is counted once. For example, %(part)s is in %(rows)s.",
            len(repeated),
        )
    rows = row_list([lot.row.row for lot in lots])
    findings.remark(remark % {"count": len(repeated), "part": quoted(lots[0].row.name), "rows": rows})
