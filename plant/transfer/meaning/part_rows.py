"""A row of a list of spare parts, once it has been read."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any


@dataclass(frozen=True, slots=True)
class PartRow:
    row: int
    site: str
    name: str
    fits: str
    # One for all the assets that it fits, or one for each.
    quantities: list[Decimal | None]
    stock: Decimal | None
    currencies: tuple[str, ...]
    # The part's own fields, where the row has them.
    values: dict[str, Any]
