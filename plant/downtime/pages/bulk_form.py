"""The form that changes many events at once."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from plant.assets.forms.fields import AssetField
from plant.assets.models import Asset
from plant.downtime.details import AnyDetail, YesNo
from plant.downtime.differences import StoredValue
from plant.downtime.models import DETAILS, Changes, EventQuerySet, FailureMode, Kind
from plant.downtime.services.bulk import Correction
from plant.downtime.services.mending import Mending
from plant.pages.forms import Form, SuggestingInput

from .forms import is_yes

MAX_SUGGESTIONS = 200
LEAVE_AS_IT_IS = _("Leave as it is")
UNCHANGED = ("", LEAVE_AS_IT_IS)


def _yes_or_no(label: Any, yes: Any, no: Any, **options: Any) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        label=label,
        choices=[UNCHANGED, ("yes", yes), ("no", no)],
        coerce=is_yes,
        empty_value=None,
        required=False,
        **options,
    )


class BulkChangeForm(Form):
    """Asks what to set in all the selected events. A field that is left empty changes nothing."""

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
        help_text=_("If you choose “It stopped”, each stop lasts until its ticket was closed."),
    )
    withdrawn = _yes_or_no(_("Withdraw or put back"), _("Withdraw them"), _("Put them back"))
    reason = forms.CharField(
        label=_("Reason for withdrawing"),
        max_length=500,
        required=False,
        help_text=_(
            "The events are left out of every figure. They stay on record, and you can put them back."
        ),
    )

    def __init__(self, data: Any, *, events: EventQuerySet) -> None:
        super().__init__(data)
        self._suggest_names(events)
        self._details = [detail for detail in DETAILS.values() if detail.in_bulk_form]
        for detail in self._details:
            self._add_fields_for(detail)

    def _suggest_names(self, events: EventQuerySet) -> None:
        """Offer the assets, components and failure modes of the events' sites."""
        site_ids = list(events.order_by().values_list("site", flat=True).distinct())
        assets = Asset.objects.filter(site__in=site_ids)
        scope = f"retired=1&site={site_ids[0]}" if len(site_ids) == 1 else "retired=1"
        self.field("asset").offer(assets, scope=scope)
        components = assets.exclude(machine=None)
        modes = FailureMode.objects.in_use().filter(site__in=site_ids)
        for field, records in (("component", components), ("failure_mode", modes)):
            names = records.order_by("name").values_list("name", flat=True).distinct()
            self.fields[field].widget = SuggestingInput(names[:MAX_SUGGESTIONS])
        for field in ("asset", "component", "failure_mode"):
            self.fields[field].widget.attrs["placeholder"] = LEAVE_AS_IT_IS

    def _add_fields_for(self, detail: AnyDetail) -> None:
        label = detail.label_on_form()
        if isinstance(detail, YesNo):
            self.fields[detail.name] = _yes_or_no(label, _("Yes"), _("No"))
            return
        self.fields[detail.name] = detail.form_field()
        self.fields[detail.name].widget.attrs["placeholder"] = LEAVE_AS_IT_IS
        emptying = _("Make “%(field)s” empty") % {"field": detail.label_on_page()}
        self.fields[f"no_{detail.name}"] = forms.BooleanField(label=emptying, required=False)

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        for name in ("component", "failure_mode"):
            if self._is_filled_in(name) and self._is_emptied(name):
                self.add_error(name, _("Give a name or tick the box, but not both."))
        for detail in self._details:
            if self._is_filled_in(detail.name) and self._is_emptied(detail.name):
                self.add_error(detail.name, _("Give a value or tick the box, but not both."))
        self._check_reason()
        if not self.errors and not self._changes():
            raise ValidationError(_("Choose at least one thing to change."))
        return values

    def mending(self, event_ids: Sequence[int]) -> Mending:
        """Give the change that is asked for in these events."""
        changes = self._changes()
        component = changes.pop("component", None)
        corrections = [Correction(event_id, changes) for event_id in event_ids]
        return Mending(corrections, self.asked(), component)

    def asked(self) -> dict[str, StoredValue]:
        """Give the values that are set, as the record of the change keeps them."""
        asked: dict[str, StoredValue] = {}
        for name, value in self._changes().items():
            if isinstance(value, Asset):
                asked[name] = value.full_name
            elif isinstance(value, Decimal):
                asked[name] = float(value)
            else:
                asked[name] = value
        return asked

    def _check_reason(self) -> None:
        if self.cleaned_data.get("withdrawn") and self.cleaned_data.get("reason") == "":
            self.add_error("reason", _("Say why they are withdrawn."))

    def _changes(self) -> Changes:
        names = ["kind", "asset", "component", "failure_mode", "ran_on", "withdrawn"]
        names += [detail.name for detail in self._details]
        changes = {}
        for name in names:
            if self._is_filled_in(name) or self._is_emptied(name):
                changes[name] = self.cleaned_data[name]
        if "withdrawn" in changes:
            changes["withdrawal_reason"] = self.cleaned_data["reason"] if changes["withdrawn"] else ""
        return changes

    def _is_filled_in(self, name: str) -> bool:
        return self.cleaned_data.get(name) not in (None, "")

    def _is_emptied(self, name: str) -> bool:
        """Whether the box is ticked that empties this field in all the events."""
        return bool(self.cleaned_data.get(f"no_{name}"))
