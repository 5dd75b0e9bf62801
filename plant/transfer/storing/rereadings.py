"""Recognises rows that an earlier import stored, though it read their kind, day, length or machine otherwise.

A longer file can show what a shorter one could not, answers can change, and release 1.0.0 understood less.
Without this, a plant that imports the same growing export each month would get its history a second time.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.utils.translation import gettext as _

from plant.assets.models import Asset, Site
from plant.assets.names import key_of
from plant.downtime.models import Event
from plant.transfer.choices import Findings
from plant.transfer.columns.table import Table
from plant.transfer.formats.sheets import text_of
from plant.transfer.meaning.log.row import LogRow
from plant.transfer.meaning.rows import row_list
from plant.transfer.models import Import, State

from .duplicates import MAX_COMPARED, Match

DAY = timedelta(days=1)


@dataclass(frozen=True)
class _Earlier:
    event: Event
    is_of_first_release: bool


def matches_read_otherwise(
    site: Site,
    table: Table,
    rows: Sequence[tuple[LogRow, Asset]],
    found: dict[int, Match],
    findings: Findings,
) -> dict[int, Match]:
    """For the rows that are not among those `found`, by row number."""
    unmatched = [(row, asset) for row, asset in rows if row.row not in found]
    if not site.pk or not unmatched:
        return {}
    starts = {start for row, _asset in unmatched for start in _possible_starts(row)}
    by_start = _unclaimed_events(site, table, starts, claimed={match.event_id for match in found.values()})
    if not by_start:
        return {}
    cells_of = dict(table.rows)
    matches = {}
    for row, asset in unmatched:
        texts = {key_of(text_of(cell)) for cell in cells_of[row.row]} | {""}
        candidates = [
            each for start in _possible_starts(row) for each in by_start.get(start, [])[:MAX_COMPARED]
        ]
        for earlier in candidates:
            if _is_from(row, asset, texts, earlier):
                by_start[earlier.event.start].remove(earlier)
                matches[row.row] = Match(earlier.event.pk)
                break
    if matches:
        remark = _(
            "An earlier import read these rows differently, so they are not added again: %(rows)s. "
            "To store them as they are read now, undo that import first."
        )
        findings.remark(remark % {"rows": row_list(list(matches))})
    return matches


def _possible_starts(row: LogRow) -> tuple[datetime, ...]:
    """A start past midnight may have been stored under the date of its shift."""
    return (row.start, row.start - DAY) if row.was_moved_a_day else (row.start,)


def _unclaimed_events(
    site: Site, table: Table, starts: set[datetime], claimed: set[int]
) -> dict[datetime, list[_Earlier]]:
    """Those with one of these starts that came from a file with these headers."""
    nearby = site.events.filter(start__range=(min(starts), max(starts))).values_list("pk", "start")
    ids = {pk for pk, start in nearby.iterator(5000) if start in starts and pk not in claimed}
    by_start: dict[datetime, list[_Earlier]] = defaultdict(list)
    if not ids:
        return by_start
    imports = Import.objects.filter(
        state=State.DONE, site_ids__contains=[site.pk], summary__shape=table.shape
    )
    for effects, summary in imports.order_by("pk").values_list("effects", "summary").iterator(1):
        own = ids.intersection(effects["added"].get(Event._meta.label, []))
        for event in Event.objects.filter(pk__in=own).select_related("asset__machine").order_by("pk"):
            # Since 1.0.0, a summary lists the unread columns.
            by_start[event.start].append(_Earlier(event, "unread" not in summary))
    return by_start


def _is_from(row: LogRow, asset: Asset, texts: set[str], earlier: _Earlier) -> bool:
    """Whether the event's machine and words stand somewhere in the row."""
    event = earlier.event
    machine = event.asset.machine or event.asset
    # A bare number may stand in the row for anything, but 1.0.0 did take such numbers for machines.
    is_named = machine.key in texts and (earlier.is_of_first_release or not machine.key.isdecimal())
    is_the_machine = machine.pk == asset.machine_pk or is_named
    words = {key_of(event.description), key_of(event.cause)}
    if not is_the_machine or not words <= texts:
        return False
    if event.asset.machine_id and key_of(event.asset.name) not in texts:
        return False
    if earlier.is_of_first_release:
        return True
    # Many stops share a bare date, and another length means that the row itself was edited.
    same_length = event.end is None or row.end is None or event.end - event.start == row.end - row.start
    return same_length and (any(words) or not row.date_only)
