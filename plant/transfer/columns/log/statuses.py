"""Which columns of a log say whether an order was carried out, and whether the machine stopped."""

from collections import Counter

from plant.transfer.cells.statuses import Status, status_in
from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import Column, Table

from .flags import FAILED, flag_of

MAX_STATUSES = 150
MAX_LETTERS = 50


def take_stop_flags(proposal: Proposal) -> None:
    """Before the duration takes "Downtime" over yes and no. Over 1 and 0, that may be hours."""

    def says_whether_it_stopped(column: Column) -> bool:
        is_a_duration = proposal.is_listed(column, "hours") or "hours" in column.hints or column.unit
        may_be_hours = column.holds_numbers and is_a_duration
        return bool(column.sample) and column.holds_flags and not may_be_hours and not flag_of(column)

    def is_about_a_stop(column: Column) -> bool:
        """A line may go on while one of its machines is down."""
        return "downtime" in column.hints and not column.hints & {"whole_line", "plan", "failed"}

    proposal.take("ran_on", lambda column: column.holds_flags or "ranon" in column.spellings)
    proposal.take("stopped", says_whether_it_stopped)
    proposal.take_first(
        "stopped",
        lambda column: (
            is_about_a_stop(column) and not column.holds_numbers and says_whether_it_stopped(column)
        ),
    )


def take_status(proposal: Proposal) -> None:
    table = proposal.table
    # Beside a type of notification, SAP's "Breakdown" says whether the machine stopped.
    proposal.take("stopped", lambda column: bool(column.sample) and flag_of(column) == FAILED)
    proposal.take("status", lambda column: holds_statuses(table, column))
    proposal.take("status", lambda column: bool(_statuses_in(table, column).keys() - {Status.UNKNOWN}))
    proposal.take("user_status")
    proposal.take_first("status", lambda column: _is_status_of_orders(table, column))
    proposal.take_first("status", _says_whether_it_is_done)
    proposal.settle("status", "stopped", "ran_on")


def holds_statuses(table: Table, column: Column) -> bool:
    """Planned and unplanned are kinds. Planned and completed are statuses."""
    if not column.holds_words or len(set(column.sample)) > MAX_STATUSES:
        return False
    statuses = _statuses_in(table, column)
    are_labels = all(len(value) <= MAX_LETTERS for value in table.counts(column))
    is_known = statuses[Status.UNKNOWN] <= statuses.total() / 5
    return are_labels and is_known and bool(statuses[Status.DONE] or statuses[Status.NOTIFIED])


def _is_status_of_orders(table: Table, column: Column) -> bool:
    """Under any header. A claim or a check is done or rejected too, but only an order is planned."""
    is_of_something_else = column.hints & {"spare", "people", "remark", "description"}
    if is_of_something_else or not holds_statuses(table, column):
        return False
    return Status.UNSTARTED in _statuses_in(table, column)


def _says_whether_it_is_done(column: Column) -> bool:
    is_one_word = len(column.words) == 1
    return (
        bool(column.sample) and column.holds_flags and is_one_word and status_in(column.label) == Status.DONE
    )


def _statuses_in(table: Table, column: Column) -> Counter[Status]:
    statuses: Counter[Status] = Counter()
    for value, count in table.counts(column).items():
        if value:
            statuses[status_in(value)] += count
    return statuses
