"""A tree from columns of names, such as area, line, machine and component."""

from collections import defaultdict
from dataclasses import replace

from django.utils.translation import gettext as _

from plant.assets.models import Asset, Level
from plant.assets.names import key_of
from plant.transfer.choices import Findings, quoted

from .asset_rows import AssetRow

# The keys of the names from the top of the tree down to an asset.
Path = tuple[str, ...]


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
        self._findings, self._has_remarked = findings, False
        self._by_path: dict[Path, AssetRow] = {}
        self._stored = {asset.key: asset for asset in stored}
        self._stored_by_name = defaultdict(list)
        for asset in stored:
            under = asset.parent.key if asset.level == Level.COMPONENT and asset.parent else ""
            self._stored_by_name[asset.level, under, key_of(asset.name)].append(asset)
        # By level and name, the places in the tree that have that name.
        self._places: dict[tuple[str, str], set[Path]] = defaultdict(set)
        for row in rows:
            path: Path = ()
            for name in row.groups:
                self._places[Level.GROUP, key_of(name)].add(path)
                path += (key_of(name),)
            if row.tag:
                self._places[Level.MACHINE, row.key].add(path)

    def add(self, row: AssetRow, *, repeats: bool) -> None:
        path: Path = ()
        parent = None
        for name in row.groups:
            path += (key_of(name),)
            group = AssetRow(row.row, row.site, name, is_named_only=True)
            parent = self._by_path.get(path) or self._new(path, group, parent, Level.GROUP)
        if not row.tag:
            return
        # A code means the same machine wherever it stands.
        path = (*path, "", row.key) if row.is_named_only else ("", row.key)
        if repeats and path in self._by_path:
            parent = self._again(path, row)
        else:
            parent = self._new(path, row, parent, Level.MACHINE)
        for component in row.components:
            path += (component.key,)
            if path in self._by_path:
                parent = self._again(path, component)
            else:
                parent = self._new(path, component, parent, Level.COMPONENT)

    def _again(self, path: Path, row: AssetRow) -> AssetRow:
        """A later row may fill in what the first left empty."""
        first = self._by_path[path]
        first.details = row.details | first.details
        first.moments = row.moments | first.moments
        return first

    def _new(self, path: Path, row: AssetRow, parent: AssetRow | None, level: Level) -> AssetRow:
        asset = replace(row, likely_level=level, components=[])
        if row.is_named_only:
            asset.likely_name, asset.tag = row.tag, self._tag_for(row.tag, parent, level)
        if parent and not asset.parent:
            asset.place_under(parent.tag)
        self._by_path[path] = asset
        self.assets.append(asset)
        return asset

    def _tag_for(self, name: str, parent: AssetRow | None, level: Level) -> str:
        key = key_of(name)
        stored = self._stored.get(key)
        if level == Level.COMPONENT:
            assert parent is not None
            if stored and stored.parent and stored.parent.key == parent.key:
                return stored.tag
            return self._stored_tag(level, parent.key, key) or f"{parent.tag}/{name}"
        if parent and len(self._places[level, key]) > 1:
            remark = _(
                "Assets of the same name in different places are kept apart by their tags, such as %(tag)s."
            )
            tag = f"{parent.tag}/{name}"
            self._remark_once(remark % {"tag": quoted(tag)})
            return tag
        is_a_machines_tag = self._places[Level.MACHINE, key] or (stored and stored.is_equipment)
        if level == Level.GROUP and is_a_machines_tag:
            return f"{name} (group)"  # a log that says "Boiler" means the machine, and not its area
        return name if stored else self._stored_tag(level, "", key) or name

    def _stored_tag(self, level: Level, under: str, name: str) -> str:
        found = self._stored_by_name.get((level, under, name), [])
        return found[0].tag if len(found) == 1 else ""

    def _remark_once(self, remark: str) -> None:
        if not self._has_remarked:
            self._findings.remark(remark)
        self._has_remarked = True
