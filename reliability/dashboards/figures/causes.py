"""The logged breakdowns of a period, grouped by machine, component, mode or cause."""

from collections import Counter
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, NamedTuple

from django.db.models import Count, F, Func, Min, Q, Sum, Value
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from plant.assets.models import Asset
from plant.downtime.filters import same_words
from plant.downtime.models import LENGTH, FailureMode
from plant.timekeeping.periods import HOUR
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
    """The breakdowns of one machine, component, failure mode or cause."""

    # Those of known length. Only they are in its hours.
    repairs: int
    # The hours of those that have their waiting logged, divided into waiting and repairing.
    waiting: float
    working: float

    @property
    def mean_repair(self) -> float | None:
        return self.hours / self.repairs if self.repairs else None


class _Sums(NamedTuple):
    """A group as the database sums it."""

    # The id of an asset or failure mode, or the words of a cause. Empty where the event has none.
    key: Any
    site_id: int
    breakdowns: int
    repairs: int
    length: timedelta
    waiting: float
    length_with_waiting: timedelta
    # The cause as one of the group's events spells it.
    spelling: str


class _Link(NamedTuple):
    label: str
    url: str


def groups_of(scope: Scope, by: str) -> list[Group]:
    """Each event counts as it was logged, in the period in which it starts. The most downtime comes first.

    `by` is one of the `GROUPINGS`.
    """
    rows = _summed(scope, by)
    links = _links_to_words(scope, by, rows) if by in ("mode", "cause") else _links_to_assets(scope, by, rows)
    label_counts = Counter(link.label for link in links)
    sites = {site.pk: site for site in scope.sites}

    groups = []
    for row, link in zip(rows, links, strict=True):
        is_ambiguous = label_counts[link.label] > 1
        groups.append(
            Group(
                label=f"{sites[row.site_id]}: {link.label}" if is_ambiguous else link.label,
                url=link.url,
                count=row.breakdowns,
                hours=row.length.total_seconds() / HOUR,
                repairs=row.repairs,
                waiting=row.waiting,
                working=max(row.length_with_waiting.total_seconds() / HOUR - row.waiting, 0),
            )
        )
    return sorted(groups, key=lambda group: (-group.hours, -group.count, group.label))


def _summed(scope: Scope, by: str) -> list[_Sums]:
    keys: dict[str, F | Func] = {
        "machine": Coalesce("asset__machine", "asset"),
        "component": F("asset"),
        "mode": F("failure_mode"),
        "cause": same_words("cause"),
    }
    has_waiting = Q(waiting_hours__isnull=False, end__isnull=False, ran_on=False)
    rows = scope.breakdowns().annotate(group=keys[by]).values_list("group")
    summed = rows.annotate(
        site_pk=Min("site"),
        breakdowns=Count("pk"),
        repairs=Count("end"),
        length=Sum(LENGTH, default=timedelta()),
        waiting=Sum("waiting_hours", filter=has_waiting, default=0),
        length_with_waiting=Sum(LENGTH, filter=has_waiting, default=timedelta()),
        spelling=Min("cause") if by == "cause" else Value(""),
    )
    return [_Sums._make(row) for row in summed]


def _links_to_words(scope: Scope, by: str, rows: list[_Sums]) -> list[_Link]:
    if by == "mode":
        modes = FailureMode.objects.filter(pk__in=[row.key for row in rows])
        labels = dict(modes.values_list("pk", "name"))
    else:
        labels = {row.key: row.spelling for row in rows}
    links = []
    for row in rows:
        if row.key:
            links.append(_Link(labels[row.key], scope.log_url(**{by: row.key})))
        else:
            links.append(_Link(_("Not stated"), scope.log_url(lacks=by)))
    return links


def _links_to_assets(scope: Scope, by: str, rows: list[_Sums]) -> list[_Link]:
    named = Asset.objects.select_related("machine").only("name", "tag", "level", "machine__tag")
    assets = named.in_bulk([row.key for row in rows])
    return [_link_to_asset(scope, by, assets[row.key]) for row in rows]


def _link_to_asset(scope: Scope, by: str, asset: Asset) -> _Link:
    if by == "machine" and scope.component:
        return _Link(str(asset), scope.log_url())
    label = f"{asset.name} · {asset.machine.tag}" if asset.machine else str(asset)
    takes_in_its_parts = by == "machine" and asset.is_equipment
    return _Link(label, scope.log_url(asset=asset.pk, itself=None if takes_in_its_parts else 1))
