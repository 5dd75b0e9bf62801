"""The importer that `plant.transfer` runs for an FMEA worksheet."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.downtime.models import FailureMode
from plant.downtime.services.modes import mode_named
from plant.history.tracking import save_changes
from plant.transfer.formats.sheets import UnreadableError
from plant.transfer.meaning.fmea import read_fmea
from plant.transfer.storing.base import Importer, Progress
from plant.transfer.storing.effects import Effects
from reliability.rcm.models import Entry, Function, FunctionalFailure, Study, Subsystem

from .matching import EntryMatcher, Match
from .outlines import Outlines

MAX_ROWS = 5000


class FmeaImporter(Importer):
    """Adds the rows of a worksheet to the studies of their machines, or updates the entries that are there."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._matches: list[Match] = []
        self._modes: dict[int, dict[str, FailureMode]] = {}

    def plan(self) -> None:
        rows = read_fmea(self.mapped, self.choices, self.findings, self.choose_sites())
        if len(rows) > MAX_ROWS:
            raise UnreadableError(_("A file of this kind can have %(most)s rows.") % {"most": MAX_ROWS})
        assets = self.assets_by_site()
        matcher = EntryMatcher(self.sites.values(), rows)
        self._modes = matcher.modes
        for row in rows:
            with self.rejecting(row.row):
                self._matches += matcher.matches_of(row, assets[row.site])

        for match in self._matches:
            if match.stored is None:
                self.added += 1
            elif match.is_changed:
                self.updated += 1
            else:
                self.duplicates += 1
        if any(match.entry.part for match in self._matches):
            self.findings.remark(
                _(
                    "Some components are not in the asset tree. Their rows go on the machine, with the part's name."
                )
            )

    def write(self, progress: Progress) -> None:
        outlines = Outlines(self.effects)
        for match in self._matches:
            if match.is_changed:
                self._write_entry(match, outlines)

    def _write_entry(self, match: Match, outlines: Outlines) -> None:
        entry = match.entry
        study = outlines.study(entry.asset.machine or entry.asset)
        failure = entry.failure or outlines.functional_failure(study, match.row)
        changes = {**match.row.values, "failure": failure}
        if match.stored:
            updated = save_changes(match.stored, changes, version=None)
            self.effects.change(match.stored, updated, list(changes))
        else:
            mode = self._stored_mode(study, entry.mode)
            added = save_changes(entry, {**changes, "study": study, "mode": mode}, version=None)
            self.effects.add(added)

    def _stored_mode(self, study: Study, mode: FailureMode) -> FailureMode:
        """The site's failure mode of this name, which is added if it is new."""
        known = self._modes[study.site_id]
        if mode.key not in known:
            added = mode_named(study.site, mode.name)
            assert added is not None
            self.effects.add(added)
            known[mode.key] = added
        return known[mode.key]

    def headline(self) -> str:
        if not self._matches:
            return ""
        modes = len(self._matches)
        machines = len({match.entry.asset.machine_pk for match in self._matches})
        return _("%(modes)s on %(machines)s.") % {
            "modes": ngettext("%(count)s failure mode", "%(count)s failure modes", modes) % {"count": modes},
            "machines": ngettext("%(count)s machine", "%(count)s machines", machines) % {"count": machines},
        }

    def preview(self) -> Iterator[dict[str, Any]]:
        for match in self._matches:
            entry = match.entry
            is_on_component = entry.part or entry.asset.machine_id
            yield {
                "row": match.row.row,
                "machine": (entry.asset.machine or entry.asset).tag,
                "component": entry.item if is_on_component else "",
                "failure_mode": entry.mode.name,
                "effect": entry.effect,
                "cause": entry.cause,
                "severity": entry.severity,
                "occurrence": entry.occurrence,
                "detection": entry.detection,
                "duplicate": not match.is_changed,
                "updates": match.is_changed and match.stored is not None,
            }

    @staticmethod
    def take_back(effects: Effects) -> list[str]:
        effects.added_of(Entry).delete()
        # A record stays if someone has put something under it since the import.
        effects.added_of(FunctionalFailure).filter(entry=None).delete()
        effects.added_of(Function).filter(failures=None).delete()
        effects.added_of(Subsystem).filter(function=None).delete()
        effects.added_of(Study).filter(
            entry_set=None, function_set=None, subsystem_set=None, version=1
        ).delete()
        return []
