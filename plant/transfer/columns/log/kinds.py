"""Which columns of a log tell breakdowns from planned work, other stops and running."""

from collections import Counter
from dataclasses import dataclass

from plant.transfer.cells.kinds import (
    MAY_BE_RUNNING,
    NO_FAILURE,
    Says,
    is_kind_word,
    what_it_says,
    what_its_words_say,
)
from plant.transfer.cells.statuses import Status, status_in
from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import Column, Table
from plant.transfer.vocabulary import fold, words_of

from .machine import follows_from

MAX_KINDS = 12
MAX_REASONS = 300
# A list of reasons has at least this share of rows that are plainly no breakdown.
MIN_NO_FAILURE = 0.1
# In a file this short, values have had little chance to repeat.
FEW_ROWS = 40
# These leave no doubt about the kind.
PLAIN = NO_FAILURE | {Says.FAILURE}


@dataclass(frozen=True)
class Flag:
    """What a column of yes and no says of each row. None stands for "no breakdown, but what?"."""

    yes: Says
    no: Says | None


_FAILED = Flag(Says.FAILURE, None)
_FLAGS = {
    **dict.fromkeys(("breakdown", "msaus", "ausfall"), _FAILED),
    **dict.fromkeys(("planned", "isplanned", "terencana"), Flag(Says.PLANNED, Says.UNPLANNED)),
    **dict.fromkeys(("unplanned", "isunplanned"), Flag(Says.UNPLANNED, Says.PLANNED)),
}


def flag_of(column: Column) -> Flag | None:
    if not column.holds_flags:
        return None
    return _FLAGS.get(fold(column.label)) or (_FAILED if column.hints & {"failed", "failure_mode"} else None)


def take_stop_flags(proposal: Proposal) -> None:
    """Before the duration takes "Downtime" over yes and no. Over 1 and 0, that may be hours."""

    def says_whether_it_stopped(column: Column) -> bool:
        may_be_hours = column.holds_numbers and (
            proposal.is_listed(column, "hours") or "hours" in column.hints
        )
        return bool(column.sample) and column.holds_flags and not may_be_hours and not flag_of(column)

    proposal.take("ran_on", lambda column: column.holds_flags or "ranon" in column.spellings)
    proposal.take("stopped", says_whether_it_stopped)


def take_kind(proposal: Proposal) -> None:
    proposal.take("kind", lambda column: column.holds_flags or not _FLAGS.keys() & set(column.spellings))
    kind = proposal.columns.get("kind")
    was_left_out = kind is None and "kind" in proposal.chosen
    if not was_left_out and not (kind and fold(kind.label) == "kind"):
        _take_by_contents(proposal)
    # Beside a type of notification, SAP's "Breakdown" says whether the machine stopped.
    proposal.take("stopped", lambda column: bool(column.sample) and flag_of(column) == _FAILED)
    proposal.settle("kind", "kind_text", "reason", "stopped", "ran_on")


def take_status(proposal: Proposal) -> None:
    table = proposal.table
    proposal.take("status", lambda column: _holds_statuses(table, column))
    proposal.take("user_status")
    proposal.take_first(
        "status", lambda column: _holds_statuses(table, column) and _has_undone(table, column)
    )


def _take_by_contents(proposal: Proposal) -> None:
    table = proposal.table
    candidates = [column for column in proposal.free if _could_tell_kinds(proposal, column)]
    naming = [column for column in candidates if _names_kinds(proposal, column)]
    listing = [column for column in candidates if column not in naming and _lists_reasons(proposal, column)]
    naming.sort(key=lambda column: -_rows_saying(table, column, PLAIN | {Says.UNPLANNED}))
    listing.sort(key=lambda column: -_rows_saying(table, column, PLAIN))

    if "kind" not in proposal.columns:
        if naming:
            proposal.columns["kind"] = naming.pop(0)
        elif listing and _rows_saying(table, listing[0], MAY_BE_RUNNING):
            proposal.take_first("kind", lambda column: bool(column.sample) and flag_of(column) == _FAILED)
    kind = proposal.columns.get("kind")
    if kind and _rows_saying(table, kind, PLAIN) == table.counts(kind).total():
        if _rows_saying(table, kind, MAY_BE_RUNNING):
            proposal.take_first("reason", lambda column: column in listing)
        return
    if kind and not flag_of(kind):
        proposal.take_first(
            "kind_text", lambda column: column in candidates and _explains(table, column, kind)
        )
    for column in (*listing, *naming):
        if column in proposal.free:
            proposal.columns.setdefault("reason", column)


