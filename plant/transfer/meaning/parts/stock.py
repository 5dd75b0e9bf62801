"""Gives each part one stock, where the file has it in several rows."""

from dataclasses import replace
from decimal import Decimal

from django.utils.translation import gettext as _

from plant.assets.names import key_of
from plant.transfer.cells.quantities import same_unit
from plant.transfer.choices import Choices, Findings, Rejected, quoted
from plant.transfer.columns.mapping import Mapped

from .lots import Lot, lots_by_part
from .repeats import Repeats, settle_repeats
from .row import PartRow, PartValues


def with_stock_added_up(
    rows: list[PartRow], mapped: Mapped, choices: Choices, findings: Findings
) -> list[PartRow]:
    """The rows, of which only the first for each part has a stock. That is the part's whole stock."""
    parts = lots_by_part(rows, mapped, findings)
    repeated = [lots for lots in parts if len(lots) > 1]
    meaning = settle_repeats(repeated, mapped, choices, findings)
    incomplete_parts = _parts_of_rejected_rows(mapped, findings)

    settled: dict[int, PartRow] = {}
    for lots in parts:
        if meaning is Repeats.ADD_UP:
            own_rows = _added_up_or_rejected(lots, incomplete_parts, findings)
        else:
            own_rows = _counted_once(lots, meaning, findings)
        for row in own_rows:
            settled[row.row] = row

    rejected = {each.row for each in findings.rejected}
    kept = []
    for row in rows:
        if row.row not in rejected:
            kept.append(settled.get(row.row) or replace(row, stock=None))
    return kept


def _parts_of_rejected_rows(mapped: Mapped, findings: Findings) -> set[str]:
    cells_of = dict(mapped.table.rows)
    return {key_of(mapped.name(cells_of[each.row], "part")) for each in findings.rejected}


def _counted_once(lots: list[Lot], meaning: Repeats, findings: Findings) -> list[PartRow]:
    """Keeps the stock of the first row, and rejects the later rows that may hold further stock."""
    first, *others = lots
    if not others:
        return [first.row]
    if meaning is Repeats.ASKED:
        return []
    if meaning is Repeats.COUNT_ONCE:
        others = [lot for lot in others if lot.stock != first.stock]
    reason = _(
        "%(part)s has its stock in row %(row)s too. If it lies in several places, add those up in one row."
    )
    _reject(others, reason % {"part": quoted(first.row.name), "row": first.row.row}, findings)
    return [first.row]


def _added_up_or_rejected(lots: list[Lot], incomplete_parts: set[str], findings: Findings) -> list[PartRow]:
    first = lots[0].row
    if key_of(first.name) in incomplete_parts:
        reason = _("Another row of %(part)s is rejected, so its stock cannot be added up.")
    elif _has_several_units(lots):
        reason = _("The rows of %(part)s are in different units, so its stock cannot be added up.")
    elif len(lots) == 1:
        return [first]
    else:
        return _added_up(lots, findings)
    _reject(lots, reason % {"part": quoted(first.name)}, findings)
    return []


def _added_up(lots: list[Lot], findings: Findings) -> list[PartRow]:
    """The first row gets the whole stock, and all the rows get the same values where bins may differ."""
    shared = _shared_values(lots, findings)
    rows = [replace(lot.row, stock=None, values=lot.row.values | shared) for lot in lots]
    rows[0] = replace(rows[0], stock=Decimal(sum(lot.stock for lot in lots)))
    return rows


def _shared_values(lots: list[Lot], findings: Findings) -> PartValues:
    """The first description, the sum of what is on order, and the average price."""
    shared: PartValues = {}
    descriptions = [lot.row.values["description"] for lot in _having("description", lots)]
    if descriptions:
        shared["description"] = descriptions[0]
    on_order = [lot.row.values["on_order"] for lot in _having("on_order", lots)]
    if len(set(on_order)) > 1:
        shared["on_order"] = Decimal(sum(on_order))
    priced = _having("unit_price", lots)
    if len({lot.row.values["unit_price"] for lot in priced}) > 1:
        shared["unit_price"] = _average_price(priced)
        findings.remark(
            _("Where a part's rows have different prices, it gets the average price of its stock.")
        )
    return shared


def _having(field: str, lots: list[Lot]) -> list[Lot]:
    return [lot for lot in lots if field in lot.row.values]


def _has_several_units(lots: list[Lot]) -> bool:
    units = [lot.row.values["unit"] for lot in _having("unit", lots)]
    return any(not same_unit(unit, units[0]) for unit in units)


def _average_price(lots: list[Lot]) -> Decimal:
    """The average, weighted by the stock of each lot."""
    held = [lot for lot in lots if lot.stock > 0]
    if not held:
        return Decimal(lots[0].row.values["unit_price"])
    value = sum(lot.stock * lot.row.values["unit_price"] for lot in held)
    return Decimal(value) / sum(lot.stock for lot in held)


def _reject(lots: list[Lot], reason: str, findings: Findings) -> None:
    for lot in lots:
        findings.rejected.append(Rejected(lot.row.row, reason))
