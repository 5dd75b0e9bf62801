"""A proposal in the making: which column holds which field."""

from collections.abc import Callable

from plant.transfer.vocabulary import HEADERS

from .table import Column, Table

# A wrong column for one of these gives wrong figures, so a tie is asked about.
DECISIVE = {"asset", "start", "start_time", "end", "end_time", "hours", "kind", "at", "tag", "time"}
# In a log, these are also recognised by one word of a header, as the end is in "Finish.Time".
BY_HINT = {"start", "end", "hours"}
# Such a column comes after all those whose whole header is listed.
HINTED_RANK = 1000

Fits = Callable[[Column], bool]


class Proposal:
    def __init__(self, table: Table, chosen: dict[str, Column | None]) -> None:
        self.table, self.chosen = table, chosen
        # None for a field that is settled as having no column.
        self.columns = dict(chosen)
        self.rivals: dict[str, list[Column]] = {}

    @property
    def free(self) -> list[Column]:
        return [column for column in self.table.columns if column not in self.columns.values()]

    def take(self, field: str, fits: Fits = lambda column: True, *, headers_of: str = "") -> None:
        """Gives the field the free column whose header it prefers, among those whose cells fit."""
        if field in self.columns:
            return
        ranks = {}
        for column in self.free:
            rank = self._rank(column, headers_of or field)
            if rank is not None and fits(column):
                ranks[column] = (not column.sample, rank)
        if not ranks:
            return
        best, *equals = [column for column, rank in ranks.items() if rank == min(ranks.values())]
        self.columns[field] = best
        if field == "hours" and best.spellings[:1] != ["hours"]:
            equals = [column for column in ranks if column is not best and column.sample]
        if field in DECISIVE:
            differing = [each for each in equals if self.table.cells(each) != self.table.cells(best)]
            if differing:
                self.rivals[field] = differing

    def take_first(self, field: str, fits: Fits) -> None:
        """Gives the field the leftmost free column that fits, whatever its header."""
        if field not in self.columns and (fitting := list(filter(fits, self.free))):
            self.columns[field] = fitting[0]

    def settle(self, *fields: str) -> None:
        """Those of the fields that have no column by now get none."""
        for field in fields:
            self.columns.setdefault(field, None)

    def is_listed(self, column: Column, field: str) -> bool:
        return column.rank(HEADERS[self.table.subject][field]) is not None

    def _rank(self, column: Column, field: str) -> int | None:
        rank = column.rank(HEADERS[self.table.subject][field])
        if rank is not None or self.table.subject != "log" or field not in BY_HINT & column.hints:
            return rank
        if "plan" in column.hints:
            return HINTED_RANK + 2
        return HINTED_RANK if column.holds_times_of_day or column.unit else HINTED_RANK + 1
