import contextlib
import hashlib
import uuid
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from plant.accounts.models import User
from plant.assets.forms.fields import AssetField, WallClock, WallClockField
from plant.assets.models import Asset
from plant.assets.services.spans import RecordsGapError
from plant.downtime.models import DETAILS, LONGEST_STOP_HOURS, Event, FailureMode, Kind
from plant.downtime.services.events import end_after
from plant.downtime.services.photos import PhotosField
from plant.history.forms import EditForm, RecordForm
from plant.pages import formats
from plant.pages.forms import SuggestingInput


def _hours_field(label: Any, **options: Any) -> forms.FloatField:
    return forms.FloatField(label=label, min_value=0, max_value=LONGEST_STOP_HOURS, **options)


class EventForm(EditForm):
    submission = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4, required=False)
    asset = AssetField(label=_("What stopped?"))
    kind = forms.ChoiceField(
        label=_("Kind of stop"),
        choices=Kind.choices,
        initial=Kind.BREAKDOWN,
        widget=forms.RadioSelect,
        required=False,
    )
    start = WallClockField(label=_("When did it stop?"), now_button=True)
    still_down = forms.BooleanField(label=_("Still down"), required=False)
    end = WallClockField(label=_("When was it running again?"), required=False, now_button=True)
    hours = _hours_field(_("Or how many hours was it down?"), required=False)
    ran_on = forms.BooleanField(label=_("The machine ran on: it did not stop"), required=False)
    failure_mode = forms.CharField(
        label=_("Failure mode"),
        max_length=200,
        required=False,
        widget=SuggestingInput,
        help_text=_("How it failed, such as “seal leaks”. Choose one, or type a new one."),
    )
    photos = PhotosField(label=_("Photos"), required=False)
    records_kept = forms.TypedChoiceField(
        choices=[
            ("yes", _("Yes: count that time as running without a stop")),
            ("no", _("No, or not sure: leave that time out")),
        ],
        coerce=lambda answer: answer == "yes",
        empty_value=None,
        required=False,
        widget=forms.RadioSelect,
    )

    def __init__(
        self,
        data: Any,
        files: Any = None,
        *,
        user: User,
        event: Event | None = None,
        asset: Asset | None = None,
    ) -> None:
        super().__init__(data, files, initial=_values_of(event) if event else {"asset": asset})
        for name, detail in DETAILS.items():
            self.fields[name] = detail.form_field()
        self.event = event
        self.asks_about_gap = False
        self.field("asset").offer(Asset.objects.visible_to(user))
        self.fields["asset"].widget.attrs.update(
            placeholder=_("Type a name or a tag"), autofocus=not (event or asset)
        )

    @property
    def main_detail_fields(self) -> list[forms.BoundField]:
        return [self[name] for name, detail in DETAILS.items() if detail.is_main]

    @property
    def detail_fields(self) -> list[forms.BoundField]:
        """The details in the part of the form that folds away."""
        return [self[name] for name, detail in DETAILS.items() if not detail.is_main]

    @property
    def shows_details(self) -> bool:
        return any(field.value() or field.errors for field in self.detail_fields)

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        values["kind"] = values.get("kind") or Kind.BREAKDOWN
        if not {"asset", "start", "end", "hours"} & set(self.errors):
            zone = values["asset"].site.zone
            typed_start, typed_end, hours = values["start"], values["end"], values.pop("hours")
            values["date_only"] = typed_start.time is None
            with self._blaming("start"):
                values["start"] = typed_start.at(zone, stored=self.event.start if self.event else None)
            if "start" not in self.errors:
                with self._blaming("end"):
                    values["end"] = self._end(typed_start, typed_end, hours, zone)
        self.pictures = values.pop("photos", [])
        return values

    def _end(
        self, typed_start: WallClock, typed: WallClock | None, hours: float | None, zone: ZoneInfo
    ) -> datetime | None:
        start = self.cleaned_data["start"]
        if typed is None:
            return None if hours is None else end_after(start, hours)
        if typed_start.time is None:
            raise ValidationError(_("An end needs the time of the start too. Without that, give the hours."))
        if typed.time is None:
            raise ValidationError(_("Enter the time as well, or give the hours instead."))
        end = WallClock(typed.day or typed_start.day, typed.time).at(
            zone, stored=self.event.end if self.event else None, after=start
        )
        if hours is not None and end >= start and abs(end - end_after(start, hours)) > timedelta(minutes=1):
            length = formats.hours((end - start) / timedelta(hours=1))
            raise ValidationError(
                _("This makes it %(length)s, which is not the hours given. Clear one of the two.")
                % {"length": length}
            )
        return end

    @contextlib.contextmanager
    def _blaming(self, name: str) -> Iterator[None]:
        try:
            yield
        except ValidationError as error:
            self.add_error(name, error)

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        with super().reporting():
            try:
                yield
            except RecordsGapError as gap:
                site = self.cleaned_data["asset"].site
                self.asks_about_gap = True
                self["records_kept"].label = _(
                    "Was every stop at %(site)s logged from %(start)s to %(end)s?"
                ) % {
                    "site": site,
                    "start": formats.day(gap.start, site.zone),
                    "end": formats.day(gap.end, site.zone),
                }
                problem = _("This lies outside the site's records so far. Answer this, and save again.")
                raise ValidationError({"records_kept": problem}) from None

    def new_event(self) -> dict[str, Any]:
        """The arguments of `log_event`. The same form with other answers is another submission."""
        values = {name: value for name, value in self.cleaned_data.items() if name != "version"}
        answers = {**values, "asset": values["asset"].pk, "records_kept": None}
        values["submission"] = (
            hashlib.sha256(repr(answers).encode()).hexdigest() if values["submission"] else ""
        )
        return values

    def corrections(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name != "submission"}


