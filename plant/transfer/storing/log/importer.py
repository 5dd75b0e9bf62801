"""Imports events, with the sites, machines and components that they name."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from operator import attrgetter
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Level, Site
from plant.assets.names import key_of, tidy
from plant.assets.services.tree import store_new_assets
from plant.assets.signals import touch
from plant.downtime.models import DETAILS, Changes, Event, FailureMode
from plant.downtime.services.bulk import Correction, correct_events
from plant.downtime.services.modes import modes_by_key
from plant.downtime.services.validation import check_timing
from plant.history.bulk import copy_in, new_ids
from plant.timekeeping.local_time import wall_clock
from plant.transfer.meaning.log.row import Log, LogRow
from plant.transfer.meaning.log.steps import read_log
from plant.transfer.meaning.log.totals import totals_of
from plant.transfer.meaning.rows import row_list
from plant.transfer.reports import Counts
from plant.transfer.storing.base import Importer, PreviewRow, Progress
from plant.transfer.storing.matching import NewAsset, SiteAssets

from .corrections import Corrections
from .coverage import Coverage
from .duplicates import Match, StoredEvents, fingerprint
from .headline import headline_of, remark_on_overlaps
from .machine_count import check_machine_count
from .rereadings import matches_read_otherwise

# The events are stored this many at a time, so that the progress bar can move.
CHUNK = 5000
# These have the same name in a row and in an event.
COPIED = ("kind", "start", "end", "date_only", "still_down", "ran_on", "ticket_closed", "withdrawal_reason")
_copied_from = attrgetter(*COPIED)
COLUMNS = ("id", "site", "asset", "failure_mode", "withdrawn", "fingerprint", *COPIED, *DETAILS)
EMPTY_DETAILS = {name: detail.empty for name, detail in DETAILS.items()}
# An accepted row, with the asset that it is on.
RowOnAsset = tuple[LogRow, Asset]


class LogImporter(Importer):
    """Each accepted row is a new event, an update of a stored event, or a duplicate that changes nothing."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.log = Log([])
        self.rows: list[RowOnAsset] = []
        self.new_assets: list[NewAsset] = []
        # The day of the last row, where the user should be asked whether the records end there.
        self.proposed_end: date | None = None
        # Whether time without records may lie between the rows and what is stored.
        self.may_leave_gap = False
        self._corrections = Corrections(self.mapped, [], {})
        self._headline = ""
        # By row number, the stored event that the row repeats.
        self._matches: dict[int, Match] = {}
        # By the key of the site.
        self._assets: dict[str, SiteAssets] = {}

    def plan(self) -> None:
        self.log = read_log(self.mapped, self.choices, self.findings, self.choose_sites())
        self._assets = self.assets_by_site(may_add=self.user is None or self.user.is_admin)
        self._corrections = Corrections(self.mapped, self.log.rows, self.sites)
        self._find_assets()
        for key, of_site in _by_site(self.rows).items():
            self._find_stored(self.sites[key], of_site)
            self._assets[key].point_out_likenesses()
            self.new_assets += self._assets[key].new_assets()
            self._check_coverage(key, self._new_rows(of_site))
        check_machine_count(self.mapped, self.choices, self.findings, self.new_assets, len(self.rows))

        self.added = len(self._new_rows(self.rows))
        self.updated = sum(self._updates(row) for row, _asset in self.rows)
        self.duplicates = len(self.rows) - self.added - self.updated
        if self.rows and not self.findings.is_incomplete:
            self._write_headline()
        disagreeing = self._disagreeing_rows()
        if disagreeing:
            remark = _("The duration differs from end minus start, and the end was taken: %(rows)s.")
            self.findings.remark(remark % {"rows": row_list(disagreeing)})

    def write(self, progress: Progress) -> None:
        stored_count = 0
        for key, of_site in _by_site(self.rows).items():
            site = self.store_site(key)
            self.effects.note_spans(site, "before")
            self._add_assets(key)

            new_rows = self._new_rows(of_site)
            modes = self._add_missing_modes(site, [row.failure_mode for row, _asset in new_rows])
            for first in range(0, len(new_rows), CHUNK):
                stored_count += self._add_events(site, new_rows[first : first + CHUNK], modes)
                progress(stored_count / self.added)
            self._widen_records(key, new_rows)

            self._correct_events(site, of_site)
            assets_with_new_events = {asset.pk: asset for _row, asset in new_rows}
            touch(*assets_with_new_events.values())
            self.effects.note_spans(site, "after")

    def counts(self) -> Counts:
        counts = super().counts()
        counts["hours"] = sum(row.hours or 0 for row, _asset in self.rows)
        counts["disagreements"] = len(self._disagreeing_rows())
        counts["new_assets"] = [each.as_json() for each in self.new_assets]
        return counts

    def headline(self) -> str:
        return self._headline

    def preview(self) -> Iterator[PreviewRow]:
        for row, asset in self.rows:
            tag, component = asset.tag, None
            if row.component and asset.level == Level.COMPONENT:
                tag, component = self._assets[row.site].parent_of(asset).tag, asset.name
            start = wall_clock(row.start, self.sites[row.site].zone)
            yield {
                "row": row.row,
                "asset": tag,
                "component": component,
                "kind": row.kind,
                "start": f"{start:%Y-%m-%d}" if row.date_only else f"{start:%Y-%m-%d %H:%M}",
                "hours": row.hours,
                "still_down": row.still_down,
                "ran_on": row.ran_on,
                "failure_mode": row.failure_mode,
                "description": row.description,
                "duplicate": not self._is_new(row) and not self._updates(row),
                "updates": self._updates(row),
                "changes": self._changed_fields(row),
            }

    def _write_headline(self) -> None:
        machines = defaultdict(list)
        for row, asset in self.rows:
            machines[row.site, self._machine_of(row, asset).key].append(row)
        days = []
        for key, of_site in _by_site(self.rows).items():
            starts = [row.start for row, _asset in of_site]
            days += [start.astimezone(self.sites[key].zone).date() for start in (min(starts), max(starts))]
        totals = totals_of(machines.values())
        self._headline = headline_of(totals, min(days), max(days))
        remark_on_overlaps(totals, self.findings)

    def _find_assets(self) -> None:
        now = timezone.now()
        for row in self.in_their_sites_currency(self.log.rows):
            assets = self._assets[row.site]
            with self.rejecting(row.row):
                asset = assets.find(self._corrections.asset_named_by(row), row.component, row.asset_name)
                if self._corrections.names_an_event(row):
                    self._corrections.plan(row, assets.lineage(asset), assets.site)
                else:
                    check_timing(row, assets.lineage(asset), assets.site.zone, now)
                assets.count_row(asset)
                self.rows.append((row, asset))
        self._corrections.conclude(self.findings)

    def _find_stored(self, site: Site, rows: list[RowOnAsset]) -> None:
        """Match the rows that name no event with the stored events that they repeat."""
        rows = [(row, asset) for row, asset in rows if row.row not in self._corrections.changes]
        stored = StoredEvents(site, rows, named_ids=self._corrections.event_ids)
        matches = stored.matches()
        matches |= matches_read_otherwise(site, self.mapped.table, rows, matches, self.findings)
        self._matches |= matches
        edited = stored.may_be_edits(matches)
        if edited:
            remark = _(
                "These rows start together with a stored event but differ from it, and are added as well: "
                "%(rows)s. "
                "If they are corrections, they would count twice: undo the earlier import first."
            )
            self.findings.remark(remark % {"rows": row_list(edited)})

    def _is_new(self, row: LogRow) -> bool:
        return row.row not in self._matches and row.row not in self._corrections.changes

    def _new_rows(self, rows: list[RowOnAsset]) -> list[RowOnAsset]:
        return [(row, asset) for row, asset in rows if self._is_new(row)]

    def _updates(self, row: LogRow) -> bool:
        """Tell whether the row changes a stored event: it is an edit of an export, or it gives a missing end."""
        correction = self._corrections.changes.get(row.row)
        if correction:
            return bool(correction.changes)
        return row.row in self._matches and self._matches[row.row].completes

    def _changed_fields(self, row: LogRow) -> list[str]:
        correction = self._corrections.changes.get(row.row)
        if correction is None:
            return []
        return [str(field.verbose_name) for field in Event._meta.fields if field.name in correction.changes]

    def _disagreeing_rows(self) -> list[int]:
        """List the rows whose duration is not end minus start. In an edited export that is a correction."""
        numbers = []
        for row, _asset in self.rows:
            if row.disagrees and row.row not in self._corrections.changes:
                numbers.append(row.row)
        return numbers

    def _machine_of(self, row: LogRow, asset: Asset) -> Asset:
        for above in self._assets[row.site].lineage(asset):
            if above.level == Level.MACHINE:
                return above
        return asset

    def _coverage(self, key: str, new_rows: list[RowOnAsset]) -> Coverage:
        running = [each for each in self.log.running if each.site == key]
        return Coverage(self.sites[key], [row for row, _asset in new_rows], running, self.choices)

    def _check_coverage(self, key: str, new_rows: list[RowOnAsset]) -> None:
        coverage = self._coverage(key, new_rows)
        if not coverage:
            return
        coverage.check()
        if coverage.end_is_in_doubt:
            self.proposed_end = max(coverage.last_day, self.proposed_end or date.min)
        self.may_leave_gap = self.may_leave_gap or coverage.may_leave_gap
        if self.sites[key].pk is None and not self.choices.time_zone:
            remark = _(
                "No time zone was given, so the new site %(site)s uses UTC. You can change that in its settings."
            )
            self.findings.remark(remark % {"site": self.sites[key]})

    def _add_assets(self, key: str) -> None:
        assets = [each.asset for each in self._assets[key].new_assets()]
        store_new_assets(assets)
        self.effects.add(*assets)

    def _widen_records(self, key: str, new_rows: list[RowOnAsset]) -> None:
        coverage = self._coverage(key, new_rows)
        if not coverage:
            return
        gaps = [gap for gap in self.log.gaps if gap.site == key]
        for remark in coverage.store(gaps):
            self.findings.remark(remark)

    def _add_missing_modes(self, site: Site, names: Iterable[str]) -> dict[str, FailureMode]:
        """Add the failure modes that the site lacks, and give all the named ones by their names."""
        distinct = [name for name in dict.fromkeys(names) if name]
        by_key = modes_by_key(site) if distinct else {}
        for name in distinct:
            by_key.setdefault(key_of(name), FailureMode(site=site, name=tidy(name), key=key_of(name)))
        missing = [mode for mode in by_key.values() if not mode.pk]
        self.effects.add(*FailureMode.objects.bulk_create(missing, batch_size=CHUNK))
        return {name: by_key[key_of(name)] for name in distinct}

    def _add_events(self, site: Site, rows: list[RowOnAsset], modes: dict[str, FailureMode]) -> int:
        ids = new_ids(Event, len(rows))
        values = (_values(pk, site, row, asset, modes) for pk, (row, asset) in zip(ids, rows, strict=True))
        copy_in(Event, COLUMNS, values)
        self.effects.add_ids(Event, ids)
        return len(ids)

    def _correct_events(self, site: Site, rows: list[RowOnAsset]) -> None:
        corrections = []
        for row, _asset in rows:
            if self._updates(row):
                corrections.append(self._corrections.changes.get(row.row) or self._completion(row))
        if not corrections:
            return
        # The modes are added here, so that undoing the import can remove them again.
        self._add_missing_modes(site, [each.changes.get("failure_mode", "") for each in corrections])
        for corrected in correct_events(corrections=corrections):
            self.effects.change(corrected.before, corrected.after, corrected.fields)

    def _completion(self, row: LogRow) -> Correction:
        """Give its end to a stop that had none when an earlier version of the file was imported."""
        changes: Changes = {"end": row.end, "still_down": False}
        if row.ran_on or row.ticket_closed:
            changes |= {"ran_on": row.ran_on, "ticket_closed": row.ticket_closed}
        return Correction(self._matches[row.row].event_id, changes)


def _by_site(rows: list[RowOnAsset]) -> dict[str, list[RowOnAsset]]:
    grouped = defaultdict(list)
    for row, asset in rows:
        grouped[row.site].append((row, asset))
    return grouped


def _values(pk: int, site: Site, row: LogRow, asset: Asset, modes: dict[str, FailureMode]) -> tuple[Any, ...]:
    """Give the event's values in the order of `COLUMNS`."""
    mode_id = modes[row.failure_mode].pk if row.failure_mode else None
    row_hash = fingerprint(asset.pk, row, site.zone)
    details = (EMPTY_DETAILS | row.details).values()
    return pk, site.pk, asset.pk, mode_id, bool(row.withdrawal_reason), row_hash, *_copied_from(row), *details
