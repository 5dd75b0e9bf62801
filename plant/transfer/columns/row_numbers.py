"""A column of 1, 2, 3 numbers the rows, whatever its header says."""

from plant.transfer.formats.sheets import text_of

from .table import Column


def counts_the_rows(column: Column) -> bool:
    return [text_of(cell).rstrip(".") for cell in column.sample[:2]] in (["1"], ["1", "2"])
