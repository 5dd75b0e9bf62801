"""The forms for one event, and for one failure mode."""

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
from plant.downtime.models import DETAILS, LONGEST_STOP_HOURS, Changes, Event, FailureMode, Kind
from plant.downtime.services.events import end_after
from plant.history.forms import EditForm, RecordForm
from plant.pages import formats
from plant.pages.forms import SuggestingInput

from .photo_field import PhotosField


def _hours_field(label: Any, **options: Any) -> forms.FloatField:
    return forms.FloatField(label=label, min_value=0, max_value=LONGEST_STOP_HOURS, **options)


def is_yes(answer: str) -> bool:
    return answer == "yes"


class EventForm(EditForm):
    """Logs a new event, or corrects `event`. It has a field for each of the `DETAILS` too."""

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
        coerce=is_yes,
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
        super().__init__(data, files, initial=_initial_values(event) if event else {"asset": asset})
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
        """Whether the part that folds away starts open, because it has a value or an error."""
        return any(field.value() or field.errors for field in self.detail_fields)

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        values["kind"] = values.get("kind") or Kind.BREAKDOWN
        if {"asset", "start", "end", "hours"}.isdisjoint(self.errors):
            self._clean_times()
        self.pictures = values.pop("photos", [])
        return values

    def _clean_times(self) -> None:
        """Turn the typed clock times, or the hours, into the instants of the start and the end."""
        values = self.cleaned_data
        zone = values["asset"].site.zone
        typed_start, typed_end, hours = values["start"], values["end"], values.pop("hours")
        values["date_only"] = typed_start.time is None
        with self._errors_go_to("start"):
            values["start"] = typed_start.at(zone, stored=self.event.start if self.event else None)
        if "start" not in self.errors:
            with self._errors_go_to("end"):
                values["end"] = self._end(typed_start, typed_end, hours, zone)

    def _end(
        self, typed_start: WallClock, typed: WallClock | None, hours: float | None, zone: ZoneInfo
    ) -> datetime | None:
        start = self.cleaned_data["start"]
        if typed is None:
            return None if hours is None else end_after(start, hours)
        if typed_start.time is None:
            problem = _("To give an end, enter the time of the start too. Or else give the hours instead.")
            raise ValidationError(problem)
        if typed.time is None:
            raise ValidationError(_("Enter the time as well, or give the hours instead."))
        stored_end = self.event.end if self.event else None
        end = WallClock(typed.day or typed_start.day, typed.time).at(zone, stored=stored_end, after=start)
        if hours is not None and end >= start:
            _check_hours_agree(hours, start, end)
        return end

    @contextlib.contextmanager
    def _errors_go_to(self, name: str) -> Iterator[None]:
        try:
            yield
        except ValidationError as error:
            self.add_error(name, error)

    @contextlib.contextmanager
    def showing_errors(self) -> Iterator[None]:
        """Show a service's refusal on the form. A gap in the records becomes a question."""
        with super().showing_errors():
            try:
                yield
            except RecordsGapError as gap:
                self._ask_about(gap)
                problem = _(
                    "This event is outside the time that the site's records cover. "
                    "Answer this question, and save again."
                )
                raise ValidationError({"records_kept": problem}) from None

    def _ask_about(self, gap: RecordsGapError) -> None:
        site = self.cleaned_data["asset"].site
        question = _("Was every stop at %(site)s logged from %(start)s to %(end)s?")
        start, end = formats.day(gap.start, site.zone), formats.day(gap.end, site.zone)
        self["records_kept"].label = question % {"site": site, "start": start, "end": end}
        self.asks_about_gap = True

    def new_event(self) -> Changes:
        """Give the arguments of `log_event`."""
        values = dict(self.cleaned_data)
        del values["version"]
        if not values["submission"]:
            return {**values, "submission": ""}
        # The same form with other answers is another event, so the answers are part of the submission.
        answers = {**values, "asset": values["asset"].pk, "records_kept": None}
        return {**values, "submission": hashlib.sha256(repr(answers).encode()).hexdigest()}

    def corrections(self) -> Changes:
        """Give the arguments of `correct_event`."""
        values = dict(self.cleaned_data)
        del values["submission"]
        return values


def _check_hours_agree(hours: float, start: datetime, end: datetime) -> None:
    if abs(end - end_after(start, hours)) > timedelta(minutes=1):
        problem = _(
            "This end gives a length of %(length)s, which is not the hours given. Clear the end or the hours."
        )
        raise ValidationError(problem % {"length": formats.hours((end - start) / timedelta(hours=1))})


def _initial_values(event: Event) -> dict[str, object]:
    zone = event.site.zone
    names = ("version", "asset", "kind", "still_down", "ran_on", "failure_mode", *DETAILS)
    initial = {name: getattr(event, name) for name in names}
    initial["start"] = WallClock.of(event.start, zone, date_only=event.date_only)
    initial["end"] = initial["hours"] = None
    if event.ran_on:
        return initial
    if not event.date_only:
        initial["end"] = WallClock.of(event.end, zone)
    elif event.hours is not None:
        initial["hours"] = round(event.hours, 4)
    return initial


class CloseForm(EditForm):
    """Ends a stop that is still down. It asks for the end, or for the hours if the start has only a date."""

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
        if event.date_only:
            del self.fields["end"]
            self.field_for = {"end": "hours"}
        else:
            del self.fields["hours"]

    def clean_end(self) -> datetime:
        typed: WallClock = self.cleaned_data["end"]
        if typed.time is None:
            raise ValidationError(_("Enter the time as well."))
        # The form shows no seconds. So an end in the minute of the start is taken to be the start itself.
        return typed.at(self.event.site.zone, stored=self.event.start, after=self.event.start)

    def corrections(self) -> Changes:
        values = {**self.cleaned_data, "still_down": False}
        if "hours" in values:
            values["end"] = end_after(self.event.start, values.pop("hours"))
        return values


class WithdrawForm(EditForm):
    reason = forms.CharField(
        label=_("Why?"),
        max_length=500,
        help_text=_("The event is left out of every figure. It stays on record, and you can put it back."),
    )


class ModeForm(RecordForm):
    """Renames a failure mode, or merges it into another."""

    names = ("name",)
    into = forms.ModelChoiceField(
        FailureMode.objects.none(),
        label=_("Or merge it into"),
        required=False,
        help_text=_(
            "Its events and worksheet rows move to the mode that you choose. A merge cannot be undone."
        ),
    )

    def __init__(self, data: Any, record: FailureMode) -> None:
        super().__init__(data, record)
        others = FailureMode.objects.in_use().filter(site=record.site_id).exclude(pk=record.pk)
        self.field("into").queryset = others.order_by("key")
