"""Works out which entry of a study each row of an imported worksheet adds or updates. It stores nothing."""

import copy
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from plant.assets.models import Asset, Site
from plant.assets.names import key_of
from plant.downtime.models import FailureMode
from plant.downtime.services.modes import modes_by_key
from plant.history.tracking import check_fields
from plant.transfer.choices import CellError
from plant.transfer.meaning.fmea import FmeaRow
from plant.transfer.storing.matching import SiteAssets
from reliability.rcm.models import Entry, Function, FunctionalFailure, Subsystem
from reliability.rcm.services import MAX_ENTRIES


@dataclass(frozen=True)
class Match:
    row: FmeaRow
    # The entry as it will be, with the row's values in it.
    entry: Entry
    # The entry as it is stored, or None if the row adds a new one.
    stored: Entry | None
    # False if the stored entry says all that the row says.
    is_changed: bool


class EntryMatcher:
    """Matches the rows of one file to the stored entries. Each stored entry is matched at most once."""

    def __init__(self, sites: Iterable[Site], rows: Sequence[FmeaRow]) -> None:
        # Each site's failure modes: by the site's id, and then by the mode's key.
        self.modes = {site.pk: modes_by_key(site) for site in sites if site.pk}
        self._rows_per_mode = Counter(map(_mode_as_written, rows))
        # By the asset's id, the key of the part's name and the key of the mode.
        self._unmatched: dict[tuple[int, str, str], list[Entry]] = defaultdict(list)
        self._entries_per_machine: Counter[int | None] = Counter()
        stored = Entry.objects.filter(site__in=self.modes).select_related("mode", "failure", "asset", "study")
        for entry in stored:
            self._unmatched[entry.asset_id, key_of(entry.part), entry.mode.key].append(entry)
            self._entries_per_machine[entry.study.machine_id] += 1

    def matches_of(self, row: FmeaRow, assets: SiteAssets) -> list[Match]:
        """A match for each machine that the row names. Raises an error if the row cannot be stored."""
        matches = []
        for machine in assets.find_several(row.names["asset"]):
            asset, part = _find_component(assets, machine, row.names["component"])
            matches.append(self._match(row, asset, part))
        return matches

    def _match(self, row: FmeaRow, asset: Asset, part: str) -> Match:
        name = row.names["failure_mode"]
        mode = self.modes[asset.site_id].get(key_of(name)) or FailureMode(name=name, key=key_of(name))
        candidates = self._unmatched[asset.pk, key_of(part), mode.key]
        stored = self._choose(row, candidates)

        entry = (
            copy.copy(stored) if stored else Entry(site_id=asset.site_id, asset=asset, part=part, mode=mode)
        )
        for field, value in row.values.items():
            setattr(entry, field, value)
        check_fields(entry)
        check_fields(mode)
        _check_function_names(row)

        if stored is None:
            self._count_new_entry(asset)
            return Match(row, entry, stored=None, is_changed=True)
        candidates.remove(stored)
        return Match(row, entry, stored, is_changed=_adds_anything(row, stored))

    def _choose(self, row: FmeaRow, candidates: list[Entry]) -> Entry | None:
        """Chooses among the entries of the row's asset and failure mode, which differ by their cause."""
        cause = key_of(str(row.values.get("cause", "")))
        for entry in candidates:
            if key_of(entry.cause) == cause:
                return entry
        for entry in candidates:
            if not entry.cause:
                return entry
        # With one row in the file and one entry in the study, the cause has only been reworded.
        if len(candidates) == 1 and self._rows_per_mode[_mode_as_written(row)] == 1:
            return candidates[0]
        return None

    def _count_new_entry(self, asset: Asset) -> None:
        self._entries_per_machine[asset.machine_pk] += 1
        if self._entries_per_machine[asset.machine_pk] > MAX_ENTRIES:
            raise CellError(_("A study can have at most %(most)s failure modes.") % {"most": MAX_ENTRIES})


def names_a_function(row: FmeaRow) -> bool:
    """Whether the row says which function or functional failure its failure mode belongs to."""
    return bool(row.names["function"] or row.names["functional_failure"])


def _mode_as_written(row: FmeaRow) -> tuple[str, str, str]:
    return row.names["asset"], row.names["component"], row.names["failure_mode"]


def _find_component(assets: SiteAssets, machine: Asset, name: str) -> tuple[Asset, str]:
    """The asset that a row is about. If the tree has no such component, this is the machine and the part's name."""
    if not machine.is_equipment:
        raise CellError(_("%(asset)s is not a machine.") % {"asset": machine})
    if not name:
        return machine, ""
    try:
        return assets.find(machine.tag, name), ""
    except CellError:
        return machine, name


def _check_function_names(row: FmeaRow) -> None:
    """Checks the lengths of the names. A name may be left out, so a dash stands in for an empty one."""
    names = row.names
    check_fields(Subsystem(name=names["subsystem"] or "-"))
    check_fields(FunctionalFailure(text=names["functional_failure"] or "-"))
    check_fields(Function(text=names["function"] or "-", standard=names["standard"]))


def _adds_anything(row: FmeaRow, stored: Entry) -> bool:
    if stored.failure is None and names_a_function(row):
        return True
    return any(getattr(stored, field) != value for field, value in row.values.items())
