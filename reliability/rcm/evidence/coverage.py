"""Which failure modes the studies have, and which logged ones they lack."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Count, Exists, OuterRef, Q

from plant.assets.models import Asset, Level
from plant.downtime.models import EventQuerySet, FailureMode, Kind
from reliability.rcm.models import Entry


@dataclass(frozen=True)
class UnstudiedMode:
    """A failure mode that is logged on an asset, but is not in its machine's study."""

    asset: Asset
    mode: FailureMode
    breakdowns: int

    @property
    def machine(self) -> Asset:
        return self.asset.machine or self.asset


def unstudied_modes(events: EventQuerySet, *, limit: int | None = None) -> list[UnstudiedMode]:
    """The failure modes of these events that no study has, with the commonest first."""
    is_on_same_asset = Q(asset=OuterRef("asset"))
    is_on_its_machine = Q(asset=OuterRef("asset__machine"))
    # An event that names only the machine is covered by an entry for any of its components.
    is_within_machine = Q(study__machine=OuterRef("asset"))
    covering_entries = Entry.objects.filter(
        is_on_same_asset | is_on_its_machine | is_within_machine, mode=OuterRef("failure_mode")
    )
    breakdowns = events.counted().filter(
        kind=Kind.BREAKDOWN,
        failure_mode__isnull=False,
        asset__level__in=[Level.MACHINE, Level.COMPONENT],
        asset__retired=None,
    )
    counts = list(
        breakdowns.filter(~Exists(covering_entries))
        .values_list("asset", "failure_mode")
        .annotate(count=Count("pk"))
        .order_by("-count", "asset", "failure_mode")[:limit]
    )
    assets = Asset.objects.select_related("machine").in_bulk({asset_id for asset_id, _, _ in counts})
    modes = FailureMode.objects.in_bulk({mode_id for _, mode_id, _ in counts})
    return [UnstudiedMode(assets[asset_id], modes[mode_id], count) for asset_id, mode_id, count in counts]


def modes_in_study(*, asset: Asset, **signal: Any) -> list[str]:
    """The names of the failure modes that a study has for this asset. The form for a breakdown offers them."""
    is_relevant = Q(asset=asset) | Q(study__machine=asset) | Q(asset=asset.machine_id or 0)
    return list(Entry.objects.filter(is_relevant).values_list("mode__name", flat=True))
