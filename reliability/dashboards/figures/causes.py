"""The logged breakdowns of a period, grouped by machine, component, mode or cause."""

from collections import Counter
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db.models import Count, F, Min, Q, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from plant.assets.models import Asset
from plant.downtime.filters import same_words
from plant.downtime.models import LENGTH, FailureMode
from reliability.analysis.pages.charts.paretos import Share

from .scope import Scope

GROUPINGS = {
    "machine": gettext_lazy("Machine"),
    "component": gettext_lazy("Component"),
    "mode": gettext_lazy("Failure mode"),
    "cause": gettext_lazy("Cause"),
}


@dataclass(frozen=True)
class Group(Share):
    # Those of known length, which are all that its hours hold.
    repairs: int
    # Of those that have their waiting logged too.
    waiting: float
    working: float

    @property
    def mean_repair(self) -> float | None:
        return self.hours / self.repairs if self.repairs else None


def groups_of(scope: Scope, by: str) -> list[Group]:
    """Each event counts as it was logged, in the period in which it starts. The most downtime comes first."""
    key = {
        "machine": Coalesce("asset__machine", "asset"),
        "component": F("asset"),
        "mode": F("failure_mode"),
        "cause": same_words("cause"),
    }[by]
    has_waiting = Q(waiting_hours__isnull=False, end__isnull=False, ran_on=False)
    rows = list(
        scope.breakdowns()
        .values(group=key)
        .annotate(
            count=Count("pk"),
            repairs=Count("end"),
            length=Sum(LENGTH, default=timedelta()),
            waiting=Sum("waiting_hours", filter=has_waiting, default=0),
            with_waiting=Sum(LENGTH, filter=has_waiting, default=timedelta()),
            site_pk=Min("site"),
            **({"words": Min("cause")} if by == "cause" else {}),
        )
    )
    named = _names(scope, by, rows)
    repeated, sites = Counter(label for label, _url in named), {site.pk: site for site in scope.sites}
    groups = [
        Group(
            f"{sites[row['site_pk']]}: {label}" if repeated[label] > 1 else label,
            url,
            row["count"],
            row["length"].total_seconds() / 3600,
            row["repairs"],
            row["waiting"],
            max(row["with_waiting"].total_seconds() / 3600 - row["waiting"], 0),
        )
        for row, (label, url) in zip(rows, named, strict=True)
    ]
    return sorted(groups, key=lambda each: (-each.hours, -each.count, each.label))


def _names(scope: Scope, by: str, rows: list[Any]) -> list[tuple[str, str]]:
    if by in ("mode", "cause"):
        if by == "mode":
            modes = FailureMode.objects.filter(pk__in=[row["group"] for row in rows])
            words = dict(modes.values_list("pk", "name"))
        else:
            words = {row["group"]: row["words"] for row in rows}
        return [
            (words[row["group"]], scope.log_url(**{by: row["group"]}))
            if row["group"]
            else (_("Not stated"), scope.log_url(lacks=by))
            for row in rows
        ]
    assets = (
        Asset.objects.select_related("machine")
        .only("name", "tag", "level", "machine__tag")
        .in_bulk([row["group"] for row in rows])
    )
    named = []
    for row in rows:
        asset = assets[row["group"]]
        if by == "machine" and scope.top and scope.top.machine_id:
            named.append((str(asset), scope.log_url()))
            continue
        label = f"{asset.name} · {asset.machine.tag}" if asset.machine else str(asset)
        named.append(
            (
                label,
                scope.log_url(
                    asset=asset.pk, itself=1 if by == "component" or not asset.is_equipment else None
                ),
            )
        )
    return named
