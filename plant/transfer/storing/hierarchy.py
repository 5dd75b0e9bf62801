"""Adds and updates assets. A preview does all of it too, and is rolled back."""

import copy
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.text import get_text_list
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.assets.models import Asset, EquipmentClass, FormerTag, Holiday, Level, Site
from plant.assets.names import key_of
from plant.assets.services import sites, spans, tree
from plant.assets.services.classes import class_named
from plant.assets.signals import touch
from plant.pages import formats
from plant.timekeeping.local_time import end_of_day
from plant.transfer.cells.moments import Moment
from plant.transfer.choices import CellError, quoted
from plant.transfer.formats.sheets import UnreadableError
from plant.transfer.meaning.hierarchy import read_hierarchy
from plant.transfer.meaning.rows import row_list
from plant.transfer.meaning.tree.asset_rows import AssetRow
from plant.transfer.meaning.tree.building import build_tree

from .base import Importer, Progress, check_site_count
from .merged_assets import without_merged_assets

MAX_ASSETS = 50_000


class HierarchyImporter(Importer):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        # A row's number, an asset that it gives, and "new", "changed" or "same".
        self._accepted: list[tuple[int, Asset, str]] = []
        self._rejected_rows: set[int] = set()
        self._classes: dict[str, EquipmentClass | None] = {}
        self.writing = True

    def plan(self) -> None:
        if len(self.mapped.table.rows) > MAX_ASSETS:
            raise UnreadableError(
                _("A hierarchy can have %(most)s rows. Import it site by site.") % {"most": MAX_ASSETS}
            )
        for key, rows in self._by_site(read_hierarchy(self.mapped, self.choices, self.findings)).items():
            is_new = self.sites[key].pk is None
            site = self.store_site(key)
            self.effects.note_spans(site, "before")
            stored = list(site.assets.select_related("parent"))
            current = without_merged_assets(rows, site, stored, self.findings)
            unique = self._without_repeats(
                build_tree(current, stored, self.mapped, self.choices, self.findings)
            )
            currency = unique[key].settings.get("currency", "") if key in unique else ""
            kept = self.in_currency(list(unique.values()), currency.upper() or site.currency)
            unique = {key_of(row.tag): row for row in kept}
            if own := unique.pop(key, None):
                with self.rejecting(own.row):
                    site = self.sites[key] = self._update_site(site, own, is_new=is_new)
            self._place_all(site, unique)
            self.effects.note_spans(site, "after")
        outcomes = [outcome for _number, _asset, outcome in self._accepted]
        self.added, self.updated, self.duplicates = (
            outcomes.count(each) for each in ("new", "changed", "same")
        )

    def write(self, progress: Progress) -> None:
        """Planning has stored it all."""

    def reject(self, row: int, reason: str) -> None:
        """A row may give a machine and its component. The first reason is the one to mend."""
        if row not in self._rejected_rows:
            self._rejected_rows.add(row)
            super().reject(row, reason)

    def headline(self) -> str:
        levels = Counter(asset.level for _number, asset, _outcome in self._accepted)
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

    def preview(self) -> Iterator[dict[str, Any]]:
        for number, asset, outcome in sorted(self._accepted, key=lambda each: each[0]):
            parent = asset.parent.tag if asset.parent else None
            yield {
                "row": number,
                "tag": asset.tag,
                "name": asset.name,
                "parent": parent,
                "level": asset.level,
                "outcome": outcome,
            }

    def _by_site(self, rows: list[AssetRow]) -> dict[str, list[AssetRow]]:
        """A row's site is the site row that it leads up to, or else its site column, or else the chosen site."""
        tops = [row for row in rows if row.level == Level.SITE]
        check_site_count(len(tops))
        grouped = defaultdict(list)
        if not tops:
            site_of = self.choose_sites()
            for row in rows:
                with self.rejecting(row.row):
                    if site := site_of(row.site):
                        grouped[site[0]].append(row)
            return grouped

        if self.choices.site and key_of(self.choices.site) not in {key_of(top.tag) for top in tops}:
            self.findings.remark(_("The file has its own site row, so that is the site."))
        parents = defaultdict(set)
        for row in rows:
            parents[key_of(row.tag)].add("" if row.level == Level.SITE else key_of(row.parent))
        spelled = {key_of(top.tag): top.tag for top in tops}
        for row in rows:
            tag = row.tag if row.level == Level.SITE else row.site or (tops[0].tag if len(tops) == 1 else "")
            above = key_of(row.parent)
            for _step in range(tree.MAX_LEVELS):
                if tag or above in spelled or len(parents.get(above, ())) != 1:
                    break
                [above] = parents[above]
            if tag := tag or spelled.get(above, ""):
                grouped[self.site_tagged(tag).asset.key].append(row)
            else:
                self.reject(row.row, _("It is not clear which site this row belongs to. Add a site column."))
        return grouped

    def _without_repeats(self, rows: list[AssetRow]) -> dict[str, AssetRow]:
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
        if row.level not in ("", Level.SITE) or row.parent:
            raise CellError(_("%(tag)s is the site's own tag.") % {"tag": quoted(row.tag)})
        before = Site.objects.get(pk=site.pk)
        site = sites.update_site(site=site, **row.settings)
        root_before = Asset.objects.get(pk=site.asset.pk)
        root = site.root = tree.update_asset(asset=root_before, **self._details(row, site))
        spans_before = list(site.spans.values_list("start", "end"))
        self._set_spans(site, row)
        known = set(site.holidays.values_list("day", flat=True))
        closed = Holiday.objects.bulk_create(
            Holiday(site=site, day=day, name=name)
            for day, name in row.closed_days.items()
            if day not in known
        )
        touch(*([root] if closed else []))

        self.effects.add(*closed)
        self.effects.change(before, site, list(row.settings))
        self.effects.change(root_before, root, list(self._details(row, site)))
        if not is_new and site.zone != before.zone and site.events.exists():
            remark = _("The time zone of %(site)s changes to %(zone)s. Its events keep their clock times.")
            self.findings.remark(remark % {"site": site, "zone": site.time_zone})
        same = (site.version, root.version) == (before.version, root_before.version) and not closed
        same = same and spans_before == list(site.spans.values_list("start", "end"))
        self._accepted.append((row.row, root, "new" if is_new else "same" if same else "changed"))
        return site

    def _set_spans(self, site: Site, row: AssetRow) -> None:
        """The file's spans replace the site's, but no logged event is left outside them."""
        starts = [moment and moment.at(site.zone) for moment in row.moments.get("records_from", [])]
        ends = [moment and _end_of(moment, site) for moment in row.moments.get("records_until", [])]
        if not starts and not ends:
            return
        stored = list(site.spans.values_list("start", "end"))
        if not starts:
            starts = [stored[-1][0] if stored else ends[0]]
        elif not ends and len(starts) == len(stored):
            ends = [end for _start, end in stored]
        wanted = [
            (start, end) for start, end in zip(starts, [*ends, *[None] * len(starts)], strict=False) if start
        ]
        for start, end in wanted:
            if start > timezone.now() or (end and end < start):
                raise CellError(_("The records must start in the past, and before they end."))
        spans.restore_spans(site, wanted)
        if spans.cover_stray_events(site, stored):
            self.findings.remark(
                _("%(site)s has events outside the file's span of records, so the records still cover those.")
                % {"site": site}
            )

    def _details(self, row: AssetRow, site: Site) -> dict[str, Any]:
        details = dict(row.details)
        if name := details.pop("class", ""):
            if name not in self._classes:
                self._classes[name] = class_named(name)
            details["equipment_class"] = self._classes[name]
        for field in ("installed", "retired"):
            if moment := row.moments.get(field, [None])[0]:
                details[field] = moment.at(site.zone)
        if details.get("retired") and details["retired"] > timezone.now():
            raise CellError(_("It cannot be retired in the future."))
        return details

    def _place_all(self, site: Site, rows: dict[str, AssetRow]) -> None:
        """Generation by generation, so that the order of the rows does not matter."""
        assets = {asset.key: asset for asset in site.assets.select_related("parent")}
        former = FormerTag.objects.filter(site=site).exclude(key__in=assets).select_related("asset")
        merged = {each.key: each.asset for each in former}
        assets |= merged
        are_parents = {key_of(row.parent) for row in rows.values()}
        while rows:
            ready = [row for row in rows.values() if key_of(row.parent) not in rows]
            if not ready:
                for row in rows.values():
                    self.reject(row.row, _("Its parents lead round in a circle, and never up to the site."))
                return
            new = []
            for row in ready:
                del rows[key_of(row.tag)]
                with self.rejecting(row.row):
                    parent = assets.get(key_of(row.parent))
                    if row.parent and parent is None:
                        raise CellError(
                            _("Its parent %(tag)s is not stored, and is in no accepted row.")
                            % {"tag": quoted(row.parent)}
                        )
                    if kept := merged.get(key_of(row.tag)):
                        # The row describes an asset that is gone, and must not overwrite the one that stayed.
                        self._accepted.append((row.row, kept, "same"))
                    elif stored := assets.get(key_of(row.tag)):
                        assets[stored.key] = self._update(stored, parent, row, site)
                    else:
                        new.append(
                            self._new(
                                parent or site.asset, row, site, has_children=key_of(row.tag) in are_parents
                            )
                        )
            tree.store_new_assets(new)
            self.effects.add(*new)
            assets.update({asset.key: asset for asset in new})

    def _new(self, parent: Asset, row: AssetRow, site: Site, *, has_children: bool) -> Asset:
        level = row.level
        if row.likely_level and not level:
            level = Level.COMPONENT if parent.is_equipment else row.likely_level
        if not level:
            level = Level.COMPONENT if parent.is_equipment else Level.GROUP if has_children else Level.MACHINE
            self.findings.remark(
                _(
                    "Where no level is given, an asset with others under it is taken as a group, and one "
                    "without as a machine."
                )
            )
        asset = Asset(
            **{"name": row.name, "retired": parent.retired, **self._details(row, site)},
            site=site,
            parent=parent,
            level=level,
            tag=row.tag,
        )
        tree.check_asset(asset)
        self._accepted.append((row.row, asset, "new"))
        return asset

    def _update(self, stored: Asset, parent: Asset | None, row: AssetRow, site: Site) -> Asset:
        if parent and row.is_parent_inferred and not _may_move(stored, parent):
            parent = None
        wanted: dict[str, Any] = (
            self._details(row, site)
            | ({"level": row.level} if row.level else {})
            | ({"parent": parent} if parent else {})
        )
        changes = {name: value for name, value in wanted.items() if getattr(stored, name) != value}
        asset = stored
        if changes:
            with transaction.atomic():
                if (retired := changes.get("retired")) and not stored.retired:
                    under = list(Asset.objects.within(stored).in_service().exclude(pk=stored.pk))
                    tree.retire_asset(asset=stored, at=retired)
                else:
                    under = []
                asset = tree.update_asset(asset=copy.copy(stored), **changes)
            self.effects.change(stored, asset, list(changes))
            for each in under:
                self.effects.change(each, Asset(pk=each.pk, retired=retired), ["retired"])
        self._accepted.append((row.row, asset, "changed" if changes else "same"))
        return asset


def _may_move(stored: Asset, parent: Asset) -> bool:
    """A log puts new machines right under the site. An asset that stands anywhere else was put there by someone."""
    is_unplaced = stored.parent is not None and stored.parent.level == Level.SITE
    return is_unplaced and stored.level in tree.LEVELS_UNDER[parent.level]


def _end_of(moment: Moment, site: Site) -> datetime:
    """A bare date includes that day."""
    assert moment.day is not None
    return moment.at(site.zone) if moment.time else end_of_day(moment.day, site.zone)
