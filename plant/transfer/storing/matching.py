"""Finds the assets that a file names, and plans those that are missing."""

import contextlib
import difflib
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from django.utils.translation import gettext as _

from plant.assets.models import Asset, FormerTag, Level, Site
from plant.assets.names import key_of, tidy
from plant.assets.services.tree import check_asset, component_tag
from plant.transfer.choices import CellError, quoted
from plant.transfer.vocabulary import fold, words_of

LIKENESS = 0.8
MAX_COMPARED = 300
MAX_NEW_ASSETS = 50_000


@dataclass
class NewAsset:
    asset: Asset
    rows: int = 0
    # An asset that this may be another spelling of.
    like: Asset | None = None


class SiteAssets:
    def __init__(self, site: Site, same_as: dict[str, str], *, may_add: bool) -> None:
        self.site, self._may_add = site, may_add
        self._same_as = {key_of(spelling): key_of(tag) for spelling, tag in same_as.items() if tag}
        self._spellings = [tag for tag in same_as.values() if tag]
        stored = list(site.assets.order_by("pk")) if site.pk else [site.asset]
        by_id = {asset.pk: asset for asset in stored}
        self._by_key = {asset.key: asset for asset in stored}
        self._lineages = {asset.key: [by_id[pk] for pk in asset.path] for asset in stored}
        self._by_name = self._name_index((asset.name, asset) for asset in stored)
        # The tags and names that merges did away with count only where no asset has them today.
        former = list(FormerTag.objects.filter(site=site)) if site.pk else []
        self._by_former_key = {each.key: by_id[each.asset_id] for each in former}
        self._by_former_name = self._name_index((each.name, by_id[each.asset_id]) for each in former)
        self._planned: dict[str, NewAsset] = {}
        self._found: dict[tuple[str, str], Asset] = {}

    def find(self, tag: str, component: str = "", name: str = "") -> Asset:
        if (tag, component) not in self._found:
            asset = self._top(tag, name)
            self._found[tag, component] = self._component(asset, component, tag) if component else asset
        return self._found[tag, component]

    def find_several(self, text: str) -> list[Asset]:
        """One asset, or a list of them with commas, semicolons, line ends or spaces between."""
        try:
            return [self.find(text)]
        except CellError:
            for separator in (r"[;\n]", r"[;\n,]", r"[;,\s]"):
                with contextlib.suppress(CellError):
                    tags = [tag.strip() for tag in re.split(separator, text) if tag.strip()]
                    if tags:
                        return list(dict.fromkeys(self.find(tag) for tag in tags))
            raise

    def lineage(self, asset: Asset) -> list[Asset]:
        return self._lineages[asset.key]

    def count_row(self, asset: Asset) -> None:
        for each in self._lineages[asset.key]:
            if each.key in self._planned:
                self._planned[each.key].rows += 1

    def new_assets(self) -> list[NewAsset]:
        """Those that an accepted row needs, parents first."""
        return [each for each in self._planned.values() if each.rows]

    def point_out_likenesses(self) -> None:
        """Names that differ in punctuation, leading zeros or a slip of the hand. Other numbers are other assets."""
        new = self.new_assets()
        known = [asset for asset in self._by_key.values() if asset.pk and asset.is_equipment]
        peers: dict[object, dict[str, Asset]] = defaultdict(dict)
        for asset in known:
            for text in (asset.name, *([asset.tag] if asset.level == Level.MACHINE else [])):
                peers[self._peer_group(asset, text)].setdefault(_skeleton(text), asset)
        # The commonest spelling is taken for the right one.
        for each in sorted(new, key=lambda each: -each.rows):
            text = each.asset.tag if each.asset.level == Level.MACHINE else each.asset.name
            group, skeleton = peers[self._peer_group(each.asset, text)], _skeleton(text)
            close = [skeleton] if skeleton in group else []
            if not close and len(skeleton) > 4 and len(group) <= MAX_COMPARED:
                close = difflib.get_close_matches(skeleton, group, 1, LIKENESS)
            if close:
                each.like = group[close[0]]
            else:
                group[skeleton] = each.asset

    def _name_index(self, named: Iterable[tuple[str, Asset]]) -> dict[tuple[str | None, str], list[Asset]]:
        index = defaultdict(list)
        # Two assets of one name may have been merged into the same one, which then counts once.
        distinct = {(key_of(name), asset.key): asset for name, asset in named}
        for (name, _key), asset in distinct.items():
            # A component is looked for by its name under each asset above it, and a machine anywhere.
            above = self._lineages[asset.key][:-1] if asset.level == Level.COMPONENT else [None]
            for top in above:
                index[top.key if top else None, name].append(asset)
        return index

    def _tagged(self, key: str) -> Asset | None:
        return self._by_key.get(key) or self._by_former_key.get(key)

    def _peer_group(self, asset: Asset, text: str) -> object:
        # "Pump A" and "Pump B" are two pumps, just as "Pump 1" and "Pump 2" are.
        words = words_of(text)
        marks = [int(digits) for digits in re.findall(r"[0-9]+", text)]
        suffix = re.findall(r"(?:(?<=[\d ])[^\W\d]|(?<= )(?:[ivx]+|left|right|kiri|kanan))$", " ".join(words))
        parent = self._lineages[asset.key][-2].key if asset.level == Level.COMPONENT else None
        return parent, tuple(marks), tuple(suffix)

    def _top(self, tag: str, name: str) -> Asset:
        key = self._same_as.get(key_of(tag), key_of(tag))
        if found := self._tagged(key) or self._named(None, key):
            return found
        if found := self._tagged(key.removesuffix(".")) or self._tagged(f"{key}."):
            return found
        above, slash, rest = tag.rpartition("/")
        if slash and rest.strip() and (parent := self._tagged(key_of(above))) and parent.is_equipment:
            return self._component(parent, rest.strip(), above)
        spelled = next((text for text in self._spellings if key_of(text) == key), tag)
        return self._plan(
            Asset(parent=self.site.asset, level=Level.MACHINE, tag=spelled, name=name or spelled)
        )

    def _component(self, parent: Asset, name: str, parent_as_written: str) -> Asset:
        if not parent.is_equipment:
            raise CellError(
                _("%(asset)s is not a machine, so it cannot have a component.") % {"asset": parent}
            )
        tag = component_tag(parent, name)
        # After a merge, the file may still have the parent's old tag.
        as_written = key_of(f"{tidy(parent_as_written)}/{tidy(name)}")
        other = self._same_as.get(key_of(tag)) or self._same_as.get(as_written)
        if other and not self._tagged(other):
            tag = next(text for text in self._spellings if key_of(text) == other)
            name = tag.rpartition("/")[2]
        for key in (other, as_written, key_of(tag), key_of(name)):
            if (found := self._tagged(key or "")) and any(each is parent for each in self.lineage(found)):
                return found
        if found := self._named(parent.key, key_of(name)):
            return found
        if key_of(tag) not in self._by_key and (found := self._by_former_key.get(key_of(tag))):
            return found  # it was merged into a component of another machine
        if key_of(tag) in self._by_key:
            raise CellError(
                _("The tag %(tag)s belongs to an asset that is not part of %(asset)s.")
                % {"tag": quoted(tag), "asset": parent}
            )
        return self._plan(Asset(parent=parent, level=Level.COMPONENT, tag=tag, name=name))

    def _named(self, top: str | None, key: str) -> Asset | None:
        found = self._by_name.get((top, key)) or self._by_former_name.get((top, key), [])
        if len(found) > 1:
            problem = _("Several assets are called %(name)s (%(tags)s). Use the tag.")
            raise CellError(
                problem % {"name": quoted(found[0].name), "tags": ", ".join(each.tag for each in found[:5])}
            )
        return found[0] if found else None

    def _plan(self, asset: Asset) -> Asset:
        assert asset.parent is not None
        if not self._may_add:
            raise CellError(_("There is no asset %(tag)s. An admin can add it.") % {"tag": quoted(asset.tag)})
        if len(self._planned) >= MAX_NEW_ASSETS:
            raise CellError(
                _("One file can add %(most)s assets. Check its asset column.") % {"most": MAX_NEW_ASSETS}
            )
        asset.site = self.site
        check_asset(asset)
        self._by_key[asset.key] = asset
        self._lineages[asset.key] = [*self._lineages[asset.parent.key], asset]
        self._planned[asset.key] = NewAsset(asset)
        return asset


def _skeleton(text: str) -> str:
    return fold(re.sub(r"(?<![0-9])0+(?=[0-9])", "", text))
