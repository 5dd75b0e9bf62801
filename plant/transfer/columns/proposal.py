"""A proposal in the making: which column holds which field."""

from collections.abc import Callable

from plant.transfer.vocabulary import HEADER_WORDS, HEADERS

from .table import Column, Table

# A column that is only recognised by a word in its header comes after all the listed ones.
BY_WORD = 1000
# A wrong column for one of these gives wrong figures, so a tie is asked about.
DECISIVE = {"asset", "start", "start_time", "end", "end_time", "hours", "kind", "at", "tag", "time"}


class Proposal:
    def __init__(self, table: Table, chosen: dict[str, Column | None]) -> None:
        self.table, self.columns, self.chosen = table, dict(chosen), chosen
        self.rivals: dict[str, list[Column]] = {}

    @property
    def free(self) -> list[Column]:
        return [column for column in self.table.columns if column not in self.columns.values()]

    def take(
        self, field: str, fits: Callable[[Column], bool] = lambda column: True, *, headers_of: str = ""
    ) -> None:
        """Gives the field the free column whose header it prefers, among those whose cells fit."""
        if field in self.columns:
            return
        named = headers_of or field
        ranks = {}
        for column in self.free:
            rank = column.rank(HEADERS[self.table.subject][named])
            if (
                rank is None
                and self.table.subject == "log"
                and HEADER_WORDS.get(named, set()) & set(column.words)
            ):
                rank = BY_WORD
            if rank is not None and fits(column):
                ranks[column] = (not column.sample, rank)
        if not ranks:
            return
        best, *equals = [column for column, rank in ranks.items() if rank == min(ranks.values())]
        self.columns[field] = best
        if field == "hours" and best.spellings[0] != "hours":
            equals = [column for column in ranks if column is not best and column.sample]
        differing = [
            each for each in equals if field in DECISIVE and self.table.cells(each) != self.table.cells(best)
        ]
        if differing:
            self.rivals[field] = differing
