"""The stock of a part that is in several rows.

The rows may be bins or batches, whose stock adds up. They may also give the same stock again: once for each machine
that the part fits, as a total beside each bin, or as a subtotal under its bins.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import Enum, auto

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.assets.names import key_of
from plant.pages import formats
from plant.transfer.cells.quantities import same_unit
from plant.transfer.choices import MAX_EXAMPLES, Choices, Findings, Question, Rejected, quoted
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import Column
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import HEADERS, TOTALS, WORDS, fold, is_empty, words_of

from .part_rows import PartRow
from .rows import row_list

# The stock is that of each bin if it differs from bin to bin for this share of the parts.
MIN_SHARE_DIFFERING = 0.25
# The stock is a total if it is the same in every bin of every part, and this many of those have more than a pair.
MIN_REPEATED_TOTALS = 3
PAIR = 2
# Now and then a bin holds two deliveries of a part, each with its own row.
MAX_SHARE_TWICE = 0.25


class Repeats(Enum):
    ADD_UP = auto()
    COUNT_ONCE = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class Lot:
    """A row that gives some stock."""

    row: PartRow
    stock: Decimal
    cells: list[Cell]
    # What the columns of bins, stores and batches say.
    place: tuple[str, ...]


def with_stock_added_up(
    rows: list[PartRow], mapped: Mapped, choices: Choices, findings: Findings
) -> list[PartRow]:
    """The rows, of which only the first for each part has a stock. That is the part's whole stock."""
    parts = _without_subtotals(_lots_by_part(rows, mapped), findings)
    parts = [_once_for_all_machines(lots) for lots in parts]
    repeated = [lots for lots in parts if len(lots) > 1]
    meaning = _meaning_of_repeats(repeated, mapped, choices)
    # With no column to tell the rows apart there is nothing to choose, and they are rejected.
    is_asked = meaning is Repeats.UNKNOWN and bool(_telling_columns(repeated, mapped))
    if is_asked:
        _ask(repeated, mapped, findings)
    elif repeated and meaning is not Repeats.UNKNOWN:
        _remark(repeated, meaning, findings)

    changed = {row.row: replace(row, stock=None) for row in rows if row.stock is not None}
    spoiled = _parts_of_rejected_rows(mapped, findings)
    for lots in parts:
        first = lots[0].row
        if meaning is Repeats.ADD_UP and key_of(first.name) in spoiled:
            reason = _("Another row of %(part)s is rejected, so its stock cannot be added up.")
            findings.rejected += [
                Rejected(lot.row.row, reason % {"part": quoted(first.name)}) for lot in lots
            ]
        elif meaning is Repeats.ADD_UP and _has_several_units(lots):
            reason = _("The rows of %(part)s are in different units, so its stock cannot be added up.")
            findings.rejected += [
                Rejected(lot.row.row, reason % {"part": quoted(first.name)}) for lot in lots
            ]
        elif len(lots) == 1:
            changed[first.row] = first
        elif meaning is Repeats.ADD_UP:
            changed |= _added_up(lots, findings)
        elif meaning is Repeats.COUNT_ONCE:
            changed[first.row] = first
            _reject(lots[0], [lot for lot in lots if lot.stock != first.stock], findings)
        elif not is_asked:
            changed[first.row] = first
            _reject(lots[0], lots[1:], findings)
    rejected = {each.row for each in findings.rejected}
    return [changed.get(row.row, row) for row in rows if row.row not in rejected]


def says_total(text: str) -> bool:
    return text in ("*", "**", "***") or fold(text) in TOTALS or fold(text) in WORDS["subtotal"]


def _text(cells: list[Cell], column: Column) -> str:
    cell = cells[column.index] if column.index < len(cells) else ""
    return "" if is_empty(cell) else key_of(text_of(cell))


def _unused_columns(mapped: Mapped) -> list[Column]:
    return [each for each in mapped.table.columns if each.sample and each not in mapped.columns.values()]


def _place_columns(mapped: Mapped) -> list[Column]:
    """One export may have a store, a bin and a batch."""
    others = [each for each in _unused_columns(mapped) if each.rank(HEADERS["parts"]["bin"]) is not None]
    return [mapped.columns["bin"], *others] if "bin" in mapped.columns else others


def _lots_by_part(rows: list[PartRow], mapped: Mapped) -> list[list[Lot]]:
    cells_of, places = dict(mapped.table.rows), _place_columns(mapped)
    parts = defaultdict(list)
    for row in rows:
        if row.stock is not None:
            cells = cells_of[row.row]
            place = tuple(_text(cells, column) for column in places)
            parts[row.site, key_of(row.name)].append(Lot(row, row.stock, cells, place))
    return list(parts.values())


