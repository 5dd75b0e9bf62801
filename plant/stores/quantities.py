"""Quantities and prices of parts, which are exact and may be fractions."""

from decimal import Decimal

from plant.pages import formats
from plant.transfer.vocabulary import MEASURES, fold

# A whole quantity is always an int, so that it is 4 in JSON and in exports, and never 4.0 or "4.000".
Quantity = int | Decimal
PLACES = 6
SMALLEST = Decimal(10) ** -PLACES
MAX_UNITS = 1_000_000
MAX_PER_RENEWAL = 10_000


def exact_quantity(number: float | Decimal | str) -> Quantity:
    """Rounded to a millionth, because a spreadsheet's 0.1 + 0.2 is a hair off 0.3."""
    exact = Decimal(str(number))
    if exact != exact.to_integral_value():
        exact = Decimal(f"{exact:.{PLACES}f}").normalize()
    return int(exact) if exact == exact.to_integral_value() else exact


def json_number(quantity: float | Decimal) -> float:
    return int(quantity) if quantity == int(quantity) else float(quantity)


def exact_price(amount: Decimal) -> Decimal:
    """With two decimals, or four or six where it needs more. Never three, as 1.234 is read as thousands."""
    finest = Decimal(f"{amount:.{PLACES}f}")
    for places in (2, 4):
        shorter = Decimal(f"{finest:.{places}f}")
        if shorter == finest:
            return shorter
    return finest


def is_measure(unit: str) -> bool:
    """True of kg, L and m. Pieces, sets, cans and units that Rawat does not know are counted."""
    return fold(unit) in MEASURES


def with_unit(figure: str, unit: str) -> str:
    if not unit or figure == formats.NOTHING:
        return figure
    return f"{figure}\N{NO-BREAK SPACE}{unit}"
