"""The forms that add, edit, move, merge, copy and retire assets, and the form for an equipment class."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from plant.assets.models import MONEY_FIELDS, Asset, EquipmentClass, Level, inherited
from plant.assets.services.tree import LEVELS_UNDER
from plant.history.forms import EditForm
from plant.pages import formats
from plant.pages.forms import Form, SuggestingInput
from plant.timekeeping.calendars import ALWAYS

from .fields import AssetField, MomentField, MoneyField

CALENDARS = [ALWAYS, "Mon-Fri 08:00-17:00", "Mon-Fri 06:00-22:00; Sat 06:00-14:00", "Mon-Fri 00:00-24:00"]
# The fields that apply only to some levels.
LEVELS_WITH_FIELD = {
    "calendar": {Level.SITE, Level.GROUP, Level.MACHINE},
    "needs": {Level.GROUP},
    "equipment_class": {Level.MACHINE, Level.COMPONENT},
    "installed": {Level.MACHINE, Level.COMPONENT},
}


class AssetForm(EditForm):
    """Adds an asset under `parent`, or edits `asset`."""

    level = forms.ChoiceField(label=_("Level"), widget=forms.RadioSelect)
    name = forms.CharField(label=_("Name"), max_length=200)
    tag = forms.CharField(
        label=_("Tag"),
        max_length=250,
        required=False,
        help_text=_(
            "The asset's code in your files, unique within the site. If you leave it empty, it is made from the "
            "name."
        ),
    )
    equipment_class = forms.CharField(
        label=_("Equipment class"),
        max_length=100,
        required=False,
        help_text=_("Choose one, or type a new one."),
    )
    needs = forms.IntegerField(
        label=_("Members needed"),
        min_value=1,
        max_value=1000,
        required=False,
        help_text=_("For a group with standbys: how many members must run. Empty means all of them."),
    )
    installed = MomentField(
        label=_("Installed"), required=False, help_text=_("When the asset was new, if that is known.")
    )
    calendar = forms.CharField(
        label=_("Calendar"),
        max_length=500,
        required=False,
        help_text=_(
            "When the asset is meant to run: 24/7, or shifts like Mon-Fri 06:00-22:00; Sat 06:00-14:00."
        ),
    )
    cost_planned = MoneyField(
        label=_("Cost of a planned job"), help_text=_("Parts, labour and lost production.")
    )
    cost_failure = MoneyField(
        label=_("Cost of a failure"), help_text=_("Parts, labour and lost production for one breakdown.")
    )

    labour_rate = MoneyField(
        label=_("Or build them up: labour, per hour"), help_text=_("For the whole crew.")
    )
    lost_production_rate = MoneyField(label=_("Lost production, per hour"))
    cost_parts = MoneyField(label=_("Cost of the parts"))
    planned_hours = forms.FloatField(
        label=_("Hours of a planned job"),
        required=False,
        help_text=_("For the hours of a failure, Rawat uses the mean time to repair (MTTR)."),
    )

    def __init__(self, data: Any, *, parent: Asset | None, asset: Asset | None = None) -> None:
        super().__init__(data)
        at_the_site = asset or parent
        assert at_the_site is not None, "only a site has no parent, and this form does not add sites"
        site = at_the_site.site
        self.levels = LEVELS_UNDER[parent.level] if parent else (Level.SITE,)

        self.initial["level"] = self.levels[0]
        self.field("level").choices = [(level.value, level.label) for level in self.levels]
        self.field("installed").show(asset.installed if asset else None, site.zone)
        self.fields["calendar"].widget = SuggestingInput(CALENDARS)
        self.fields["equipment_class"].widget = SuggestingInput(EquipmentClass.objects.all())
        if asset:
            self._fill_in(asset)
        self._name_the_currency(site.currency)
        self._show_inherited_values(parent)
        self._keep_fields_of_possible_levels()

    def _fill_in(self, asset: Asset) -> None:
        self.fields["tag"].required = True
        for name in self.fields:
            # A MomentField sets its own initial value.
            if name != "installed":
                self.initial[name] = getattr(asset, name)

    def _name_the_currency(self, currency: str) -> None:
        if currency:
            for name in MONEY_FIELDS:
                self.fields[name].label = f"{self.fields[name].label} ({currency})"

    def _show_inherited_values(self, parent: Asset | None) -> None:
        """An empty box shows, as its placeholder, the value that applies if it stays empty."""
        if parent is None:
            self.fields["calendar"].widget.attrs["placeholder"] = ALWAYS
            return
        ancestors = parent.lineage()
        values = {"calendar": inherited("calendar", ancestors) or ALWAYS}
        for name in MONEY_FIELDS:
            amount = inherited(name, ancestors)
            if amount is not None:
                values[name] = formats.money(amount)
        for name, value in values.items():
            self.fields[name].widget.attrs["placeholder"] = _("%(value)s, from above") % {"value": value}

    def _keep_fields_of_possible_levels(self) -> None:
        """The page's script shows a field only while one of the levels in its `data-levels` is chosen."""
        for name, levels_with_field in LEVELS_WITH_FIELD.items():
            levels = [level for level in self.levels if level in levels_with_field]
            if levels:
                self.fields[name].widget.attrs["data-levels"] = " ".join(levels)
            else:
                del self.fields[name]
        if len(self.levels) == 1:
            del self.fields["level"]

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        # The form has no field for the level if only one level is possible.
        values.setdefault("level", self.levels[0])
        if values["level"] != Level.GROUP:
            values["needs"] = None
        return values


