"""What the workbook's process hands back: its sheets, or the reason why it has none."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any


@dataclass(frozen=True)
class ParsedSheet:
    """The fields of a `Sheet`, whose own module needs Django."""

    name: str
    hidden: bool
    rows: list[tuple[int, list[Any]]]
    merged_down: dict[int, list[int]]


class Refusal(Enum):
    """Why a workbook was not read."""

    PASSWORD = auto()
    TOO_MANY_ROWS = auto()
