"""Finds a log's columns by their headers, or by their place in the header row."""

from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import Column
from plant.transfer.vocabulary import HEADERS


def has_header_of(column: Column, field: str) -> bool:
    """Tell whether the column's whole header is listed for the field. Some fields have no list."""
    return column.rank(HEADERS["log"].get(field, {})) is not None


def column_after(proposal: Proposal, field: str) -> Column | None:
    """Give the column to the right of the field's own, if that is filled and still free."""
    column = proposal.columns.get(field)
    if column is None:
        return None
    for other in proposal.free:
        if other.index == column.index + 1 and other.sample:
            return other
    return None
