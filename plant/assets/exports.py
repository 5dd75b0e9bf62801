"""Assets and readings in the columns that the import reads back."""

from collections.abc import Iterator
from datetime import datetime, tzinfo

from django.db.models import QuerySet

from plant.pages.exports import Value
from plant.timekeeping.local_time import wall_clock

from .models import MONEY_FIELDS, Asset, Level, MeterReading, Site

ASSET_COLUMNS = (
    "site",
    "tag",
    "name",
    "parent",
    "level",
    "class",
    "needs",
    "installed",
    "retired",
    "cost_planned",
    "cost_failure",
    "labour_rate",
    "lost_production_rate",
    "cost_parts",
    "planned_hours",
    "calendar",
    "time_zone",
    "currency",
    "records_from",
    "records_until",
    "holidays",
    "closed_days",
    "cost_ratio",
    "about",
)
READING_COLUMNS = ("site", "asset", "at", "hours", "new_meter")


def clock_time(moment: datetime | None, zone: tzinfo) -> datetime | str | None:
    """In the hour that repeats when the clocks go back, only the offset can tell which one is meant."""
    if moment is None:
        return None
    local = moment.astimezone(zone).replace(microsecond=0)
    repeats = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
    return local.isoformat(" ") if repeats else wall_clock(local, zone)


def asset_rows(assets: QuerySet[Asset]) -> Iterator[list[Value]]:
    sites = Site.objects.select_related("root").prefetch_related("spans", "holidays").in_bulk()
    for asset in sorted(assets.select_related("parent", "equipment_class"), key=lambda asset: asset.path):
        site = sites[asset.site_id]
        yield [
            site.asset.tag,
            asset.tag,
            asset.name,
            asset.parent.tag if asset.parent else None,
            asset.level,
            asset.equipment_class.name if asset.equipment_class else None,
            asset.needs,
            clock_time(asset.installed, site.zone),
            clock_time(asset.retired, site.zone),
            *(getattr(asset, name) for name in MONEY_FIELDS),
            asset.planned_hours,
            asset.calendar,
            *(_settings(site) if asset.level == Level.SITE else [None] * 8),
        ]


def _settings(site: Site) -> list[Value]:
    spans = list(site.spans.all())

    def lines(moments: list[datetime | None]) -> str:
        return "\n".join(str(clock_time(moment, site.zone)) for moment in moments if moment)

    return [
        site.time_zone,
        site.currency,
        lines([span.start for span in spans]),
        lines([span.end for span in spans]),
        site.holiday_region,
        "\n".join(f"{holiday.day} {holiday.name}".strip() for holiday in site.holidays.all()),
        site.cost_ratio,
        site.about,
    ]


def reading_rows(machine: Asset, readings: QuerySet[MeterReading]) -> Iterator[list[Value]]:
    site = machine.site
    for reading in readings:
        yield [
            site.asset.tag,
            machine.tag,
            clock_time(reading.at, site.zone),
            reading.hours,
            reading.new_meter,
        ]
