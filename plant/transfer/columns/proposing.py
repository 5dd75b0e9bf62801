"""Tells from headers and cells which column holds which field."""

from collections.abc import Callable

from plant.transfer.vocabulary import HEADERS

from . import list_columns
from .asset_columns import propose_for_assets
from .fields import FIELDS
from .log.proposing import propose_for_log
from .proposal import Proposal
from .table import Column, Table

# For each kind of file, what looks at the cells before the remaining fields go by their headers alone.
BY_CONTENTS: dict[str, Callable[[Proposal], None]] = {
    "log": propose_for_log,
    "assets": propose_for_assets,
    "readings": list_columns.propose_for_readings,
    "lives": list_columns.propose_for_lives,
    "fmea": list_columns.propose_for_fmea,
    "parts": list_columns.propose_for_parts,
}
NEVER_BY_HEADER_ALONE = ("start", "end", "at", "hours", "year", "month", "day")


def propose(table: Table, chosen: dict[str, Column | None]) -> Proposal:
    """A column for each field that has one, and for some fields the columns that fit just as well."""
    proposal = Proposal(table, chosen)
    if table.subject in BY_CONTENTS:
        BY_CONTENTS[table.subject](proposal)
    for field in FIELDS[table.subject]:
        if field in HEADERS[table.subject] and field not in NEVER_BY_HEADER_ALONE:
            proposal.take(field)
    return proposal
