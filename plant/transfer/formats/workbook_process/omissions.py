"""What the parser leaves out of a sheet. Rows and columns count from 0."""

from dataclasses import dataclass, field
from datetime import timedelta
from typing import NamedTuple

from plant.transfer.formats.texts import OTHER_ERROR

_BINARY_ERRORS = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}


class Merge(NamedTuple):
    """A cell that is merged down over several rows."""

    top: int
    bottom: int
    # The leftmost column, which holds the value.
    column: int


@dataclass
class Omissions:
    """The cells and merges that the parser misses in one sheet."""

    # By row and column. These replace what the parser gives.
    cells: dict[tuple[int, int], str | timedelta] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)


def error_numbered(code: int) -> str:
    """The text of an error, which XLS and XLSB store as one byte."""
    return _BINARY_ERRORS.get(code, OTHER_ERROR)
