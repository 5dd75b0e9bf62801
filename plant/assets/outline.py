"""The part of the tree that a page shows."""

from collections import defaultdict
from dataclasses import dataclass

from django.db.models import Count, Q

from .models import Asset, AssetQuerySet, Level
from .names import natural_order

# A tree with up to this many sites, groups and machines opens down to its machines.
SMALL_TREE = 40
MAX_MATCHES = 200


@dataclass
class Node:
    asset: Asset
    size: int
    # None when they are to be fetched on opening.
    children: "list[Node] | None"


def outline(assets: AssetQuerySet, *, focus: Asset | None = None) -> list[Node]:
    opened = set(focus.path if focus else [])
    upper = list(assets.exclude(level=Level.COMPONENT).values_list("pk", "level")[: SMALL_TREE + 1])
    if len(upper) <= SMALL_TREE:
        opened.update(pk for pk, level in upper if level != Level.MACHINE)
    else:
        opened.update(assets.filter(level=Level.SITE).values_list("pk", flat=True)[:10])
    return _nodes(assets, Q(parent=None) | Q(parent__in=opened), opened, None)


def children_of(assets: AssetQuerySet, parent: Asset) -> list[Node]:
    return _nodes(assets, Q(parent=parent), set(), parent.pk)


def search(assets: AssetQuerySet, text: str) -> tuple[list[Node], int]:
    """The matches in their places in the tree, and how many there are."""
    matches = assets.matching(text)
    shown = list(matches.order_by("key")[:MAX_MATCHES])
    above = {pk for asset in shown for pk in asset.ancestor_ids}
    return _nodes(assets, Q(pk__in=above | {asset.pk for asset in shown}), above, None), matches.count()


def _nodes(assets: AssetQuerySet, wanted: Q, opened: set[int], top: int | None) -> list[Node]:
    found = assets.filter(wanted).select_related("equipment_class", "site")
    sizes = dict(assets.filter(parent__in=found).values_list("parent").annotate(Count("pk")))
    by_parent = defaultdict(list)
    for asset in sorted(found, key=lambda asset: (bool(asset.retired), natural_order(asset.name), asset.key)):
        by_parent[asset.parent_id].append(asset)

    def under(parent_id: int | None) -> list[Node]:
        return [
            Node(asset, sizes.get(asset.pk, 0), under(asset.pk) if asset.pk in opened else None)
            for asset in by_parent[parent_id]
        ]

    return under(top)
