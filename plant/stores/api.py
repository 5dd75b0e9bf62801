"""The API's routes for spare parts, their stock, and the parts that an event used."""

import hashlib
from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Any, Literal, TypedDict

from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from ninja import Field, Header, Query, Router, Schema, Status
from pydantic import PlainSerializer

from plant.accounts.access import SignedIn
from plant.api.auth import engineers
from plant.api.errors import ERROR_RESPONSES, Refusal
from plant.api.types import Id, Input, Number, Paging, Text, local
from plant.assets.api import assets_of
from plant.assets.models import Asset, Site
from plant.assets.names import key_of
from plant.downtime.models import Event

from . import services
from .models import Fit, Movement, Part, PartQuerySet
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
# The API gives these as shares, such as 0.95. The model stores them as percentages, under another name.
PERCENT_FIELDS = {"holding_rate": "holding_percent", "service_level": "service_percent"}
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
    unit: Text = Field("", description="The unit of measure, such as kg. Empty for pieces")
    unit_price: Number | None = Field(None, ge=0, lt=1e15)
    order_cost: Number | None = Field(None, ge=0, lt=1e15)
    lead_time_days: Number | None = None
    holding_rate: Number | None = Field(0.2, ge=0.0001, le=10, description="A share of the price, per year")
    service_level: Number | None = Field(0.95, ge=0.01, le=0.99999)
    yearly_use: Number | None = None
    on_order: QuantityNumber = Field(0, ge=0, le=MAX_UNITS)
    fits: list[FitBody] = Field(
        [], max_length=1000, description="Replaces the list of assets that the part fits"
    )
    version: Id | None = None


class PartIn(PartChanges):
    site: Text = Field(description="The site's tag")
    name: Text


class FitOut(Schema):
    asset: int
    quantity: QuantityNumber

    @staticmethod
    def resolve_asset(fit: Fit) -> int:
        return fit.asset_id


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

    @staticmethod
    def resolve_site(part: Part) -> str:
        return part.site.asset.tag

    @staticmethod
    def resolve_holding_rate(part: Part) -> float | None:
        return _as_share(part.holding_percent)

    @staticmethod
    def resolve_service_level(part: Part) -> float | None:
        return _as_share(part.service_percent)

    @staticmethod
    def resolve_stock(part: Part) -> Quantity | None:
        return part.stock if part.is_known else None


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

    @staticmethod
    def resolve_at(movement: Movement) -> str | None:
        return local(movement.at, movement.site.zone)

    @staticmethod
    def resolve_event(movement: Movement) -> int | None:
        return movement.event_id

    @staticmethod
    def resolve_order(movement: Movement) -> int | None:
        return movement.order_id


class Movements(Schema):
    items: list[MovementOut]
    count: int


def _parts(request: SignedIn) -> PartQuerySet:
    parts = Part.objects.visible_to(request.user).with_stock()
    return parts.select_related("site__root").prefetch_related("fits").order_by("pk")


def _as_share(percent: float | None) -> float | None:
    return None if percent is None else percent / 100


def _as_percent(share: float | None) -> float | None:
    # Without the rounding, 0.07 would become 7.000000000000001.
    return None if share is None else round(100 * share, 10)


def quantities_in(request: SignedIn, uses: list[PartUse]) -> dict[Part, Quantity]:
    """Turns the API's list of used parts into the form that the services take."""
    parts = Part.objects.visible_to(request.user).in_bulk([use.part for use in uses])
    quantities = {}
    for use in uses:
        if use.part not in parts:
            raise ValidationError({"parts": f"There is no part {use.part}."})
        quantities[parts[use.part]] = exact_quantity(use.quantity)
    if len(quantities) < len(uses):
        raise ValidationError({"parts": "A part is listed twice."})
    return quantities


class PartUseOut(TypedDict):
    """A `PartUse` in a response."""

    part: int
    quantity: Quantity


def uses_of(used: dict[Part, Quantity]) -> list[PartUseOut]:
    """The reverse of `quantities_in`."""
    return [PartUseOut(part=part.pk, quantity=quantity) for part, quantity in used.items()]


def _save(request: SignedIn, part: Part, body: PartChanges, *, names: set[str]) -> Part:
    """Stores the named fields of the body, and returns the part with its stock."""
    changes = _model_values(body, names - {"site", "fits"})
    fits = _fits_in(request, body.fits) if "fits" in names else None
    part = services.save_part(part=part, fits=fits, **changes)
    return _parts(request).get(pk=part.pk)


