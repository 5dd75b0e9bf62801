"""The block diagram of a part of the tree, with a law for each thing that can fail."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.assets.models import Asset
from plant.pages import formats
from reliability.analysis.models import Analysis, AnalysisSettings
from reliability.analysis.refresh.refreshing import refresh, stale_machines
from reliability.methods import Block, Exponential, Law, law_from_dict

from .models import Laws

MAX_ASSETS = 2000


@dataclass
class Node:
    asset: Asset
    members: list["Node"] = field(default_factory=list)
    law: Law | None = None
    # Where the law comes from: as `Analysis.detail["law_source"]`, or "rate" for a bare MTBF.
    source: str = ""
    analysis: Analysis | None = None
    # It stands for the breakdowns of its asset that name none of its components.
    is_rest: bool = False

    def __str__(self) -> str:
        return self.full_label

    @property
    def key(self) -> str:
        return f"{self.asset.pk}{'-rest' * self.is_rest}"

    @property
    def label(self) -> str:
        return (
            _("%(asset)s, no component named") % {"asset": self.asset.name}
            if self.is_rest
            else str(self.asset)
        )

    @property
    def full_label(self) -> str:
        return self.label if self.is_rest else self.asset.full_name

    @property
    def needs(self) -> int | None:
        return self.asset.needs if self.asset.needs and self.asset.needs < len(self.members) else None

    @property
    def dates_mislead(self) -> bool:
        """Whether its law has a shape that was fitted to dates which cannot show one."""
        return bool(
            self.source not in ("", "rate", "stated") and self.analysis and self.analysis.dates_mislead
        )

    def walk(self) -> Iterator["Node"]:
        yield self
        for member in self.members:
            yield from member.walk()

    def leaves(self) -> list["Node"]:
        return [node for node in self.walk() if not node.members]

    def block(self) -> Block:
        costing = self.analysis and self.analysis.money
        costs = costing.costs if costing and self.law and not costing.assumed else None
        return Block(
            name=self.key,
            law=self.law,
            blocks=[each.block() for each in self.members],
            needs=self.needs,
            costs=costs,
        )


def diagram_of(top: Asset, laws: str = Laws.FITTED) -> Node:
    """A machine is one block, unless its breakdowns are mostly logged on components, or it is the top."""
    within = Asset.objects.within(top)
    assets = list(within.in_service().select_related("machine", "site")[: MAX_ASSETS + 1]) or [top]
    if len(assets) > MAX_ASSETS:
        raise ValidationError(
            _("A diagram can hold %(most)s assets. Choose a part of this one.")
            % {"most": formats.exact(MAX_ASSETS)}
        )
    if refresh(stale_machines(within)):
        raise ValidationError(
            _("The figures of some of its machines could not be worked out. The server's log has the cause.")
        )
    analyses = Analysis.objects.in_bulk([asset.pk for asset in assets])
    stated = {}
    if laws == Laws.STATED:
        stated = {
            each.asset_id: each.stated_law
            for each in AnalysisSettings.objects.filter(asset__in=assets)
            if each.stated
        }
    children = defaultdict(list)
    for asset in sorted(assets, key=lambda asset: asset.pk):
        children[asset.parent_id].append(asset)

    def node_of(asset: Asset) -> Node:
        members = children[asset.pk]
        analysis = analyses.get(asset.pk) if asset.is_equipment else None
        if analysis is None:
            # An empty group is no standby.
            nodes = [node for node in map(node_of, members) if node.members or node.asset.is_equipment]
            return Node(asset, nodes)
        if members and (asset == top or (analysis.verdict == "see_components" and asset.pk not in stated)):
            nodes = list(map(node_of, members))
            if count := analysis.detail["unassigned"]["breakdowns"]:
                nodes.append(Node(asset, [], _at_rate(count, analysis), "rate", analysis, is_rest=True))
            return Node(asset, nodes, analysis=analysis)
        law, source = (stated[asset.pk], "stated") if asset.pk in stated else _law_of(analysis)
        return Node(asset, [], law, source, analysis)

    return node_of(top)


def _law_of(analysis: Analysis) -> tuple[Law | None, str]:
    law = analysis.law
    if law and analysis.detail["law_source"] == "best" and law.reliability(0) < 0.9999:
        # A normal law that reaches below zero would have it broken before it starts.
        usable = [
            each
            for family, each in analysis.detail["fits"].items()
            if family != "normal" and each["status"] == "ok"
        ]
        law = law_from_dict(min(usable, key=lambda each: each["aic"]))
    if law:
        return law, analysis.detail["law_source"]
    law = _at_rate(analysis.breakdowns, analysis)
    return law, "rate" if law else ""


def _at_rate(breakdowns: int, analysis: Analysis) -> Law | None:
    """Too few failures show no shape, but counting them as none would flatter the system."""
    return (
        Exponential(breakdowns / analysis.operating_hours)
        if breakdowns and analysis.operating_hours
        else None
    )
