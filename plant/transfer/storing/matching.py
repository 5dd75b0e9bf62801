"""Finds the assets that a file names, and plans those that are missing."""

import re
from collections import defaultdict
from dataclasses import dataclass
from operator import attrgetter

from django.utils.translation import gettext as _

from plant.assets.models import Asset, FormerTag, Level, Site
from plant.assets.names import key_of, tidy
from plant.assets.services.tree import check_asset, component_tag
from plant.transfer import reports
from plant.transfer.choices import CellError, quoted

from .likeness import Spellings

MAX_NEW_ASSETS = 50_000
# A list of assets is split in each of these ways in turn, since a tag may have a comma or a space in it.
SEPARATORS = (r"[;\n]", r"[;\n,]", r"[;,\s]")
# The assets of one name, by their keys. The index is by the key of the asset to look under, and that of the name.
_NameIndex = dict[tuple[str | None, str], dict[str, Asset]]


@dataclass
class NewAsset:
    """An asset that the file names, and that is not stored yet."""

    asset: Asset
    # The number of accepted rows that are on it, or on something under it.
    rows: int = 0
    # An asset of which this may be another spelling.
    like: Asset | None = None

    def as_json(self) -> reports.NewAsset:
        like = self.like.tag if self.like else None
        return reports.NewAsset(tag=self.asset.tag, level=self.asset.level, rows=self.rows, like=like)


