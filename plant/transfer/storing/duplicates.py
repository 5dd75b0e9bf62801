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

# Of the stored events that start at one instant, so many are compared with a row.
MAX_COMPARED = 200


@dataclass(slots=True)
class _Stored:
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


class StoredEvents:
    """A site's events that some rows may repeat. Each answers for one row, so two identical rows need two."""

    def __init__(self, site: Site, rows: Sequence[tuple[LogRow, Asset]], *, spoken_for: set[int]) -> None:
        """`spoken_for` are the events that other rows of the file name by their identity."""
        self._zone = site.zone
        self._rows = [(row, asset.pk) for row, asset in rows if asset.pk]
        self._events: list[_Stored] = []
        self._by_start: dict[tuple[int, datetime, bool], list[_Stored]] = defaultdict(list)
        # A fingerprint has the id that its asset had at the import, which a merge may have done away with.
        self._former_ids: dict[int, list[int]] = defaultdict(list)
        if self._rows:
            self._read(site, spoken_for)

    def matches(self) -> dict[int, Match]:
        """By row number. Identical rows choose first, so that one that is merely alike takes no event of theirs."""
        matches: dict[int, Match] = {}
        if not self._events:
            return matches
        for mark_of in (_as_imported, self._as_it_is_now):
            self._match_identical(mark_of, matches)
        for row, asset_id in self._rows:
            if row.row not in matches and (stored := self._same_stop_as(row, asset_id)):
                stored.taken = True
                completes = stored.end is None and row.end not in (None, stored.ticket_closed)
                matches[row.row] = Match(stored.pk, completes)
        return matches

    def may_be_edits(self, matches: dict[int, Match]) -> list[int]:
        """The other rows that start together with a stored event which no row answers for."""
        matched = {match.event_id for match in matches.values()}
        edits = []
        for row, asset_id in self._rows:
            if row.row in matches:
                continue
            for stored in self._starting_with(row, asset_id):
                same_words = bool(row.description) and _agree(row.description, stored.description)
                if stored.pk not in matched and (stored.kind == row.kind or same_words or not row.date_only):
                    edits.append(row.row)
                    break
        return edits

    def _read(self, site: Site, spoken_for: set[int]) -> None:
        starts = [row.start for row, _asset_id in self._rows]
        asset_ids = {asset_id for _row, asset_id in self._rows}
        nearby = Q(asset__in=asset_ids, start__range=(min(starts), max(starts)))
        # An event that was corrected since its import may now be anywhere.
        corrected = Q(fingerprint__isnull=False, version__gt=1)
        timing = ("start", "end", "ticket_closed", "date_only", "still_down")
        fields = ("pk", "asset", "kind", *timing, "description", "failure_mode__name", "fingerprint")
        for values in (
            site.events.filter(nearby | corrected).order_by("pk").values_list(*fields).iterator(5000)
        ):
            stored = _Stored(*values)
            if stored.pk in spoken_for:
                continue
            self._events.append(stored)
            self._by_start[stored.asset_id, stored.start, stored.date_only].append(stored)
        for former in FormerTag.objects.filter(site=site):
            if former.former_id:
                self._former_ids[former.asset_id].append(former.former_id)

    def _as_it_is_now(self, stored: _Stored) -> int:
        return fingerprint(stored.asset_id, stored, self._zone)

    def _match_identical(self, mark_of: Callable[[_Stored], int | None], matches: dict[int, Match]) -> None:
        """Adds to `matches` the rows whose fingerprint is the mark of an event that is still free."""
        free: dict[int | None, list[_Stored]] = defaultdict(list)
        for stored in self._events:
            if not stored.taken:
                free[mark_of(stored)].append(stored)
        if not free:
            return
        for row, asset_id in self._rows:
            if row.row in matches:
                continue
            for known_as in (asset_id, *self._former_ids.get(asset_id, ())):
                if identical := free.get(fingerprint(known_as, row, self._zone)):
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


def _as_imported(stored: _Stored) -> int | None:
    return stored.imported_as


def _is_same_stop(row: LogRow, stored: _Stored) -> bool:
    """For two that start together: one may know less than the other, but they do not contradict each other."""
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
    return not one or not other or key_of(one) == key_of(other)
