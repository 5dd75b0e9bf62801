"""What the other columns show about the rows that have one code, or none."""

import re

from plant.transfer.cells.kinds import SOMETHING_WRONG, Says, usual_kind_of, what_its_words_say
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import SAMPLE, Column
from plant.transfer.formats.sheets import Cell, text_of

PLANNED_WORK = {Says.PLANNED, Says.UPKEEP, Says.RENEWAL, Says.MAINTENANCE}
# The shares of the rows that count as "often", and as "hardly ever".
OFTEN, SELDOM = 0.3, 0.05
# Searching a large file for the rows of each rare code would take too long.
MAX_SEARCHED_ROWS = 20_000
MAX_SEARCHED_CODES = 100


def rows_have_output(mapped: Mapped, value: str) -> bool:
    """Tell whether something was made in the rows with this code or reason, and in no others."""
    own, others = [], []
    for cells in mapped.table.sampled:
        written = mapped.name(cells, "reason") or mapped.name(cells, "kind")
        if written == value:
            own.append(cells)
        else:
            others.append(cells)
    for column in _output_columns(mapped):
        if _share_above_zero(column, own) >= OFTEN and _share_above_zero(column, others) <= SELDOM:
            return True
    return False


def likely_kind_of_code(mapped: Mapped, code: str) -> str:
    """Propose a kind for a plant's own code, from its rows' texts and downtime, and from what it means elsewhere."""
    if len(mapped.table.counts(mapped.columns["kind"])) > MAX_SEARCHED_CODES:
        return "breakdown"
    rows = _some_rows_with(mapped, code)
    said = [what_its_words_say(mapped.name(cells, "description")) for cells in rows]
    planned = sum(says in PLANNED_WORK for says in said)
    wrong = sum(says in SOMETHING_WRONG for says in said)
    if planned > max(2 * wrong, OFTEN * len(rows)):
        return "planned"
    usual = usual_kind_of(code)
    if usual:
        return usual
    if _only_others_have_downtime(mapped, rows):
        return "other" if wrong > planned else "planned"
    return "breakdown"


def _output_columns(mapped: Mapped) -> list[Column]:
    unread = [column for column in mapped.table.columns if column not in mapped.columns.values()]
    return [column for column in unread if "output" in column.hints and column.holds_numbers]


def _some_rows_with(mapped: Mapped, code: str) -> list[list[Cell]]:
    step = len(mapped.table.rows) // MAX_SEARCHED_ROWS + 1
    rows = []
    for _number, cells in mapped.table.rows[::step]:
        if mapped.name(cells, "kind") == code:
            rows.append(cells)
            if len(rows) == SAMPLE:
                break
    return rows


def _only_others_have_downtime(mapped: Mapped, rows: list[list[Cell]]) -> bool:
    if "downtime" not in mapped.hints("hours"):
        return False
    downtime = mapped.columns["hours"]
    return _share_above_zero(downtime, rows) == 0 and _share_above_zero(downtime, mapped.table.sampled) > 0


def _share_above_zero(column: Column, rows: list[list[Cell]]) -> float:
    above_zero = sum(bool(re.search("[1-9]", text_of(column.cell(cells)))) for cells in rows)
    return above_zero / len(rows) if rows else 0.0
