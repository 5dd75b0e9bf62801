"""The API's routes that change many events at once."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from ninja import Field, Schema
from ninja.errors import HttpError

from plant.accounts.access import SignedIn
from plant.api.auth import engineers
from plant.api.errors import ERROR_RESPONSES
from plant.api.types import Id, Text, When
from plant.assets.api import assets_of
from plant.assets.models import Site
from plant.assets.names import tidy
from plant.downtime.differences import StoredValue
from plant.downtime.models import BulkChange, Changes, Event
from plant.downtime.services.bulk import Correction
from plant.downtime.services.mending import MAX_EVENTS, Mending, mend_events, undo_change

from .events import WITHDRAWN_BY_API, EventFields, router
from .values import service_values


class BulkChangeIn(EventFields):
    ids: list[Id] = Field(min_length=1, max_length=MAX_EVENTS, fail_fast=True)
    asset: Id = 1
    start: When = None
    component: Text | None = Field(
        None,
        max_length=200,
        description="A name under each event's own machine, or null for the machine itself. "
        "An admin's token adds one that is missing.",
    )
    withdrawn: bool = Field(False, description="False puts withdrawn events back.")
    withdrawal_reason: Text = Field("", max_length=500)


class BulkChangeOut(Schema):
    change: int | None = Field(description="For undoing it. Null if no event changed.")
    updated: int
    unchanged: int
    new_assets: list[int]


class UndoneOut(Schema):
    restored: int
    remarks: list[str] = Field(description="What had to stay as it is")


@router.patch("/events", response={200: BulkChangeOut, **ERROR_RESPONSES}, auth=engineers)
def correct_events(request: SignedIn, body: BulkChangeIn) -> Any:
    """Sets the fields that are sent on all these events, or on none. It is one change, which can be undone."""
    events = _events(request, body.ids, with_withdrawn="withdrawn" in body.model_fields_set)
    sent = _fields_to_set(body)
    asked = _for_the_record(sent)
    if "asset" in sent:
        sent["asset"] = get_object_or_404(assets_of(request), pk=body.asset)
        asked["asset"] = sent["asset"].full_name
    component = None
    if "component" in sent:
        component = tidy(sent.pop("component") or "")

    sites = Site.objects.in_bulk({event.site_id for event in events})
    corrections = []
    for event in events:
        corrections.append(Correction(event.pk, service_values(sent, sites[event.site_id].zone, event)))

    outcome = mend_events(mending=Mending(corrections, asked, component), by=request.user)
    return BulkChangeOut(
        change=outcome.record.pk if outcome.record else None,
        updated=outcome.changed,
        unchanged=outcome.unchanged,
        new_assets=[asset.pk for asset in outcome.new_components],
    )


@router.post("/bulk-changes/{id}/undo", response={200: UndoneOut, **ERROR_RESPONSES}, auth=engineers)
def undo_correction(request: SignedIn, id: int) -> Any:
    """An event in which the same fields were edited since stays as it is. A repeat changes nothing."""
    change = get_object_or_404(BulkChange.objects.visible_to(request.user).for_listing(), pk=id)
    return undo_change(change=change, by=request.user)


def _events(request: SignedIn, ids: list[int], *, with_withdrawn: bool) -> list[Event]:
    visible = Event.objects.visible_to(request.user).filter(pk__in=ids).order_by("pk")
    if not with_withdrawn:
        visible = visible.counted()
    events = list(visible.only("site", "start", "end", "date_only"))
    missing = set(ids) - {event.pk for event in events}
    if missing:
        raise HttpError(404, f"There is no event {min(missing)}. Nothing was changed.")
    return events


def _fields_to_set(body: BulkChangeIn) -> Changes:
    sent = body.model_dump(exclude_unset=True, exclude={"ids"})
    if not sent:
        raise ValidationError("Send at least one field to set, beside the ids.")
    if body.withdrawal_reason and not body.withdrawn:
        raise ValidationError({"withdrawal_reason": "A reason needs withdrawn to be true."})
    if body.withdrawn:
        sent["withdrawal_reason"] = body.withdrawal_reason or WITHDRAWN_BY_API
    elif "withdrawn" in sent:
        sent["withdrawal_reason"] = ""
    return sent


def _for_the_record(sent: Changes) -> dict[str, StoredValue]:
    asked = {}
    for name, value in sent.items():
        asked[name] = value.isoformat() if isinstance(value, date) else value
    return asked
