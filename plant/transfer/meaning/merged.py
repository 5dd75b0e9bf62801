"""A cell that is merged down over several rows. A name or a start holds for each, but an amount counts once."""

from collections.abc import Iterable

from plant.transfer.columns.mapping import Mapped
from plant.transfer.formats.sheets import Cell, Row

# These may stand in a total row, but they are not amounts, so they hold for each of their rows.
_FOR_EACH_ROW = {"currency", "unit", "severity", "occurrence", "detection", "rpn"}
# No total row adds these up, but they must not be counted twice either.
_ALSO_ONCE = {"minutes", "time", "count", "failures", "suspensions", "on_order", "yearly_use"}


def with_amounts_once(mapped: Mapped, rows: list[Row], amounts: Iterable[str]) -> list[Row]:
    """The rows, with a merged amount in the first of its rows only."""
    merged_down = mapped.table.sheet.merged_down
    if not merged_down:
        return rows
    once = _indexes(mapped, {*amounts, *_ALSO_ONCE} - _FOR_EACH_ROW)
    duration = _indexes(mapped, ["hours"])
    end = _indexes(mapped, ["end", "end_time"])
    settled = []
    for number, cells in rows:
        merged = set(merged_down.get(number, ()))
        repeated = merged & once
        # An end that is merged with the duration would give the same length once more.
        if merged & duration and end <= merged:
            repeated |= end
        settled.append((number, _without(cells, repeated) if repeated else cells))
    return settled


def _indexes(mapped: Mapped, fields: Iterable[str]) -> set[int]:
    return {mapped.columns[field].index for field in fields if field in mapped.columns}


def _without(cells: list[Cell], indexes: set[int]) -> list[Cell]:
    return ["" if index in indexes else cell for index, cell in enumerate(cells)]
