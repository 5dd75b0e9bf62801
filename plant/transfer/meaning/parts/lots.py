"""Groups the rows that give stock by their part, and leaves out subtotals and rows that say the same again."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from plant.assets.names import key_of
from plant.transfer.choices import Findings
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import Column
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.meaning.rows import row_list
from plant.transfer.vocabulary import HEADERS, TOTALS, WORDS, fold, is_empty

from .row import PartRow


@dataclass(frozen=True)
class Lot:
    """A row that gives some stock of a part."""

    row: PartRow
    stock: Decimal
    cells: list[Cell]
    # What the columns of bins, stores and batches say.
    place: tuple[str, ...]


def lots_by_part(rows: list[PartRow], mapped: Mapped, findings: Findings) -> list[list[Lot]]:
    """The lots of each part, in the file's order."""
    parts = _without_subtotals(_grouped(rows, mapped), findings)
    return [_once_for_all_machines(lots) for lots in parts]


def says_total(text: str) -> bool:
    """Whether the whole text is a word for a total or a subtotal. SAP marks such rows with stars."""
    return text in ("*", "**", "***") or fold(text) in TOTALS or fold(text) in WORDS["subtotal"]


def key_in(cells: list[Cell], column: Column) -> str:
    """A row's cell in a column, in the form in which names are compared."""
    cell = column.cell(cells)
    return "" if is_empty(cell) else key_of(text_of(cell))


def names_places(column: Column) -> bool:
    """Whether the header is that of a bin, a store or a batch."""
    return column.rank(HEADERS["parts"]["bin"]) is not None


def place_columns(mapped: Mapped) -> list[Column]:
    """The columns that say where a lot lies. One export may have a store, a bin and a batch."""
    others = [column for column in mapped.unused_columns if names_places(column)]
    return [mapped.columns["bin"], *others] if "bin" in mapped.columns else others


def _grouped(rows: list[PartRow], mapped: Mapped) -> list[list[Lot]]:
    cells_of = dict(mapped.table.rows)
    columns = place_columns(mapped)
    parts = defaultdict(list)
    for row in rows:
        if row.stock is not None:
            cells = cells_of[row.row]
            place = tuple(key_in(cells, column) for column in columns)
            parts[row.site, key_of(row.name)].append(Lot(row, row.stock, cells, place))
    return list(parts.values())


def _without_subtotals(parts: list[list[Lot]], findings: Findings) -> list[list[Lot]]:
    subtotals = [_subtotal_among(lots) for lots in parts]
    # Beside a single bin, a row with the same stock and no bin is a subtotal only in a file that has clearer ones.
    has_clear_ones = any(subtotal and len(lots) > 2 for lots, subtotal in zip(parts, subtotals, strict=True))
    kept, left_out = [], []
    for lots, subtotal in zip(parts, subtotals, strict=True):
        if subtotal and (has_clear_ones or _is_called_total(subtotal)):
            left_out.append(subtotal.row.row)
            lots.remove(subtotal)
        kept.append(lots)
    if left_out:
        remark = _("Some rows are left out, because they are subtotals of a part's stock: %(rows)s.")
        findings.remark(remark % {"rows": row_list(left_out)})
    return kept


def _subtotal_among(lots: list[Lot]) -> Lot | None:
    """A subtotal stands below or above the rows that it adds up."""
    if len(lots) == 1:
        return None
    if _is_subtotal(lots[-1], lots[:-1]):
        return lots[-1]
    if _is_subtotal(lots[0], lots[1:]):
        return lots[0]
    return None


def _is_subtotal(lot: Lot, others: list[Lot]) -> bool:
    if any(map(says_total, lot.place)):
        return True
    if lot.stock != sum(other.stock for other in others):
        return False
    if _is_called_total(lot) and not any(map(_is_called_total, others)):
        return True
    return _lacks_a_place(lot, others)


def _lacks_a_place(lot: Lot, others: list[Lot]) -> bool:
    """Whether it leaves a column of places empty that the others all fill, and has no place of its own."""
    has_gap = False
    for index, text in enumerate(lot.place):
        other_texts = {other.place[index] for other in others}
        if text and other_texts != {text}:
            return False  # A bin that only lacks a batch is still a bin.
        if not text and "" not in other_texts:
            has_gap = True
    return has_gap


def _is_called_total(lot: Lot) -> bool:
    return any(isinstance(cell, str) and says_total(cell) for cell in lot.cells)


def _once_for_all_machines(lots: list[Lot]) -> list[Lot]:
    """Leaves out a row that gives the stock of an earlier row again, for another machine."""
    first_machines: dict[tuple[tuple[str, ...], Decimal], str] = {}
    kept = []
    for lot in lots:
        first_machine = first_machines.setdefault((lot.place, lot.stock), lot.row.fits)
        if lot.row.fits == first_machine:
            kept.append(lot)
    return kept
