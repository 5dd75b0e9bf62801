"""The forms for a site's settings, the spans of its records, its holidays, and meter readings."""

import functools
from operator import itemgetter
from typing import Any

from babel import Locale
from django import forms
from django.utils import timezone
from django.utils.translation import get_language, to_locale
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from plant.assets.models import Asset, MeterReading, RecordSpan, Site
from plant.history.forms import EditForm
from plant.pages.forms import DateInput, Form, SuggestingInput
from plant.timekeeping.calendars import ALWAYS, holiday_regions
from plant.timekeeping.local_time import zone_names

from .fields import MomentField, WallClock
from .tree import CALENDARS


def _holiday_region_choices() -> list[tuple[str, StrOrPromise]]:
    return [("", _("None")), *_regions_in(get_language())]


@functools.cache
def _regions_in(language: str) -> list[tuple[str, str]]:
    """The code and the name of each country and subdivision, in the order of the names."""
    country_names = Locale.parse(to_locale(language)).territories
    regions = []
    for country, subdivisions in holiday_regions().items():
        name = country_names.get(country, country)
        regions.append((country, name))
        for subdivision in subdivisions:
            regions.append((f"{country}-{subdivision}", f"{name}: {subdivision}"))
    return sorted(regions, key=itemgetter(1))


class SiteSettings(EditForm):
    """The fields that the forms for a new site and for an existing site share."""

    time_zone = forms.CharField(
        label=_("Time zone"),
        widget=SuggestingInput(zone_names().values()),
        help_text=_("Times are typed and shown in this zone."),
    )
    currency = forms.CharField(
        label=_("Currency"), max_length=3, required=False, help_text=_("A code such as IDR, EUR or USD.")
    )
    holiday_region = forms.ChoiceField(
        label=_("Public holidays"),
        choices=_holiday_region_choices,
        required=False,
        help_text=_("No shift starts on a holiday. A machine with a 24/7 calendar also runs on holidays."),
    )


class NewSiteForm(SiteSettings):
    field_order = ["name", "tag", "time_zone", "currency", "calendar", "holiday_region", "records_from"]
    field_for = {"start": "records_from"}

    name = forms.CharField(label=_("Name"), max_length=200)
    tag = forms.CharField(
        label=_("Tag"),
        max_length=250,
        required=False,
        help_text=_("A short code for the site. If you leave it empty, the name is used."),
    )
    calendar = forms.CharField(
        label=_("Calendar"),
        max_length=500,
        initial=ALWAYS,
        widget=SuggestingInput(CALENDARS),
        help_text=_(
            "When machines are meant to run: 24/7, or shifts like Mon-Fri 06:00-22:00; Sat 06:00-14:00."
        ),
    )
    records_from = forms.DateField(
        label=_("Every stop is logged from"),
        required=False,
        widget=DateInput,
        help_text=_("If you leave it empty, the records start with the first event."),
    )

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.fields["time_zone"].widget.attrs["data-suggest-own-zone"] = True


class SiteForm(SiteSettings):
    field_order = ["time_zone", "keep_clock_times"]

    keep_clock_times = forms.BooleanField(
        label=_("If the zone changes, recorded times keep their clock time"),
        required=False,
        initial=True,
        help_text=_(
            "Tick this if the times were typed or imported as local times, so that 08:00 stays 08:00. "
            "Otherwise they are converted to the new zone."
        ),
    )
    cost_ratio = forms.FloatField(
        label=_("Assumed cost ratio"),
        help_text=_(
            "If an asset has no costs, Rawat assumes that one failure costs as much as this many "
            "planned jobs."
        ),
    )
    about = forms.CharField(
        label=_("About these records"),
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 3}),
        help_text=_("Shown on the site's dashboard."),
    )

    def __init__(self, data: Any, *, site: Site) -> None:
        initial = {}
        for name in ("version", "time_zone", "currency", "holiday_region", "cost_ratio", "about"):
            initial[name] = getattr(site, name)
        super().__init__(data, initial=initial)


class SpanForm(EditForm):
    start = MomentField(label=_("From"))
    end = MomentField(
        label=_("Until"),
        required=False,
        inclusive=True,
        help_text=_("Leave it empty while the log is kept up to date."),
    )

    def __init__(self, data: Any, *, site: Site, span: RecordSpan | None) -> None:
        super().__init__(data, initial={"version": span.version if span else None})
        self.field("start").show(span.start if span else None, site.zone)
        self.field("end").show(span.end if span else None, site.zone)


class HolidayForm(Form):
    first = forms.DateField(label=_("Day"), widget=DateInput)
    last = forms.DateField(label=_("Last day, if several"), widget=DateInput, required=False)
    name = forms.CharField(label=_("Name"), max_length=100, required=False)


class ReadingForm(EditForm):
    hours = forms.FloatField(label=_("Hours on the meter"), min_value=0)
    at = MomentField(label=_("Read at"), now_button=True)
    new_meter = forms.BooleanField(
        label=_("This is the first reading of a new or reset meter"), required=False
    )

    def __init__(self, data: Any, *, machine: Asset, reading: MeterReading | None) -> None:
        super().__init__(data)
        zone = machine.site.zone
        if reading:
            self.initial = {
                "hours": reading.hours,
                "new_meter": reading.new_meter,
                "version": reading.version,
            }
            self.field("at").show(reading.at, zone)
        else:
            self.field("at").show(None, zone)
            self.field("at").initial = WallClock.of(timezone.now(), zone)
