"""Events in the columns that the import reads back."""

from collections.abc import Iterator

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
READ = (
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


def event_rows(events: QuerySet[Event]) -> Iterator[list[Value]]:
    sites = Site.objects.select_related("root").in_bulk()
    assets = Asset.objects.filter(pk__in=events.order_by().values("asset")).select_related("parent")
    named = {asset.pk: _asset_and_component(asset) for asset in assets}
    identities = Identities()
    for event in events.values_list(*READ, named=True).iterator(5000):
        site = sites[event.site]
        zone = site.zone
        yield [
            site.asset.tag,
            *named[event.asset],
            event.kind,
            event.start.astimezone(zone).date() if event.date_only else clock_time(event.start, zone),
            None if event.date_only else clock_time(event.end, zone),
            event.end and (event.end - event.start).total_seconds() / 3600,
            event.still_down,
            event.date_only,
            event.failure_mode__name,
            *(getattr(event, name) for name in DETAILS),
            event.withdrawal_reason,
            event.ran_on,
            clock_time(event.ticket_closed, zone),
            identities.text_of(event.id, event.version),
        ]


def _asset_and_component(asset: Asset) -> tuple[str, str]:
    parent = asset.parent
    if parent and parent.level == Level.MACHINE and key_of(component_tag(parent, asset.name)) == asset.key:
        return parent.tag, asset.name
    return asset.tag, ""
