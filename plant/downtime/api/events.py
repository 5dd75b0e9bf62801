"""The API's routes for single events. The docstrings of the routes appear in the OpenAPI schema."""

import hashlib
from collections.abc import Callable
from datetime import date
from typing import Any, Literal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.shortcuts import get_object_or_404
from ninja import Field, Header, Query, Router, Schema, Status
from pydantic import model_validator

from plant.accounts.access import SignedIn
from plant.api.auth import engineers
from plant.api.errors import ERROR_RESPONSES, Refusal
from plant.api.types import Id, Input, Number, Paging, Text, When, local
from plant.assets.api import assets_of
from plant.assets.names import key_of
from plant.assets.services.spans import RecordsGapError
from plant.assets.signals import lock_site
from plant.downtime.filters import in_period
from plant.downtime.models import DETAILS, LONGEST_STOP_HOURS, Changes, Event, EventQuerySet
from plant.downtime.services import events

from .details import giving_details, taking_details
from .values import service_values

router = Router(tags=["Events"])
KindName = Literal["breakdown", "renewal", "planned", "other"]
WITHDRAWN_BY_API = "Withdrawn through the API"
# The fields that release 1.0.0 took. They are part of every stored Idempotency-Key.
FIELDS_OF_FIRST_RELEASE = (
    "asset",
    "kind",
    "start",
    "end",
    "hours",
    "still_down",
    "failure_mode",
    "records_kept",
    "description",
    "cause",
    "action",
    "cost",
    "crew_size",
    "waiting_hours",
)
READ_ONLY_FIELDS = ("id", "site", "tag", "ticket_closed")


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


class _OneEvent(EventFields):
    records_kept: bool | None = Field(
        None,
        description="For an event outside the site's records: whether every stop in between was logged. "
        "Unless it is true, that time is left out.",
    )


class EventIn(_OneEvent):
    asset: Id
    start: When


class EventChanges(_OneEvent):
    asset: Id = 1
    start: When = None
    version: Id | None = Field(
        None, description="If given, the change is refused when the event has moved on."
    )

    @model_validator(mode="before")
    @classmethod
    def without_read_only_fields(cls, values: Any) -> Any:
        """Ignore these fields, so that an event can be fetched, changed and sent back whole."""
        if not isinstance(values, dict):
            return values
        return {name: value for name, value in values.items() if name not in READ_ONLY_FIELDS}


def _visible_events(request: SignedIn) -> EventQuerySet:
    return Event.objects.visible_to(request.user).counted().for_listing().select_related("site__root")


def _event_out(event: Event) -> dict[str, object]:
    """Give the fields of `EventOut`."""
    zone = event.site.zone
    fields = {
        "id": event.pk,
        "site": event.site.asset.tag,
        "asset": event.asset_id,
        "tag": event.asset.tag,
        "kind": event.kind,
        "start": local(event.start, zone),
        "end": local(event.end, zone),
        "hours": event.hours,
        "still_down": event.still_down,
        "ran_on": event.ran_on,
        "ticket_closed": local(event.ticket_closed, zone),
        "failure_mode": event.failure_mode.name if event.failure_mode else None,
        "version": event.version,
    }
    if event.date_only:
        fields["start"] = event.start.astimezone(zone).date().isoformat()
        fields["end"] = None
    return fields | {name: getattr(event, name) for name in DETAILS}


@router.get("/events", response={200: Events, **ERROR_RESPONSES})
def list_events(request: SignedIn, wanted: Query[EventFilter]) -> Any:
    """The newest first."""
    events = in_period(_visible_events(request), wanted.since, wanted.until)
    if wanted.asset:
        events = events.within(get_object_or_404(assets_of(request), pk=wanted.asset))
    if wanted.site:
        events = events.filter(site__root__key=key_of(wanted.site))
    exact_matches = wanted.model_dump(include={"kind", "still_down", "ran_on"}, exclude_none=True)
    return wanted.page(events.filter(**exact_matches), _event_out)


@router.get("/events/{id}", response={200: EventOut, **ERROR_RESPONSES})
def get_event(request: SignedIn, id: int) -> Any:
    return _event_out(get_object_or_404(_visible_events(request), pk=id))


@router.post("/events", response={201: EventOut, **ERROR_RESPONSES}, auth=engineers)
def log_event(request: SignedIn, body: EventIn, key: str = Header("", alias="Idempotency-Key")) -> Any:  # type: ignore[type-arg]
    """A repeat with the same Idempotency-Key adds nothing, and answers with the same event."""
    asset = get_object_or_404(assets_of(request), pk=body.asset)
    values = service_values(body.model_dump(), asset.site.zone, None) | {"asset": asset}
    with transaction.atomic():
        if key:
            lock_site(asset.site_id)
            values["submission"] = _submission(f"{request.user.pk} {key}", body)
        event = _leaving_gaps_out(events.log_event, values)
    return Status(201, _event_out(event))


@router.patch("/events/{id}", response={200: EventOut, 409: Refusal, **ERROR_RESPONSES}, auth=engineers)
def correct_event(request: SignedIn, id: int, body: EventChanges) -> Any:
    """Changes the fields that are sent. Giving an end closes a stop that is still down."""
    event = get_object_or_404(_visible_events(request), pk=id)
    values = service_values(body.model_dump(exclude_unset=True), event.site.zone, event)
    if "asset" in values:
        values["asset"] = get_object_or_404(assets_of(request), pk=values["asset"])
    return _event_out(_leaving_gaps_out(events.correct_event, {**values, "event": event}))


@router.delete("/events/{id}", response={204: None, **ERROR_RESPONSES}, auth=engineers)
def withdraw_event(request: SignedIn, id: int) -> Any:
    """Takes the event out of every figure. It stays in the change history, and can be put back in the log."""
    events.withdraw_event(event=get_object_or_404(_visible_events(request), pk=id), reason=WITHDRAWN_BY_API)
    return Status(204, None)


def _leaving_gaps_out(service: Callable[..., Event], values: Changes) -> Event:
    """A program cannot be asked about a gap in the records, so that time is taken to have none."""
    try:
        return service(**values)
    except RecordsGapError:
        return service(**{**values, "records_kept": False})


def _submission(key: str, body: EventIn) -> str:
    """Join a hash of the key to a hash of the request, and refuse a key that came with another request before."""
    # A field that is newer than 1.0.0 counts only when it is used, so that the keys stored earlier still match.
    used = body.model_dump(exclude_defaults=True)
    fields = body.model_dump(include={*FIELDS_OF_FIRST_RELEASE, *used})
    key_hash = _short_hash(key)
    submission = key_hash + _short_hash(repr(fields))

    first, last = key_hash + "0" * 32, key_hash + "f" * 32
    with_this_key = Event.objects.exclude(submission="").filter(submission__range=(first, last))
    if with_this_key.exclude(submission=submission).exists():
        raise ValidationError({"Idempotency-Key": "This key was used before, for another event."})
    return submission


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]
