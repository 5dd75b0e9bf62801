"""What a row of a hand-kept list takes from the rows above it."""

import itertools
import re
from decimal import Decimal
from typing import NamedTuple

from plant.assets.names import key_of
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import Column
from plant.transfer.formats.sheets import Cell
from plant.transfer.meaning.rows import DITTO
from plant.transfer.vocabulary import WORDS, fold

from .asset_rows import AssetRow

# From the widest to the narrowest.
LEVELS = ("area", "line", "machine", "component", "subcomponent")
MIN_SPARE_NUMBERS = 5


class _Ancestor(NamedTuple):
    depth: Decimal
    tag: str


class Outline:
    """Remembers the rows above, so it must be given the rows in the file's order."""

    def __init__(self, mapped: Mapped) -> None:
        self._mapped = mapped
        self._above = dict.fromkeys(LEVELS, "")
        # The levels at which an empty cell may continue the row above.
        self._continuing = {"machine", "component", *filter(self._is_written_once, ("area", "line"))}
        # The last row, after the rows that it stands under.
        self._ancestors: list[_Ancestor] = []

    def names_in(self, cells: list[Cell]) -> dict[str, str]:
        """A name for each level. An empty cell continues the one above, until a wider name changes."""
        written = [self._written(cells, level) for level in LEVELS]
        names = {}
        has_wider_change = False
        for index, level in enumerate(LEVELS):
            name = written[index]
            above = self._above[level]
            is_gap = not name and any(written[index + 1 :])
            if name.lower() in DITTO or (is_gap and level in self._continuing and not has_wider_change):
                name = above
            if name and key_of(name) != key_of(above):
                has_wider_change = True
            names[level] = name
        self._above = names
        return _without_placeholders(names)

    def above(self, tag: str, depth: Decimal) -> str:
        """In a list whose levels are numbered, the tag of the last row that is less deep."""
        while self._ancestors and self._ancestors[-1].depth >= depth:
            self._ancestors.pop()
        parent = self._ancestors[-1].tag if self._ancestors else ""
        self._ancestors.append(_Ancestor(depth, tag))
        return parent

    def _written(self, cells: list[Cell], level: str) -> str:
        mapped = self._mapped
        if level == "machine":
            return mapped.name(cells, "tag") or mapped.name(cells, "name")
        # A dash says that there is none, where an empty cell may continue the row above.
        if mapped.cell(cells, level) == "":
            return ""
        return mapped.name(cells, level) or "-"

    def _is_written_once(self, level: str) -> bool:
        """Whether an area or a line is written only on the first of its rows.

        If it is written beside each machine instead, an empty cell means that the machine has none.
        """
        columns = self._mapped.columns
        if level not in columns:
            return False
        machine = columns.get("tag") or columns["name"]
        if columns[level].index > machine.index and "component" not in columns:
            return False
        names = self._typed_names(columns[level])
        return not any(name and name == following for name, following in itertools.pairwise(names))

    def _typed_names(self, column: Column) -> list[str]:
        """The column's names without its ditto marks. A cell that only merging has filled counts as empty."""
        table = self._mapped.table
        names = []
        for number, cells in table.records():
            is_merged = column.index in table.sheet.merged_down.get(number, ())
            name = "" if is_merged else column.name(cells)
            if name.lower() not in DITTO:
                names.append(name)
        return names


def _without_placeholders(names: dict[str, str]) -> dict[str, str]:
    """Empties names such as "-" and "Not applicable", except the machine's."""
    real_names = dict(names)
    for level, name in names.items():
        is_placeholder = not fold(name) or fold(name) in WORDS["not_applicable"]
        if is_placeholder and level != "machine":
            real_names[level] = ""
    return real_names


def spare_numbers(rows: list[AssetRow], mapped: Mapped) -> list[AssetRow]:
    """The last rows of a form that was numbered in advance, as M-150, M-151 and so on, with nothing beside them."""
    if not {"tag", "name"} <= mapped.columns.keys():
        return []
    bare = _last_rows_of_one_cell(rows, mapped)
    if not MIN_SPARE_NUMBERS <= len(bare) < len(rows) / 2:
        return []
    numbers = []
    for row in bare:
        match = re.search(r"[0-9]{1,9}$", row.tag)
        if match is None:
            return []
        numbers.append(int(match[0]))
    are_consecutive = all(following == number + 1 for number, following in itertools.pairwise(numbers))
    return bare if are_consecutive else []


def _last_rows_of_one_cell(rows: list[AssetRow], mapped: Mapped) -> list[AssetRow]:
    cells_of = dict(mapped.table.rows)
    bare = []
    for row in reversed(rows):
        cells = cells_of[row.row]
        if len(cells) - cells.count("") != 1:
            break
        bare.append(row)
    bare.reverse()
    return bare
