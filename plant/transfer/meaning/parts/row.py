"""A row of a list of spare parts, once it has been read."""

from dataclasses import dataclass
from decimal import Decimal
from typing import TypedDict


class PartValues(TypedDict, total=False):
    """The fields of a `Part` that a row gives. An empty cell leaves what is stored as it is, so it has no key."""

    unit: str
    on_order: Decimal
    lead_time_days: float
    yearly_use: float
    unit_price: Decimal
    order_cost: Decimal
    description: str
    # None where the row says that the part is to have no value.
    holding_percent: float | None
    service_percent: float | None


@dataclass(frozen=True, slots=True)
class PartRow:
    """What one row says about a part."""

    row: int
    site: str
    name: str
    # The tags of the assets that the part fits, as the cell has them.
    fits: str
    # How many go into one renewal. There is one number for all the assets, or one for each.
    quantities: list[Decimal | None]
    stock: Decimal | None
    currencies: tuple[str, ...]
    values: PartValues
