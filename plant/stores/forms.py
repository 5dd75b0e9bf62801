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

MAX_LISTED = 30
MAX_SUGGESTED = 2000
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
    if part.unit:
        field.label = f"{field.label} ({part.unit})"


def _in_stock(part: Part) -> str:
    if not part.is_known:
        return ""
    return _("%(count)s in stock") % {"count": with_unit(formats.exact(part.stock), part.unit)}


class PartForm(RecordForm):
    names = PART_FIELDS
    field_order = ["site"]
    hints = {
        "unit": _("Such as kg, L or m. Leave it empty for pieces."),
        "unit_price": _(
            "Three digits after a point or comma are thousands. For three decimals, add a zero: 1.2340."
        ),
        "lead_time_days": _("From ordering it to having it on the shelf."),
        "order_cost": _("Paperwork and freight for one order, whatever its size."),
        "service_percent": _(
            "The chance that stock lasts until an order arrives. Leave it empty to cover only the average."
        ),
        "yearly_use": _("Leave it empty, and it is worked out from the assets that the part fits."),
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
    """A number for each part that fits the asset or has been used, and a box for any other."""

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
        fitting = self.site_parts.filter(
            Q(fits__asset=asset) | Q(fits__asset__ancestor_ids__contains=[asset.pk])
        )
        ids = {
            *fitting.values_list("pk", flat=True)[:MAX_LISTED],
            *(part.pk for part in (*used, *(expected or {}))),
        }
        self.listed = {f"part_{part.pk}": part for part in self.site_parts.filter(pk__in=ids)}
        self.expected = expected or {}
        for name, part in self.listed.items():
            self.fields[name] = QuantityFormField(
                label=part.name,
                min_value=0,
                max_value=MAX_UNITS,
                required=False,
                initial=used.get(part, self.expected.get(part, 0)),
                show_hidden_initial=True,
                help_text=_in_stock(part),
            )
            _name_the_unit(self.fields[name], part)
        names = list(self.site_parts.exclude(pk__in=ids).values_list("name", flat=True)[:MAX_SUGGESTED])
        if names:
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
        """What was left as shown is left alone, so that it does not undo what someone else has entered since.

        The expected numbers count with `as_expected`, or with any change, after which they are not offered again.
        """
        values, as_expected = self.cleaned_data, as_expected or self.has_changed()
        found = {
            part: values[name] or 0
            for name, part in self.listed.items()
            if self.add_prefix(name) in self.data
            and (name in self.changed_data or (as_expected and part in self.expected))
        }
        return found | ({values["other"]: values["how_many"] or 1} if values.get("other") else {})
