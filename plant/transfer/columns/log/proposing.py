"""The order in which the fields of a log choose their columns."""

from plant.downtime.identity import looks_like_identity
from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import Column
from plant.transfer.formats.sheets import text_of

from .kinds import take_kind
from .machine import take_machine
from .statuses import take_status, take_stop_flags
from .texts import take_texts
from .timing import take_timing


def propose_for_log(proposal: Proposal) -> None:
    proposal.take("event", _holds_identities)
    for field in ("ticket_closed", "still_down", "date_only"):
        proposal.take(field)
    take_stop_flags(proposal)
    take_timing(proposal)
    take_machine(proposal)
    take_kind(proposal)
    take_status(proposal)
    take_texts(proposal)
    proposal.take("crew_size", lambda column: column.holds_numbers or not column.sample)
    proposal.settle("event", "unit", "crew_size")


def _holds_identities(column: Column) -> bool:
    """Other programs have a column "Event" too."""
    return any(looks_like_identity(text_of(cell)) for cell in column.sample)
