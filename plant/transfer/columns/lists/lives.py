"""Which column holds which field in a list of lives.

Failures are told from suspensions in one of three ways: by a column of states, by a column of times for each, or by
a count of each beside every time. The state "F" means failed, and "S" means suspended.
"""

import re
from statistics import median

from django.utils.translation import gettext_lazy

from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import Column
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import HEADERS, NO, STATES, WORDS, YES, fold

LIFE_FIELDS = {
    "time": gettext_lazy("Life"),
    "state": gettext_lazy("Failed or suspended"),
    "history": gettext_lazy("History"),
    "class": gettext_lazy("Equipment class"),
    "count": gettext_lazy("How many"),
    "failures": gettext_lazy("How many failed"),
    "suspensions": gettext_lazy("Suspensions"),
    "from": gettext_lazy("Age when last seen working"),
    "entry": gettext_lazy("Age when the records began"),
}
# These change what a time means, and no fit takes them into account yet.
NOT_FITTED = ("from", "entry")
_DECIMAL_FLAG = re.compile(r"([01])[.,]0+")
_STATE_OF_SHORT_HEADER = {"f": "F", "s": "S", "running": "S"}
# The header of a count of units has no other words than these.
_WORDS_OF_A_COUNT = (
    WORDS["failed"] | WORDS["suspended"] | WORDS["counting"] | WORDS["negations"] | {"f", "s", "of", "de"}
)


def flag_word(cell: Cell) -> str:
    """The cell of a state, in the form in which the word lists have it.

    >>> flag_word("1.0"), flag_word("Failed")
    ('1', 'failed')
    """
    text = text_of(cell)
    match = _DECIMAL_FLAG.fullmatch(text)
    return match[1] if match else fold(text)


def state_named_by(column: Column) -> str:
    """The state that a header names: "F" for "Time to failure", "S" for "Not failed", and otherwise ""."""
    says_failed = column.has_word(WORDS["failed"])
    says_suspended = column.has_word(WORDS["suspended"])
    if says_failed and says_suspended:
        return ""
    if not says_failed and not says_suspended:
        return _STATE_OF_SHORT_HEADER.get(fold(column.label), "")
    if column.has_word(WORDS["negations"]) and not _abbreviates_number(column):
        return "S" if says_failed else "F"
    return "F" if says_failed else "S"


def propose_for_lives(proposal: Proposal) -> None:
    """Finds the times and the states by their headers, or else by their cells."""
    _take_times(proposal)
    proposal.take("state", _may_hold_states)
    for field in ("history", "class", "count"):
        proposal.take(field)
    if "time" not in proposal.columns:
        _take_time_among(proposal, _unnamed_times(proposal))
    if not proposal.has("suspensions"):
        proposal.take_first("state", _holds_states)
    _drop_serial_numbers(proposal)
    proposal.settle("state", "failures", "suspensions", *NOT_FITTED)


def _take_times(proposal: Proposal) -> None:
    numeric = [column for column in proposal.free if _holds_times_or_counts(column)]
    failed = _times_headed("F", numeric)
    suspended = _times_headed("S", numeric)

    def holds_times_of_both_states(column: Column) -> bool:
        return column not in failed and column not in suspended and _may_hold_times(column)

    proposal.take("time", holds_times_of_both_states)
    states = set(filter(_holds_states, proposal.free))
    time = proposal.columns.get("time")
    if time is not None:
        # A column of 0 and 1 may be a count as well as a state.
        if states.issubset(numeric):
            _take_beside_times(proposal, time, numeric)
    elif "time" not in proposal.columns and not states:
        _take_side_by_side(proposal, numeric, failed, suspended)
    proposal.take("time", _may_hold_times)


def _take_side_by_side(
    proposal: Proposal, numeric: list[Column], failed: list[Column], suspended: list[Column]
) -> None:
    """Takes one column for the times of the failures, and another for those of the suspensions."""
    if len(suspended) != 1:
        return
    [suspensions] = suspended
    candidates = list(failed)
    if not candidates:
        # Beside the suspensions, a list of numbers of another length holds the failures, in whatever language.
        for column in numeric:
            if len(column.sample) != len(suspensions.sample) and not _holds_flags(column):
                candidates.append(column)
    if candidates:
        _take_time_among(proposal, candidates)
        proposal.columns.setdefault("suspensions", suspensions)


