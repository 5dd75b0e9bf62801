"""Quantities and prices in the database and in forms.

Their columns are PostgreSQL's `numeric` with no fixed scale, which keeps 4 as 4 and 12.50 as 12.50.
"""

from decimal import Decimal, InvalidOperation
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models

from .quantities import Quantity, exact_price, exact_quantity


class QuantityFormField(forms.FloatField):
    """A quantity in a form.

    It is a FloatField, because Rawat's forms take a DecimalField for money, and read 1.250 there as thousands.
    """

    def to_python(self, value: Any) -> Any:
        # The hidden copy of the initial value comes back with the decimal mark of the user's language.
        if isinstance(value, str):
            value = value.replace(",", ".")
        number = super().to_python(value)
        if number is None:
            return None
        self.validate(number)
        return exact_quantity(number)


class QuantityField(models.Field[Quantity, Quantity]):
    """A quantity in a model. It is an int when it is whole, and otherwise a Decimal."""

    empty_strings_allowed = False

    def db_type(self, connection: Any) -> str:
        return "numeric"

    def to_python(self, value: Any) -> Quantity | None:
        try:
            return None if value is None else exact_quantity(value)
        except (InvalidOperation, OverflowError, ValueError):
            raise ValidationError(forms.FloatField.default_error_messages["invalid"], "invalid") from None

    def from_db_value(self, value: Decimal | None, expression: Any, connection: Any) -> Quantity | None:
        return self.to_python(value)

    def get_prep_value(self, value: Any) -> Decimal | None:
        quantity = self.to_python(value)
        return None if quantity is None else Decimal(quantity)

    def formfield(self, *args: Any, **options: Any) -> Any:
        return super().formfield(*args, **{"form_class": QuantityFormField, **options})


class PriceField(models.DecimalField[Decimal | None, Decimal | None]):
    """A price in a model. It may have more than two decimals, because a washer can cost less than a cent."""

    def db_type(self, connection: Any) -> str:
        return "numeric"

    def to_python(self, value: Any) -> Decimal | None:
        amount = super().to_python(value)
        return None if amount is None else exact_price(amount)
