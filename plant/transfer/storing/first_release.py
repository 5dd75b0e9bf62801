"""Recognises the rows that release 1.0.0 stored, though it may have read their kind, length or machine otherwise.

Without this, a plant that imports the same growing export each month would get its whole history a second time.
"""

from collections import defaultdict
from collections.abc import Sequence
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


def matches_of_first_release(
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
    by_start = _unclaimed_events(site, table, {match.event_id for match in found.values()})
    if not by_start:
        return {}
    cells_of = dict(table.rows)
    matches = {}
    for row, asset in unmatched:
        texts = {key_of(text_of(cell)) for cell in cells_of[row.row]} | {""}
        # A start past midnight used to keep the date of its shift.
        for start in (row.start, *([] if row.date_only else [row.start - timedelta(days=1)])):
            if event := _take_event_with(texts, asset, by_start.get(start, []), is_exact=start == row.start):
                matches[row.row] = Match(event.pk)
                break
    if matches:
        remark = _(
            "An older Rawat imported these rows and read them differently, so they are not added again: %(rows)s. "
            "To store them as they are read now, undo that import first."
        )
        findings.remark(remark % {"rows": row_list(list(matches))})
    return matches


def _unclaimed_events(site: Site, table: Table, claimed: set[int]) -> dict[datetime, list[Event]]:
    """Of the imports of files with these headers. Since 1.0.0, a summary lists the unread columns."""
    imports = Import.objects.filter(
        state=State.DONE, site_ids__contains=[site.pk], summary__shape=table.shape
    )
    ids: set[int] = set()
    for effects in imports.exclude(summary__has_key="unread").values_list("effects", flat=True):
        ids.update(effects["added"].get(Event._meta.label, []))
    by_start = defaultdict(list)
    for event in site.events.filter(pk__in=ids - claimed).select_related("asset__machine").order_by("pk"):
        by_start[event.start].append(event)
    return by_start


def _take_event_with(texts: set[str], asset: Asset, events: list[Event], *, is_exact: bool) -> Event | None:
    """One whose machine and words stand somewhere in the row."""
    for event in events[:MAX_COMPARED]:
        machine = event.asset.machine or event.asset
        is_the_machine = machine.pk == asset.machine_pk or machine.key in texts
        words = {key_of(event.description), key_of(event.cause)}
        if is_the_machine and words <= texts and (is_exact or any(words)):
            events.remove(event)
            return event
    return None
