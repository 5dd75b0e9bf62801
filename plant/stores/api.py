import hashlib
from decimal import Decimal
from typing import Annotated, Any, Literal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.shortcuts import get_object_or_404
from ninja import Field, Header, Query, Router, Schema, Status
from pydantic import PlainSerializer

from plant.accounts.access import SignedIn
from plant.api.auth import engineers
from plant.api.errors import REFUSALS, Refusal
from plant.api.types import Id, Input, Number, Paging, Text, local
from plant.assets.api import assets_of
from plant.assets.models import Site
from plant.assets.names import key_of
from plant.downtime.models import Event

from . import services
from .models import Movement, Part
from .quantities import (
    MAX_PER_RENEWAL,
    MAX_UNITS,
    SMALLEST,
    Quantity,
    exact_price,
    exact_quantity,
    json_number,
)

router = Router(tags=["Parts"])
MoveName = Literal["receipt", "issue", "return", "count"]
SHARES = {"holding_rate": "holding_percent", "service_level": "service_percent"}
# A quantity may be a fraction. A whole one is written as 4, and not as 4.0.
QuantityNumber = Annotated[Number, PlainSerializer(json_number, return_type=int | float)]


class FitBody(Input):
    asset: Id
    quantity: QuantityNumber = Field(1, ge=float(SMALLEST), le=MAX_PER_RENEWAL)


class PartUse(Input):
    part: Id
    quantity: QuantityNumber = Field(
        ge=0, le=MAX_UNITS, description="How many were used in all. Zero returns them."
    )


class PartsUsed(Input):
    parts: list[PartUse] = Field(max_length=200, description="Parts that are not named stay as they are.")


class PartChanges(Input):
    name: Text = ""
    description: Text = ""
    unit: Text = Field("", description="Of measure, such as kg. Empty for pieces")
    unit_price: Number | None = Field(None, ge=0, lt=1e15)
    order_cost: Number | None = Field(None, ge=0, lt=1e15)
    lead_time_days: Number | None = None
    holding_rate: Number | None = Field(0.2, ge=0.0001, le=10, description="A share of the price, per year")
    service_level: Number | None = Field(0.95, ge=0.01, le=0.99999)
    yearly_use: Number | None = None
    on_order: QuantityNumber = Field(0, ge=0, le=MAX_UNITS)
    fits: list[FitBody] = Field([], max_length=1000, description="Replaces the list")
    version: Id | None = None


class PartIn(PartChanges):
    site: Text = Field(description="The site's tag")
    name: Text


class FitOut(Schema):
    asset: int
    quantity: QuantityNumber


class PartOut(Schema):
    id: int
    site: str
    name: str
    description: str
    unit: str
    unit_price: float | None
    order_cost: float | None
    lead_time_days: float | None
    holding_rate: float | None
    service_level: float | None
    yearly_use: float | None
    on_order: QuantityNumber
    stock: QuantityNumber | None = Field(description="Null until it has been counted or received")
    fits: list[FitOut]
    version: int


class Parts(Schema):
    items: list[PartOut]
    count: int


class PartFilter(Paging):
    site: Text = ""
    name: Text = ""


class MovementIn(Input):
    kind: MoveName
    quantity: QuantityNumber = Field(ge=0, le=MAX_UNITS, description="For a count, how many were found")
    note: Text = ""


class MovementOut(Schema):
    id: int
    kind: MoveName
    quantity: QuantityNumber
    at: str
    note: str
    event: int | None
    order: int | None


class Movements(Schema):
    items: list[MovementOut]
    count: int


def _parts(request: SignedIn) -> Any:
    return (
        Part.objects.visible_to(request.user)
        .with_stock()
        .select_related("site__root")
        .prefetch_related("fits")
        .order_by("pk")
    )


def _part(part: Part) -> dict[str, Any]:
    return {
        **vars(part),
        **{name: getattr(part, field) and getattr(part, field) / 100 for name, field in SHARES.items()},
        "site": part.site.asset.tag,
        "stock": part.stock if part.is_known else None,
        "fits": [{"asset": fit.asset_id, "quantity": fit.quantity} for fit in part.fits.all()],
    }


def _movement(movement: Movement) -> dict[str, Any]:
    return {
        **vars(movement),
        "at": local(movement.at, movement.site.zone),
        "event": movement.event_id,
        "order": movement.order_id,
    }


