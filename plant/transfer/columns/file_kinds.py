"""Declares each kind of file that Rawat reads. Its header words are in `vocabulary`, under the same name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from django_stubs_ext import StrOrPromise

from plant.transfer.vocabulary import HEADERS

from .lists.assets import ASSET_FIELDS, propose_for_assets
from .lists.fmea import FMEA_FIELDS, propose_for_fmea
from .lists.lives import LIFE_FIELDS, propose_for_lives
from .lists.parts import PART_FIELDS, propose_for_parts
from .lists.readings import READING_FIELDS, propose_for_readings
from .log.fields import LOG_FIELDS
from .log.proposing import propose_for_log
from .proposal import Proposal
from .table import Column, Table

# A header is too little evidence for these fields. The rules of their kind of file look at the cells too.
NEVER_BY_HEADER_ALONE = ("start", "end", "at", "hours", "year", "month", "day")


@dataclass(frozen=True)
class FileKind:
    """What one kind of file can hold, and how its columns are recognised."""

    # The label of each field, in the order in which the fields get to choose a column.
    fields: Mapping[str, StrOrPromise]
    # The file cannot be read without a column for each of these.
    required: tuple[str, ...]
    # Gives columns to the fields that need a look at the cells. The other fields then go by their headers.
    propose_by_contents: Callable[[Proposal], None]
    # Otherwise anyone who may log events may import it.
    for_admins_only: bool = False


# The keys are the values of `models.Subject`. A list of lives is read too, but never stored.
FILE_KINDS = {
    "log": FileKind(LOG_FIELDS, ("asset", "start"), propose_for_log),
    "assets": FileKind(ASSET_FIELDS, ("tag",), propose_for_assets, for_admins_only=True),
    "readings": FileKind(READING_FIELDS, ("asset", "at", "hours"), propose_for_readings),
    "fmea": FileKind(FMEA_FIELDS, ("asset", "failure_mode"), propose_for_fmea),
    "parts": FileKind(PART_FIELDS, ("part",), propose_for_parts),
    "lives": FileKind(LIFE_FIELDS, ("time",), propose_for_lives),
}


def propose(table: Table, chosen: dict[str, Column | None]) -> Proposal:
    """Proposes a column for each field that the user has not chosen one for."""
    kind = FILE_KINDS[table.subject]
    proposal = Proposal(table, chosen)
    kind.propose_by_contents(proposal)
    for field in kind.fields:
        if field in HEADERS[table.subject] and field not in NEVER_BY_HEADER_ALONE:
            proposal.take(field)
    return proposal
