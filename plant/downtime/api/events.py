import hashlib
from collections.abc import Callable
from datetime import date, datetime, timedelta, tzinfo
from typing import Any, Literal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.shortcuts import get_object_or_404
from ninja import Field, Header, Query, Router, Schema, Status
from pydantic import model_validator

from plant.accounts.access import SignedIn
from plant.api.auth import engineers
from plant.api.errors import REFUSALS, Refusal
from plant.api.types import Id, Input, Number, Paging, Text, When, instant_of, local
from plant.assets.api import assets_of
from plant.assets.names import key_of
from plant.assets.services.spans import RecordsGapError
from plant.assets.signals import lock_site
from plant.downtime.filters import in_period
from plant.downtime.models import DETAILS, LONGEST_STOP_HOURS, Event, EventQuerySet
from plant.downtime.services import events

from .details import giving_details, taking_details, value_to_store

router = Router(tags=["Events"])
KindName = Literal["breakdown", "renewal", "planned", "other"]
WITHDRAWN_BY_API = "Withdrawn through the API"
FIELDS_OF_FIRST_RELEASE = (
    *("asset", "kind", "start", "end", "hours", "still_down", "failure_mode", "records_kept"),
    *("description", "cause", "action", "cost", "crew_size", "waiting_hours"),
)
ONLY_READ = ("id", "site", "tag", "ticket_closed")


@giving_details
class _EventValues(Schema):
    id: int
    site: str
    asset: int
    tag: str
    kind: KindName
    start: str = Field(description="In the site's time. A bare date where the time of day is not known.")
    end: str | None
    hours: float | None
    still_down: bool
    ran_on: bool
    ticket_closed: str | None = Field(
        description="When its ticket was closed, where that did not end the stop"
    )
    failure_mode: str | None


class EventOut(_EventValues):
    version: int


class Events(Schema):
    items: list[EventOut]
    count: int


class EventFilter(Paging):
    asset: Id | None = Field(None, description="Events on this asset or under it")
    site: Text = Field("", description="The site's tag")
    kind: KindName | None = None
    still_down: bool | None = None
    ran_on: bool | None = None
    since: date | None = None
    until: date | None = Field(None, description="That day is included.")


@taking_details
class EventFields(Input):
    kind: KindName = "breakdown"
    end: When | None = Field(None, description="With no end, hours or still_down, the length is unknown.")
    hours: Number | None = Field(None, ge=0, le=LONGEST_STOP_HOURS, description="In place of the end")
    still_down: bool = False
    ran_on: bool = Field(
        False,
        description="The machine did not stop, so the event has zero hours. An end is kept as ticket_closed.",
    )
    failure_mode: Text | None = None


class EventDetails(EventFields):
    records_kept: bool | None = Field(
        None,
        description="For an event outside the site's records: whether every stop in between was logged. "
        "Unless it is true, that time is left out.",
    )


class EventIn(EventDetails):
    asset: Id
    start: When


class EventChanges(EventDetails):
    asset: Id = 1
    start: When = None
    version: Id | None = Field(
        None, description="If given, the change is refused when the event has moved on."
    )

    @model_validator(mode="before")
    @classmethod
    def without_what_is_only_read(cls, values: Any) -> Any:
        """So that an event can be fetched, changed and sent back whole."""
        return (
            {name: value for name, value in values.items() if name not in ONLY_READ}
            if isinstance(values, dict)
            else values
        )


def _events(request: SignedIn) -> EventQuerySet:
    return Event.objects.visible_to(request.user).counted().for_listing().select_related("site__root")


def _event(event: Event) -> dict[str, Any]:
    zone = event.site.zone
    plain = ("id", "kind", "hours", "still_down", "ran_on", "version", *DETAILS)
    return {
        **{name: getattr(event, name) for name in plain},
        "site": event.site.asset.tag,
        "asset": event.asset_id,
        "tag": event.asset.tag,
        "start": event.start.astimezone(zone).date().isoformat()
        if event.date_only
        else local(event.start, zone),
        "end": None if event.date_only else local(event.end, zone),
        "ticket_closed": local(event.ticket_closed, zone),
        "failure_mode": event.failure_mode.name if event.failure_mode else None,
    }


@router.get("/events", response={200: Events, **REFUSALS})
def list_events(request: SignedIn, wanted: Query[EventFilter]) -> Any:
    """The newest first."""
    events = in_period(_events(request), wanted.since, wanted.until)
    if wanted.asset:
        events = events.within(get_object_or_404(assets_of(request), pk=wanted.asset))
    if wanted.site:
        events = events.filter(site__root__key=key_of(wanted.site))
    return wanted.page(
        events.filter(**wanted.model_dump(include={"kind", "still_down", "ran_on"}, exclude_none=True)),
        _event,
    )


