"""The block diagram of a part of the asset tree, with a life distribution for each thing that can fail."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Literal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.assets.models import Asset
from plant.pages import formats
from reliability.analysis.advice.advising import LawSource
from reliability.analysis.models import Analysis, AnalysisSettings
from reliability.analysis.refresh.refreshing import refresh, stale_machines
from reliability.methods import Block, Costs, Exponential, Fits, Law, Verdict

from .models import Laws

MAX_ASSETS = 2000
# A distribution that reaches below zero can be used only if a new part is still this sure to work.
MIN_RELIABILITY_WHEN_NEW = 0.9999
# Where a node's distribution comes from. "rate" is a bare MTBF, and it is empty if there is no distribution.
Source = LawSource | Literal["rate", ""]


@dataclass(frozen=True)
class Node:
    """An asset in the diagram. It has members or a distribution. With neither, it never fails."""

    asset: Asset
    members: list["Node"] = field(default_factory=list)
    law: Law | None = None
    source: Source = ""
    analysis: Analysis | None = None
    # Whether it stands only for those breakdowns of its asset that name none of the asset's components.
    is_unassigned: bool = False

    def __str__(self) -> str:
        return self.full_label

    @property
    def key(self) -> str:
        """Its name within the diagram. Plans store this, and `asset_id_in` reads it."""
        return f"{self.asset.pk}-rest" if self.is_unassigned else str(self.asset.pk)

    @property
    def label(self) -> str:
        if self.is_unassigned:
            return _("%(asset)s, no component named") % {"asset": self.asset.name}
        return str(self.asset)

    @property
    def full_label(self) -> str:
        """For a component, this names its machine too."""
        return self.label if self.is_unassigned else self.asset.full_name

    @property
    def needs(self) -> int | None:
        """How many of its members must work. None if all of them must."""
        if self.asset.needs and self.asset.needs < len(self.members):
            return self.asset.needs
        return None

    @property
    def dates_mislead(self) -> bool:
        """Whether its distribution was fitted to dates that are too coarse or too regular to show a true shape."""
        is_fitted = self.source not in ("", "rate", "stated")
        return is_fitted and self.analysis is not None and self.analysis.dates_mislead

    @property
    def costs(self) -> Costs | None:
        """The costs in money of a planned job and of a failure, if it can fail and both have been entered."""
        if self.analysis is None or self.law is None or self.analysis.money.assumed:
            return None
        return self.analysis.money.costs

    def walk(self) -> Iterator["Node"]:
        """Yields this node and all nodes under it, each before its members."""
        yield self
        for member in self.members:
            yield from member.walk()

    def leaves(self) -> list["Node"]:
        return [node for node in self.walk() if not node.members]

    def block(self) -> Block:
        """The same diagram in the form that `reliability.methods` calculates with."""
        blocks = [member.block() for member in self.members]
        return Block(name=self.key, law=self.law, blocks=blocks, needs=self.needs, costs=self.costs)


def asset_id_in(key: str) -> int:
    """The id of the asset in a node's key.

    >>> asset_id_in("12"), asset_id_in("12-rest")
    (12, 12)
    """
    return int(key.removesuffix("-rest"))


def diagram_of(top: Asset, laws: str = Laws.FITTED) -> Node:
    """The diagram of an asset and of all that is in service under it, from up-to-date analyses.

    A machine is one block, unless it is `top` or most of its breakdowns are logged on its components.
    """
    within = Asset.objects.within(top)
    assets = list(within.in_service().select_related("machine", "site")[: MAX_ASSETS + 1]) or [top]
    if len(assets) > MAX_ASSETS:
        raise ValidationError(
            _("A diagram can hold %(most)s assets, and this system has more. Choose a part of it.")
            % {"most": formats.exact(MAX_ASSETS)}
        )
    failed_machines = refresh(stale_machines(within))
    if failed_machines:
        raise ValidationError(
            _(
                "Rawat could not work out the figures of some of these machines. The server's log has the cause."
            )
        )
    return _DiagramBuilder(top, assets, laws).node_of(top)


class _DiagramBuilder:
    def __init__(self, top: Asset, assets: list[Asset], laws: str) -> None:
        self._top = top
        self._analyses = Analysis.objects.in_bulk([asset.pk for asset in assets])
        self._stated_laws: dict[int, Law | None] = {}
        if laws == Laws.STATED:
            for settings in AnalysisSettings.objects.filter(asset__in=assets):
                if settings.stated:
                    self._stated_laws[settings.asset_id] = settings.stated_law
        self._children: dict[int | None, list[Asset]] = defaultdict(list)
        for asset in sorted(assets, key=attrgetter("pk")):
            self._children[asset.parent_id].append(asset)

    def node_of(self, asset: Asset) -> Node:
        analysis = self._analyses.get(asset.pk) if asset.is_equipment else None
        if analysis is None:
            return self._group(asset)
        if self._shows_components(asset, analysis):
            return self._with_components(asset, analysis)
        if asset.pk in self._stated_laws:
            return Node(asset, law=self._stated_laws[asset.pk], source="stated", analysis=analysis)
        return _single_block(asset, analysis)

    def _group(self, asset: Asset) -> Node:
        members = []
        for child in self._children[asset.pk]:
            member = self.node_of(child)
            # An empty group is left out. It never fails, so it would count as a perfect standby.
            if member.members or child.is_equipment:
                members.append(member)
        return Node(asset, members)

    def _shows_components(self, asset: Asset, analysis: Analysis) -> bool:
        if not self._children[asset.pk]:
            return False
        if asset == self._top:
            return True
        return analysis.verdict == Verdict.SEE_COMPONENTS and asset.pk not in self._stated_laws

    def _with_components(self, asset: Asset, analysis: Analysis) -> Node:
        members = [self.node_of(child) for child in self._children[asset.pk]]
        if analysis.unassigned.breakdowns:
            law = _constant_rate(analysis.unassigned.breakdowns, analysis.operating_hours)
            members.append(Node(asset, law=law, source="rate", analysis=analysis, is_unassigned=True))
        return Node(asset, members, analysis=analysis)


def _single_block(asset: Asset, analysis: Analysis) -> Node:
    law = analysis.law
    if law is None or analysis.law_source is None:
        law = _constant_rate(analysis.breakdowns, analysis.operating_hours)
        return Node(asset, law=law, source="rate" if law else "", analysis=analysis)
    if analysis.law_source == "best" and not _works_when_new(law):
        law = _best_that_works_when_new(analysis.fits)
    return Node(asset, law=law, source=analysis.law_source, analysis=analysis)


def _works_when_new(law: Law) -> bool:
    """A normal distribution can reach below zero, and the part would then be broken before it starts."""
    return bool(law.reliability(0) >= MIN_RELIABILITY_WHEN_NEW)


def _best_that_works_when_new(fits: Fits) -> Law | None:
    usable = {family: fit for family, fit in fits.items() if fit.law and _works_when_new(fit.law)}
    return Fits(usable).best_law


def _constant_rate(breakdowns: int, operating_hours: float) -> Law | None:
    """Random failures at the logged rate. Too few failures show no shape, but ignoring them would hide a risk."""
    if not breakdowns or not operating_hours:
        return None
    return Exponential(breakdowns / operating_hours)
