"""Keeps track of which column holds which field, while the rules of a kind of file choose them one by one."""

from collections.abc import Callable
from typing import NamedTuple

from plant.transfer.vocabulary import HEADERS

from .table import Column, Table

# A wrong column for one of these gives wrong figures, so a tie is asked about.
DECISIVE = {"asset", "start", "start_time", "end", "end_time", "hours", "kind", "at", "tag", "time"}
# In a log, these are also recognised by one word of a header, as the end is in "Finish.Time".
BY_HINT = {"start", "end", "hours"}
# A column that is recognised by one word comes after all those whose whole header is listed.
HINTED_RANK = 1000

# Tells whether a column's cells suit a field.
Fits = Callable[[Column], bool]


class _Rank(NamedTuple):
    """The lowest is the best, so any filled column comes before an empty one."""

    is_empty: bool
    of_header: int


class Proposal:
    """The columns that have been given to fields so far. A field keeps the first column that it gets."""

    def __init__(self, table: Table, chosen: dict[str, Column | None]) -> None:
        """`chosen` holds the user's own choices."""
        self.table = table
        self.chosen = chosen
        # None for a field that is settled as having no column.
        self.columns = dict(chosen)
        # For a field, the other columns that fit it just as well.
        self.rivals: dict[str, list[Column]] = {}

    @property
    def free(self) -> list[Column]:
        """The columns that no field has taken yet."""
        return [column for column in self.table.columns if column not in self.columns.values()]

    def has(self, field: str) -> bool:
        """Whether the field has a column."""
        return self.columns.get(field) is not None

    def take(self, field: str, fits: Fits | None = None, *, headers_of: str = "") -> None:
        """Gives the field the free column whose header it prefers, among those whose cells fit.

        `headers_of` names another field, whose list of headers is used instead. It does nothing if the field is
        settled already.
        """
        if field in self.columns:
            return
        ranks = self._ranks(headers_of or field, fits)
        if not ranks:
            return
        best = min(ranks, key=ranks.__getitem__)
        self.columns[field] = best
        if field in DECISIVE:
            rivals = self._rivals_of(best, field, ranks)
            if rivals:
                self.rivals[field] = rivals

    def take_first(self, field: str, fits: Fits) -> None:
        """Gives the field the leftmost free column that fits, whatever its header."""
        if field in self.columns:
            return
        for column in self.free:
            if fits(column):
                self.columns[field] = column
                return

    def settle(self, *fields: str) -> None:
        """Settles that those of the fields that have no column yet will get none."""
        for field in fields:
            self.columns.setdefault(field, None)

    def is_listed(self, column: Column, field: str) -> bool:
        """Whether the vocabulary lists the column's header for this field."""
        return column.rank(HEADERS[self.table.subject][field]) is not None

    def _ranks(self, field: str, fits: Fits | None) -> dict[Column, _Rank]:
        ranks = {}
        for column in self.free:
            header_rank = self._header_rank(column, field)
            if header_rank is not None and (fits is None or fits(column)):
                ranks[column] = _Rank(is_empty=not column.is_filled, of_header=header_rank)
        return ranks

    def _header_rank(self, column: Column, field: str) -> int | None:
        rank = column.rank(HEADERS[self.table.subject][field])
        if rank is not None:
            return rank
        if self.table.subject != "log" or field not in BY_HINT & column.hints:
            return None
        if "plan" in column.hints:
            return HINTED_RANK + 2
        return HINTED_RANK if column.holds_times_of_day or column.unit else HINTED_RANK + 1

    def _rivals_of(self, best: Column, field: str, ranks: dict[Column, _Rank]) -> list[Column]:
        """The columns that fit as well as the best one, and hold other cells."""
        # A file may have several durations, so only the plain header "hours" outranks the others.
        ranks_are_equal = field == "hours" and best.spellings[:1] != ["hours"]
        rivals = []
        for column, rank in ranks.items():
            is_as_good = column.is_filled if ranks_are_equal else rank == ranks[best]
            if column is not best and is_as_good and self.table.cells(column) != self.table.cells(best):
                rivals.append(column)
        return rivals