class SiteAssets:
    """Finds one site's assets by what a file calls them: a tag, a name, or either of those from before a merge."""

    def __init__(self, site: Site, same_as: dict[str, str], *, may_add: bool) -> None:
        """`same_as` has the user's answers: spellings in the file, and the tags that they stand for."""
        self.site, self._may_add = site, may_add
        self._same_as: dict[str, str] = {}
        # The tags in those answers as the user wrote them, by their keys.
        self._answered_tags: dict[str, str] = {}
        for spelling, tag in same_as.items():
            if tag:
                self._same_as[key_of(spelling)] = key_of(tag)
                self._answered_tags.setdefault(key_of(tag), tag)

        stored = list(site.assets.order_by("pk")) if site.pk else [site.asset]
        by_id = {asset.pk: asset for asset in stored}
        self._by_key: dict[str, Asset] = {}
        self._lineages: dict[str, list[Asset]] = {}
        self._by_name: _NameIndex = defaultdict(dict)
        for asset in stored:
            self._by_key[asset.key] = asset
            self._lineages[asset.key] = [by_id[pk] for pk in asset.path]
            self._index(self._by_name, asset.name, asset)

        # The tag and the name of a merged asset count only where no asset has them today.
        self._by_former_key: dict[str, Asset] = {}
        self._by_former_name: _NameIndex = defaultdict(dict)
        for former in FormerTag.objects.filter(site=site) if site.pk else []:
            self._by_former_key[former.key] = by_id[former.asset_id]
            self._index(self._by_former_name, former.name, by_id[former.asset_id])

        self._planned: dict[str, NewAsset] = {}
        self._found: dict[tuple[str, str], Asset] = {}

    def find(self, tag: str, component: str = "", name: str = "") -> Asset:
        """Find the asset that `tag` means, or its component. `name` is used only for a machine that is new."""
        if (tag, component) not in self._found:
            asset = self._top(tag, name)
            self._found[tag, component] = self._component(asset, component, tag) if component else asset
        return self._found[tag, component]

    def find_several(self, text: str) -> list[Asset]:
        """Find one asset, or a list of them with commas, semicolons, line ends or spaces between."""
        try:
            return [self.find(text)]
        except CellError:
            for separator in SEPARATORS:
                assets = self._find_list(re.split(separator, text))
                if assets:
                    return assets
            raise

    def lineage(self, asset: Asset) -> list[Asset]:
        """Give the assets from the site down to this one. It works for a planned asset too."""
        return self._lineages[asset.key]

    def parent_of(self, asset: Asset) -> Asset:
        return self._lineages[asset.key][-2]

    def count_row(self, asset: Asset) -> None:
        """Note that an accepted row needs this asset, and those above it."""
        for each in self._lineages[asset.key]:
            if each.key in self._planned:
                self._planned[each.key].rows += 1

    def new_assets(self) -> list[NewAsset]:
        """List the planned assets that an accepted row needs, parents first."""
        return [each for each in self._planned.values() if each.rows]

    def point_out_likenesses(self) -> None:
        """Note for each new asset which other asset it may be a misspelling of."""
        spellings = Spellings()
        for asset in self._by_key.values():
            if not asset.pk or not asset.is_equipment:
                continue
            spellings.add(asset.name, asset, self._key_above_component(asset))
            if asset.level == Level.MACHINE:
                spellings.add(asset.tag, asset, None)
        # The commonest spelling is taken for the right one.
        for new in sorted(self.new_assets(), key=attrgetter("rows"), reverse=True):
            name = new.asset.tag if new.asset.level == Level.MACHINE else new.asset.name
            parent_key = self._key_above_component(new.asset)
            new.like = spellings.asset_like(name, parent_key)
            if new.like is None:
                spellings.add(name, new.asset, parent_key)

    def _key_above_component(self, asset: Asset) -> str | None:
        return self.parent_of(asset).key if asset.level == Level.COMPONENT else None

    def _index(self, index: _NameIndex, name: str, asset: Asset) -> None:
        """A component is looked for by its name under each asset above it. Any other asset is looked for anywhere."""
        if asset.level != Level.COMPONENT:
            index[None, key_of(name)][asset.key] = asset
            return
        for above in self.lineage(asset)[:-1]:
            index[above.key, key_of(name)][asset.key] = asset

    def _find_list(self, parts: list[str]) -> list[Asset]:
        """The answer is empty unless every tag is found."""
        try:
            assets = [self.find(part.strip()) for part in parts if part.strip()]
        except CellError:
            return []
        return list(dict.fromkeys(assets))

    def _tagged(self, key: str) -> Asset | None:
        return self._by_key.get(key) or self._by_former_key.get(key)

    def _top(self, tag: str, name: str) -> Asset:
        """Find what a row's machine column names, which may also be a group or a component."""
        key = self._same_as.get(key_of(tag), key_of(tag))
        found = self._tagged(key) or self._named(None, key)
        if found is None:
            found = self._tagged(key.removesuffix(".")) or self._tagged(f"{key}.")
        if found:
            return found

        # A tag such as "P-1/Seal" names a component of a known machine.
        above, slash, component = tag.rpartition("/")
        parent = self._tagged(key_of(above)) if slash and component.strip() else None
        if parent and parent.is_equipment:
            return self._component(parent, component.strip(), above)

        tag = self._answered_tags.get(key, tag)
        return self._plan(Asset(parent=self.site.asset, level=Level.MACHINE, tag=tag, name=name or tag))

    def _component(self, parent: Asset, name: str, parent_as_written: str) -> Asset:
        if not parent.is_equipment:
            problem = _("%(asset)s is not a machine, so it cannot have a component.")
            raise CellError(problem % {"asset": parent})
        tag = component_tag(parent, name)
        # After a merge, the file may still have the parent's old tag.
        as_written = key_of(f"{tidy(parent_as_written)}/{tidy(name)}")
        answered_key = self._same_as.get(key_of(tag)) or self._same_as.get(as_written, "")
        if answered_key and not self._tagged(answered_key):
            tag = self._answered_tags[answered_key]
            name = tag.rsplit("/", 1)[-1]

        keys = [answered_key, as_written, key_of(tag), key_of(name)]
        found = self._tagged_under(parent, keys) or self._named(parent.key, key_of(name))
        if found:
            return found
        if key_of(tag) in self._by_key:
            problem = _("The tag %(tag)s belongs to an asset that is not part of %(asset)s.")
            raise CellError(problem % {"tag": quoted(tag), "asset": parent})
        if key_of(tag) in self._by_former_key:
            return self._by_former_key[key_of(tag)]  # it was merged into a component of another machine
        return self._plan(Asset(parent=parent, level=Level.COMPONENT, tag=tag, name=name))

    def _tagged_under(self, parent: Asset, keys: list[str]) -> Asset | None:
        """Give the first asset that has one of these keys and is part of `parent`."""
        for key in keys:
            found = self._tagged(key)
            if found and any(above is parent for above in self.lineage(found)):
                return found
        return None

    def _named(self, under: str | None, key: str) -> Asset | None:
        namesakes = self._by_name.get((under, key)) or self._by_former_name.get((under, key), {})
        found = list(namesakes.values())
        if len(found) > 1:
            problem = _("Several assets are called %(name)s (%(tags)s). Use the tag.")
            tags = ", ".join(each.tag for each in found[:5])
            raise CellError(problem % {"name": quoted(found[0].name), "tags": tags})
        return found[0] if found else None

    def _plan(self, asset: Asset) -> Asset:
        """Check a new asset, and make it known to the rows that follow. It is stored later."""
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
