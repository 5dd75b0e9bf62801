"""Columns of yes and no that give the kind of a row, such as "Breakdown" or "Planned?"."""

from dataclasses import dataclass

from plant.transfer.cells.kinds import Says
from plant.transfer.columns.table import Column
from plant.transfer.vocabulary import HEADER_WORDS


@dataclass(frozen=True)
class Flag:
    """What a yes and a no say about a row. None means that the row is no breakdown, but not what it is."""

    yes: Says
    no: Says | None


FAILED = Flag(Says.FAILURE, None)
PLANNED = Flag(Says.PLANNED, Says.UNPLANNED)
UNPLANNED = Flag(Says.UNPLANNED, Says.PLANNED)
_BY_WORD_LIST = {"flag_failed": FAILED, "flag_planned": PLANNED, "flag_unplanned": UNPLANNED}


def flag_named_by(column: Column) -> Flag | None:
    """Give the flag that the column's header names, whatever its cells hold."""
    name = "".join(word for word in column.words if word not in HEADER_WORDS["around_a_flag"])
    for words, flag in _BY_WORD_LIST.items():
        if name in HEADER_WORDS[words]:
            return flag
    return None


def flag_of(column: Column) -> Flag | None:
    """Give the flag that the column's header names, if its cells hold yes and no."""
    return flag_named_by(column) if column.holds_flags else None
