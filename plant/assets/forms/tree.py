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
FIELDS_OF = {
    Level.SITE: {"calendar"},
    Level.GROUP: {"calendar", "needs"},
    Level.MACHINE: {"calendar", "equipment_class", "installed"},
    Level.COMPONENT: {"equipment_class", "installed"},
}


class AssetForm(EditForm):
    """Adds an asset under `parent`, or edits `asset`."""

    level = forms.ChoiceField(label=_("Level"), widget=forms.RadioSelect)
    name = forms.CharField(label=_("Name"), max_length=200)
    tag = forms.CharField(
        label=_("Tag"),
        max_length=250,
        required=False,
        help_text=_("Its code in your files, unique within the site. Left empty, it is made from the name."),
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
        label=_("Installed"), required=False, help_text=_("When it was new, if that is known.")
    )
    calendar = forms.CharField(
        label=_("Calendar"),
        max_length=500,
        required=False,
        help_text=_("When it is meant to run: 24/7, or shifts like Mon-Fri 06:00-22:00; Sat 06:00-14:00."),
    )
    cost_planned = MoneyField(
        label=_("Cost of a planned job"), help_text=_("Parts, labour and lost production.")
    )
    cost_failure = MoneyField(label=_("Cost of a failure"), help_text=_("The same, when it breaks down."))

    labour_rate = MoneyField(
        label=_("Or build them up: labour, per hour"), help_text=_("For the whole crew.")
    )
    lost_production_rate = MoneyField(label=_("Lost production, per hour"))
    cost_parts = MoneyField(label=_("Cost of the parts"))
    planned_hours = forms.FloatField(
        label=_("Hours of a planned job"), required=False, help_text=_("A failure's hours are its MTTR.")
    )

    def __init__(self, data: Any, *, parent: Asset | None, asset: Asset | None = None) -> None:
        site = (asset or parent).site  # type: ignore[union-attr]
        levels = LEVELS_UNDER[parent.level] if parent else (Level.SITE,)
        initial = (
            {name: getattr(asset, name) for name in self.base_fields if name != "installed"} if asset else {}
        )
        super().__init__(data, initial={"level": levels[0], **initial})
        self.level_if_fixed = levels[0]
        self.field("installed").show(asset and asset.installed, site.zone)
        self.field("level").choices = [(level.value, level.label) for level in levels]
        self.fields["calendar"].widget = SuggestingInput(CALENDARS)
        self.fields["equipment_class"].widget = SuggestingInput(EquipmentClass.objects.all())
        self.fields["tag"].required = asset is not None

        above = parent.lineage() if parent else []
        self._hint("calendar", inherited("calendar", above) or ALWAYS, inherits=bool(above))
        for name in MONEY_FIELDS:
            if site.currency:
                self.fields[name].label = f"{self.fields[name].label} ({site.currency})"
            if (amount := inherited(name, above)) is not None:
                self._hint(name, formats.money(amount), inherits=True)

        for name in {"calendar", "needs", "equipment_class", "installed"}:
            if fitting := [level for level in levels if name in FIELDS_OF[level]]:
                self.fields[name].widget.attrs["data-levels"] = " ".join(fitting)
            else:
                del self.fields[name]
        if len(levels) == 1:
            del self.fields["level"]

    def _hint(self, name: str, value: str, *, inherits: bool) -> None:
        self.fields[name].widget.attrs["placeholder"] = (
            _("%(value)s, from above") % {"value": value} if inherits else value
        )

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if values.setdefault("level", self.level_if_fixed) != Level.GROUP:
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
        help_text=_("That one stays, and takes over the events, components, tasks and studies of this one."),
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
            "One to a line. A name may follow, as in “P-2; Feed pump 2”. Each copy gets the components, "
            "settings and spare parts, and no history."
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

    def copies(self) -> dict[str, Any]:
        """The arguments of `copy_machine`. Two columns that were pasted from a spreadsheet have a tab between."""
        tags, names = [], []
        for line in self.cleaned_data["tags"].splitlines():
            if line.strip():
                tag, _semicolon, name = line.strip().replace("\t", ";").partition(";")
                tags.append(tag)
                names.append(name)
        return {"tags": tags, "names": names, "installed": self.cleaned_data["installed"]}


class RetireForm(Form):
    retired = MomentField(
        label=_("Out of service since"),
        required=False,
        help_text=_("Leave it empty for now. Its clock stops, with all under it, and its history stays."),
    )

    def __init__(self, data: Any, *, asset: Asset) -> None:
        super().__init__(data)
        self.field("retired").show(None, asset.site.zone)


class ClassForm(EditForm):
    field_for = {"equipment_class": "name"}

    name = forms.CharField(label=_("Name"), max_length=100)
