"""Which columns of a log say whether an order was carried out, and whether the machine stopped."""

from collections import Counter
from functools import partial

from plant.transfer.cells.statuses import Status, status_in
from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import Column, Table

from .flags import FAILED, flag_of

MAX_STATUSES = 150
MAX_LETTERS = 50


def take_stop_flags(proposal: Proposal) -> None:
    """Choose the columns of yes and no that say whether the machine stopped.

    This comes before the duration is chosen, which would otherwise take a "Downtime" that holds yes and no.
    """
    proposal.take("ran_on", _could_be_ran_on)
    proposal.take("stopped", partial(_says_whether_it_stopped, proposal))
    proposal.take_first("stopped", partial(_is_unlisted_stop_flag, proposal))


def take_status(proposal: Proposal) -> None:
    """Choose the columns that say how far each order has come."""
    table = proposal.table
    proposal.take("stopped", _is_breakdown_flag)
    proposal.take("status", partial(holds_statuses, table))
    proposal.take("status", partial(_has_a_known_status, table))
    proposal.take("user_status")
    proposal.take_first("status", partial(_is_status_of_orders, table))
    proposal.take_first("status", _says_whether_it_is_done)
    proposal.settle("status", "stopped", "ran_on")


def _could_be_ran_on(column: Column) -> bool:
    return column.holds_flags or "ranon" in column.spellings


def _says_whether_it_stopped(proposal: Proposal, column: Column) -> bool:
    """Under a header for a duration, 1 and 0 may be hours."""
    is_a_duration = proposal.is_listed(column, "hours") or "hours" in column.hints or column.unit
    may_be_hours = column.holds_numbers and is_a_duration
    return bool(column.sample) and column.holds_flags and not may_be_hours and not flag_of(column)


def _is_unlisted_stop_flag(proposal: Proposal, column: Column) -> bool:
    # A line may go on while one of its machines is down.
    is_about_a_stop = "downtime" in column.hints and not column.hints & {"whole_line", "plan", "failed"}
    return is_about_a_stop and not column.holds_numbers and _says_whether_it_stopped(proposal, column)


def _is_breakdown_flag(column: Column) -> bool:
    """Where another column gives the kind, SAP's "Breakdown" says whether the machine stopped."""
    return bool(column.sample) and flag_of(column) == FAILED


def _has_a_known_status(table: Table, column: Column) -> bool:
    return any(status != Status.UNKNOWN for status in _statuses_in(table, column))


def holds_statuses(table: Table, column: Column) -> bool:
    """Tell statuses from kinds: "Planned" and "Unplanned" are kinds, but "Planned" and "Completed" are statuses."""
    if not column.holds_words or len(set(column.sample)) > MAX_STATUSES:
        return False
    statuses = _statuses_in(table, column)
    are_labels = all(len(value) <= MAX_LETTERS for value in table.counts(column))
    is_known = statuses[Status.UNKNOWN] <= statuses.total() / 5
    return are_labels and is_known and bool(statuses[Status.DONE] or statuses[Status.NOTIFIED])


def _is_status_of_orders(table: Table, column: Column) -> bool:
    """The header does not matter here. A claim or a check can be done or rejected too, but only an order is planned."""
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
