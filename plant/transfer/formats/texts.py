"""The text of a cell. This module does without Django, because the workbook's own process uses it too."""

import math
import re
from collections.abc import Callable

from plant.transfer.vocabulary import is_error

# Stands in the cell of a formula that was saved without its result. The vocabulary lists both as errors.
NO_RESULT = "#NO_RESULT!"
OTHER_ERROR = "#ERROR!"

CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\ufeff\ufffe\uffff\ud800-\udfff]")
_TERMINAL_COLOUR = re.compile("\x1b\\[[0-9;]*m")


def without_controls(text: str) -> str:
    """The text without control characters and terminal colour codes."""
    if not CONTROL.search(text):
        return text
    return CONTROL.sub("", _TERMINAL_COLOUR.sub("", text))


def cleaned(text: str) -> str:
    """The text without control characters, and without spaces at its ends."""
    return without_controls(text).strip()


def error_cell(text: str) -> str:
    """The text for a cell that its file marks as an error. An unknown spelling becomes a general error."""
    return text if is_error(text) else OTHER_ERROR


def number_cell(value: float) -> float | str:
    """The cell for a number. A file can call "inf" or "nan" a number, and those become text."""
    return float(value) if math.isfinite(value) else str(value)


class SharedTexts(dict[str, str]):
    """Cleans each different text once. Equal cells then share one string, which saves much memory."""

    def __init__(self, clean: Callable[[str], str] = cleaned) -> None:
        self._clean = clean

    def __missing__(self, text: str) -> str:
        self[text] = cell = self._clean(text)
        return cell
