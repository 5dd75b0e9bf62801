"""The filters of the log, which its page, its export and bulk changes share."""

from datetime import date
from typing import Any

from django import forms
from django.db.models import Func, Q, TextField, Value
from django.db.models.functions import Left, Lower, Trim
from django.utils.translation import gettext_lazy as _

from plant.accounts.models import User
from plant.assets.forms.fields import AssetField
from plant.assets.models import Asset, Site
from plant.pages.forms import DateInput, Form
from plant.timekeeping.local_time import end_of_day, start_of_day

from .details import TextDetail
from .models import DETAILS, Event, EventQuerySet, FailureMode, Kind

MAX_SEARCHED_WORDS = 8


def same_words(field: str) -> Func:
    """Make an SQL expression that is equal for texts which differ only in case or spacing."""
    spaced = Func(
        Lower(field),
        Value(r"\s+"),
        Value(" "),
        Value("g"),
        function="regexp_replace",
        output_field=TextField(),
    )
    return Trim(Left(Trim(spaced), 200))


class EventFilter(Form):
    """The filters above the log. They are read from the page's address."""

    asset = AssetField(label=_("Asset"), required=False)
    q = forms.CharField(label=_("Words"), required=False, max_length=200)
    kind = forms.ChoiceField(label=_("Kind"), choices=[("", _("Any")), *Kind.choices], required=False)
    state = forms.ChoiceField(
        label=_("State"),
        choices=[
            ("", _("Any, except withdrawn")),
            ("down", _("Still down")),
            ("unknown", _("Length unknown")),
            ("ran_on", _("Ran on")),
            ("withdrawn", _("Withdrawn")),
        ],
        required=False,
    )
    since = forms.DateField(label=_("From"), required=False, widget=DateInput)
    until = forms.DateField(label=_("Until"), required=False, widget=DateInput)
    mode = forms.ModelChoiceField(FailureMode.objects.none(), required=False, widget=forms.HiddenInput)
    # These have no control. They are set by the link on a bar of a chart.
    cause = forms.CharField(required=False, widget=forms.HiddenInput)
    itself = forms.BooleanField(required=False, widget=forms.HiddenInput)
    lacks = forms.ChoiceField(
        choices=[("mode", "mode"), ("cause", "cause")], required=False, widget=forms.HiddenInput
    )

    def __init__(self, data: Any, *, user: User) -> None:
        super().__init__(data)
        self.user = user
        self.field("asset").offer(Asset.objects.visible_to(user), scope="retired=1")
        self.field("mode").queryset = FailureMode.objects.visible_to(user)

    def events(self) -> EventQuerySet:
        """Give the matching events. A wrong filter gives none, because a list that ignored it would mislead."""
        events: EventQuerySet = Event.objects.visible_to(self.user).for_listing()
        if self.is_valid():
            with self.showing_errors():
                return self._narrowed(events)
        return events.none()

    def _narrowed(self, events: EventQuerySet) -> EventQuerySet:
        chosen = self.cleaned_data
        events = _in_state(events, chosen["state"])
        if chosen["asset"] and chosen["itself"]:
            events = events.filter(asset=chosen["asset"])
        elif chosen["asset"]:
            events = events.within(chosen["asset"])
        if chosen["kind"]:
            events = events.filter(kind=chosen["kind"])
        events = self._with_mode_and_cause(events)
        for word in chosen["q"].split()[:MAX_SEARCHED_WORDS]:
            events = events.filter(_has_word(word))
        return in_period(events, chosen["since"], chosen["until"])

    def _with_mode_and_cause(self, events: EventQuerySet) -> EventQuerySet:
        chosen = self.cleaned_data
        if chosen["mode"]:
            events = events.filter(failure_mode=chosen["mode"])
        if chosen["lacks"] == "mode":
            events = events.filter(failure_mode=None)
        if chosen["cause"] or chosen["lacks"] == "cause":
            events = events.alias(words=same_words("cause")).filter(words=chosen["cause"])
        return events


def _in_state(events: EventQuerySet, state: str) -> EventQuerySet:
    events = events.filter(withdrawn=state == "withdrawn")
    if state in ("down", "unknown"):
        return events.filter(end=None, still_down=state == "down")
    if state == "ran_on":
        return events.filter(ran_on=True)
    return events


def _has_word(word: str) -> Q:
    """Match the events that have the word in a searched detail, or in the name of their mode or asset."""
    found = Q()
    for name, detail in DETAILS.items():
        if isinstance(detail, TextDetail) and detail.is_searched:
            found |= Q((f"{name}__icontains", word))
    found |= Q(failure_mode__name__icontains=word)
    return found | Q(asset__name__icontains=word) | Q(asset__tag__icontains=word)


def in_period(events: EventQuerySet, since: date | None, until: date | None) -> EventQuerySet:
    """Keep the events that start on these days or between them. Each site's days begin at its own midnight."""
    if not (since or until):
        return events
    wanted = Q(pk__in=[])
    for site in Site.objects.all():
        after = Q(start__gte=start_of_day(since, site.zone)) if since else Q()
        before = Q(start__lt=end_of_day(until, site.zone)) if until else Q()
        wanted |= Q(site=site) & after & before
    return events.filter(wanted)
