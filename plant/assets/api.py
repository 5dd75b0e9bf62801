"""The API's routes for assets and for meter readings."""

from typing import Any, Literal

from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema, Status

from plant.accounts.access import SignedIn
from plant.api.auth import admins, engineers
from plant.api.errors import ERROR_RESPONSES, Refusal
from plant.api.types import Id, Input, Number, Page, Paging, Text, When, instant_of, local

from .models import Asset, AssetQuerySet, BySite, MeterReading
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
    calendar: str | None = Field(description="The asset's own calendar. Null means that it is inherited.")
    cost_planned: float | None
    cost_failure: float | None
    time_zone: str

    @staticmethod
    def resolve_site(asset: Asset) -> str:
        return asset.site.asset.tag

    @staticmethod
    def resolve_parent(asset: Asset) -> int | None:
        return asset.parent_id

    @staticmethod
    def resolve_equipment_class(asset: Asset) -> str | None:
        return asset.equipment_class.name if asset.equipment_class else None

    @staticmethod
    def resolve_installed(asset: Asset) -> str | None:
        return local(asset.installed, asset.site.zone)

    @staticmethod
    def resolve_retired(asset: Asset) -> str | None:
        return local(asset.retired, asset.site.zone)

    @staticmethod
    def resolve_calendar(asset: Asset) -> str | None:
        return asset.calendar or None

    @staticmethod
    def resolve_time_zone(asset: Asset) -> str:
        return asset.site.time_zone


class Assets(Schema):
    items: list[AssetOut]
    count: int


class AssetFilter(Paging):
    site: Text = Field("", description="The site's tag")
    tag: Text = ""
    level: LevelName | Literal[""] = ""


def assets_of(request: SignedIn) -> AssetQuerySet:
    """The assets that the caller may see."""
    return Asset.objects.visible_to(request.user).select_related("site__root", "equipment_class")


@router.get("/assets", response={200: Assets, **ERROR_RESPONSES}, tags=["Assets"], by_alias=True)
def list_assets(request: SignedIn, wanted: Query[AssetFilter]) -> Any:
    assets = assets_of(request).order_by("pk")
    if wanted.site:
        assets = assets.filter(site__root__key=key_of(wanted.site))
    if wanted.tag:
        assets = assets.tagged(wanted.tag)
    if wanted.level:
        assets = assets.filter(level=wanted.level)
    return wanted.page(assets)


@router.get("/assets/{id}", response={200: AssetOut, **ERROR_RESPONSES}, tags=["Assets"], by_alias=True)
def get_asset(request: SignedIn, id: int) -> Any:
    return get_object_or_404(assets_of(request), pk=id)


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
    "/assets/{id}/merge",
    response={200: AssetOut, **ERROR_RESPONSES},
    auth=admins,
    tags=["Assets"],
    by_alias=True,
)
def merge_asset(request: SignedIn, id: int, body: MergeIn) -> Any:
    """Moves all the records of this asset to the other asset, and deletes this one.

    Components with the same name are merged too. In later imports, this asset's tag means the other asset.
    A merge cannot be undone.
    """
    asset = get_object_or_404(assets_of(request), pk=id)
    into = get_object_or_404(assets_of(request), pk=body.into)
    merged = merging.merge_assets(asset=asset, into=into)
    return merged.asset


@router.post(
    "/assets/{id}/copy",
    response={201: Assets, **ERROR_RESPONSES},
    auth=admins,
    tags=["Assets"],
    by_alias=True,
)
def copy_machine(request: SignedIn, id: int, body: CopyIn) -> Any:
    """Adds machines beside this one, with its components and settings, and none of its history."""
    machine = get_object_or_404(assets_of(request), pk=id)
    copies = copying.copy_machine(machine=machine, tags=body.tags, names=body.names)
    stored = assets_of(request).filter(pk__in=[copy.pk for copy in copies]).order_by("pk")
    return Status(201, Page(items=list(stored), count=len(copies)))


class ReadingOut(Schema):
    id: int
    asset: int
    at: str
    hours: float
    new_meter: bool
    version: int

    @staticmethod
    def resolve_asset(reading: MeterReading) -> int:
        return reading.machine_id

    @staticmethod
    def resolve_at(reading: MeterReading) -> str | None:
        return local(reading.at, reading.site.zone)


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
        None, description="If given, the change is refused when the reading has a newer version."
    )


def _readings(request: SignedIn) -> BySite[MeterReading]:
    return MeterReading.objects.visible_to(request.user).select_related("site", "machine")


@router.get("/readings", response={200: Readings, **ERROR_RESPONSES}, tags=["Meter readings"])
def list_readings(request: SignedIn, wanted: Query[ReadingFilter]) -> Any:
    readings = _readings(request).order_by("-at", "-pk")
    if wanted.asset:
        readings = readings.filter(machine=get_object_or_404(assets_of(request), pk=wanted.asset))
    return wanted.page(readings)


@router.post(
    "/readings", response={201: ReadingOut, **ERROR_RESPONSES}, auth=engineers, tags=["Meter readings"]
)
def add_reading(request: SignedIn, body: ReadingIn) -> Any:
    """Sending the same reading again adds nothing."""
    machine = get_object_or_404(assets_of(request), pk=body.asset)
    at = instant_of(body.at, machine.site.zone, "at")
    try:
        reading = meters.save_reading(machine=machine, at=at, hours=body.hours, new_meter=body.new_meter)
    except ValidationError as error:
        problems = error.message_dict
        # What the model calls `machine` is `asset` in the API.
        if "machine" in problems:
            problems["asset"] = problems.pop("machine")
        raise ValidationError(problems) from None
    return Status(201, reading)


@router.patch(
    "/readings/{id}",
    response={200: ReadingOut, 409: Refusal, **ERROR_RESPONSES},
    auth=engineers,
    tags=["Meter readings"],
)
def correct_reading(request: SignedIn, id: int, body: ReadingChanges) -> Any:
    reading = get_object_or_404(_readings(request), pk=id)
    sent = body.model_dump(exclude_unset=True)
    return meters.save_reading(
        machine=reading.machine,
        reading=reading,
        at=instant_of(sent.get("at", reading.at), reading.site.zone, "at"),
        hours=sent.get("hours", reading.hours),
        new_meter=sent.get("new_meter", reading.new_meter),
        version=body.version,
    )


@router.delete(
    "/readings/{id}", response={204: None, **ERROR_RESPONSES}, auth=engineers, tags=["Meter readings"]
)
def delete_reading(request: SignedIn, id: int) -> Any:
    meters.delete_reading(reading=get_object_or_404(_readings(request), pk=id))
    return Status(204, None)
