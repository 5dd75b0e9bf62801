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
    """Such as "3.4 kg"."""
    return formats.NOTHING if number is None else with_unit(formats.exact(number), unit)


@register.filter
def about_quantity(number: formats.Number | None, unit: str) -> str:
    return with_unit(formats.number(number, 2), unit)


@register.filter
def price(amount: formats.Number | None, currency: str = "") -> str:
    """As money, but with all its decimals where it has more than two."""
    if amount is None or Decimal(str(amount)) == Decimal(f"{amount:.2f}"):
        return formats.money(amount, currency)
    figure = formats.exact(amount)
    return f"{currency}\N{NO-BREAK SPACE}{figure}" if currency else figure


@register.filter
def parts_used(event: Event) -> dict[Part, Quantity]:
    return services.parts_used(event=event)
