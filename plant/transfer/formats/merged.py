"""Cells that are merged down over several rows."""

import re
from datetime import timedelta

from plant.transfer.cells.durations import is_duration
from plant.transfer.cells.moments import times_of
from plant.transfer.cells.numbers import is_number

from .sheets import Cell

_MONEY = re.compile(r"(?:Rp\.?|RM|[A-Z]{0,2}[$€£¥₹]) ?[\d.,]+-?|[\d.,]+ ?(?:[A-Z]{3}|[$€£¥₹])")


def is_for_each_row(cell: Cell) -> bool:
    """A name, a date or a time is. An amount, such as a day's total, would be counted once for each row."""
    if not isinstance(cell, str):
        return not isinstance(cell, float | timedelta)
    # Digits that were kept as text are a tag.
    return bool(is_number(cell) or times_of(cell)) or not (is_duration(cell) or _MONEY.fullmatch(cell))
