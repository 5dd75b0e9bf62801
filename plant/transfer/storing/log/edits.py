"""Finds what the user has edited in a row of Rawat's own export, by comparing the row with its event.

A spreadsheet changes some cells by itself: it drops seconds, rounds numbers and trims texts. Those are no edits.
"""

import unicodedata
from collections import defaultdict
from datetime import datetime, timedelta

from plant.assets.models import Asset
from plant.assets.names import key_of
from plant.downtime.models import DETAILS, Changes, Event, FailureMode
from plant.transfer.formats.texts import without_controls
from plant.transfer.meaning.log.row import LogRow

# Hours that are rounded to two decimals are wrong by less than this.
ROUNDING_SECONDS = 30


class EditFinder:
    """Compares rows with events, but only in the fields that the file has a column for."""

    def __init__(self, columns: set[str], site_ids: list[int]) -> None:
        self._columns = columns
        # In a file without its column of components, a row names only the machine of its event's component.
        self._machine_ids: dict[int, int] = {}
        if "component" not in columns:
            components = Asset.objects.filter(site__in=site_ids, machine__isnull=False)
            self._machine_ids = dict(components.values_list("pk", "machine"))
        # By a mode's id, the keys that mean it: its own, and those of the modes that were merged into it.
        self._mode_keys: dict[int | None, set[str]] = defaultdict(set)
        self._mode_keys[None] = {""}
        for mode in FailureMode.objects.filter(site__in=site_ids):
            self._mode_keys[mode.pk].add(mode.key)
            if mode.merged_into_id:
                self._mode_keys[mode.merged_into_id].add(mode.key)

    def edits(self, row: LogRow, asset: Asset, event: Event) -> Changes:
        """Give the changes that would make the event agree with the row, which is on `asset`."""
        changes = self._edited_details(row, event)
        if "kind" in self._columns and row.kind != event.kind:
            changes["kind"] = row.kind
        if asset.pk not in (event.asset_id, self._machine_ids.get(event.asset_id, event.asset_id)):
            changes["asset"] = asset
        keys_of_its_mode = self._mode_keys.get(event.failure_mode_id, {""})
        if "failure_mode" in self._columns and key_of(row.failure_mode) not in keys_of_its_mode:
            changes["failure_mode"] = row.failure_mode
        if "withdrawn" in self._columns and not _is_same_text(row.withdrawal_reason, event.withdrawal_reason):
            changes["withdrawn"] = bool(row.withdrawal_reason)
            changes["withdrawal_reason"] = row.withdrawal_reason
        return changes | self._edited_times(row, event)

    def _edited_details(self, row: LogRow, event: Event) -> Changes:
        changes: Changes = {}
        for name, in_file in row.details.items():
            if name not in self._columns:
                continue  # a description that was taken from the column of reasons
            stored = getattr(event, name)
            if isinstance(in_file, str):
                is_same = _is_same_text(in_file, stored)
            else:
                is_same = DETAILS[name].is_same(in_file, stored)
            if not is_same:
                changes[name] = in_file
        return changes

    def _edited_times(self, row: LogRow, event: Event) -> Changes:
        changes: Changes = {}
        for name, value in self._times_meant_by(row, event).items():
            if value != getattr(event, name):
                changes[name] = value
        if changes.get("end") and event.still_down:
            changes["still_down"] = False
        return changes

    def _times_meant_by(self, row: LogRow, event: Event) -> Changes:
        start = _with_stored_seconds(row.start, event.start) or row.start
        times: Changes = {"start": start, "date_only": row.date_only}
        if "ticket_closed" in self._columns:
            times["ticket_closed"] = _with_stored_seconds(row.ticket_closed, event.ticket_closed)
        if "still_down" in self._columns:
            times["still_down"] = row.still_down
        if "ran_on" in self._columns:
            times["ran_on"] = row.ran_on
        if row.ran_on:
            times["end"] = start
        elif self._columns & {"end", "hours"}:
            times["end"] = _end_meant_by(row, start, event)
        elif start != event.start and event.end:
            times["end"] = start + (event.end - event.start)
        return times


def _end_meant_by(row: LogRow, start: datetime, event: Event) -> datetime | None:
    """The export has both an end and hours. The one that was edited counts, and the end if both were."""
    end = _with_stored_seconds(row.end, event.end)
    stated = row.stated_seconds
    if end != event.end or event.end is None or stated is None or stated < 0:
        return end
    hours_were_edited = abs(stated - (event.end - event.start).total_seconds()) > ROUNDING_SECONDS
    return start + timedelta(seconds=stated) if hours_were_edited else end


def _with_stored_seconds(in_file: datetime | None, stored: datetime | None) -> datetime | None:
    """Give the stored time if the file has the same one without its seconds, and otherwise the file's."""
    if in_file is None or stored is None:
        return in_file
    shortened = (stored.replace(second=0, microsecond=0), stored.replace(microsecond=0))
    return stored if in_file in shortened else in_file


def _is_same_text(in_file: str, stored: str) -> bool:
    return in_file.split() == unicodedata.normalize("NFC", without_controls(stored)).split()
