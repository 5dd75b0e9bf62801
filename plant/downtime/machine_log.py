"""Reads all that is recorded about some machines, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from django.db.models import FloatField, Func, QuerySet, Value
from django.db.models.functions import Cast

from plant.assets.models import Asset, MeterReading, Site, inherited
from plant.timekeeping.calendars import Calendar

from .models import Event


class Stop(NamedTuple):
    """An event, with its instants in seconds. `end` is None while it is down, or if that is unknown."""

    event_id: int
    asset_id: int
    kind: str
    start: float
    end: float | None
    date_only: bool
    still_down: bool
    mode_id: int | None
    cost: float | None


class Reading(NamedTuple):
    at: float
    hours: float
    new_meter: bool


@dataclass(frozen=True)
class MachineLog:
    machine: Asset
    site: Site
    # The machine, its components and everything above it, by id.
    assets: dict[int, Asset]
    calendar: Calendar
    # On any of those assets, in order of start.
    stops: list[Stop]
    readings: list[Reading]
    # The site's spans, cut off at `now`.
    spans: list[tuple[float, float]]
    # Whether the last span runs up to `now`.
    kept_up: bool
    now: float

    @property
    def equipment(self) -> list[Asset]:
        """The machine and its components."""
        return [asset for asset in self.assets.values() if asset.is_equipment]

    def lineage(self, asset: Asset) -> list[Asset]:
        return [self.assets[pk] for pk in asset.path]


def read_logs(machine_ids: Iterable[int], now: datetime) -> list[MachineLog]:
    """Each machine is read before its events, so they are at least as new as its history version.

    The id of a site or group gives its log as one thing: the stops on it and above it.
    """
    equipment = list(Asset.objects.of_machines(machine_ids).order_by("pk"))
    if not equipment:
        return []
    machines = [asset for asset in equipment if asset.machine_id is None]
    above = Asset.objects.in_bulk({pk for machine in machines for pk in machine.ancestor_ids})
    sites = Site.objects.select_related("root").prefetch_related("spans", "holidays")
    sites_by_id = sites.in_bulk({machine.site_id for machine in machines})

    parts = defaultdict(list)
    for asset in equipment:
        parts[asset.machine_id or asset.pk].append(asset)
    stops = _stops_by_asset(Event.objects.filter(asset__in=[*above, *(asset.pk for asset in equipment)]))
    readings = defaultdict(list)
    for machine_id, at, hours, new_meter in MeterReading.objects.filter(machine__in=machines).values_list(
        "machine", "at", "hours", "new_meter"
    ):
        readings[machine_id].append(Reading(at.timestamp(), hours, new_meter))

    logs = []
    for machine in machines:
        site = sites_by_id[machine.site_id]
        assets = {pk: above[pk] for pk in machine.ancestor_ids} | {
            part.pk: part for part in parts[machine.pk]
        }
        own_stops = sorted(
            (stop for pk in assets for stop in stops[pk]), key=lambda stop: (stop.start, stop[0])
        )
        # An event may start a moment after now, by the clock of the phone that logged it.
        until = max([now.timestamp() // 1, *(stop.start for stop in own_stops[-1:])])
        spans, kept_up = _spans_until(site, until)
        calendar = site.calendar(inherited("calendar", [assets[pk] for pk in machine.path]))
        logs.append(
            MachineLog(
                machine, site, assets, calendar, own_stops, readings[machine.pk], spans, kept_up, until
            )
        )
    return logs


def _stops_by_asset(events: QuerySet[Event]) -> defaultdict[int, list[Stop]]:
    def seconds(field: str) -> Func:
        return Func(Value("epoch"), field, function="date_part", output_field=FloatField())

    stops = defaultdict(list)
    for row in events.filter(withdrawn=False).values_list(
        "pk",
        "asset",
        "kind",
        seconds("start"),
        seconds("end"),
        "date_only",
        "still_down",
        "failure_mode",
        Cast("cost", FloatField()),
    ):
        stops[row[1]].append(Stop._make(row))
    return stops


def _spans_until(site: Site, now: float) -> tuple[list[tuple[float, float]], bool]:
    spans = [
        (span.start.timestamp(), min(span.end.timestamp(), now) if span.end else now)
        for span in site.spans.all()
        if span.start.timestamp() <= now
    ]
    return spans, bool(spans) and spans[-1][1] == now
