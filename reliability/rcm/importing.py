"""Imports an FMEA worksheet into its machines' studies."""

import copy
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.assets.models import Asset
from plant.assets.names import key_of
from plant.downtime.models import FailureMode
from plant.downtime.services.modes import mode_named, modes_by_key
from plant.history.tracking import check_fields, saved
from plant.transfer.choices import CellError
from plant.transfer.formats.sheets import UnreadableError
from plant.transfer.meaning.fmea import RATINGS, FmeaRow, read_fmea
from plant.transfer.storing.base import Importer, Progress
from plant.transfer.storing.effects import Effects
from plant.transfer.storing.matching import SiteAssets

from .models import Entry, Function, FunctionalFailure, OfStudy, Study, Subsystem
from .services import MAX_ENTRIES, study_of

MAX_ROWS = 5000


@dataclass
class _Planned:
    row: FmeaRow
    # With the row's values in it.
    entry: Entry
    stored: Entry | None
    is_changed: bool


class FmeaImporter(Importer):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._planned: list[_Planned] = []
        self._pieces: dict[tuple[Any, ...], Any] = {}

    def plan(self) -> None:
        rows = read_fmea(self.mapped, self.choices, self.findings, self.choose_sites())
        if len(rows) > MAX_ROWS:
            raise UnreadableError(_("A file of this kind can have %(most)s rows.") % {"most": MAX_ROWS})
        assets = self.assets_by_site()
        self._modes = {site.pk: modes_by_key(site) for site in self.sites.values() if site.pk}
        self._free: dict[tuple[int, str, str], list[Entry]] = defaultdict(list)
        self._counts = Counter(
            (row.names["asset"], row.names["component"], row.names["failure_mode"]) for row in rows
        )
        self._sizes: dict[int | None, int] = defaultdict(int)
        for entry in Entry.objects.filter(site__in=self._modes).select_related(
            "mode", "failure", "asset", "study"
        ):
            self._free[entry.asset_id, key_of(entry.part), entry.mode.key].append(entry)
            self._sizes[entry.study.machine_id] += 1
        for row in rows:
            with self.rejecting(row.row):
                found = assets[row.site].find_several(row.names["asset"])
                self._planned += [
                    self._plan(row, *_item(assets[row.site], each, row.names["component"])) for each in found
                ]
        self.added = sum(each.stored is None for each in self._planned)
        self.updated = sum(each.is_changed for each in self._planned) - self.added
        self.duplicates = len(self._planned) - self.added - self.updated
        if any(each.entry.part for each in self._planned):
            self.findings.remark(_("A component that is not in the tree is kept by name, on its machine."))

    def _plan(self, row: FmeaRow, asset: Asset, part: str) -> _Planned:
        name = row.names["failure_mode"]
        mode = self._modes[asset.site_id].get(key_of(name)) or FailureMode(name=name, key=key_of(name))
        free = self._free[asset.pk, key_of(part), mode.key]
        # The row with the same cause, or else one that has none yet.
        cause = key_of(str(row.values.get("cause", "")))
        fitting = [each for each in free if key_of(each.cause) == cause] or [
            each for each in free if not each.cause
        ]
        # A mode with one row here and one there is that row, with its cause reworded.
        is_alone = len(free) == 1 and self._counts[row.names["asset"], row.names["component"], name] == 1
        stored = next(iter(fitting or (free if is_alone else [])), None)
        entry = (
            copy.copy(stored) if stored else Entry(site_id=asset.site_id, asset=asset, part=part, mode=mode)
        )
        for field, value in row.values.items():
            setattr(entry, field, value)
        names = row.names
        for record in (
            entry,
            mode,
            Subsystem(name=names["subsystem"] or "-"),
            FunctionalFailure(text=names["functional_failure"] or "-"),
        ):
            check_fields(record)
        check_fields(Function(text=names["function"] or "-", standard=names["standard"]))
        if stored is None:
            self._sizes[asset.machine_pk] += 1
            if self._sizes[asset.machine_pk] > MAX_ENTRIES:
                raise CellError(_("A study can have %(most)s failure modes.") % {"most": MAX_ENTRIES})
            return _Planned(row, entry, None, True)
        free.remove(stored)
        differs = any(getattr(stored, field) != value for field, value in row.values.items())
        gets_a_place = stored.failure is None and bool(names["function"] or names["functional_failure"])
        return _Planned(row, entry, stored, differs or gets_a_place)

    def write(self, progress: Progress) -> None:
        for planned in self._planned:
            if not planned.is_changed:
                continue
            entry, stored = planned.entry, planned.stored
            study = self._study(entry.asset.machine or entry.asset)
            changes = {
                **planned.row.values,
                "failure": entry.failure or self._failure(study, planned.row.names),
            }
            if stored:
                self.effects.change(stored, saved(stored, changes, version=None), list(changes))
                continue
            mode = self._modes[study.site_id].get(entry.mode.key)
            if mode is None:
                mode = self._modes[study.site_id][entry.mode.key] = mode_named(study.site, entry.mode.name)  # type: ignore[assignment]
                self.effects.add(mode)  # type: ignore[arg-type]
            self.effects.add(saved(entry, {**changes, "study": study, "mode": mode}, version=None))

    def headline(self) -> str:
        if not self._planned:
            return ""
        modes, machines = len(self._planned), len({each.entry.asset.machine_pk for each in self._planned})
        return _("%(modes)s on %(machines)s.") % {
            "modes": ngettext("%(count)s failure mode", "%(count)s failure modes", modes) % {"count": modes},
            "machines": ngettext("%(count)s machine", "%(count)s machines", machines) % {"count": machines},
        }

    def preview(self) -> Iterator[dict[str, Any]]:
        for planned in self._planned:
            entry = planned.entry
            yield {
                "row": planned.row.row,
                "machine": (entry.asset.machine or entry.asset).tag,
                "component": entry.item if entry.part or entry.asset.machine_id else "",
                "failure_mode": entry.mode.name,
                **{name: getattr(entry, name) for name in ("effect", "cause", *RATINGS)},
                "duplicate": not planned.is_changed,
                "updates": planned.is_changed and planned.stored is not None,
            }

    @staticmethod
    def take_back(effects: Effects) -> list[str]:
        effects.added_of(Entry).delete()
        # What people have built on since stays.
        effects.added_of(FunctionalFailure).filter(entry=None).delete()
        effects.added_of(Function).filter(failures=None).delete()
        effects.added_of(Subsystem).filter(function=None).delete()
        effects.added_of(Study).filter(
            entry_set=None, function_set=None, subsystem_set=None, version=1
        ).delete()
        return []

    def _study(self, machine: Asset) -> Study:
        if (machine.pk,) not in self._pieces:
            self._pieces[machine.pk,], is_new = study_of(machine)
            if is_new:
                self.effects.add(self._pieces[machine.pk,])
        study: Study = self._pieces[machine.pk,]
        return study

    def _failure(self, study: Study, names: dict[str, str]) -> FunctionalFailure | None:
        if not (names["function"] or names["functional_failure"]):
            return None
        subsystem = self._piece(Subsystem, study, "name", names["subsystem"]) if names["subsystem"] else None
        text = names["function"] or _("Function not stated")
        function = self._piece(
            Function, study, "text", text, {"standard": names["standard"]}, subsystem=subsystem
        )
        text = names["functional_failure"] or _("Fails to do it")
        failure: FunctionalFailure = self._piece(FunctionalFailure, study, "text", text, function=function)
        return failure

    def _piece(
        self, model: type[OfStudy], study: Study, field: str, text: str, more: Any = None, **place: Any
    ) -> Any:
        key = (model, study.pk, key_of(text), *place.values())
        if key not in self._pieces:
            stored = model._base_manager.filter(study=study, **place)
            found = next((each for each in stored if key_of(getattr(each, field)) == key_of(text)), None)
            if found is None:
                found = model._base_manager.create(
                    site_id=study.site_id, study=study, **{field: text}, **place, **(more or {})
                )
                self.effects.add(found)
            self._pieces[key] = found
        return self._pieces[key]


def _item(assets: SiteAssets, asset: Asset, component: str) -> tuple[Asset, str]:
    """The asset that a row is about, and the part's name if the tree does not have it."""
    if not asset.is_equipment:
        raise CellError(_("%(asset)s is not a machine.") % {"asset": asset})
    try:
        return (assets.find(asset.tag, component) if component else asset), ""
    except CellError:
        return asset, component