def _without_subtotals(parts: list[list[Lot]], findings: Findings) -> list[list[Lot]]:
    found = [_subtotal_among(lots) for lots in parts]
    # Beside a single bin, a row with the same stock and no bin is a subtotal only in a file that has clearer ones.
    has_clear_ones = any(subtotal and len(lots) > PAIR for lots, subtotal in zip(parts, found, strict=True))
    kept, left_out = [], []
    for lots, subtotal in zip(parts, found, strict=True):
        if subtotal and (has_clear_ones or _is_called_total(subtotal)):
            left_out.append(subtotal.row.row)
            kept.append([lot for lot in lots if lot is not subtotal])
        else:
            kept.append(lots)
    if left_out:
        findings.remark(
            _("Left out as subtotals of a part's stock: %(rows)s.") % {"rows": row_list(left_out)}
        )
    return kept


def _subtotal_among(lots: list[Lot]) -> Lot | None:
    """A subtotal stands above or below the rows that it adds up."""
    if len(lots) == 1:
        return None
    whole = sum(lot.stock for lot in lots)
    for lot, others in ((lots[-1], lots[:-1]), (lots[0], lots[1:])):
        if any(says_total(text) for text in lot.place):
            return lot
        if lot.stock != whole - lot.stock:
            continue
        if _is_called_total(lot) and not any(map(_is_called_total, others)):
            return lot
        for index, text in enumerate(lot.place):
            if not text and all(other.place[index] for other in others) and not _has_own_place(lot, others):
                return lot
    return None


def _has_own_place(lot: Lot, others: list[Lot]) -> bool:
    """A bin that merely lacks a batch is still a bin."""
    return any(
        text and any(other.place[index] != text for other in others) for index, text in enumerate(lot.place)
    )


def _is_called_total(lot: Lot) -> bool:
    return any(isinstance(cell, str) and says_total(cell) for cell in lot.cells)


def _once_for_all_machines(lots: list[Lot]) -> list[Lot]:
    """Leaves out a row that gives the stock of an earlier one again, for another machine."""
    machine_of: dict[tuple[tuple[str, ...], Decimal], str] = {}
    return [
        lot for lot in lots if machine_of.setdefault((lot.place, lot.stock), lot.row.fits) == lot.row.fits
    ]


def _meaning_of_repeats(repeated: list[list[Lot]], mapped: Mapped, choices: Choices) -> Repeats:
    if "bin" in choices.columns:
        return Repeats.ADD_UP if choices.columns["bin"] else Repeats.COUNT_ONCE
    told = _meaning_by_contents(repeated, mapped)
    remembered = choices.remembered.get("columns", {})
    if told is Repeats.UNKNOWN and "bin" in remembered:
        return Repeats.ADD_UP if remembered["bin"] else Repeats.COUNT_ONCE
    return told


def _meaning_by_contents(repeated: list[list[Lot]], mapped: Mapped) -> Repeats:
    stocked = [lots for lots in repeated if any(lot.stock for lot in lots)]
    if not stocked:
        return Repeats.COUNT_ONCE
    in_several_places = [lots for lots in stocked if len({lot.place for lot in lots}) > 1]
    if len(in_several_places) <= len(stocked) / 2:
        return Repeats.UNKNOWN
    differing = [lots for lots in stocked if len({lot.stock for lot in lots}) > 1]
    if differing:
        is_clear = len(differing) >= MIN_SHARE_DIFFERING * len(stocked) and not _has_places_twice(stocked)
        return Repeats.ADD_UP if is_clear else Repeats.UNKNOWN
    if sum(lots[0].stock > PAIR for lots in stocked) >= MIN_REPEATED_TOTALS:
        return Repeats.COUNT_ONCE
    for column in _unused_columns(mapped):
        if column.holds_numbers and all(_adds_up_to(lots[0].stock, lots, column) for lots in stocked):
            return Repeats.COUNT_ONCE
        if _is_named_total(column) and all(_is_total_of(lots, column) for lots in stocked):
            return Repeats.ADD_UP
    return Repeats.UNKNOWN


def _has_places_twice(stocked: list[list[Lot]]) -> bool:
    """Then something else than the bins makes the rows, such as counts on several days."""
    twice = [lots for lots in stocked if len({lot.place for lot in lots}) < len(lots)]
    return len(twice) > MAX_SHARE_TWICE * len(stocked)


