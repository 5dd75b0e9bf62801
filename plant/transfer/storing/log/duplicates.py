"""Tells the rows of a file that are stored already from those that are new."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, tzinfo

from django.db.models import Q

from plant.assets.models import Asset, FormerTag, Site
from plant.assets.names import key_of
from plant.timekeeping.local_time import wall_clock
from plant.transfer.meaning.log.row import LogRow

# A row is compared with at most this many stored events that start at the same instant.
MAX_COMPARED = 200


@dataclass(slots=True)
class _Stored:
    """The fields of a stored event that a row is compared with."""

    pk: int
    asset_id: int
    kind: str
    start: datetime
    end: datetime | None
    ticket_closed: datetime | None
    date_only: bool
    still_down: bool
    description: str
    failure_mode: str
    # The fingerprint of the row that it was imported from.
    imported_as: int | None
    # Whether a row of this file has been matched with it.
    taken: bool = False


@dataclass(slots=True)
class Match:
    """The stored event that a row repeats."""

    event_id: int
    # Whether the row gives the end that the stored event lacks.
    completes: bool = False


def fingerprint(asset_id: int, stop: LogRow | _Stored, zone: tzinfo) -> int:
    """Make a hash that is equal for identical rows. Events store it, so what goes into it must never change.

    The only detail in it is the description. The others, such as the cost, are often filled in between two exports.
    """
    length: str | int | None = None
    if stop.still_down:
        length = "down"
    elif stop.end:
        length = round((stop.end - stop.start).total_seconds())
    texts = (key_of(stop.description), key_of(stop.failure_mode or ""))
    facts = (asset_id, stop.kind, wall_clock(stop.start, zone).isoformat(), stop.date_only, length, *texts)
    return int.from_bytes(hashlib.blake2b(repr(facts).encode(), digest_size=8).digest(), signed=True)


class StoredEvents:
    """The events of a site that some rows may repeat.

    An event is matched with one row at most. So two identical rows are both duplicates only if two such events exist.
    """

    def __init__(self, site: Site, rows: Sequence[tuple[LogRow, Asset]], *, named_ids: set[int]) -> None:
        """`named_ids` are the events that other rows of the file name by their identity. They match no row here."""
        self._zone = site.zone
        self._rows = [(row, asset.pk) for row, asset in rows if asset.pk]
        self._events: list[_Stored] = []
        self._by_start: dict[tuple[int, datetime, bool], list[_Stored]] = defaultdict(list)
        # A fingerprint has the id that its asset had at the import, and that asset may have been merged since.
        self._former_ids: dict[int, list[int]] = defaultdict(list)
        if self._rows:
            self._read(site, named_ids)

    def matches(self) -> dict[int, Match]:
        """Find the event that each row repeats, by row number.

        Identical rows choose first, so that a row which is only similar cannot take their events.
        """
        matches: dict[int, Match] = {}
        if not self._events:
            return matches
        self._match_identical(_fingerprint_at_import, matches)
        self._match_identical(self._fingerprint_now, matches)
        for row, asset_id in self._rows:
            if row.row in matches:
                continue
            stored = self._same_stop_as(row, asset_id)
            if stored:
                stored.taken = True
                completes = stored.end is None and row.end not in (None, stored.ticket_closed)
                matches[row.row] = Match(stored.pk, completes)
        return matches

    def may_be_edits(self, matches: dict[int, Match]) -> list[int]:
        """List the unmatched rows that start together with an unmatched event, and may be an edit of it."""
        matched_ids = {match.event_id for match in matches.values()}
        edits = []
        for row, asset_id in self._rows:
            if row.row in matches:
                continue
            for stored in self._starting_with(row, asset_id):
                if stored.pk not in matched_ids and _may_be_an_edit(row, stored):
                    edits.append(row.row)
                    break
        return edits

    def _read(self, site: Site, named_ids: set[int]) -> None:
        starts = [row.start for row, _asset_id in self._rows]
        asset_ids = {asset_id for _row, asset_id in self._rows}
        nearby = Q(asset__in=asset_ids, start__range=(min(starts), max(starts)))
        # An event that was corrected since its import may now be anywhere.
        corrected = Q(fingerprint__isnull=False, version__gt=1)
        timing = ("start", "end", "ticket_closed", "date_only", "still_down")
        fields = ("pk", "asset", "kind", *timing, "description", "failure_mode__name", "fingerprint")
        candidates = site.events.filter(nearby | corrected).order_by("pk")
        for values in candidates.values_list(*fields).iterator(5000):
            stored = _Stored(*values)
            if stored.pk in named_ids:
                continue
            self._events.append(stored)
            self._by_start[stored.asset_id, stored.start, stored.date_only].append(stored)
        for former in FormerTag.objects.filter(site=site):
            if former.former_id:
                self._former_ids[former.asset_id].append(former.former_id)

    def _fingerprint_now(self, stored: _Stored) -> int:
        return fingerprint(stored.asset_id, stored, self._zone)

    def _match_identical(
        self, fingerprint_of: Callable[[_Stored], int | None], matches: dict[int, Match]
    ) -> None:
        """Add to `matches` each row that has the fingerprint of an event which is still free."""
        free: dict[int | None, list[_Stored]] = defaultdict(list)
        for stored in self._events:
            if not stored.taken:
                free[fingerprint_of(stored)].append(stored)
        if not free:
            return
        for row, asset_id in self._rows:
            if row.row in matches:
                continue
            for known_as in (asset_id, *self._former_ids.get(asset_id, ())):
                identical = free.get(fingerprint(known_as, row, self._zone))
                if identical:
                    stored = identical.pop()
                    stored.taken = True
                    matches[row.row] = Match(stored.pk)
                    break

    def _same_stop_as(self, row: LogRow, asset_id: int) -> _Stored | None:
        for stored in self._starting_with(row, asset_id):
            if not stored.taken and stored.kind == row.kind and _is_same_stop(row, stored):
                return stored
        return None

    def _starting_with(self, row: LogRow, asset_id: int) -> list[_Stored]:
        return self._by_start.get((asset_id, row.start, row.date_only), [])[:MAX_COMPARED]


def _fingerprint_at_import(stored: _Stored) -> int | None:
    return stored.imported_as


def _may_be_an_edit(row: LogRow, stored: _Stored) -> bool:
    """Many stops share a bare date, so then the kind or the description must agree too."""
    if not row.date_only or stored.kind == row.kind:
        return True
    return bool(row.description) and _agree(row.description, stored.description)


def _is_same_stop(row: LogRow, stored: _Stored) -> bool:
    """For two that start together: one may say less than the other, but they must not contradict each other."""
    shared_ends = {row.end, row.ticket_closed} & {stored.end, stored.ticket_closed}
    ends_agree = row.end is None or stored.end is None or bool(shared_ends - {None})
    if not ends_agree or not _agree(row.failure_mode, stored.failure_mode):
        return False
    if not row.date_only:
        return _agree(row.description, stored.description)
    # Many stops share a day, so only their words can tell that two are one.
    same_words = bool(row.description) and key_of(row.description) == key_of(stored.description)
    return same_words or stored.still_down


def _agree(one: str, other: str | None) -> bool:
    """Two texts agree if they are the same, or if one of them is empty."""
    return not one or not other or key_of(one) == key_of(other)
