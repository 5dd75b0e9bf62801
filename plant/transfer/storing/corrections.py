"""The rows of Rawat's own export name their events, so importing an edited export corrects those events."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Site
from plant.assets.names import key_of
from plant.downtime.details import DetailValue
from plant.downtime.identity import Identities, Identity
from plant.downtime.models import DETAILS, Event, FailureMode
from plant.downtime.services.bulk import Correction, check_correction
from plant.history.tracking import change_model
from plant.transfer.choices import CellError, Findings
from plant.transfer.columns.mapping import Mapped
from plant.transfer.formats.texts import without_controls
from plant.transfer.meaning.log.row import LogRow
from plant.transfer.meaning.rows import row_list


@dataclass(frozen=True)
class _Named:
    """An event as it is now, and as it was at the export if it has changed since."""

    event: Event
    has_changed: bool
    as_exported: Any = None


class Corrections:
    def __init__(self, mapped: Mapped, rows: Iterable[LogRow], sites: dict[str, Site]) -> None:
        self._columns = set(mapped.columns)
        # By row number: what the row changes in its event, which may be nothing.
        self.changes: dict[int, Correction] = {}
        self._named: dict[int, _Named] = {}
        self._damaged: dict[int, str] = {}
        self._first_row_of: dict[int, int] = {}
        self._outdated: list[int] = []
        self._mode_keys: dict[int | None, set[str]] = {}
        # In a file without its column of components, a row names only the machine of its event's component.
        self._machine_ids: dict[int, int] = {}
        if "event" in mapped.columns:
            self._read_events([row for row in rows if row.identity], sites)
            self._read_names([site.pk for site in sites.values() if site.pk])

    @property
    def event_ids(self) -> set[int]:
        return {named.event.pk for named in self._named.values()}

    def names_an_event(self, row: LogRow) -> bool:
        if row.row in self._damaged:
            raise CellError(self._damaged[row.row])
        return row.row in self._named

    def asset_named_by(self, row: LogRow) -> str:
        """A spreadsheet turns the tag 007 into the number 7, and that is no edit."""
        named = self._named.get(row.row)
        if named and row.asset.isdecimal():
            tag = (named.event.asset.machine or named.event.asset).tag
            return tag if tag.lstrip("0") == row.asset.lstrip("0") else row.asset
        return row.asset

    def plan(self, row: LogRow, lineage: Sequence[Asset], site: Site) -> None:
        """Refuses a row that would overwrite what someone has done since the export."""
        named = self._named[row.row]
        first = self._first_row_of.setdefault(named.event.pk, row.row)
        if first != row.row:
            problem = _(
                "Row %(row)s names the same event. To add a new event, empty this row's “event” cell."
            )
            raise CellError(problem % {"row": first})
        changes = self._differences(row, lineage[-1], named.event)
        if changes and named.has_changed:
            self._check_that_nothing_is_lost(row, lineage[-1], named)
            changes = {}
        corrected = changes and check_correction(named.event, changes, lineage, site.zone, timezone.now())
        self.changes[row.row] = Correction(named.event.pk, changes if corrected else {})
        # The preview shows the row, so that must have the times that the event will have.
        event = corrected.after if corrected else named.event
        row.start, row.end = event.start, event.end

    def conclude(self, findings: Findings) -> None:
        if self._outdated:
            remark = _(
                "These rows are as they were exported, but their events have been changed in Rawat since. "
                "The events stay as they are: %(rows)s."
            )
            findings.remark(remark % {"rows": row_list(self._outdated)})

    def _check_that_nothing_is_lost(self, row: LogRow, asset: Asset, named: _Named) -> None:
        """The row is passed over if nobody edited it, or if its edits are what has been stored since."""
        if named.as_exported is not None:
            edits = self._differences(row, asset, named.as_exported)
            if not edits:
                self._outdated.append(row.row)
                return
            # Against today's event, an unedited end or number of hours would look like the edit.
            unstored = (edits.keys() - {"end"}) & self._differences(row, asset, named.event).keys()
            if not unstored and edits.get("end", named.event.end) == named.event.end:
                return
        raise CellError(
            _(
                "Its event has been changed in Rawat since this file was exported, so it is not overwritten. "
                "Export the log again, and repeat the edit there."
            )
        )

    def _read_events(self, rows: list[LogRow], sites: dict[str, Site]) -> None:
        """An event that is gone, or that is at another site than its row, is named by no row."""
        reader = Identities()
        identities: dict[int, Identity] = {}
        for row in rows:
            try:
                if identity := reader.parse(row.identity):
                    identities[row.row] = identity
            except ValidationError as error:
                self._damaged[row.row] = " ".join(error.messages)
        events = Event.objects.select_related("asset__machine").in_bulk(
            {each.event_id for each in identities.values()}
        )
        current = {Identity(event.pk, event.version) for event in events.values()}
        changed_ids = [identity.event_id for identity in set(identities.values()) - current]
        states = change_model(Event).objects.filter(pgh_obj__in=changed_ids)
        earlier = {Identity(state.id, state.version): state for state in states.order_by("pgh_id")}
        for row in rows:
            identity = identities.get(row.row)
            event = events.get(identity.event_id) if identity else None
            if identity and event and event.site_id == sites[row.site].pk:
                as_exported = earlier.get(identity)
                has_changed = event.version != identity.version and not _is_back_at(event, as_exported)
                self._named[row.row] = _Named(event, has_changed, as_exported)

    def _read_names(self, site_ids: list[int]) -> None:
        if "component" not in self._columns:
            components = Asset.objects.filter(site__in=site_ids, machine__isnull=False)
            self._machine_ids = dict(components.values_list("pk", "machine"))
        # A mode that was merged into another is still the same mode.
        for mode in FailureMode.objects.filter(site__in=site_ids):
            for pk in {mode.pk, mode.merged_into_id or mode.pk}:
                self._mode_keys.setdefault(pk, set()).add(mode.key)

    def _differences(self, row: LogRow, asset: Asset, event: Event) -> dict[str, Any]:
        """Only in the fields that the file has a column for."""
        changes: dict[str, Any] = {}
        if "kind" in self._columns and row.kind != event.kind:
            changes["kind"] = row.kind
        changes |= self._edited_details(row, event)
        if asset.pk not in (event.asset_id, self._machine_ids.get(event.asset_id, event.asset_id)):
            changes["asset"] = asset
        names_of_its_mode = self._mode_keys.get(event.failure_mode_id, {""})
        if "failure_mode" in self._columns and key_of(row.failure_mode) not in names_of_its_mode:
            changes["failure_mode"] = row.failure_mode
        if "withdrawn" in self._columns and not _is_same_text(row.withdrawal_reason, event.withdrawal_reason):
            changes |= {"withdrawn": bool(row.withdrawal_reason), "withdrawal_reason": row.withdrawal_reason}
        return changes | self._timing_differences(row, event)

    def _edited_details(self, row: LogRow, event: Event) -> dict[str, DetailValue]:
        edited = {}
        for name, in_file in row.details.items():
            if name not in self._columns:
                continue  # a description that was taken from the column of reasons
            stored = getattr(event, name)
            if isinstance(in_file, str):
                is_same = _is_same_text(in_file, stored)
            else:
                is_same = DETAILS[name].is_same(in_file, stored)
            if not is_same:
                edited[name] = in_file
        return edited

    def _timing_differences(self, row: LogRow, event: Event) -> dict[str, Any]:
        start = _as_stored(row.start, event.start) or row.start
        wanted: dict[str, Any] = {"start": start, "date_only": row.date_only}
        if "ticket_closed" in self._columns:
            wanted["ticket_closed"] = _as_stored(row.ticket_closed, event.ticket_closed)
        if "still_down" in self._columns:
            wanted["still_down"] = row.still_down
        if "ran_on" in self._columns:
            wanted["ran_on"] = row.ran_on
        if row.ran_on:
            wanted["end"] = start
        elif self._columns & {"end", "hours"}:
            wanted["end"] = _end_meant_by(row, start, event)
        elif start != event.start and event.end:
            wanted["end"] = start + (event.end - event.start)
        changes = {name: value for name, value in wanted.items() if value != getattr(event, name)}
        if changes.get("end") and event.still_down:
            changes["still_down"] = False
        return changes


def _is_back_at(event: Event, earlier: Any) -> bool:
    """As after a change that was undone."""
    fields = [field.attname for field in Event._meta.fields if field.editable]
    return earlier is not None and all(getattr(event, name) == getattr(earlier, name) for name in fields)


def _end_meant_by(row: LogRow, start: datetime, event: Event) -> datetime | None:
    """The export has both an end and hours. The one that was edited counts."""
    end = _as_stored(row.end, event.end)
    stated = row.stated_seconds
    if end != event.end or event.end is None or stated is None or stated < 0:
        return end
    # A spreadsheet may have rounded the hours to two decimals.
    hours_were_edited = abs(stated - (event.end - event.start).total_seconds()) > 30
    return start + timedelta(seconds=stated) if hours_were_edited else end


def _as_stored(moment: datetime | None, stored: datetime | None) -> datetime | None:
    """A spreadsheet that saves a CSV file drops the seconds, and that is no edit."""
    if (
        moment
        and stored
        and moment in (stored.replace(second=0, microsecond=0), stored.replace(microsecond=0))
    ):
        return stored
    return moment


def _is_same_text(in_file: str, stored: str) -> bool:
    """Reading a file changes the spaces and control characters in its texts, and that is no edit."""
    return in_file.split() == unicodedata.normalize("NFC", without_controls(stored)).split()
