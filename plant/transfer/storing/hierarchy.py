"""Adds and updates assets. A preview stores all of it too, and is then rolled back."""

import copy
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from django.db import transaction
from django.utils import timezone
from django.utils.text import get_text_list
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.assets.models import Asset, EquipmentClass, FormerTag, Level, Site
from plant.assets.names import key_of
from plant.assets.services import sites, tree
from plant.assets.services.classes import class_named
from plant.pages import formats
from plant.transfer.choices import CellError, quoted
from plant.transfer.formats.sheets import UnreadableError
from plant.transfer.meaning.hierarchy import read_hierarchy
from plant.transfer.meaning.rows import row_list
from plant.transfer.meaning.tree.asset_rows import AssetRow
from plant.transfer.meaning.tree.building import build_tree

from .base import Importer, PreviewRow, Progress, check_site_count
from .merged_assets import without_merged_assets
from .site_rows import SiteFinder, add_closed_days, set_spans

MAX_ASSETS = 50_000


# Keyword arguments of the services for assets, by field name.
AssetValues = dict[str, Any]
Outcome = Literal["new", "changed", "same"]


class _Accepted(NamedTuple):
    """An asset that a row gives. One row may give several."""

    row: int
    asset: Asset
    outcome: Outcome


@dataclass
class _SiteTree:
    """The assets of a site while its rows are being placed."""

    site: Site
    # By key. A merged asset's key leads to the asset that took its place.
    assets: dict[str, Asset]
    merged_keys: set[str]
    # The keys that some row names as its parent.
    parent_keys: set[str]