def _values_of(event: Event) -> dict[str, Any]:
    zone = event.site.zone
    kept = ("version", "asset", "kind", "still_down", "ran_on", "failure_mode", *DETAILS)
    hours = None if event.ran_on else event.hours
    return {
        **{name: getattr(event, name) for name in kept},
        "start": WallClock.of(event.start, zone, date_only=event.date_only),
        "end": None if event.date_only or event.ran_on else WallClock.of(event.end, zone),
        "hours": round(hours, 4) if event.date_only and hours is not None else None,
    }


class CloseForm(EditForm):
    """Ends a stop that is still down."""

    field_for = {"end": "hours"}

    end = WallClockField(label=_("When was it running again?"), now_button=True)
    hours = _hours_field(_("How many hours was it down?"))
    action = DETAILS["action"].form_field()

    def __init__(self, data: Any, *, event: Event) -> None:
        zone = event.site.zone
        initial = {
            "version": event.version,
            "action": event.action,
            "end": WallClock.of(timezone.now(), zone),
        }
        super().__init__(data, initial=initial)
        self.event = event
        self.fields["end"].widget.attrs["data-zone"] = str(zone)
        del self.fields["end" if event.date_only else "hours"]
        if not event.date_only:
            self.field_for = {}

    def clean_end(self) -> datetime:
        typed: WallClock = self.cleaned_data["end"]
        if typed.time is None:
            raise ValidationError(_("Enter the time as well."))
        # Ended within the minute in which it began: the form shows no seconds.
        return typed.at(self.event.site.zone, stored=self.event.start, after=self.event.start)

    def corrections(self) -> dict[str, Any]:
        values = {**self.cleaned_data, "still_down": False}
        if "hours" in values:
            values["end"] = end_after(self.event.start, values.pop("hours"))
        return values


class WithdrawForm(EditForm):
    reason = forms.CharField(
        label=_("Why?"),
        max_length=500,
        help_text=_("It leaves every figure, stays on record, and can be put back."),
    )


class ModeForm(RecordForm):
    names = ("name",)
    into = forms.ModelChoiceField(
        FailureMode.objects.none(),
        label=_("Or merge it into"),
        required=False,
        help_text=_("Its events and worksheet rows move there. A merge cannot be undone."),
    )

    def __init__(self, data: Any, record: FailureMode) -> None:
        super().__init__(data, record)
        others = FailureMode.objects.in_use().filter(site=record.site_id).exclude(pk=record.pk)
        self.field("into").queryset = others.order_by("key")
