"""A tree from columns of names, such as area, line, machine and component."""

from collections import defaultdict
from dataclasses import replace

from django.utils.translation import gettext as _

from plant.assets.models import Asset, Level
from plant.assets.names import key_of
from plant.transfer.choices import Findings, quoted

from .asset_rows import AssetRow

# The keys of the names from the top of the tree down to an asset.
NamePath = tuple[str, ...]


def assets_named_in(
    rows: list[AssetRow], stored: list[Asset], findings: Findings, *, repeats: bool
) -> list[AssetRow]:
    """Each group, machine and component once. With `repeats`, a machine has a row for each of its components."""
    tree = _Tree(rows, stored, findings)
    for row in rows:
        tree.add(row, repeats=repeats)
    return tree.assets


class _Tree:
    def __init__(self, rows: list[AssetRow], stored: list[Asset], findings: Findings) -> None:
        self.assets: list[AssetRow] = []
        self._findings = findings
        self._has_remarked = False
        self._by_path: dict[NamePath, AssetRow] = {}
        self._stored = {asset.key: asset for asset in stored}
        self._stored_by_name = defaultdict(list)
        for asset in stored:
            under = asset.parent.key if asset.level == Level.COMPONENT and asset.parent else ""
            self._stored_by_name[asset.level, under, key_of(asset.name)].append(asset)
        # By level and name, the places in the tree that have that name.
        self._places: dict[tuple[str, str], set[NamePath]] = defaultdict(set)
        for row in rows:
            path: NamePath = ()
            for name in row.groups:
                self._places[Level.GROUP, key_of(name)].add(path)
                path += (key_of(name),)
            if row.tag:
                self._places[Level.MACHINE, row.key].add(path)

    def add(self, row: AssetRow, *, repeats: bool) -> None:
        """Adds the row's groups, machine and components, unless an earlier row has added them."""
        path: NamePath = ()
        parent = None
        for name in row.groups:
            path += (key_of(name),)
            group = AssetRow(row.row, row.site, name, is_named_only=True)
            parent = self._by_path.get(path) or self._add_asset(path, group, parent, Level.GROUP)
        if not row.tag:
            return
        # A code means the same machine wherever it stands.
        path = (*path, "", row.key) if row.is_named_only else ("", row.key)
        if repeats and path in self._by_path:
            parent = self._merge_into_first(path, row)
        else:
            parent = self._add_asset(path, row, parent, Level.MACHINE)
        for component in row.components:
            path += (component.key,)
            if path in self._by_path:
                parent = self._merge_into_first(path, component)
            else:
                parent = self._add_asset(path, component, parent, Level.COMPONENT)

    def _merge_into_first(self, path: NamePath, row: AssetRow) -> AssetRow:
        """A later row may fill in what the first left empty."""
        first = self._by_path[path]
        first.details = row.details | first.details
        first.moments = row.moments | first.moments
        return first

    def _add_asset(self, path: NamePath, row: AssetRow, parent: AssetRow | None, level: Level) -> AssetRow:
        asset = replace(row, likely_level=level, components=[])
        if row.is_named_only:
            asset.likely_name = row.tag
            asset.tag = self._tag_for(row.tag, parent, level)
        if parent and not asset.parent:
            asset.place_under(parent.tag)
        self._by_path[path] = asset
        self.assets.append(asset)
        return asset

    def _tag_for(self, name: str, parent: AssetRow | None, level: Level) -> str:
        """A unique tag for an asset that has only a name. A stored asset of that name keeps its own tag."""
        key = key_of(name)
        if parent and level == Level.COMPONENT:
            return self._tag_for_component(name, parent)
        if parent and len(self._places[level, key]) > 1:
            tag = f"{parent.tag}/{name}"
            self._remark_on_equal_names(tag)
            return tag
        if level == Level.GROUP and self._is_tag_of_a_machine(key):
            return f"{name} (group)"  # A log that says "Boiler" means the machine, and not its area.
        if key in self._stored:
            return name
        return self._stored_tag(level, "", key) or name

    def _tag_for_component(self, name: str, parent: AssetRow) -> str:
        key = key_of(name)
        stored = self._stored.get(key)
        if stored and stored.parent and stored.parent.key == parent.key:
            return stored.tag
        return self._stored_tag(Level.COMPONENT, parent.key, key) or f"{parent.tag}/{name}"

    def _is_tag_of_a_machine(self, key: str) -> bool:
        if self._places[Level.MACHINE, key]:
            return True
        return key in self._stored and self._stored[key].is_equipment

    def _stored_tag(self, level: Level, under: str, name: str) -> str:
        """The tag of the stored asset with this name, if there is exactly one."""
        found = self._stored_by_name.get((level, under, name), [])
        return found[0].tag if len(found) == 1 else ""

    def _remark_on_equal_names(self, tag: str) -> None:
        if self._has_remarked:
            return
        remark = _(
            "Some assets in different places have the same name. Each gets a tag that includes its place,"
            " such as %(tag)s."
        )
        self._findings.remark(remark % {"tag": quoted(tag)})
        self._has_remarked = True
