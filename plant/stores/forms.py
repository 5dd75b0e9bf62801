"""The forms for a part, the assets that it fits, its stock, and the parts that a job used."""

import uuid
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from plant.accounts.models import User
from plant.assets.forms.fields import AssetField
from plant.assets.models import Asset, Site
from plant.assets.names import key_of
from plant.history.forms import RecordForm
from plant.pages import formats
from plant.pages.forms import Form, SuggestingInput

from .fields import QuantityFormField
from .models import Move, Part
from .quantities import MAX_PER_RENEWAL, MAX_UNITS, SMALLEST, Quantity, with_unit

MAX_LISTED_PARTS = 30
MAX_SUGGESTED_PARTS = 2000
PART_FIELDS = (
    "name",
    "description",
    "unit",
    "unit_price",
    "lead_time_days",
    "order_cost",
    "holding_percent",
    "service_percent",
    "yearly_use",
    "on_order",
)


def _name_the_unit(field: forms.Field, part: Part) -> None:
    """Adds the part's unit of measure to the label, as in "How many? (kg)"."""
    if part.unit:
        field.label = f"{field.label} ({part.unit})"


def _in_stock(part: Part) -> str:
    if not part.is_known:
        return ""
    return _("%(count)s in stock") % {"count": with_unit(formats.exact(part.stock), part.unit)}


class PartForm(RecordForm):
    """Adds or edits a part. For a new part, `site` is the id of the site that is offered first."""

    names = PART_FIELDS
    field_order = ["site"]
    hints = {
        "unit": _("Such as kg, L or m. Leave it empty for pieces."),
        "unit_price": _(
            "A point or comma before exactly three digits is read as a thousands mark. "
            "For a price with three decimals, add a zero: 1.2340."
        ),
        "lead_time_days": _("The time from ordering the part until it is on the shelf."),
        "order_cost": _("Paperwork and freight for one order, whatever its size."),
        "service_percent": _(
            "The chance that stock lasts until an order arrives. "
            "Leave it empty to cover only the average use."
        ),
        "yearly_use": _("If you leave it empty, Rawat works it out from the assets that the part fits."),
    }

    def __init__(self, data: Any, record: Part, *, user: User, site: int | None = None) -> None:
        super().__init__(data, record)
        if not record.pk:
            sites = Site.objects.visible_to(user).listed()
            self.fields["site"] = forms.ModelChoiceField(
                sites, label=_("Site"), empty_label=None, initial=site
            )
            self.order_fields(["site"])


class FitForm(Form):
    """Says that a part fits an asset."""

    asset = AssetField(label=_("Asset"))
    quantity = QuantityFormField(
        label=_("How many go into one renewal?"),
        min_value=0,
        max_value=MAX_PER_RENEWAL,
        initial=1,
        help_text=_("Zero takes the part off the asset."),
    )

    def __init__(self, data: Any, *, part: Part, **options: Any) -> None:
        super().__init__(data, **options)
        self.field("asset").offer(Asset.objects.filter(site=part.site_id))
        _name_the_unit(self.fields["quantity"], part)


class MoveForm(Form):
    """Adds a line to a part's ledger."""

    # Unique to each opening of the form, so that a double click moves the stock only once.
    submission = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4)
    kind = forms.ChoiceField(
        label=_("What happened?"),
        choices=[
            (Move.RECEIPT, _("Some arrived")),
            (Move.COUNT, _("I counted the shelf")),
            (Move.ISSUE, _("Some were taken, for no event or order")),
        ],
        initial=Move.RECEIPT,
        widget=forms.RadioSelect,
    )
    quantity = QuantityFormField(label=_("How many?"), min_value=0, max_value=MAX_UNITS)
    note = forms.CharField(label=_("Note"), max_length=500, required=False)

    def __init__(self, data: Any, *, part: Part) -> None:
        super().__init__(data)
        _name_the_unit(self.fields["quantity"], part)

    def clean_submission(self) -> str:
        return str(self.cleaned_data["submission"])


class PartsUsedForm(Form):
    """The parts that a job or an event used.

    It has a quantity field for each part that fits the asset, has been `used` already, or is `expected` to be used.
    Any other part of the site can be added by its name.
    """

    prefix = "parts"

    def __init__(
        self,
        data: Any,
        *,
        asset: Asset,
        used: dict[Part, Quantity],
        expected: dict[Part, Quantity] | None = None,
    ) -> None:
        super().__init__(data)
        self.site_parts = Part.objects.filter(site=asset.site_id).with_stock().order_by("key")
        self.expected = expected or {}
        initial_quantities = self.expected | used
        listed_ids = self._ids_of_parts_that_fit(asset) | {part.pk for part in initial_quantities}

        # The parts that have a field of their own, by the name of that field.
        self.listed: dict[str, Part] = {}
        for part in self.site_parts.filter(pk__in=listed_ids):
            self._add_quantity_field(part, initial=initial_quantities.get(part, 0))
        other_parts = self.site_parts.exclude(pk__in=listed_ids)
        other_names = list(other_parts.values_list("name", flat=True)[:MAX_SUGGESTED_PARTS])
        if other_names:
            self._add_fields_for_another_part(other_names)

    def _ids_of_parts_that_fit(self, asset: Asset) -> set[int]:
        """Those that fit the asset itself, or anything under it."""
        fitting = self.site_parts.filter(
            Q(fits__asset=asset) | Q(fits__asset__ancestor_ids__contains=[asset.pk])
        )
        return set(fitting.values_list("pk", flat=True)[:MAX_LISTED_PARTS])

    def _add_quantity_field(self, part: Part, *, initial: Quantity) -> None:
        field = QuantityFormField(
            label=part.name,
            min_value=0,
            max_value=MAX_UNITS,
            required=False,
            initial=initial,
            show_hidden_initial=True,
            help_text=_in_stock(part),
        )
        _name_the_unit(field, part)
        name = f"part_{part.pk}"
        self.fields[name] = field
        self.listed[name] = part

    def _add_fields_for_another_part(self, names: list[str]) -> None:
        self.fields["other"] = forms.CharField(
            label=_("Another part"), required=False, widget=SuggestingInput(names)
        )
        self.fields["how_many"] = QuantityFormField(
            label=_("How many of it"),
            min_value=float(SMALLEST),
            max_value=MAX_UNITS,
            initial=1,
            required=False,
        )

    def clean_other(self) -> Part | None:
        name = self.cleaned_data["other"]
        part: Part | None = self.site_parts.filter(key=key_of(name)).first()
        if name and part is None:
            raise forms.ValidationError(_("This site has no part of that name."))
        return part

    def quantities(self, *, as_expected: bool = False) -> dict[Part, Quantity]:
        """The quantities to store, for `services.use_parts`.

        A field that the user did not change is left out, so that this form does not undo what someone else has
        entered in the meantime.

        The fields of expected parts are an exception. They count as they stand with `as_expected`, which is for
        completing a job. They also count if the user changed any field, because the form offers them only until
        the first part is stored.
        """
        accepts_expected = as_expected or self.has_changed()
        quantities = {}
        for name, part in self.listed.items():
            if self.add_prefix(name) not in self.data:
                # The field was not on the page when the user opened it.
                continue
            if name in self.changed_data or (accepts_expected and part in self.expected):
                quantities[part] = self.cleaned_data[name] or 0
        other_part = self.cleaned_data.get("other")
        if other_part:
            quantities[other_part] = self.cleaned_data["how_many"] or 1
        return quantities