class HierarchyImporter(Importer):
    """Imports a list of assets. A row updates the asset that has its tag, or adds one."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._accepted: list[_Accepted] = []
        self._rejected_rows: set[int] = set()
        self._classes: dict[str, EquipmentClass | None] = {}
        self.writing = True

    def plan(self) -> None:
        if len(self.mapped.table.rows) > MAX_ASSETS:
            problem = _("A hierarchy can have at most %(most)s rows. Import it site by site.")
            raise UnreadableError(problem % {"most": MAX_ASSETS})
        rows = read_hierarchy(self.mapped, self.choices, self.findings)
        for key, of_site in self._by_site(rows).items():
            self._import_site(key, of_site)
        counts = Counter(each.outcome for each in self._accepted)
        self.added, self.updated, self.duplicates = counts["new"], counts["changed"], counts["same"]

    def write(self, progress: Progress) -> None:
        """There is nothing left to do, because `plan` has stored it all."""

    def reject(self, row: int, reason: str) -> None:
        """Reject a row only once, although it may give both a machine and its component."""
        if row not in self._rejected_rows:
            self._rejected_rows.add(row)
            super().reject(row, reason)

    def headline(self) -> str:
        levels = Counter(each.asset.level for each in self._accepted)
        phrases = {
            Level.GROUP: ngettext("%(count)s group", "%(count)s groups", levels[Level.GROUP]),
            Level.MACHINE: ngettext("%(count)s machine", "%(count)s machines", levels[Level.MACHINE]),
            Level.COMPONENT: ngettext("%(count)s component", "%(count)s components", levels[Level.COMPONENT]),
        }
        counted = []
        for level, phrase in phrases.items():
            if levels[level]:
                counted.append(phrase % {"count": formats.exact(levels[level])})
        return f"{get_text_list(counted, _('and'))}." if counted else ""

    def preview(self) -> Iterator[PreviewRow]:
        for number, asset, outcome in sorted(self._accepted, key=attrgetter("row")):
            parent = asset.parent.tag if asset.parent else None
            yield {
                "row": number,
                "tag": asset.tag,
                "name": asset.name,
                "parent": parent,
                "level": asset.level,
                "outcome": outcome,
            }

    def _import_site(self, key: str, rows: list[AssetRow]) -> None:
        is_new = self.sites[key].pk is None
        site = self.store_site(key)
        self.effects.note_spans(site, "before")

        stored = list(site.assets.select_related("parent"))
        rows = without_merged_assets(rows, site, stored, self.findings)
        by_key = self._without_repeats(build_tree(rows, stored, self.mapped, self.choices, self.findings))
        currency = by_key[key].settings.get("currency", "") if key in by_key else ""
        rows = self.in_currency(list(by_key.values()), currency.upper() or site.currency)
        by_key = {key_of(row.tag): row for row in rows}

        site_row = by_key.pop(key, None)
        if site_row:
            with self.rejecting(site_row.row):
                site = self.sites[key] = self._update_site(site, site_row, is_new=is_new)
        self._place_all(site, by_key)
        self.effects.note_spans(site, "after")

    def _by_site(self, rows: list[AssetRow]) -> dict[str, list[AssetRow]]:
        """Group the rows by the key of their site."""
        site_rows = [row for row in rows if row.level == Level.SITE]
        check_site_count(len(site_rows))
        if not site_rows:
            return self._by_site_column(rows)

        finder = SiteFinder(rows, site_rows)
        if self.choices.site and not finder.has_site(self.choices.site):
            self.findings.remark(_("The file has its own site row, so that is the site."))
        grouped = defaultdict(list)
        for row in rows:
            tag = finder.site_tag_of(row)
            if tag:
                grouped[self.site_tagged(tag).asset.key].append(row)
            else:
                self.reject(row.row, _("It is not clear which site this row belongs to. Add a site column."))
        return grouped

    def _by_site_column(self, rows: list[AssetRow]) -> dict[str, list[AssetRow]]:
        """For a file without a row for its site. Without a site column either, the chosen site takes them all."""
        site_of = self.choose_sites()
        grouped = defaultdict(list)
        for row in rows:
            with self.rejecting(row.row):
                target = site_of(row.site)
                if target:
                    key, _zone = target
                    grouped[key].append(row)
        return grouped

    def _without_repeats(self, rows: list[AssetRow]) -> dict[str, AssetRow]:
        """Keep the first row of each tag. A later one is left out if it is a copy, and rejected if it differs."""
        unique: dict[str, AssetRow] = {}
        copies = []
        for row in rows:
            first = unique.setdefault(row.key, row)
            if first is row:
                continue
            if replace(row, row=first.row) == first:
                copies.append(row.row)
            else:
                problem = _("The tag %(tag)s is also in row %(row)s.")
                self.reject(row.row, problem % {"tag": quoted(row.tag), "row": first.row})
        if copies:
            self.findings.remark(
                _("Left out as repeats of an earlier row: %(rows)s.") % {"rows": row_list(copies)}
            )
        return unique

    @transaction.atomic
    def _update_site(self, site: Site, row: AssetRow, *, is_new: bool) -> Site:
        """Store the row of the site itself: its settings, its root asset, its spans and its holidays."""
        if row.level not in ("", Level.SITE) or row.parent:
            raise CellError(_("%(tag)s is the site's own tag.") % {"tag": quoted(row.tag)})
        before = Site.objects.get(pk=site.pk)
        site = sites.update_site(site=site, **row.settings)
        root_before = Asset.objects.get(pk=site.asset.pk)
        values = self._values_in(row, site)
        root = site.root = tree.update_asset(asset=root_before, **values)
        spans_before = list(site.spans.values_list("start", "end"))
        set_spans(site=site, row=row, findings=self.findings)
        holidays = add_closed_days(site=site, row=row)

        self.effects.add(*holidays)
        self.effects.change(before, site, row.settings)
        self.effects.change(root_before, root, values)
        if not is_new and site.zone != before.zone and site.events.exists():
            remark = _("The time zone of %(site)s changes to %(zone)s. Its events keep their clock times.")
            self.findings.remark(remark % {"site": site, "zone": site.time_zone})

        outcome: Outcome = "changed"
        has_same_versions = (site.version, root.version) == (before.version, root_before.version)
        if is_new:
            outcome = "new"
        elif (
            has_same_versions
            and not holidays
            and spans_before == list(site.spans.values_list("start", "end"))
        ):
            outcome = "same"
        self._accepted.append(_Accepted(row.row, root, outcome))
        return site

    def _values_in(self, row: AssetRow, site: Site) -> AssetValues:
        """Give what the row says about its asset, apart from its tag, its level and its parent."""
        values: AssetValues = dict(row.details)
        class_name = values.pop("class", "")
        if class_name:
            if class_name not in self._classes:
                self._classes[class_name] = class_named(class_name)
            values["equipment_class"] = self._classes[class_name]
        for field in ("installed", "retired"):
            moment = row.moments.get(field, [None])[0]
            if moment:
                values[field] = moment.at(site.zone)
        if values.get("retired") and values["retired"] > timezone.now():
            raise CellError(_("An asset cannot be retired in the future."))
        return values

    def _place_all(self, site: Site, rows: dict[str, AssetRow]) -> None:
        """Store the rows parents first, so that their order in the file does not matter."""
        site_tree = _read_tree(site, rows.values())
        while rows:
            ready = [row for row in rows.values() if key_of(row.parent) not in rows]
            if not ready:
                for row in rows.values():
                    self.reject(row.row, _("Its parents lead round in a circle, and never up to the site."))
                return
            for row in ready:
                del rows[key_of(row.tag)]
            self._place_generation(ready, site_tree)

    def _place_generation(self, rows: list[AssetRow], site_tree: _SiteTree) -> None:
        """Store rows of which none is the parent of another. The new assets are stored together."""
        new_assets = []
        for row in rows:
            with self.rejecting(row.row):
                parent = site_tree.assets.get(key_of(row.parent))
                if row.parent and parent is None:
                    problem = _("Its parent %(tag)s is not stored, and is in no accepted row.")
                    raise CellError(problem % {"tag": quoted(row.parent)})
                stored = site_tree.assets.get(key_of(row.tag))
                if stored is None:
                    new_assets.append(self._new(parent or site_tree.site.asset, row, site_tree))
                elif key_of(row.tag) in site_tree.merged_keys:
                    # The row describes an asset that is gone, and must not overwrite the one that stayed.
                    self._accepted.append(_Accepted(row.row, stored, "same"))
                else:
                    site_tree.assets[stored.key] = self._update(stored, parent, row, site_tree.site)
        tree.store_new_assets(new_assets)
        self.effects.add(*new_assets)
        for asset in new_assets:
            site_tree.assets[asset.key] = asset

    def _new(self, parent: Asset, row: AssetRow, site_tree: _SiteTree) -> Asset:
        level = self._level_of(row, parent, has_children=key_of(row.tag) in site_tree.parent_keys)
        values = {"name": row.name, "retired": parent.retired} | self._values_in(row, site_tree.site)
        asset = Asset(site=site_tree.site, parent=parent, level=level, tag=row.tag, **values)
        tree.check_asset(asset)
        self._accepted.append(_Accepted(row.row, asset, "new"))
        return asset

    def _level_of(self, row: AssetRow, parent: Asset, *, has_children: bool) -> str:
        if row.level:
            return row.level
        if not row.likely_level:
            remark = _(
                "Where no level is given, an asset with others under it is taken as a group, and one "
                "without as a machine."
            )
            self.findings.remark(remark)
        if parent.is_equipment:
            return Level.COMPONENT
        if row.likely_level:
            return row.likely_level
        return Level.GROUP if has_children else Level.MACHINE

    def _update(self, stored: Asset, parent: Asset | None, row: AssetRow, site: Site) -> Asset:
        wanted = self._values_in(row, site)
        if row.level:
            wanted["level"] = row.level
        if parent and (not row.is_parent_inferred or _may_move(stored, parent)):
            wanted["parent"] = parent
        changes = {name: value for name, value in wanted.items() if getattr(stored, name) != value}
        if not changes:
            self._accepted.append(_Accepted(row.row, stored, "same"))
            return stored
        asset = self._store_changes(stored, changes)
        self._accepted.append(_Accepted(row.row, asset, "changed"))
        return asset

    def _store_changes(self, stored: Asset, changes: AssetValues) -> Asset:
        """Retiring an asset also retires those under it, so they are noted for undoing too."""
        retired_with_it = []
        with transaction.atomic():
            if changes.get("retired") and not stored.retired:
                retired_with_it = list(Asset.objects.within(stored).in_service().exclude(pk=stored.pk))
                tree.retire_asset(asset=stored, at=changes["retired"])
            asset = tree.update_asset(asset=copy.copy(stored), **changes)
        self.effects.change(stored, asset, changes)
        for each in retired_with_it:
            self.effects.change(each, Asset(pk=each.pk, retired=changes["retired"]), ["retired"])
        return asset


def _read_tree(site: Site, rows: Iterable[AssetRow]) -> _SiteTree:
    assets = {asset.key: asset for asset in site.assets.select_related("parent")}
    former_tags = FormerTag.objects.filter(site=site).exclude(key__in=assets).select_related("asset")
    merged = {former.key: former.asset for former in former_tags}
    parent_keys = {key_of(row.parent) for row in rows}
    return _SiteTree(site, assets | merged, set(merged), parent_keys)


def _may_move(stored: Asset, parent: Asset) -> bool:
    """Tell whether a parent that was only inferred may move the asset.

    A log puts new machines right under the site. An asset that stands anywhere else was put there by someone.
    """
    is_unplaced = stored.parent is not None and stored.parent.level == Level.SITE
    return is_unplaced and stored.level in tree.LEVELS_UNDER[parent.level]
