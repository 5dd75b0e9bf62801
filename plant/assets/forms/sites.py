import functools
from typing import Any

from babel import Locale
from django import forms
from django.utils import timezone
from django.utils.translation import get_language, to_locale
from django.utils.translation import gettext_lazy as _

from plant.assets.models import Asset, MeterReading, RecordSpan, Site
from plant.history.forms import EditForm
from plant.pages.forms import DateInput, Form, SuggestingInput
from plant.timekeeping.calendars import ALWAYS, holiday_regions
from plant.timekeeping.local_time import zone_names

from .fields import MomentField
from .tree import CALENDARS


@functools.cache
def _regions(language: str) -> list[tuple[str, str]]:
    names = Locale.parse(to_locale(language)).territories
    regions = []
    for country, parts in holiday_regions().items():
        name = names.get(country, country)
        regions += [(country, name), *((f"{country}-{part}", f"{name}: {part}") for part in parts)]
    return sorted(regions, key=lambda region: region[1])


class SiteSettings(EditForm):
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
        choices=lambda: [("", _("None")), *_regions(get_language())],
        required=False,
        help_text=_("No shift starts on a holiday. A 24/7 machine runs through them."),
    )


class NewSiteForm(SiteSettings):
    field_order = ["name", "tag", "time_zone", "currency", "calendar", "holiday_region", "records_from"]
    field_for = {"start": "records_from"}

    name = forms.CharField(label=_("Name"), max_length=200)
    tag = forms.CharField(
        label=_("Tag"),
        max_length=250,
        required=False,
        help_text=_("A short code. Left empty, it is the name."),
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
        help_text=_("Left empty, the records start with the first event."),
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
            "Right when they were typed or imported as local times. Without it, they shift with the zone."
        ),
    )
    cost_ratio = forms.FloatField(
        label=_("Assumed cost ratio"),
        help_text=_("Where costs are not entered, a failure is taken to cost this many planned jobs."),
    )
    about = forms.CharField(
        label=_("About these records"),
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 3}),
        help_text=_("Shown on the site's dashboard."),
    )

    def __init__(self, data: Any, *, site: Site) -> None:
        initial = {name: getattr(site, name) for name in self.base_fields if hasattr(site, name)}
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
        super().__init__(data, initial={"version": span and span.version})
        for name in ("start", "end"):
            self.field(name).show(getattr(span, name, None), site.zone)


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
        initial = (
            {name: getattr(reading, name) for name in ("hours", "new_meter", "version")} if reading else {}
        )
        super().__init__(data, initial=initial)
        self.field("at").show(reading.at if reading else timezone.now(), machine.site.zone)
        if reading is None:
            self.field("at").stored = None
