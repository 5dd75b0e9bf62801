"""Chooses which assets the tree page shows, and which of them are expanded."""

from collections import defaultdict
from dataclasses import dataclass

from django.db.models import Count, Q

from .models import Asset, AssetQuerySet, Level
from .names import natural_order

# A tree with up to this many sites, groups and machines is expanded down to its machines.
SMALL_TREE = 40
# A larger tree has only its sites expanded, and no more of them than this.
MAX_EXPANDED_SITES = 10
MAX_MATCHES = 200


@dataclass(frozen=True)
class Node:
    """An asset in the tree."""

    asset: Asset
    # How many children it has.
    size: int
    # None if the node is collapsed. The page fetches the children when the user expands it.
    children: "list[Node] | None"


def outline(assets: AssetQuerySet, *, focus: Asset | None = None) -> list[Node]:
    """The tree as it first appears. It is expanded far enough to show `focus`."""
    expanded = set(focus.path) if focus else set()
    levels = dict(assets.exclude(level=Level.COMPONENT).values_list("pk", "level")[: SMALL_TREE + 1])
    if len(levels) <= SMALL_TREE:
        expanded.update(pk for pk, level in levels.items() if level != Level.MACHINE)
    else:
        sites = assets.filter(level=Level.SITE)
        expanded.update(sites.values_list("pk", flat=True)[:MAX_EXPANDED_SITES])
    return _nodes(assets, shown=Q(parent=None) | Q(parent__in=expanded), expanded=expanded)


def children_of(assets: AssetQuerySet, parent: Asset) -> list[Node]:
    """The nodes that appear when the user expands `parent`."""
    return _nodes(assets, shown=Q(parent=parent), expanded=set(), top_id=parent.pk)


def search(assets: AssetQuerySet, text: str) -> tuple[list[Node], int]:
    """A tree of the assets that match the text, with their ancestors. Also returns how many match in all."""
    matches = assets.matching(text)
    match_ids, ancestor_ids = set(), set()
    for asset in matches.order_by("key")[:MAX_MATCHES]:
        match_ids.add(asset.pk)
        ancestor_ids.update(asset.ancestor_ids)
    nodes = _nodes(assets, shown=Q(pk__in=ancestor_ids | match_ids), expanded=ancestor_ids)
    return nodes, matches.count()


def _nodes(assets: AssetQuerySet, *, shown: Q, expanded: set[int], top_id: int | None = None) -> list[Node]:
    """The nodes under the asset `top_id`, or else the sites. It takes two queries for any depth."""
    found = assets.filter(shown).select_related("equipment_class", "site")
    child_counts = dict(assets.filter(parent__in=found).values_list("parent").annotate(Count("pk")))
    by_parent = defaultdict(list)
    for asset in sorted(found, key=_place_among_siblings):
        by_parent[asset.parent_id].append(asset)

    def nodes_under(parent_id: int | None) -> list[Node]:
        nodes = []
        for asset in by_parent[parent_id]:
            children = nodes_under(asset.pk) if asset.pk in expanded else None
            nodes.append(Node(asset, child_counts.get(asset.pk, 0), children))
        return nodes

    return nodes_under(top_id)


def _place_among_siblings(asset: Asset) -> tuple[bool, str, str]:
    """By name, with retired assets last."""
    return asset.retired is not None, natural_order(asset.name), asset.key