@router.get("/events/{id}", response={200: EventOut, **REFUSALS})
def get_event(request: SignedIn, id: int) -> Any:
    return _event(get_object_or_404(_events(request), pk=id))


@router.post("/events", response={201: EventOut, **REFUSALS}, auth=engineers)
def log_event(request: SignedIn, body: EventIn, key: str = Header("", alias="Idempotency-Key")) -> Any:  # type: ignore[type-arg]
    """A repeat with the same Idempotency-Key adds nothing, and answers with the same event."""
    asset = get_object_or_404(assets_of(request), pk=body.asset)
    values = service_values(body.model_dump(), asset.site.zone, None) | {"asset": asset}
    with transaction.atomic():
        if key:
            lock_site(asset.site_id)
            values["submission"] = _submission(f"{request.user.pk} {key}", body)
        event = _minding_gaps(events.log_event, values)
    return Status(201, _event(event))


@router.patch("/events/{id}", response={200: EventOut, 409: Refusal, **REFUSALS}, auth=engineers)
def correct_event(request: SignedIn, id: int, body: EventChanges) -> Any:
    """Changes the fields that are sent. Giving an end closes a stop that is still down."""
    event = get_object_or_404(_events(request), pk=id)
    values = service_values(body.model_dump(exclude_unset=True), event.site.zone, event)
    if "asset" in values:
        values["asset"] = get_object_or_404(assets_of(request), pk=values["asset"])
    return _event(_minding_gaps(events.correct_event, {**values, "event": event}))


@router.delete("/events/{id}", response={204: None, **REFUSALS}, auth=engineers)
def withdraw_event(request: SignedIn, id: int) -> Any:
    """Takes the event out of every figure. It stays in the change history, and can be put back in the log."""
    events.withdraw_event(event=get_object_or_404(_events(request), pk=id), reason=WITHDRAWN_BY_API)
    return Status(204, None)


def service_values(sent: dict[str, Any], zone: tzinfo, stored: Event | None) -> dict[str, Any]:
    """The arguments for a service."""
    values = dict(sent)
    if "failure_mode" in sent:
        values["failure_mode"] = sent["failure_mode"] or ""
    for name in sent.keys() & DETAILS.keys():
        values[name] = value_to_store(DETAILS[name], sent[name])
    if "start" in sent:
        values.update(
            start=instant_of(sent["start"], zone, "start"), date_only=not isinstance(sent["start"], datetime)
        )
    known = {**(vars(stored) if stored else {}), **values}
    start, date_only = known["start"], known["date_only"]

    hours = values.pop("hours", None)
    if sent.get("end") is not None:
        if date_only or not isinstance(sent["end"], datetime):
            raise ValidationError(
                {"end": "An end needs a time of day, and so does the start. Without them, give hours."}
            )
        values["end"] = instant_of(sent["end"], zone, "end", after=start)
        # An event that is sent back whole still has its old hours beside a new end.
        if hours not in (None, stored and stored.hours) and abs(
            values["end"] - events.end_after(start, hours)
        ) > timedelta(minutes=1):
            raise ValidationError({"hours": "That is not the end minus the start. Send only one of the two."})
    elif "hours" in sent:
        values["end"] = None if hours is None else events.end_after(start, hours)
    elif stored and "end" not in sent and (date_only or stored.date_only) and stored.hours is not None:
        values["end"] = events.end_after(start, stored.hours)

    if stored and values.get("end") and "still_down" not in sent:
        values["still_down"] = False
    elif stored and sent.get("still_down") and not sent.keys() & {"end", "hours"}:
        values["end"] = None
    return values


def _minding_gaps(service: Callable[..., Event], values: dict[str, Any]) -> Event:
    """No one can be asked, so time that may have no records is left out."""
    try:
        return service(**values)
    except RecordsGapError:
        return service(**{**values, "records_kept": False})


def _submission(key: str, body: EventIn) -> str:
    # A key that an earlier release stored must still match its repeats, so a later field counts only when it is used.
    used = body.model_dump(exclude_defaults=True)
    fields = body.model_dump(include={*FIELDS_OF_FIRST_RELEASE, *used})
    of_key, of_body = (hashlib.sha256(text.encode()).hexdigest()[:32] for text in (key, repr(fields)))
    earlier = Event.objects.exclude(submission="").filter(
        submission__range=(of_key + "0" * 32, of_key + "f" * 32)
    )
    if earlier.exclude(submission=of_key + of_body).exists():
        raise ValidationError({"Idempotency-Key": "This key was used before, for another event."})
    return of_key + of_body