def _take_beside_times(proposal: Proposal, time: Column, numeric: list[Column]) -> None:
    """Takes how many units failed and were suspended at each time, or else the times of the suspensions."""
    failed = [column for column in _headed("F", numeric) if _may_count_units(column, time)]
    suspended = _headed("S", numeric)
    if len(failed) == 1 and (suspended or not _holds_flags(failed[0])):
        _take_counts(proposal, failed[0], suspended)
    elif len(suspended) == 1:
        [suspensions] = suspended
        if not _holds_flags(suspensions) and not _may_count_units(suspensions, time):
            proposal.columns.setdefault("suspensions", suspensions)


def _take_counts(proposal: Proposal, failures: Column, suspended: list[Column]) -> None:
    if len(suspended) > 1:
        return
    # Beside a machine's name and its hours, a number of failures is how often it failed in those hours.
    has_names = any(proposal.is_listed(column, "history") for column in proposal.free)
    if has_names and not suspended:
        return
    proposal.columns.setdefault("failures", failures)
    proposal.columns.setdefault("suspensions", suspended[0] if suspended else None)


def _unnamed_times(proposal: Proposal) -> list[Column]:
    """The columns that may hold the times, although no header says so."""
    numeric = [column for column in proposal.free if column.holds_numbers]
    likely = [column for column in numeric if not _holds_flags(column) and not _numbers_the_failures(column)]
    if likely:
        return likely
    if len(proposal.free) == 1:
        return proposal.free
    return numeric


def _take_time_among(proposal: Proposal, candidates: list[Column]) -> None:
    """Takes the first. If there are others, the user is asked."""
    if candidates:
        proposal.columns["time"] = candidates[0]
    if len(candidates) > 1:
        proposal.rivals["time"] = candidates[1:]


def _drop_serial_numbers(proposal: Proposal) -> None:
    """Names that are all different are serial numbers. They would give each history only one life."""
    names = proposal.columns.get("history")
    if names is None or "history" in proposal.chosen:
        return
    row_count = len(proposal.table.rows)
    if row_count > 2 and len(set(proposal.table.cells(names))) == row_count:
        proposal.columns["history"] = None


def _headed(state: str, columns: list[Column]) -> list[Column]:
    return [column for column in columns if state_named_by(column) == state]


def _times_headed(state: str, numeric: list[Column]) -> list[Column]:
    return [column for column in _headed(state, numeric) if not _holds_flags(column)]


def _holds_times_or_counts(column: Column) -> bool:
    return column.holds_numbers and not _is_not_fitted(column) and not _numbers_the_failures(column)


def _may_hold_times(column: Column) -> bool:
    return column.holds_numbers or not column.holds_dates


def _may_hold_states(column: Column) -> bool:
    return not _numbers_the_failures(column)


def _rough_numbers(column: Column) -> list[float]:
    """The digits before the first mark of each cell, because the decimal mark is not settled yet."""
    numbers = []
    for cell in column.sample:
        match = re.match(r"[0-9]{1,15}", text_of(cell))
        if match:
            numbers.append(float(match[0]))
    return numbers or [0]


def _may_count_units(column: Column, time: Column) -> bool:
    """Whether its header says no more than "failures" or "number failed", and it holds small whole numbers."""
    is_whole = all(re.fullmatch(r"[0-9]+([.,]0+)?", text_of(cell)) for cell in column.sample)
    if not is_whole or not _WORDS_OF_A_COUNT.issuperset(column.words):
        return False
    if column.has_word(WORDS["counting"]) or _abbreviates_number(column):
        return True
    numbers = _rough_numbers(column)
    if min(numbers) <= 1:
        return True
    is_filled_for_each_time = len(column.sample) == len(time.sample)
    return is_filled_for_each_time and median(numbers) < min(_rough_numbers(time)) / 2


def _abbreviates_number(column: Column) -> bool:
    """The "No" of "No. failed" is not a negation."""
    return column.label.lower().startswith(("no.", "no of"))


def _is_not_fitted(column: Column) -> bool:
    return any(column.rank(HEADERS["lives"][field]) is not None for field in NOT_FITTED)


def _numbers_the_failures(column: Column) -> bool:
    """True for 1, 2, 3 under a header such as "Failure"."""
    return column.counts_the_rows and _rough_numbers(column)[:3] == [1, 2, 3] and bool(state_named_by(column))


def _holds_flags(column: Column) -> bool:
    return {flag_word(cell) for cell in column.sample} <= {"0", "1"}


def _holds_states(column: Column) -> bool:
    words = {flag_word(cell) for cell in column.sample}
    if not words:
        return False
    if words <= STATES.keys() or words == {"0", "1"}:
        return True
    return words <= YES | NO and bool(state_named_by(column))
