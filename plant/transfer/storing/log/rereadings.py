"""Recognises rows that an earlier import stored, although it read their kind, day, length or machine differently.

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
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.meaning.log.row import LogRow
from plant.transfer.meaning.rows import row_list
from plant.transfer.models import Import, State
from plant.transfer.storing.effects import Effects

from .duplicates import MAX_COMPARED, Match

DAY = timedelta(days=1)


@dataclass(frozen=True)
class _Earlier:
    """An event that an earlier import added."""

    event: Event
    is_of_first_release: bool


def matches_read_otherwise(
    site: Site,
    table: Table,
    rows: Sequence[tuple[LogRow, Asset]],
    found: dict[int, Match],
    findings: Findings,
) -> dict[int, Match]:
    """Match the rows that are not `found` yet with the events of earlier imports, by row number."""
    unmatched = [(row, asset) for row, asset in rows if row.row not in found]
    if not site.pk or not unmatched:
        return {}
    starts: set[datetime] = set()
    for row, _asset in unmatched:
        starts.update(_possible_starts(row))
    matched_ids = {match.event_id for match in found.values()}
    by_start = _unmatched_events(site, table, starts, matched_ids)
    if not by_start:
        return {}
    cells_of = dict(table.rows)
    matches = {}
    for row, asset in unmatched:
        event = _take_event_of(row, asset, cells_of[row.row], by_start)
        if event:
            matches[row.row] = Match(event.pk)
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


def _unmatched_events(
    site: Site, table: Table, starts: set[datetime], matched_ids: set[int]
) -> dict[datetime, list[_Earlier]]:
    """Find the events that have one of these starts, and that came from a file with this table's headers."""
    nearby = site.events.filter(start__range=(min(starts), max(starts))).values_list("pk", "start")
    ids = {pk for pk, start in nearby.iterator(5000) if start in starts} - matched_ids
    by_start: dict[datetime, list[_Earlier]] = defaultdict(list)
    if not ids:
        return by_start
    imports = Import.objects.filter(
        state=State.DONE, site_ids__contains=[site.pk], summary__shape=table.shape
    )
    for effects, summary in imports.order_by("pk").values_list("effects", "summary").iterator(1):
        own_ids = ids.intersection(Effects.from_json(effects).added_ids(Event))
        # Only release 1.0.0 did not list the unread columns in its summary.
        is_of_first_release = "unread" not in summary
        for event in Event.objects.filter(pk__in=own_ids).select_related("asset__machine").order_by("pk"):
            by_start[event.start].append(_Earlier(event, is_of_first_release))
    return by_start


def _take_event_of(
    row: LogRow, asset: Asset, cells: list[Cell], by_start: dict[datetime, list[_Earlier]]
) -> Event | None:
    """Find the event that was made from this row, and remove it from `by_start`."""
    texts = {key_of(text_of(cell)) for cell in cells} | {""}
    for start in _possible_starts(row):
        for earlier in by_start.get(start, [])[:MAX_COMPARED]:
            if _is_on_its_asset(earlier, asset, texts) and _has_its_words_and_length(earlier, row, texts):
                by_start[start].remove(earlier)
                return earlier.event
    return None


def _is_on_its_asset(earlier: _Earlier, asset: Asset, texts: set[str]) -> bool:
    """Tell whether the event's machine and component are the row's, or stand somewhere among its `texts`."""
    its_asset = earlier.event.asset
    if its_asset.machine_id and key_of(its_asset.name) not in texts:
        return False
    machine = its_asset.machine or its_asset
    if machine.pk == asset.machine_pk:
        return True
    # A bare number in a row may mean anything, but release 1.0.0 did take such numbers for machines.
    return machine.key in texts and (earlier.is_of_first_release or not machine.key.isdecimal())


def _has_its_words_and_length(earlier: _Earlier, row: LogRow, texts: set[str]) -> bool:
    event = earlier.event
    words = {key_of(event.description), key_of(event.cause)}
    if not words <= texts:
        return False
    if earlier.is_of_first_release:
        return True
    if event.end and row.end and event.end - event.start != row.end - row.start:
        return False  # the row itself was edited
    # Many stops share a bare date, so then only words can tell.
    return any(words) or not row.date_only
