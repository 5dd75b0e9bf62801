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
    """A number as a `Quantity`. It is rounded to a millionth, to remove the tiny errors of a spreadsheet's sums.

    >>> exact_quantity(0.1 + 0.2), exact_quantity(4.0)
    (Decimal('0.3'), 4)
    """
    exact = Decimal(str(number))
    if exact != exact.to_integral_value():
        exact = Decimal(f"{exact:.{PLACES}f}").normalize()
    return int(exact) if exact == exact.to_integral_value() else exact


def json_number(quantity: float | Decimal) -> float:
    """A quantity as a number that JSON can hold.

    >>> json_number(Decimal("4.0")), json_number(Decimal("0.5"))
    (4, 0.5)
    """
    return int(quantity) if quantity == int(quantity) else float(quantity)


def exact_price(amount: Decimal) -> Decimal:
    """A price with two decimals, or with four or six if it needs more.

    It never has three, because a form or an import would read 1.234 as thousands.

    >>> exact_price(Decimal("12.5")), exact_price(Decimal("1.234"))
    (Decimal('12.50'), Decimal('1.2340'))
    """
    finest = Decimal(f"{amount:.{PLACES}f}")
    for places in (2, 4):
        shorter = Decimal(f"{finest:.{places}f}")
        if shorter == finest:
            return shorter
    return finest


def is_measure(unit: str) -> bool:
    """Whether the unit is measured, and not counted. A unit that Rawat does not know is taken to be counted.

    >>> is_measure("kg"), is_measure("set")
    (True, False)
    """
    return fold(unit) in MEASURES


def with_unit(figure: str, unit: str) -> str:
    """Puts the unit, if there is one, after a formatted number."""
    if not unit or figure == formats.NOTHING:
        return figure
    return f"{figure}\N{NO-BREAK SPACE}{unit}"
