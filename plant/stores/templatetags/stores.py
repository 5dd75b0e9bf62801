"""Quantities and prices of parts, as pages show them."""

from decimal import Decimal

from django import template

from plant.downtime.models import Event
from plant.pages import formats
from plant.stores import services
from plant.stores.models import Part
from plant.stores.quantities import Quantity, with_unit

register = template.Library()


@register.filter
def quantity(number: formats.Number | None, unit: str) -> str:
    """An exact quantity with its unit, such as "3.4 kg"."""
    return formats.NOTHING if number is None else with_unit(formats.exact(number), unit)


@register.filter
def about_quantity(number: formats.Number | None, unit: str) -> str:
    """An estimated quantity with its unit, rounded to two significant figures."""
    return with_unit(formats.number(number, 2), unit)


@register.filter
def price(amount: formats.Number | None, currency: str = "") -> str:
    """Like `money`, but a price that has more than two decimals keeps them all.

    >>> price(Decimal("12.5")), price(Decimal("0.0035"))
    ('12.50', '0.0035')
    """
    if amount is None or Decimal(str(amount)) == Decimal(f"{amount:.2f}"):
        return formats.money(amount, currency)
    return formats.with_currency(formats.exact(amount), currency)


@register.filter
def parts_used(event: Event) -> dict[Part, Quantity]:
    return services.parts_used(event=event)
