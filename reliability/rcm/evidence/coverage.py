"""Which of the log's failure modes the studies know, and which they miss."""

from typing import Any, NamedTuple

from django.db.models import Count, Exists, OuterRef, Q

from plant.assets.models import Asset, Level
from plant.downtime.models import EventQuerySet, FailureMode, Kind
from reliability.rcm.models import Entry


class Unstudied(NamedTuple):
    asset: Asset
    mode: FailureMode
    breakdowns: int

    @property
    def machine(self) -> Asset:
        return self.asset.machine or self.asset


def unstudied(events: EventQuerySet, most: int | None = None) -> list[Unstudied]:
    """Each asset and mode with its count of breakdowns, the commonest first."""
    same_mode = Entry.objects.filter(mode=OuterRef("failure_mode"))
    # On the asset, above it, or on a component when the event names only the machine.
    studied = same_mode.filter(
        Q(asset=OuterRef("asset")) | Q(asset=OuterRef("asset__machine")) | Q(study__machine=OuterRef("asset"))
    )
    logged = events.counted().filter(
        kind=Kind.BREAKDOWN,
        failure_mode__isnull=False,
        asset__level__in=[Level.MACHINE, Level.COMPONENT],
        asset__retired=None,
    )
    counted = logged.filter(~Exists(studied)).values_list("asset", "failure_mode").annotate(count=Count("pk"))
    rows = list(counted.order_by("-count", "asset", "failure_mode")[:most])
    assets = Asset.objects.select_related("machine").in_bulk({row[0] for row in rows})
    modes = FailureMode.objects.in_bulk({row[1] for row in rows})
    return [Unstudied(assets[asset_id], modes[mode_id], count) for asset_id, mode_id, count in rows]


def modes_in_study(*, asset: Asset, **signal: Any) -> list[str]:
    entries = Entry.objects.filter(Q(asset=asset) | Q(study__machine=asset) | Q(asset=asset.machine_id or 0))
    return list(entries.values_list("mode__name", flat=True))
