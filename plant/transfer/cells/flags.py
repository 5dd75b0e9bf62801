"""Yes and no, as people and programs write them."""

import re

from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import NO, YES, fold

# Some programs save every number with decimals, and Access writes -1 for yes.
_NUMERAL = re.compile(r"-?([01])(?:[.,]0+)?")


def yes_or_no(cell: Cell) -> bool | None:
    """None for anything else, and for an empty cell."""
    text = text_of(cell)
    if numeral := _NUMERAL.fullmatch(text):
        return numeral[1] == "1"
    word = fold(text)
    if word in YES:
        return True
    return False if word in NO else None