def quantities_in(request: SignedIn, uses: list[PartUse]) -> dict[Part, Quantity]:
    found = Part.objects.visible_to(request.user).in_bulk([each.part for each in uses])
    if missing := [each.part for each in uses if each.part not in found]:
        raise ValidationError({"parts": f"There is no part {missing[0]}."})
    if len(found) < len(uses):
        raise ValidationError({"parts": "A part is listed twice."})
    return {found[each.part]: exact_quantity(each.quantity) for each in uses}


def uses_of(used: dict[Part, Quantity]) -> list[dict[str, Quantity]]:
    return [{"part": part.pk, "quantity": quantity} for part, quantity in used.items()]


@transaction.atomic
def _store(request: SignedIn, part: Part, sent: dict[str, Any]) -> dict[str, Any]:
    fits = sent.pop("fits", None)
    for name in sent.keys() & SHARES.keys():
        share = sent.pop(name)
        sent[SHARES[name]] = share and round(100 * share, 10)
    if sent.get("unit_price") is not None:
        sent["unit_price"] = exact_price(Decimal(str(sent["unit_price"])))
    if sent.get("order_cost") is not None:
        sent["order_cost"] = round(Decimal(str(sent["order_cost"])), 2)
    if "on_order" in sent:
        sent["on_order"] = exact_quantity(sent["on_order"])
    part = services.save_part(part=part, **sent)
    if fits is not None:
        part.fits.exclude(asset__in=[each["asset"] for each in fits]).delete()
        for each in fits:
            asset = get_object_or_404(assets_of(request), pk=each["asset"])
            services.set_fit(part=part, asset=asset, quantity=exact_quantity(each.get("quantity", 1)))
    return _part(_parts(request).get(pk=part.pk))


@router.get("/parts", response={200: Parts, **REFUSALS})
def list_parts(request: SignedIn, wanted: Query[PartFilter]) -> Any:
    keys = {"site__root__key": key_of(wanted.site), "key": key_of(wanted.name)}
    return wanted.page(_parts(request).filter(**{name: key for name, key in keys.items() if key}), _part)


@router.get("/parts/{id}", response={200: PartOut, **REFUSALS})
def get_part(request: SignedIn, id: int) -> Any:
    return _part(get_object_or_404(_parts(request), pk=id))


@router.post("/parts", response={201: PartOut, **REFUSALS}, auth=engineers)
def add_part(request: SignedIn, body: PartIn) -> Any:
    site = get_object_or_404(Site.objects.visible_to(request.user), root__key=key_of(body.site))
    return Status(201, _store(request, Part(site=site), body.model_dump(exclude={"site"})))


@router.patch("/parts/{id}", response={200: PartOut, 409: Refusal, **REFUSALS}, auth=engineers)
def change_part(request: SignedIn, id: int, body: PartChanges) -> Any:
    return _store(request, get_object_or_404(_parts(request), pk=id), body.model_dump(exclude_unset=True))


@router.get("/parts/{id}/movements", response={200: Movements, **REFUSALS})
def list_movements(request: SignedIn, id: int, wanted: Query[Paging]) -> Any:
    """The newest first."""
    return wanted.page(
        get_object_or_404(_parts(request), pk=id).movements.select_related("site").order_by("-pk"), _movement
    )


@router.post("/parts/{id}/movements", response={201: MovementOut, **REFUSALS}, auth=engineers)
def move_stock(
    request: SignedIn,
    id: int,
    body: MovementIn,
    key: str = Header("", alias="Idempotency-Key"),  # type: ignore[type-arg]
) -> Any:
    """A repeat with the same Idempotency-Key moves nothing."""
    submission = key and hashlib.sha256(f"{request.user.pk} {key}".encode()).hexdigest()
    part = get_object_or_404(_parts(request), pk=id)
    movement = services.move_stock(
        part=part,
        kind=body.kind,
        quantity=exact_quantity(body.quantity),
        note=body.note,
        submission=submission,
    )
    return Status(201, _movement(movement))


@router.get("/events/{id}/parts", response={200: PartsUsed, **REFUSALS})
def parts_of_event(request: SignedIn, id: int) -> Any:
    event = get_object_or_404(Event.objects.visible_to(request.user), pk=id)
    return {"parts": uses_of(services.parts_used(event=event))}


@router.patch("/events/{id}/parts", response={200: PartsUsed, **REFUSALS}, auth=engineers)
def use_parts(request: SignedIn, id: int, body: PartsUsed) -> Any:
    """Issues or returns the difference from what the event has used so far."""
    event = get_object_or_404(Event.objects.visible_to(request.user), pk=id)
    services.use_parts(event=event, quantities=quantities_in(request, body.parts))
    return {"parts": uses_of(services.parts_used(event=event))}
