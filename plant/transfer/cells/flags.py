"""Yes and no, as people and programs write them."""

import re

from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import NO, YES, fold

# Some programs save every number with decimals, and Access writes -1 for yes.
_NUMERAL = re.compile(r"-?([01])(?:[.,]0+)?")


def yes_or_no(cell: Cell) -> bool | None:
    """True for a yes and False for a no. Anything else, and an empty cell, gives None.

    >>> yes_or_no("Ya"), yes_or_no("0.0"), yes_or_no("perhaps")
    (True, False, None)
    """
    text = text_of(cell)
    numeral = _NUMERAL.fullmatch(text)
    if numeral:
        return numeral[1] == "1"
    word = fold(text)
    if word in YES:
        return True
    if word in NO:
        return False
    return None
