"""Tells the rows of a file that are stored already from those that are new."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, tzinfo

from django.db.models import Q

from plant.assets.local_time import wall_clock
from plant.assets.models import Asset, Site
from plant.assets.names import key_of
from plant.transfer.meaning.log.reader import LogRow


@dataclass(slots=True)
class _Stored:
    pk: int
    asset_id: int
    kind: str
    start: datetime
    end: datetime | None
    date_only: bool
    still_down: bool
    description: str
    failure_mode: str
    imported_as: int | None
    taken: bool = False


@dataclass(slots=True)
class Match:
    event_id: int
    # The stored event has no end, and the row has one.
    completes: bool = False


def fingerprint(asset_id: int, stop: LogRow | _Stored, zone: tzinfo) -> int:
    """Equal for identical rows. The cost is left out, because it often grows between two exports."""
    length = "down" if stop.still_down else stop.end and round((stop.end - stop.start).total_seconds())
    texts = (key_of(stop.description), key_of(stop.failure_mode or ""))
    facts = (asset_id, stop.kind, wall_clock(stop.start, zone).isoformat(), stop.date_only, length, *texts)
    return int.from_bytes(hashlib.blake2b(repr(facts).encode(), digest_size=8).digest(), signed=True)


def stored_matches(site: Site, rows: Sequence[tuple[LogRow, Asset]]) -> tuple[dict[int, Match], list[int]]:
    """By row number. Each stored event answers for one row, so the k-th identical row needs a k-th event.

    Also the rows that may be edits: each starts with a stored event that no row answers for.
    """
    known = [(row, asset.pk, fingerprint(asset.pk, row, site.zone)) for row, asset in rows if asset.pk]
    if not known:
        return {}, []
    starts = [row.start for row, _asset_id, _mark in known]
    nearby = Q(
        asset__in={asset_id for _row, asset_id, _mark in known}, start__range=(min(starts), max(starts))
    )
    # An event that was corrected since its import may now be anywhere.
    candidates = site.events.filter(nearby | Q(fingerprint__isnull=False, version__gt=1)).order_by("pk")
    by_mark, by_start = defaultdict(list), defaultdict(list)
    fields = (
        "pk",
        "asset",
        "kind",
        "start",
        "end",
        "date_only",
        "still_down",
        "description",
        "failure_mode__name",
    )
    for values in candidates.values_list(*fields, "fingerprint").iterator(5000):
        stored = _Stored(*values)
        for mark in {stored.imported_as, fingerprint(stored.asset_id, stored, site.zone)}:
            if mark is not None:
                by_mark[mark].append(stored)
        by_start[stored.asset_id, stored.kind, stored.start, stored.date_only].append(stored)

    matches = {}
    for row, _asset_id, mark in known:
        identical = by_mark.get(mark, [])
        while identical and row.row not in matches:
            if not (stored := identical.pop()).taken:
                stored.taken, matches[row.row] = True, Match(stored.pk)
    for row, asset_id, _mark in known:
        if row.row not in matches:
            for stored in by_start.get((asset_id, row.kind, row.start, row.date_only), [])[:200]:
                if not stored.taken and _is_same_stop(row, stored):
                    stored.taken, matches[row.row] = (
                        True,
                        Match(stored.pk, stored.end is None and row.end is not None),
                    )
                    break
    return matches, [
        row.row
        for row, asset_id, _mark in known
        if row.row not in matches
        and any(
            not each.taken for each in by_start.get((asset_id, row.kind, row.start, row.date_only), [])[:200]
        )
    ]


def _is_same_stop(row: LogRow, stored: _Stored) -> bool:
    """For two that start together: one may know less than the other, but they do not contradict each other."""

    def agree(one: str, other: str | None) -> bool:
        return not one or not other or key_of(one) == key_of(other)

    ends_agree = row.end is None or stored.end is None or row.end == stored.end
    if row.date_only:
        # Many stops share a day, so only their words can tell that two are one.
        same_words = bool(row.description) and key_of(row.description) == key_of(stored.description)
        return (
            ends_agree and (same_words or stored.still_down) and agree(row.failure_mode, stored.failure_mode)
        )
    return (
        ends_agree
        and agree(row.description, stored.description)
        and agree(row.failure_mode, stored.failure_mode)
    )