def _could_tell_kinds(proposal: Proposal, column: Column) -> bool:
    if (
        not column.holds_words
        or column.hints & {"action", "people"}
        or len(set(column.sample)) > MAX_REASONS / 2
    ):
        return False
    if any(proposal.is_listed(column, field) for field in ("action", "component", "asset", "asset_name")):
        return False
    return len(proposal.table.counts(column)) <= MAX_REASONS and not _holds_statuses(proposal.table, column)


def _names_kinds(proposal: Proposal, column: Column) -> bool:
    """A few codes, such as CORR and PREV, among them a known one that is no breakdown."""
    codes = {fold(value): value for value in proposal.table.counts(column) if value}
    if len(codes) > MAX_KINDS or "am" in codes:
        return False
    known = []
    for code in codes.values():
        says = what_it_says(code)
        is_a_label = len(words_of(code)) <= 3 and not _is_free_text(proposal, column)
        if is_kind_word(code) or (is_a_label and says in (Says.PLANNED, Says.UNPLANNED, Says.FAILURE)):
            known.append(says)
    if "root_cause" in column.hints and Says.FAILURE not in known:
        return False  # "Lubrication" is a cause too
    return 3 * len(known) >= len(codes) and bool(set(known) & (NO_FAILURE - {Says.OTHER}))


def _lists_reasons(proposal: Proposal, column: Column) -> bool:
    """Values from a list, of which a good share are set-ups, breaks, waiting or running."""
    counts = +proposal.table.counts(column)
    filled = counts.total() - counts.pop("", 0)
    telling = (
        {Says.OTHER, Says.RUNNING} if _is_free_text(proposal, column) else NO_FAILURE | {Says.PRODUCTION}
    )
    no_failure = sum(count for value, count in counts.items() if what_its_words_say(value) in telling)
    if no_failure < 2 or (len(counts) == 1 and filled == len(proposal.table.rows)):
        return False
    if len(counts) <= filled / 2:
        return no_failure >= MIN_NO_FAILURE * filled
    return filled <= FEW_ROWS and no_failure >= filled / 4


def _is_free_text(proposal: Proposal, column: Column) -> bool:
    return proposal.is_listed(column, "description") or "root_cause" in column.hints


def _explains(table: Table, column: Column, kind: Column) -> bool:
    """Whether it spells the codes out, as "Corrective order" does beside "Z1"."""
    if not _rows_saying(table, column, PLAIN | {Says.UNPLANNED}):
        return False
    repeats = len(table.counts(kind)) < len(table.rows) or abs(column.index - kind.index) == 1
    return repeats and follows_from(table, column, kind) and follows_from(table, kind, column)


def _rows_saying(table: Table, column: Column, meanings: frozenset[Says] | set[Says]) -> int:
    return sum(count for value, count in table.counts(column).items() if what_it_says(value) in meanings)


def _statuses_in(table: Table, column: Column) -> Counter[Status]:
    statuses: Counter[Status] = Counter()
    for value, count in table.counts(column).items():
        if value:
            statuses[status_in(value)] += count
    return statuses


def _holds_statuses(table: Table, column: Column) -> bool:
    """Planned and unplanned are kinds. Planned and completed are statuses."""
    if not column.holds_words or len(set(column.sample)) > MAX_REASONS / 2:
        return False
    statuses = _statuses_in(table, column)
    are_labels = all(len(value) <= 50 for value in table.counts(column))
    is_known = statuses[Status.UNKNOWN] <= statuses.total() / 5
    return are_labels and is_known and bool(statuses[Status.DONE] or statuses[Status.NOTIFIED])


def _has_undone(table: Table, column: Column) -> bool:
    return bool(_statuses_in(table, column).keys() & {Status.CANCELLED, Status.DROPPED, Status.UNSTARTED})
