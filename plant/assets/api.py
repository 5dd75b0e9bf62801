from typing import Any, Literal

from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema, Status

from plant.accounts.access import SignedIn
from plant.api.auth import admins, engineers
from plant.api.errors import REFUSALS, Refusal
from plant.api.types import Id, Input, Number, Paging, Text, When, instant_of, local

from .models import Asset, AssetQuerySet, MeterReading
from .names import key_of
from .services import copying, merging, meters

router = Router()
LevelName = Literal["site", "group", "machine", "component"]


class AssetOut(Schema):
    id: int
    site: str
    tag: str
    name: str
    level: LevelName
    parent: int | None
    equipment_class: str | None = Field(serialization_alias="class")
    needs: int | None
    installed: str | None
    retired: str | None
    calendar: str | None = Field(description="Its own. Null means that it is inherited.")
    cost_planned: float | None
    cost_failure: float | None
    time_zone: str


class Assets(Schema):
    items: list[AssetOut]
    count: int


class AssetFilter(Paging):
    site: Text = Field("", description="The site's tag")
    tag: Text = ""
    level: LevelName | Literal[""] = ""


def assets_of(request: SignedIn) -> AssetQuerySet:
    return Asset.objects.visible_to(request.user).select_related("site__root", "equipment_class")


def _asset(asset: Asset) -> dict[str, Any]:
    zone = asset.site.zone
    return {
        **{
            name: getattr(asset, name)
            for name in ("id", "tag", "name", "level", "needs", "cost_planned", "cost_failure")
        },
        "site": asset.site.asset.tag,
        "parent": asset.parent_id,
        "equipment_class": asset.equipment_class.name if asset.equipment_class else None,
        "installed": local(asset.installed, zone),
        "retired": local(asset.retired, zone),
        "calendar": asset.calendar or None,
        "time_zone": asset.site.time_zone,
    }


@router.get("/assets", response={200: Assets, **REFUSALS}, tags=["Assets"], by_alias=True)
def list_assets(request: SignedIn, wanted: Query[AssetFilter]) -> Any:
    assets = assets_of(request).order_by("pk")
    if wanted.site:
        assets = assets.filter(site__root__key=key_of(wanted.site))
    if wanted.tag:
        assets = assets.tagged(wanted.tag)
    if wanted.level:
        assets = assets.filter(level=wanted.level)
    return wanted.page(assets, _asset)


@router.get("/assets/{id}", response={200: AssetOut, **REFUSALS}, tags=["Assets"], by_alias=True)
def get_asset(request: SignedIn, id: int) -> Any:
    return _asset(get_object_or_404(assets_of(request), pk=id))


class MergeIn(Input):
    into: Id = Field(description="The asset that stays")


class CopyIn(Input):
    tags: list[Text] = Field(min_length=1, max_length=copying.MAX_COPIES, description="One for each copy")
    names: list[Text] = Field(
        [],
        max_length=copying.MAX_COPIES,
        description="One for each tag. Without them, the tags are the names.",
    )


@router.post(
    "/assets/{id}/merge", response={200: AssetOut, **REFUSALS}, auth=admins, tags=["Assets"], by_alias=True
)
def merge_asset(request: SignedIn, id: int, body: MergeIn) -> Any:
    """Moves all its records to the other asset, and deletes it. Components of the same name merge too.

    Its tag then means the other asset in imports. A merge cannot be undone.
    """
    asset, into = (get_object_or_404(assets_of(request), pk=pk) for pk in (id, body.into))
    return _asset(merging.merge_assets(asset=asset, into=into).asset)


@router.post(
    "/assets/{id}/copy", response={201: Assets, **REFUSALS}, auth=admins, tags=["Assets"], by_alias=True
)
def copy_machine(request: SignedIn, id: int, body: CopyIn) -> Any:
    """Adds machines beside this one, with its components and settings, and none of its history."""
    machine = get_object_or_404(assets_of(request), pk=id)
    copies = copying.copy_machine(machine=machine, tags=body.tags, names=body.names)
    stored = assets_of(request).filter(pk__in=[copy.pk for copy in copies]).order_by("pk")
    return Status(201, {"items": [_asset(copy) for copy in stored], "count": len(copies)})


class ReadingOut(Schema):
    id: int
    asset: int
    at: str
    hours: float
    new_meter: bool
    version: int


class Readings(Schema):
    items: list[ReadingOut]
    count: int


class ReadingFilter(Paging):
    asset: Id | None = None


class ReadingIn(Input):
    asset: Id
    at: When
    hours: Number
    new_meter: bool = False


class ReadingChanges(Input):
    at: When = None
    hours: Number = 0
    new_meter: bool = False
    version: Id | None = Field(
        None, description="If given, the change is refused when the reading has moved on."
    )


def _readings(request: SignedIn) -> Any:
    return MeterReading.objects.visible_to(request.user).select_related("site", "machine")


def _reading(reading: MeterReading) -> dict[str, Any]:
    plain = {name: getattr(reading, name) for name in ("id", "hours", "new_meter", "version")}
    return {**plain, "asset": reading.machine_id, "at": local(reading.at, reading.site.zone)}


@router.get("/readings", response={200: Readings, **REFUSALS}, tags=["Meter readings"])
def list_readings(request: SignedIn, wanted: Query[ReadingFilter]) -> Any:
    readings = _readings(request).order_by("-at", "-pk")
    if wanted.asset:
        readings = readings.filter(machine=get_object_or_404(assets_of(request), pk=wanted.asset))
    return wanted.page(readings, _reading)


@router.post("/readings", response={201: ReadingOut, **REFUSALS}, auth=engineers, tags=["Meter readings"])
def add_reading(request: SignedIn, body: ReadingIn) -> Any:
    """Sending the same reading again adds nothing."""
    machine = get_object_or_404(assets_of(request), pk=body.asset)
    at = instant_of(body.at, machine.site.zone, "at")
    try:
        reading = meters.save_reading(machine=machine, at=at, hours=body.hours, new_meter=body.new_meter)
    except ValidationError as error:
        raise ValidationError(
            {name.replace("machine", "asset"): each for name, each in error.message_dict.items()}
        ) from None
    return Status(201, _reading(reading))


@router.patch(
    "/readings/{id}",
    response={200: ReadingOut, 409: Refusal, **REFUSALS},
    auth=engineers,
    tags=["Meter readings"],
)
def correct_reading(request: SignedIn, id: int, body: ReadingChanges) -> Any:
    reading = get_object_or_404(_readings(request), pk=id)
    values = {
        "at": reading.at,
        "hours": reading.hours,
        "new_meter": reading.new_meter,
        **body.model_dump(exclude_unset=True),
    }
    values["at"] = instant_of(values["at"], reading.site.zone, "at")
    return _reading(meters.save_reading(machine=reading.machine, reading=reading, **values))


@router.delete("/readings/{id}", response={204: None, **REFUSALS}, auth=engineers, tags=["Meter readings"])
def delete_reading(request: SignedIn, id: int) -> Any:
    meters.delete_reading(reading=get_object_or_404(_readings(request), pk=id))
    return Status(204, None)
