"""Reads all that is recorded about some machines, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from operator import attrgetter
from typing import NamedTuple

from django.db.models import FloatField, Func, QuerySet, Value
from django.db.models.functions import Cast

from plant.assets.models import Asset, MeterReading, Site, inherited
from plant.timekeeping.calendars import Calendar

from .models import Event


class Stop(NamedTuple):
    """An event, with its instants in seconds since 1970. `end` is None if it is still down, or unknown."""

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
    """A reading of an hour meter, with its instant in seconds since 1970."""

    at: float
    hours: float
    new_meter: bool


@dataclass(frozen=True)
class MachineLog:
    """All the records that one machine's analysis needs."""

    machine: Asset
    site: Site
    # The machine, its components and everything above it, by id.
    assets: dict[int, Asset]
    calendar: Calendar
    # The events on any of those assets, in order of start.
    stops: list[Stop]
    readings: list[Reading]
    # The start and end of each span of the site's records, cut off at `now`.
    spans: list[tuple[float, float]]
    # Whether the last span runs up to `now`.
    kept_up: bool
    now: float

    @property
    def equipment(self) -> list[Asset]:
        """The machine and its components."""
        return [asset for asset in self.assets.values() if asset.is_equipment]

    def lineage(self, asset: Asset) -> list[Asset]:
        """Give the assets from the site down to this one."""
        return [self.assets[pk] for pk in asset.path]


def read_logs(machine_ids: Iterable[int], now: datetime) -> list[MachineLog]:
    """Read the log of each machine. For the id of a site or a group, the log has the stops on it and above it.

    Each machine is read before its events, so the events are at least as new as its history version.
    """
    equipment = list(Asset.objects.of_machines(machine_ids).order_by("pk"))
    if not equipment:
        return []
    machines = [asset for asset in equipment if asset.machine_id is None]
    above = _assets_above(machines)
    site_ids = {machine.site_id for machine in machines}
    sites = Site.objects.select_related("root").prefetch_related("spans", "holidays").in_bulk(site_ids)
    equipment_ids = [asset.pk for asset in equipment]
    stops = _stops_by_asset(Event.objects.filter(asset__in=[*above, *equipment_ids]))
    readings = _readings_by_machine(machines)
    own_assets: dict[int, dict[int, Asset]] = defaultdict(dict)
    for asset in equipment:
        own_assets[asset.machine_id or asset.pk][asset.pk] = asset

    logs = []
    for machine in machines:
        assets = {pk: above[pk] for pk in machine.ancestor_ids} | own_assets[machine.pk]
        logs.append(_log_of(machine, sites[machine.site_id], assets, stops, readings[machine.pk], now))
    return logs


def _log_of(
    machine: Asset,
    site: Site,
    assets: dict[int, Asset],
    stops_by_asset: defaultdict[int, list[Stop]],
    readings: list[Reading],
    now: datetime,
) -> MachineLog:
    stops = []
    for asset_id in assets:
        stops += stops_by_asset[asset_id]
    stops.sort(key=attrgetter("start", "event_id"))

    until = now.timestamp() // 1
    if stops:
        # An event may start a moment after now, by the clock of the phone that logged it.
        until = max(until, stops[-1].start)
    spans = _spans_until(site, until)
    kept_up = False
    if spans:
        _start, last_end = spans[-1]
        kept_up = last_end == until
    lineage = [assets[pk] for pk in machine.path]
    calendar = site.calendar(inherited("calendar", lineage))
    return MachineLog(machine, site, assets, calendar, stops, readings, spans, kept_up, until)


def _assets_above(machines: list[Asset]) -> dict[int, Asset]:
    ids = set()
    for machine in machines:
        ids.update(machine.ancestor_ids)
    return Asset.objects.in_bulk(ids)


def _readings_by_machine(machines: list[Asset]) -> defaultdict[int, list[Reading]]:
    rows = MeterReading.objects.filter(machine__in=machines).values_list(
        "machine", "at", "hours", "new_meter"
    )
    readings = defaultdict(list)
    for machine_id, at, hours, new_meter in rows:
        readings[machine_id].append(Reading(at.timestamp(), hours, new_meter))
    return readings


def _stops_by_asset(events: QuerySet[Event]) -> defaultdict[int, list[Stop]]:
    def seconds(field: str) -> Func:
        return Func(Value("epoch"), field, function="date_part", output_field=FloatField())

    rows = events.filter(withdrawn=False).values_list(
        "pk",
        "asset",
        "kind",
        seconds("start"),
        seconds("end"),
        "date_only",
        "still_down",
        "failure_mode",
        Cast("cost", FloatField()),
    )
    stops = defaultdict(list)
    for stop in map(Stop._make, rows):
        stops[stop.asset_id].append(stop)
    return stops


def _spans_until(site: Site, now: float) -> list[tuple[float, float]]:
    spans = []
    for span in site.spans.all():
        start = span.start.timestamp()
        end = min(span.end.timestamp(), now) if span.end else now
        if start <= now:
            spans.append((start, end))
    return spans
