from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from plant.assets.forms.fields import AssetField
from plant.assets.models import Asset
from plant.downtime.details import AnyDetail, YesNo
from plant.downtime.models import DETAILS, EventQuerySet, FailureMode, Kind
from plant.downtime.services.bulk import Correction
from plant.downtime.services.mending import Mending
from plant.pages.forms import Form, SuggestingInput

MAX_SUGGESTIONS = 200
UNCHANGED = ("", _("Leave as it is"))


def _yes_or_no(label: Any, yes: Any, no: Any, **options: Any) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        label=label,
        choices=[UNCHANGED, ("yes", yes), ("no", no)],
        coerce=lambda answer: answer == "yes",
        empty_value=None,
        required=False,
        **options,
    )


class MendingForm(Form):
    """What to set on all the selected events. An empty field leaves each as it is."""

    field_for = {"withdrawal_reason": "reason"}

    kind = forms.ChoiceField(label=_("Kind of stop"), choices=[UNCHANGED, *Kind.choices], required=False)
    asset = AssetField(label=_("Asset"), required=False, help_text=_("All of them move to this asset."))
    component = forms.CharField(
        label=_("Component"),
        max_length=200,
        required=False,
        help_text=_("Each event moves to the component of this name on its own machine."),
    )
    no_component = forms.BooleanField(label=_("No component: the machine itself"), required=False)
    failure_mode = forms.CharField(label=_("Failure mode"), max_length=200, required=False)
    no_failure_mode = forms.BooleanField(label=_("No failure mode"), required=False)
    ran_on = _yes_or_no(
        _("Did the machine stop?"),
        _("It ran on: no downtime"),
        _("It stopped"),
        help_text=_("An event that no longer counts as ran on lasts until its ticket was closed."),
    )
    withdrawn = _yes_or_no(_("Withdraw or put back"), _("Withdraw them"), _("Put them back"))
    reason = forms.CharField(
        label=_("Reason for withdrawing"),
        max_length=500,
        required=False,
        help_text=_("They leave every figure, stay on record, and can be put back."),
    )

    def __init__(self, data: Any, *, events: EventQuerySet) -> None:
        super().__init__(data)
        site_ids = list(events.order_by().values_list("site", flat=True).distinct())
        assets = Asset.objects.filter(site__in=site_ids)
        scope = f"retired=1&site={site_ids[0]}" if len(site_ids) == 1 else "retired=1"
        self.field("asset").offer(assets, scope=scope)
        components = assets.exclude(machine=None).order_by("name").values_list("name", flat=True).distinct()
        modes = FailureMode.objects.in_use().filter(site__in=site_ids).order_by("name")
        self.fields["component"].widget = SuggestingInput(components[:MAX_SUGGESTIONS])
        self.fields["failure_mode"].widget = SuggestingInput(
            modes.values_list("name", flat=True).distinct()[:MAX_SUGGESTIONS]
        )
        for name in ("asset", "component", "failure_mode"):
            self.fields[name].widget.attrs["placeholder"] = UNCHANGED[1]
        self._details = [detail for detail in DETAILS.values() if detail.in_bulk_form]
        for detail in self._details:
            self._add_fields_for(detail)

    def _add_fields_for(self, detail: AnyDetail) -> None:
        label = detail.label_on_form()
        if isinstance(detail, YesNo):
            self.fields[detail.name] = _yes_or_no(label, _("Yes"), _("No"))
            return
        self.fields[detail.name] = detail.form_field()
        self.fields[detail.name].widget.attrs["placeholder"] = UNCHANGED[1]
        emptying = _("Make “%(field)s” empty") % {"field": detail.label_on_page()}
        self.fields[f"no_{detail.name}"] = forms.BooleanField(label=emptying, required=False)

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        for name in ("component", "failure_mode"):
            if values.get(name) and values[f"no_{name}"]:
                self.add_error(name, _("Give a name or tick the box, but not both."))
        for detail in self._details:
            if values.get(detail.name) not in (None, "") and values.get(f"no_{detail.name}"):
                self.add_error(detail.name, _("Give a value or tick the box, but not both."))
        if values.get("withdrawn") and values.get("reason") == "":
            self.add_error("reason", _("Say why they are withdrawn."))
        if not self.errors and not self._asked():
            raise ValidationError(_("Choose at least one thing to change."))
        return values

    def mending(self, event_ids: Sequence[int]) -> Mending:
        changes = self._asked()
        asked = {name: value.full_name if name == "asset" else value for name, value in changes.items()}
        asked |= {name: float(value) for name, value in asked.items() if isinstance(value, Decimal)}
        component = changes.pop("component", None)
        return Mending([Correction(pk, changes) for pk in event_ids], asked, component)

    def _asked(self) -> dict[str, Any]:
        values, asked = self.cleaned_data, {}
        details = [detail.name for detail in self._details]
        for name in ("kind", "asset", "component", "failure_mode", "ran_on", "withdrawn", *details):
            if values[name] not in (None, "") or values.get(f"no_{name}"):
                asked[name] = values[name]
        if "withdrawn" in asked:
            asked["withdrawal_reason"] = values["reason"] if asked["withdrawn"] else ""
        return asked
