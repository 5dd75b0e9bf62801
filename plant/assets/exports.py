"""Exports assets and meter readings, in columns that an import can read back."""

from collections.abc import Iterator
from datetime import datetime, tzinfo
from operator import attrgetter

from django.db.models import QuerySet

from plant.pages.exports import Value
from plant.timekeeping.local_time import wall_clock

from .models import MONEY_FIELDS, Asset, Level, MeterReading, Site

# These are filled in only in the row of a site.
SITE_COLUMNS = (
    "time_zone",
    "currency",
    "records_from",
    "records_until",
    "holidays",
    "closed_days",
    "cost_ratio",
    "about",
)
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
    *MONEY_FIELDS,
    "planned_hours",
    "calendar",
    *SITE_COLUMNS,
)
READING_COLUMNS = ("site", "asset", "at", "hours", "new_meter")


def clock_time(moment: datetime | None, zone: tzinfo) -> datetime | str | None:
    """An instant as an export gives it: the clock time at the site.

    When the clocks go back, one hour happens twice. A time in that hour is given as text with its offset:

    >>> from zoneinfo import ZoneInfo
    >>> clock_time(datetime.fromisoformat("2024-10-27T01:30Z"), ZoneInfo("Europe/Berlin"))
    '2024-10-27 02:30:00+01:00'
    """
    if moment is None:
        return None
    local = moment.astimezone(zone).replace(microsecond=0)
    happens_twice = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
    return local.isoformat(" ") if happens_twice else wall_clock(local, zone)


def asset_rows(assets: QuerySet[Asset]) -> Iterator[list[Value]]:
    """The rows for `ASSET_COLUMNS`. Each asset comes after its parent."""
    sites = Site.objects.select_related("root").prefetch_related("spans", "holidays").in_bulk()
    for asset in sorted(assets.select_related("parent", "equipment_class"), key=attrgetter("path")):
        site = sites[asset.site_id]
        costs = [getattr(asset, name) for name in MONEY_FIELDS]
        site_settings = _site_settings(site) if asset.level == Level.SITE else [None] * len(SITE_COLUMNS)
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
            *costs,
            asset.planned_hours,
            asset.calendar,
            *site_settings,
        ]


def _site_settings(site: Site) -> list[Value]:
    """The cells for `SITE_COLUMNS`. Spans and holidays take one line each within their cell."""
    starts, ends = [], []
    for span in site.spans.all():
        starts.append(str(clock_time(span.start, site.zone)))
        if span.end:
            ends.append(str(clock_time(span.end, site.zone)))
    closed_days = [f"{holiday.day} {holiday.name}".strip() for holiday in site.holidays.all()]
    return [
        site.time_zone,
        site.currency,
        "\n".join(starts),
        "\n".join(ends),
        site.holiday_region,
        "\n".join(closed_days),
        site.cost_ratio,
        site.about,
    ]


def reading_rows(machine: Asset, readings: QuerySet[MeterReading]) -> Iterator[list[Value]]:
    """The rows for `READING_COLUMNS`."""
    site = machine.site
    for reading in readings:
        yield [
            site.asset.tag,
            machine.tag,
            clock_time(reading.at, site.zone),
            reading.hours,
            reading.new_meter,
        ]
