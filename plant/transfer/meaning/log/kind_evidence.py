"""What the other columns show about the rows that have one code, or none."""

import itertools
import re

from plant.transfer.cells.kinds import SOMETHING_WRONG, Says, usual_kind_of, what_its_words_say
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import SAMPLE, Column
from plant.transfer.formats.sheets import Cell, text_of

PLANNED_WORK = {Says.PLANNED, Says.UPKEEP, Says.RENEWAL, Says.MAINTENANCE}
# Rows that stand for "often", and for "hardly ever".
OFTEN, SELDOM = 0.3, 0.05
# Searching a large file for the rows of each rare code would take too long.
MAX_SEARCHED_ROWS = 20_000


def rows_have_output(mapped: Mapped, value: str) -> bool:
    """Whether something was made in the rows with this code or reason, and in no others."""
    own: list[list[Cell]] = []
    others: list[list[Cell]] = []
    for cells in mapped.table.sampled:
        written = mapped.name(cells, "reason") or mapped.name(cells, "kind")
        (own if written == value else others).append(cells)
    for column in mapped.table.columns:
        is_output = (
            "output" in column.hints and column.holds_numbers and column not in mapped.columns.values()
        )
        if (
            is_output
            and _share_above_zero(column, own) >= OFTEN
            and _share_above_zero(column, others) <= SELDOM
        ):
            return True
    return False


def likely_kind_of_code(mapped: Mapped, code: str) -> str:
    """To propose for a plant's own code, by its rows' texts and downtime, and by what it means elsewhere."""
    if len(mapped.table.counts(mapped.columns["kind"])) > 100:
        return "breakdown"
    searched = mapped.table.rows[:: len(mapped.table.rows) // MAX_SEARCHED_ROWS + 1]
    own = (cells for _number, cells in searched if mapped.name(cells, "kind") == code)
    rows = list(itertools.islice(own, SAMPLE))
    said = [what_its_words_say(mapped.name(cells, "description")) for cells in rows]
    planned = sum(says in PLANNED_WORK for says in said)
    wrong = sum(says in SOMETHING_WRONG for says in said)
    if planned > max(2 * wrong, OFTEN * len(rows)):
        return "planned"
    if usual := usual_kind_of(code):
        return usual
    if "downtime" in mapped.hints("hours"):
        downtime = mapped.columns["hours"]
        if not _share_above_zero(downtime, rows) and _share_above_zero(downtime, mapped.table.sampled):
            return "other" if wrong > planned else "planned"
    return "breakdown"


def _share_above_zero(column: Column, rows: list[list[Cell]]) -> float:
    above_zero = sum(bool(re.search("[1-9]", text_of(column.cell(cells)))) for cells in rows)
    return above_zero / len(rows) if rows else 0.0