class MoveForm(EditForm):
    parent = AssetField(
        label=_("Move it into"), help_text=_("Everything under it moves too, and so does its history.")
    )

    def __init__(self, data: Any, *, asset: Asset) -> None:
        super().__init__(data, initial={"version": asset.version})
        self.field("parent").offer(Asset.objects.filter(site=asset.site_id), scope=f"site={asset.site_id}")


class MergeForm(Form):
    into = AssetField(
        label=_("It is the same as"),
        help_text=_(
            "The asset that you choose stays. It takes over the events, components, tasks and studies of this "
            "one."
        ),
    )

    def __init__(self, data: Any, *, asset: Asset) -> None:
        super().__init__(data)
        scope = f"site={asset.site_id}&level={asset.level}&without={asset.pk}&retired=1"
        self.field("into").offer(Asset.objects.filter(site=asset.site_id), scope=scope)


class CopyForm(Form):
    tags = forms.CharField(
        label=_("Tags of the copies"),
        max_length=100_000,
        widget=forms.Textarea({"rows": 3}),
        help_text=_(
            "Write one tag on each line. A name may follow, as in “P-2; Feed pump 2”. Each copy gets the "
            "components, settings and spare parts, but no history."
        ),
    )

    installed = MomentField(
        label=_("In service since"),
        required=False,
        help_text=_(
            "Without this date, a copy counts as having run since the site's records began. Until its breakdowns "
            "are logged, that makes the site look more reliable than it is."
        ),
    )

    def __init__(self, data: Any, *, machine: Asset) -> None:
        super().__init__(data)
        self.field("installed").show(None, machine.site.zone)

    def tags_and_names(self) -> tuple[list[str], list[str]]:
        """Splits each line at a semicolon, or at the tab between two columns pasted from a spreadsheet."""
        tags, names = [], []
        for line in self.cleaned_data["tags"].splitlines():
            if line.strip():
                tag, _semicolon, name = line.strip().replace("\t", ";").partition(";")
                tags.append(tag)
                names.append(name)
        return tags, names


class RetireForm(Form):
    retired = MomentField(
        label=_("Out of service since"),
        required=False,
        help_text=_(
            "Leave it empty to retire the asset now. The asset and everything under it gain no more operating "
            "hours. Their history stays."
        ),
    )

    def __init__(self, data: Any, *, asset: Asset) -> None:
        super().__init__(data)
        self.field("retired").show(None, asset.site.zone)


class ClassForm(EditForm):
    field_for = {"equipment_class": "name"}

    name = forms.CharField(label=_("Name"), max_length=100)
