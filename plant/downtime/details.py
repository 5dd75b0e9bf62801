"""The types of detail that an event can have.

A *detail* is a plain field of an event, such as its cause or its cost. It is declared once, on the model:

    cause = details.LongText(_("cause"), max_length=2000, headers="root cause | penyebab").field()

The form, the event's page, the API, the export, the import, bulk changes and the search all loop over
`models.DETAILS`, so none of them has to be edited for a new detail.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass, replace
from decimal import Decimal
from typing import Any, ClassVar, Generic, TypeAlias, TypeVar

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django_stubs_ext import StrPromise

from plant.assets.forms.fields import MoneyField
from plant.assets.models import money_field
from plant.pages import formats

LONGEST_STOP_HOURS = 100_000
MAX_SMALL_INTEGER = 32_767

DetailValue: TypeAlias = str | int | float | Decimal | bool | None
ModelField = TypeVar("ModelField", bound=models.Field[Any, Any])


@dataclass(frozen=True)
class Detail(ABC, Generic[ModelField]):
    """What every type of detail has. Only `verbose_name` is needed, and the change history shows it."""

    verbose_name: StrPromise
    _: KW_ONLY
    # The headers under which an import finds it, separated by "|", the best first. Its own name always counts.
    headers: str = ""
    # Its labels on the form, on the event's page and in an import's list of columns. Each defaults to its name.
    form_label: StrPromise | None = None
    page_label: StrPromise | None = None
    column_label: StrPromise | None = None
    help_text: StrPromise | None = None
    # A main detail is always in view on the form. The others are in the part that folds away.
    is_main: bool = False
    # Whether the form for changing many events offers it. The API can always change it.
    in_bulk_form: bool = False
    # The name of its model field, which `details_of` fills in.
    name: str = ""

    # Its value in an event for which nobody has filled it in.
    empty: ClassVar[DetailValue] = None

    def field(self) -> ModelField:
        """Make the model field, which carries this declaration with it."""
        field = self._model_field()
        field.detail = self  # type: ignore[attr-defined]
        return field

    def label_on_form(self) -> StrPromise:
        return self._or_its_name(self.form_label)

    def label_on_page(self) -> StrPromise:
        return self._or_its_name(self.page_label)

    def label_of_column(self) -> StrPromise:
        return self._or_its_name(self.column_label)

    def form_field(self) -> forms.Field:
        field = self._form_field()
        field.label = self.label_on_form()
        if self.help_text is not None:
            field.help_text = self.help_text
        return field

    def as_text(self, value: Any, currency: str = "") -> str:
        """Write a value that is not empty as a page shows it."""
        return str(value)

    def is_same(self, in_file: Any, stored: Any) -> bool:
        """Tell whether a value in an exported file is still the stored one, after a spreadsheet has saved it."""
        return bool(in_file == stored)

    @abstractmethod
    def _model_field(self) -> ModelField: ...

    @abstractmethod
    def _form_field(self) -> forms.Field: ...

    def _or_its_name(self, label: StrPromise | None) -> StrPromise:
        if label is not None:
            return label
        return capfirst(self.verbose_name)


@dataclass(frozen=True, kw_only=True)
class _Text(Detail[ModelField]):
    max_length: int
    # Whether the log's "Words" filter looks in it.
    is_searched: bool = False

    empty = ""


class ShortText(_Text[models.CharField[str, str]]):
    """One line of text."""

    def _model_field(self) -> models.CharField[str, str]:
        return models.CharField(self.verbose_name, max_length=self.max_length, blank=True)

    def _form_field(self) -> forms.Field:
        return forms.CharField(max_length=self.max_length, required=False)


class LongText(_Text[models.TextField[str, str]]):
    """Text that keeps its line breaks."""

    def _model_field(self) -> models.TextField[str, str]:
        return models.TextField(self.verbose_name, max_length=self.max_length, blank=True)

    def _form_field(self) -> forms.Field:
        return forms.CharField(max_length=self.max_length, required=False, widget=forms.Textarea({"rows": 2}))


@dataclass(frozen=True, kw_only=True)
class WholeNumber(Detail[models.IntegerField[int | None, int | None]]):
    """A count, from zero up to `at_most`, which must be given."""

    at_most: int

    def as_text(self, value: int, currency: str = "") -> str:
        return formats.exact(value)

    def _model_field(self) -> models.IntegerField[int | None, int | None]:
        is_small = self.at_most <= MAX_SMALL_INTEGER
        field_class = models.PositiveSmallIntegerField if is_small else models.PositiveBigIntegerField
        validators = [MaxValueValidator(self.at_most)]
        return field_class(self.verbose_name, null=True, blank=True, validators=validators)

    def _form_field(self) -> forms.Field:
        return forms.IntegerField(min_value=0, max_value=self.at_most, required=False)


@dataclass(frozen=True, kw_only=True)
class Number(Detail[models.FloatField[float | None, float | None]]):
    """A measured value up to `at_most`, which must be given. Its label should name its unit."""

    at_least: float = 0
    at_most: float

    def as_text(self, value: float, currency: str = "") -> str:
        return formats.exact(value)

    def is_same(self, in_file: Any, stored: Any) -> bool:
        if in_file is None or stored is None:
            return in_file is stored
        return math.isclose(in_file, stored, rel_tol=1e-11)  # an export keeps twelve digits

    def _model_field(self) -> models.FloatField[float | None, float | None]:
        validators = [MinValueValidator(self.at_least), MaxValueValidator(self.at_most)]
        return models.FloatField(self.verbose_name, null=True, blank=True, validators=validators)

    def _form_field(self) -> forms.Field:
        return forms.FloatField(min_value=self.at_least, max_value=self.at_most, required=False)


class Hours(Detail[models.FloatField[float | None, float | None]]):
    """A length of time. A file may give it in any unit, or as "1:30"."""

    def as_text(self, value: float, currency: str = "") -> str:
        return formats.hours(value)

    def is_same(self, in_file: Any, stored: Any) -> bool:
        if in_file is None or stored is None:
            return in_file is stored
        return bool(abs(in_file - stored) < 0.005)  # a spreadsheet may round hours to two decimals

    def _model_field(self) -> models.FloatField[float | None, float | None]:
        validators = [MinValueValidator(0), MaxValueValidator(1e6)]
        return models.FloatField(self.verbose_name, null=True, blank=True, validators=validators)

    def _form_field(self) -> forms.Field:
        return forms.FloatField(min_value=0, max_value=LONGEST_STOP_HOURS, required=False)


class Money(Detail[models.DecimalField[Decimal | None, Decimal | None]]):
    """An amount in the site's currency. It is below zero for a credit."""

    def as_text(self, value: Decimal, currency: str = "") -> str:
        return formats.money(value, currency)

    def _model_field(self) -> models.DecimalField[Decimal | None, Decimal | None]:
        return money_field(self.verbose_name, least=None)

    def _form_field(self) -> forms.Field:
        return MoneyField()


class YesNo(Detail[models.BooleanField[bool, bool]]):
    """A box to tick. The event's page shows it only when it is ticked."""

    empty = False

    def as_text(self, value: bool, currency: str = "") -> str:
        return _("yes") if value else _("no")

    def _model_field(self) -> models.BooleanField[bool, bool]:
        return models.BooleanField(self.verbose_name, default=False)

    def _form_field(self) -> forms.Field:
        return forms.BooleanField(required=False)


TextDetail: TypeAlias = ShortText | LongText
# After a new type is added here, mypy names each `match` that has no case for it yet.
AnyDetail: TypeAlias = ShortText | LongText | WholeNumber | Number | Hours | Money | YesNo


def details_of(model: type[models.Model]) -> dict[str, AnyDetail]:
    """Collect the details that a model declares, by name and in the order of its fields."""
    found = {}
    for field in model._meta.fields:
        if hasattr(field, "detail"):
            found[field.name] = replace(field.detail, name=field.name)
    return found