def _model_values(body: PartChanges, names: set[str]) -> Mapping[str, Any]:
    """The named fields of the body, with the names and the types that they have in the model."""
    values = body.model_dump(include=names)
    for share_field, percent_field in PERCENT_FIELDS.items():
        if share_field in values:
            values[percent_field] = _as_percent(values.pop(share_field))
    if body.unit_price is not None:
        values["unit_price"] = exact_price(Decimal(str(body.unit_price)))
    if body.order_cost is not None:
        values["order_cost"] = round(Decimal(str(body.order_cost)), 2)
    if "on_order" in values:
        values["on_order"] = exact_quantity(body.on_order)
    return values


def _fits_in(request: SignedIn, fits: list[FitBody]) -> dict[Asset, Quantity]:
    quantities = {}
    for fit in fits:
        asset = get_object_or_404(assets_of(request), pk=fit.asset)
        quantities[asset] = exact_quantity(fit.quantity)
    return quantities


@router.get("/parts", response={200: Parts, **ERROR_RESPONSES})
def list_parts(request: SignedIn, wanted: Query[PartFilter]) -> Any:
    parts = _parts(request)
    site_key, name_key = key_of(wanted.site), key_of(wanted.name)
    if site_key:
        parts = parts.filter(site__root__key=site_key)
    if name_key:
        parts = parts.filter(key=name_key)
    return wanted.page(parts)


@router.get("/parts/{id}", response={200: PartOut, **ERROR_RESPONSES})
def get_part(request: SignedIn, id: int) -> Any:
    return get_object_or_404(_parts(request), pk=id)


@router.post("/parts", response={201: PartOut, **ERROR_RESPONSES}, auth=engineers)
def add_part(request: SignedIn, body: PartIn) -> Any:
    site = get_object_or_404(Site.objects.visible_to(request.user), root__key=key_of(body.site))
    return Status(201, _save(request, Part(site=site), body, names=set(PartIn.model_fields)))


@router.patch("/parts/{id}", response={200: PartOut, 409: Refusal, **ERROR_RESPONSES}, auth=engineers)
def change_part(request: SignedIn, id: int, body: PartChanges) -> Any:
    part = get_object_or_404(_parts(request), pk=id)
    return _save(request, part, body, names=body.model_fields_set)


@router.get("/parts/{id}/movements", response={200: Movements, **ERROR_RESPONSES})
def list_movements(request: SignedIn, id: int, wanted: Query[Paging]) -> Any:
    """The part's ledger, with the newest movement first."""
    part = get_object_or_404(_parts(request), pk=id)
    return wanted.page(part.movements.select_related("site").order_by("-pk"))


@router.post("/parts/{id}/movements", response={201: MovementOut, **ERROR_RESPONSES}, auth=engineers)
def move_stock(
    request: SignedIn,
    id: int,
    body: MovementIn,
    key: str = Header("", alias="Idempotency-Key"),  # type: ignore[type-arg]
) -> Any:
    """A repeat with the same Idempotency-Key moves nothing."""
    submission = hashlib.sha256(f"{request.user.pk} {key}".encode()).hexdigest() if key else ""
    part = get_object_or_404(_parts(request), pk=id)
    movement = services.move_stock(
        part=part,
        kind=body.kind,
        quantity=exact_quantity(body.quantity),
        note=body.note,
        submission=submission,
    )
    return Status(201, movement)


@router.get("/events/{id}/parts", response={200: PartsUsed, **ERROR_RESPONSES})
def parts_of_event(request: SignedIn, id: int) -> Any:
    event = get_object_or_404(Event.objects.visible_to(request.user), pk=id)
    return {"parts": uses_of(services.parts_used(event=event))}


@router.patch("/events/{id}/parts", response={200: PartsUsed, **ERROR_RESPONSES}, auth=engineers)
def use_parts(request: SignedIn, id: int, body: PartsUsed) -> Any:
    """Issues or returns the difference from what the event has used so far."""
    event = get_object_or_404(Event.objects.visible_to(request.user), pk=id)
    services.use_parts(event=event, quantities=quantities_in(request, body.parts))
    return {"parts": uses_of(services.parts_used(event=event))}
