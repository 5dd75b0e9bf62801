"""The form with which a file is uploaded."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from plant.accounts.models import User
from plant.assets.models import Site
from plant.assets.services.sites import checked_zone
from plant.pages.forms import Form, SuggestingInput
from plant.timekeeping.local_time import zone_names
from plant.transfer.choices import Choices
from plant.transfer.formats.sheets import MAX_BYTES, too_large
from plant.transfer.models import Subject
from plant.transfer.services import may_import

NEW_SITE = "+"

ENDINGS = (
    ".csv",
    ".tsv",
    ".txt",
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xls",
    ".ods",
    ".xml",
    ".htm",
    ".html",
    ".mht",
    ".mhtml",
)


class TableFileField(forms.FileField):
    """A file in any of the formats that Rawat reads, up to the largest size."""

    def __init__(self, **options: Any) -> None:
        widget = forms.FileInput({"accept": ",".join(ENDINGS)})
        options.setdefault(
            "help_text",
            _("Upload a CSV, TSV, XLSX, XLS or ODS file as it is. You do not need to clean it first."),
        )
        super().__init__(widget=widget, **options)

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and (value.size or 0) > MAX_BYTES:
            raise too_large()


class UploadForm(Form):
    """The file, what it holds, and the site that it is for."""

    subject = forms.ChoiceField(
        label=_("What is in the file?"), widget=forms.RadioSelect, initial=Subject.LOG
    )
    file = TableFileField(label=_("File"))
    site = forms.ChoiceField(label=_("Site"), required=False)
    new_site = forms.CharField(label=_("Name of the new site"), max_length=200, required=False)
    time_zone = forms.CharField(
        label=_("Its time zone"),
        required=False,
        widget=SuggestingInput(zone_names().values(), {"data-suggest-own-zone": True}),
        help_text=_("The zone that the file's times are in."),
    )

    def __init__(self, *args: Any, user: User, **options: Any) -> None:
        super().__init__(*args, **options)
        self.field("subject").choices = _subjects_for(user)
        sites = list(Site.objects.visible_to(user).listed())
        choices: list[tuple[str, StrOrPromise]] = [("", _("Work it out from the file"))]
        choices += [(site.asset.tag, str(site)) for site in sites]
        if user.is_admin_everywhere:
            choices.append((NEW_SITE, _("A new site")))
        else:
            del self.fields["new_site"], self.fields["time_zone"]
        self.field("site").choices = choices
        self.fields["site"].initial = _initial_site(sites)

    def clean_time_zone(self) -> str:
        name = self.cleaned_data["time_zone"]
        return checked_zone(name).key if name else ""

    def choices(self) -> Choices:
        """The choices with which the import starts."""
        values = self.cleaned_data
        if values["site"] == NEW_SITE:
            if not values["new_site"] and values["subject"] != Subject.ASSETS:
                raise forms.ValidationError({"new_site": _("Give the new site a name.")})
            return Choices(site=values["new_site"], time_zone=values["time_zone"])
        if values["site"]:
            return Choices(site=values["site"])
        # The file may name a site that is new.
        return Choices(time_zone=values.get("time_zone", ""))


def _initial_site(sites: list[Site]) -> str:
    if not sites:
        return NEW_SITE
    return sites[0].asset.tag if len(sites) == 1 else ""


def _subjects_for(user: User) -> list[tuple[str, StrOrPromise]]:
    choices: list[tuple[str, StrOrPromise]] = []
    for subject in Subject:
        if may_import(user, subject):
            choices.append((subject.value, subject.in_full))
    return choices
