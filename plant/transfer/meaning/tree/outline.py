"""What a row of a hand-kept list takes from the rows above it."""

import itertools
import re
from decimal import Decimal

from plant.assets.names import key_of
from plant.transfer.columns.mapping import Mapped
from plant.transfer.formats.sheets import Cell
from plant.transfer.meaning.fmea import DITTO
from plant.transfer.vocabulary import WORDS, fold

from .asset_rows import AssetRow

# From the widest to the narrowest.
LEVELS = ("area", "line", "machine", "component", "subcomponent")
MIN_SPARE_NUMBERS = 5


class Outline:
    """Give it the rows in the file's order."""

    def __init__(self, mapped: Mapped) -> None:
        self._mapped = mapped
        self._above = dict.fromkeys(LEVELS, "")
        self._written_once = {level for level in ("area", "line") if self._is_written_once(level)}
        # The depth and tag of the last row, and of those that it stands under.
        self._open: list[tuple[Decimal, str]] = []

    def names_in(self, cells: list[Cell]) -> dict[str, str]:
        """A name for each level. An empty cell continues the one above, until a wider name changes."""
        written = {level: self._written(cells, level) for level in LEVELS}
        names, has_changed = {}, False
        for place, level in enumerate(LEVELS):
            name = written[level]
            has_narrower = any(written[each] for each in LEVELS[place + 1 :])
            may_continue = level in self._written_once or level in ("machine", "component")
            if name.lower() in DITTO or (not name and has_narrower and may_continue and not has_changed):
                name = self._above[level]
            has_changed = has_changed or (bool(name) and key_of(name) != key_of(self._above[level]))
            names[level] = name
        self._above = names
        return {level: _unless_none(name) if level != "machine" else name for level, name in names.items()}

    def above(self, tag: str, depth: Decimal) -> str:
        """In a list whose levels are numbered, the tag of the last row that is less deep."""
        while self._open and self._open[-1][0] >= depth:
            self._open.pop()
        parent = self._open[-1][1] if self._open else ""
        self._open.append((depth, tag))
        return parent

    def _written(self, cells: list[Cell], level: str) -> str:
        mapped = self._mapped
        if level == "machine":
            return mapped.name(cells, "tag") or mapped.name(cells, "name")
        # A dash says that there is none, where an empty cell may continue the row above.
        return mapped.name(cells, level) or ("-" if mapped.cell(cells, level) != "" else "")

    def _is_written_once(self, level: str) -> bool:
        """Where each machine has its area beside it, an empty cell means that it has none."""
        columns = self._mapped.columns
        machine = columns.get("tag") or columns["name"]
        if level not in columns or (columns[level].index > machine.index and "component" not in columns):
            return False
        names = []
        for number, cells in self._mapped.table.records():
            is_merged = columns[level].index in self._mapped.table.sheet.merged_down.get(number, ())
            names.append("" if is_merged else self._mapped.name(cells, level))
        names = [name for name in names if name.lower() not in DITTO]
        return not any(name and name == following for name, following in itertools.pairwise(names))


def _unless_none(name: str) -> str:
    return "" if not fold(name) or fold(name) in WORDS["not_applicable"] else name


def spare_numbers(rows: list[AssetRow], mapped: Mapped) -> list[AssetRow]:
    """The last rows of a form that was numbered in advance, as M-150, M-151 and so on, with nothing beside them."""
    if not {"tag", "name"} <= mapped.columns.keys():
        return []
    cells_of = dict(mapped.table.rows)
    bare = list(
        itertools.takewhile(lambda row: sum(cell != "" for cell in cells_of[row.row]) == 1, reversed(rows))
    )
    bare.reverse()
    numbers = [int(found[0]) for row in bare if (found := re.search(r"[0-9]{1,9}$", row.tag))]
    if not MIN_SPARE_NUMBERS <= len(numbers) == len(bare) < len(rows) / 2:
        return []
    return bare if numbers == list(range(numbers[0], numbers[0] + len(numbers))) else []
