"""Writes events in the columns that the import reads back."""

from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import QuerySet

from plant.assets.exports import clock_time
from plant.assets.models import Asset, Level, Site
from plant.assets.names import key_of
from plant.assets.services.tree import component_tag
from plant.pages.exports import Value

from .identity import Identities
from .models import DETAILS, Event

EVENT_COLUMNS = (
    "site",
    "asset",
    "component",
    "kind",
    "start",
    "end",
    "hours",
    "still_down",
    "date_only",
    "failure_mode",
    *DETAILS,
    "withdrawn",
    "ran_on",
    "ticket_closed",
    "event",
)
# Reading only these values is much quicker than making an Event of each row.
QUERIED_FIELDS = (
    "id",
    "version",
    "site",
    "asset",
    "kind",
    "start",
    "end",
    "still_down",
    "date_only",
    "failure_mode__name",
    *DETAILS,
    "withdrawal_reason",
    "ran_on",
    "ticket_closed",
)


class _AssetCells(NamedTuple):
    asset: str
    component: str


def event_rows(events: QuerySet[Event]) -> Iterator[list[Value]]:
    """Give a row of `EVENT_COLUMNS` for each event, with its times as the site's clocks showed them."""
    sites = Site.objects.select_related("root").in_bulk()
    assets = Asset.objects.filter(pk__in=events.order_by().values("asset")).select_related("parent")
    asset_cells = {asset.pk: _cells_of(asset) for asset in assets}
    identities = Identities()
    for event in events.values_list(*QUERIED_FIELDS, named=True).iterator(5000):
        site = sites[event.site]
        zone = site.zone
        start: Value
        if event.date_only:
            start, end = event.start.astimezone(zone).date(), None
        else:
            start, end = clock_time(event.start, zone), clock_time(event.end, zone)
        hours = None if event.end is None else (event.end - event.start).total_seconds() / 3600
        details = [getattr(event, name) for name in DETAILS]
        yield [
            site.asset.tag,
            *asset_cells[event.asset],
            event.kind,
            start,
            end,
            hours,
            event.still_down,
            event.date_only,
            event.failure_mode__name,
            *details,
            event.withdrawal_reason,
            event.ran_on,
            clock_time(event.ticket_closed, zone),
            identities.text_of(event.id, event.version),
        ]


def _cells_of(asset: Asset) -> _AssetCells:
    """A component whose tag was made from its name is written under its machine. Any other asset has its tag."""
    parent = asset.parent
    if parent and parent.level == Level.MACHINE and key_of(component_tag(parent, asset.name)) == asset.key:
        return _AssetCells(parent.tag, asset.name)
    return _AssetCells(asset.tag, "")
