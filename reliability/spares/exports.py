"""The list of spare parts and a part's ledger, as tables. The list has the headers that its import reads."""

from collections.abc import Iterable

from plant.assets.models import Site
from plant.pages.exports import Rows, Value
from plant.stores.models import Movement, Part
from plant.transfer.meaning.parts import NOT_SET

from .levels import SizedPart

PART_COLUMNS = [
    "site",
    "part",
    "fits",
    "per_renewal",
    "description",
    "unit_price",
    "order_cost",
    "lead_time_days",
    "yearly_use",
    "on_order",
    "holding_rate",
    "service_level",
    "stock",
    "demand",
    "abc",
    "order_quantity",
    "reorder_point",
    "to_order",
    "budget",
    "unit",
]
LEDGER_COLUMNS = ["at", "kind", "quantity", "used_on", "note"]


def part_rows(site: Site, sized_parts: Iterable[SizedPart]) -> Rows:
    """A row of `PART_COLUMNS` for each part."""
    for sized in sized_parts:
        part = sized.part
        yield [
            site.asset.tag,
            part.name,
            "; ".join(use.fit.asset.tag for use in sized.uses),
            _per_renewal(sized),
            part.description,
            part.unit_price,
            part.order_cost,
            part.lead_time_days,
            part.yearly_use,
            part.on_order,
            _percentage(part.holding_percent),
            _percentage(part.service_percent),
            max(part.stock, 0) if part.is_known else None,
            sized.demand,
            sized.abc,
            sized.order_quantity,
            sized.reorder_point,
            sized.to_order,
            sized.budget,
            part.unit,
        ]


def ledger_rows(part: Part, movements: Iterable[Movement]) -> Rows:
    """A row of `LEDGER_COLUMNS` for each movement of stock."""
    for movement in movements:
        local_time = movement.at.astimezone(part.site.zone).replace(tzinfo=None)
        used_on = movement.order or movement.event or ""
        yield [local_time, movement.kind, movement.quantity, str(used_on), movement.note]


def _per_renewal(sized: SizedPart) -> Value:
    """One number if every asset takes the same quantity, and otherwise a quantity for each asset."""
    quantities = [use.fit.quantity for use in sized.uses]
    if not quantities:
        return None
    if len(set(quantities)) == 1:
        return quantities[0]
    return "; ".join(map(str, quantities))


def _percentage(percent: float | None) -> str:
    return f"{percent:g}%" if percent else NOT_SET
