"""The order in which the fields of a log choose their columns."""

from plant.downtime.identity import looks_like_identity
from plant.downtime.models import DETAILS
from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import Column
from plant.transfer.formats.sheets import text_of

from .details import take_detail, take_early_details
from .kinds import take_kind
from .machine import take_machine
from .statuses import take_status, take_stop_flags
from .texts import take_texts
from .timing import take_timing


def propose_for_log(proposal: Proposal) -> None:
    """Choose a column for each field whose header alone does not settle it."""
    proposal.take("event", _holds_identities)
    for field in ("ticket_closed", "still_down", "date_only"):
        proposal.take(field)
    take_early_details(proposal)
    take_stop_flags(proposal)
    take_timing(proposal)
    take_machine(proposal)
    take_kind(proposal)
    take_status(proposal)
    take_texts(proposal)
    take_detail(proposal, DETAILS["crew_size"])
    proposal.settle("event", "unit")


def _holds_identities(column: Column) -> bool:
    """Other programs have a column "Event" too, so its cells must look like those of Rawat's export."""
    return any(looks_like_identity(text_of(cell)) for cell in column.sample)
