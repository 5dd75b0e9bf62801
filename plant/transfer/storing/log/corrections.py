"""Each row of Rawat's own export names its event, so importing an edited export corrects those events."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.functional import cached_property
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Site
from plant.downtime.identity import Identities, Identity
from plant.downtime.models import Event
from plant.downtime.services.bulk import Correction, check_correction
from plant.history.tracking import change_model
from plant.transfer.choices import CellError, Findings
from plant.transfer.columns.mapping import Mapped
from plant.transfer.meaning.log.row import LogRow
from plant.transfer.meaning.rows import row_list

from .edits import EditFinder


@dataclass(frozen=True)
class _NamedEvent:
    """The event that a row names."""

    event: Event
    # Whether someone has changed it in Rawat since the export.
    has_changed: bool
    # For a changed event, its state at the export, from the change history.
    as_exported: Any = None


class Corrections:
    """Plans the corrections that a file's rows ask for. A file without an "event" column asks for none."""

    def __init__(self, mapped: Mapped, rows: Iterable[LogRow], sites: dict[str, Site]) -> None:
        self._columns = set(mapped.columns)
        self._site_ids = [site.pk for site in sites.values() if site.pk]
        # These three are by row number. A row that names an event has a correction, which may change nothing.
        self.changes: dict[int, Correction] = {}
        self._named: dict[int, _NamedEvent] = {}
        self._damaged: dict[int, str] = {}
        # By an event's id, the number of the first row that names it.
        self._first_row_of: dict[int, int] = {}
        self._outdated_rows: list[int] = []
        if "event" in mapped.columns:
            self._read_events([row for row in rows if row.identity], sites)

    @cached_property
    def _finder(self) -> EditFinder:
        return EditFinder(self._columns, self._site_ids)

    @property
    def event_ids(self) -> set[int]:
        return {named.event.pk for named in self._named.values()}

    def names_an_event(self, row: LogRow) -> bool:
        """Tell whether the row names a stored event. A row whose identity is damaged is refused."""
        if row.row in self._damaged:
            raise CellError(self._damaged[row.row])
        return row.row in self._named

    def asset_named_by(self, row: LogRow) -> str:
        """Give the tag of the row's asset. A spreadsheet turns the tag 007 into the number 7, which is no edit."""
        named = self._named.get(row.row)
        if named is None or not row.asset.isdecimal():
            return row.asset
        machine = named.event.asset.machine or named.event.asset
        return machine.tag if machine.tag.lstrip("0") == row.asset.lstrip("0") else row.asset

    def plan(self, row: LogRow, lineage: Sequence[Asset], site: Site) -> None:
        """Check the row's edits. A row that would overwrite what someone has done since the export is refused."""
        named = self._named[row.row]
        first = self._first_row_of.setdefault(named.event.pk, row.row)
        if first != row.row:
            problem = _(
                "Row %(row)s names the same event. To add a new event, empty this row's “event” cell."
            )
            raise CellError(problem % {"row": first})
        changes = self._finder.edits(row, lineage[-1], named.event)
        if changes and named.has_changed:
            self._check_that_nothing_is_lost(row, lineage[-1], named)
            changes = {}
        corrected = None
        if changes:
            corrected = check_correction(named.event, changes, lineage, site.zone, timezone.now())
        self.changes[row.row] = Correction(named.event.pk, changes if corrected else {})
        # The preview shows the row, so the row must have the times that the event will have.
        event = corrected.after if corrected else named.event
        row.start, row.end = event.start, event.end

    def conclude(self, findings: Findings) -> None:
        """Tell the user which rows are older than their events."""
        if self._outdated_rows:
            remark = _(
                "These rows are as they were exported, but their events have been changed in Rawat since. "
                "The events stay as they are: %(rows)s."
            )
            findings.remark(remark % {"rows": row_list(self._outdated_rows)})

    def _check_that_nothing_is_lost(self, row: LogRow, asset: Asset, named: _NamedEvent) -> None:
        """For a changed event: its row is passed over if nobody edited it, or if its edits are stored already."""
        if named.as_exported is not None:
            edits = self._finder.edits(row, asset, named.as_exported)
            if not edits:
                self._outdated_rows.append(row.row)
                return
            # Against today's event, an unedited end or number of hours would look like the edit.
            unstored = (edits.keys() - {"end"}) & self._finder.edits(row, asset, named.event).keys()
            if not unstored and edits.get("end", named.event.end) == named.event.end:
                return
        raise CellError(
            _(
                "Its event has been changed in Rawat since this file was exported, so it is not overwritten. "
                "Export the log again, and repeat the edit there."
            )
        )

    def _read_events(self, rows: list[LogRow], sites: dict[str, Site]) -> None:
        """A row names no event if that has been deleted, or if it is at another site than the row."""
        identities = self._identities_in(rows)
        event_ids = {identity.event_id for identity in identities.values()}
        events = Event.objects.select_related("asset__machine").in_bulk(event_ids)
        earlier_states = _earlier_states(set(identities.values()), events.values())
        for row in rows:
            identity = identities.get(row.row)
            if identity is None:
                continue
            event = events.get(identity.event_id)
            if event is None or event.site_id != sites[row.site].pk:
                continue
            as_exported = earlier_states.get(identity)
            has_changed = event.version != identity.version and not _is_back_at(event, as_exported)
            self._named[row.row] = _NamedEvent(event, has_changed, as_exported)

    def _identities_in(self, rows: list[LogRow]) -> dict[int, Identity]:
        reader = Identities()
        identities = {}
        for row in rows:
            try:
                identity = reader.parse(row.identity)
            except ValidationError as error:
                self._damaged[row.row] = " ".join(error.messages)
                continue
            if identity:
                identities[row.row] = identity
        return identities


def _earlier_states(exported: set[Identity], events: Iterable[Event]) -> dict[Identity, Any]:
    """Read the change history of those events whose version is not the exported one."""
    current = {Identity(event.pk, event.version) for event in events}
    changed_ids = [identity.event_id for identity in exported - current]
    states = change_model(Event).objects.filter(pgh_obj__in=changed_ids).order_by("pgh_id")
    return {Identity(state.id, state.version): state for state in states}


def _is_back_at(event: Event, earlier: Any) -> bool:
    """Tell whether the event is as it was in an earlier state, as it is after a change that was undone."""
    if earlier is None:
        return False
    for field in Event._meta.fields:
        if field.editable and getattr(event, field.attname) != getattr(earlier, field.attname):
            return False
    return True