def _number(lot: Lot, column: Column) -> float:
    try:
        return float(_text(lot.cells, column).replace(",", "."))
    except ValueError:
        return 0


def _adds_up_to(total: Decimal, lots: list[Lot], column: Column) -> bool:
    is_a_place = column.rank(HEADERS["parts"]["bin"]) is not None
    is_stock = not WORDS["stock"].isdisjoint(column.words)
    return is_stock and not is_a_place and round(sum(_number(lot, column) for lot in lots), 6) == float(total)


def _is_named_total(column: Column) -> bool:
    return not TOTALS.isdisjoint(words_of(column.label)) and not WORDS["stock"].isdisjoint(column.words)


def _is_total_of(lots: list[Lot], column: Column) -> bool:
    return _number(lots[0], column) == float(sum(lot.stock for lot in lots))


def _telling_columns(repeated: list[list[Lot]], mapped: Mapped) -> list[Column]:
    """Those that may name a bin, because they differ between the rows of a part."""
    columns = dict.fromkeys([*_place_columns(mapped), *_unused_columns(mapped)])
    return [
        column
        for column in columns
        if any(len({_text(lot.cells, column) for lot in lots}) > 1 for lots in repeated)
    ]


def _ask(repeated: list[list[Lot]], mapped: Mapped, findings: Findings) -> None:
    columns = _telling_columns(repeated, mapped)
    lots = next(lots for lots in repeated if any(lot.stock for lot in lots))
    question = _(
        "%(part)s is in %(rows)s, with a stock of %(stocks)s. To add these up, choose the column that names "
        "each bin or batch. If it is the same stock listed again, leave that column out."
    )
    facts = {
        "part": quoted(lots[0].row.name),
        "rows": row_list([lot.row.row for lot in lots]),
        "stocks": "; ".join(formats.exact(lot.stock) for lot in lots[:10]),
    }
    labels = tuple(column.label for column in columns)
    is_likely_bins = len({lot.place for lot in lots}) == len(lots) or len({lot.stock for lot in lots}) > 1
    proposed = labels[0] if is_likely_bins else ""
    rows = tuple(lot.row.row for lot in lots[:MAX_EXAMPLES])
    findings.ask(Question("column", question % facts, "columns", "bin", labels, proposed, rows=rows))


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


def _parts_of_rejected_rows(mapped: Mapped, findings: Findings) -> set[str]:
    cells_of = dict(mapped.table.rows)
    return {key_of(mapped.name(cells_of[each.row], "part")) for each in findings.rejected}


def _has_several_units(lots: list[Lot]) -> bool:
    units = [lot.row.values["unit"] for lot in lots if "unit" in lot.row.values]
    return any(not same_unit(unit, units[0]) for unit in units)


def _added_up(lots: list[Lot], findings: Findings) -> dict[int, PartRow]:
    """The rows by their numbers. The first has the whole stock, and all agree on what may differ between bins."""
    shared = {}
    if descriptions := [lot.row.values["description"] for lot in lots if "description" in lot.row.values]:
        shared["description"] = descriptions[0]
    ordered = [lot.row.values["on_order"] for lot in lots if "on_order" in lot.row.values]
    if len(set(ordered)) > 1:
        shared["on_order"] = sum(ordered)
    priced = [lot for lot in lots if "unit_price" in lot.row.values]
    if len({lot.row.values["unit_price"] for lot in priced}) > 1:
        shared["unit_price"] = _average_price(priced)
        findings.remark(
            _("Where a part's rows have different prices, it gets the average price of its stock.")
        )

    rows = {lot.row.row: replace(lot.row, stock=None, values=lot.row.values | shared) for lot in lots}
    first = lots[0].row.row
    rows[first] = replace(rows[first], stock=Decimal(sum(lot.stock for lot in lots)))
    return rows


def _average_price(lots: list[Lot]) -> Decimal:
    held = [lot for lot in lots if lot.stock > 0]
    if not held:
        return Decimal(lots[0].row.values["unit_price"])
    value = sum(lot.stock * lot.row.values["unit_price"] for lot in held)
    return Decimal(value) / sum(lot.stock for lot in held)


def _reject(first: Lot, others: list[Lot], findings: Findings) -> None:
    reason = _(
        "%(part)s has its stock in row %(row)s too. If it lies in several places, add those up in one row."
    )
    facts = {"part": quoted(first.row.name), "row": first.row.row}
    findings.rejected += [Rejected(lot.row.row, reason % facts) for lot in others]
