"""Which column holds which field in a list of lives.

Failures are told from suspensions in one of three ways: by a column of states, by a column of times for each, or by
a count of each beside every time.
"""

import re
from statistics import median

from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import HEADERS, NO, STATES, WORDS, YES, fold

from .proposal import Proposal
from .row_numbers import counts_the_rows
from .table import Column

# These change what a time means, and no fit takes them into account yet.
NOT_FITTED = ("from", "entry")
_DECIMAL_FLAG = re.compile(r"([01])[.,]0+")


def flag_word(cell: Cell) -> str:
    """The folded cell, in which 1.0 is 1."""
    text = text_of(cell)
    found = _DECIMAL_FLAG.fullmatch(text)
    return found[1] if found else fold(text)


def state_named_by(column: Column) -> str:
    """ "F" for a header such as "Time to failure", "S" for one such as "Not failed", and else empty."""
    words = set(column.words)
    failed, suspended = not words.isdisjoint(WORDS["failed"]), not words.isdisjoint(WORDS["suspended"])
    if failed and suspended:
        return ""
    if not (failed or suspended):
        return {"f": "F", "s": "S", "running": "S"}.get(fold(column.label), "")
    is_negated = not words.isdisjoint(WORDS["negations"]) and not _abbreviates_number(column)
    return "F" if failed != is_negated else "S"


def propose_for_lives(proposal: Proposal) -> None:
    _take_times(proposal)
    proposal.take("state", lambda column: not _numbers_the_failures(column))
    for field in ("history", "class", "count"):
        proposal.take(field)
    unnamed = [column for column in proposal.free if column.holds_numbers]
    unnamed = [
        column for column in unnamed if not (_holds_flags(column) or _numbers_the_failures(column))
    ] or unnamed
    if "time" not in proposal.columns and (unnamed or len(proposal.free) == 1):
        proposal.columns["time"], *others = unnamed or proposal.free
        if others:
            proposal.rivals["time"] = others
    for column in proposal.free:
        if _holds_states(column) and not _has_suspensions(proposal):
            proposal.columns.setdefault("state", column)
    # Serial numbers: no history has more than one life.
    named = proposal.columns.get("history")
    is_unique = len(set(proposal.table.cells(named))) == len(proposal.table.rows) > 2
    if named and "history" not in proposal.chosen and is_unique:
        proposal.columns["history"] = None
    proposal.settle("state", "failures", "suspensions", *NOT_FITTED)


def _has_suspensions(proposal: Proposal) -> bool:
    return proposal.columns.get("suspensions") is not None


def _take_times(proposal: Proposal) -> None:
    numeric = [column for column in proposal.free if column.holds_numbers and not _is_not_fitted(column)]
    numeric = [column for column in numeric if not _numbers_the_failures(column)]
    failed = [column for column in numeric if state_named_by(column) == "F" and not _holds_flags(column)]
    suspended = [column for column in numeric if state_named_by(column) == "S" and not _holds_flags(column)]

    def is_plain_time(column: Column) -> bool:
        return column not in (*failed, *suspended) and (not column.holds_dates or column.holds_numbers)

    proposal.take("time", is_plain_time)
    has_states = any(_holds_states(column) and column not in numeric for column in proposal.free)
    if time := proposal.columns.get("time"):
        if not has_states:
            _take_beside(proposal, time, numeric)
    elif "time" not in proposal.columns and not any(map(_holds_states, proposal.free)):
        _take_side_by_side(proposal, numeric, failed, suspended)
    proposal.take("time", lambda column: not column.holds_dates or column.holds_numbers)


def _take_side_by_side(
    proposal: Proposal, numeric: list[Column], failed: list[Column], suspended: list[Column]
) -> None:
    if len(suspended) != 1:
        return
    # Beside the suspensions, a list of numbers of another length holds the failures, in whatever language.
    others = [column for column in numeric if column not in suspended and not _holds_flags(column)]
    candidates = failed or [column for column in others if len(column.sample) != len(suspended[0].sample)]
    if candidates:
        proposal.columns["time"], *rivals = candidates
        proposal.columns.setdefault("suspensions", suspended[0])
        if rivals:
            proposal.rivals["time"] = rivals


def _take_beside(proposal: Proposal, time: Column, numeric: list[Column]) -> None:
    """Beside a column of times: how many failed and were suspended at each, or the times of the suspensions."""
    failed = [
        column for column in numeric if state_named_by(column) == "F" and _may_count_units(column, time)
    ]
    suspended = [column for column in numeric if state_named_by(column) == "S"]
    if len(failed) == 1 and (suspended or not _holds_flags(failed[0])):
        # Beside a machine's name and its hours, a number of failures is how often it failed in those hours.
        has_names = any(proposal.is_listed(column, "history") for column in proposal.free)
        if len(suspended) == 1 or not (suspended or has_names):
            proposal.columns.setdefault("failures", failed[0])
            proposal.columns.setdefault("suspensions", next(iter(suspended), None))
    elif len(suspended) == 1 and not _holds_flags(suspended[0]) and not _may_count_units(suspended[0], time):
        proposal.columns.setdefault("suspensions", suspended[0])


def _numbers(column: Column) -> list[float]:
    """Roughly, as the decimal mark is not settled yet."""
    found = (re.match(r"[0-9]{1,15}", text_of(cell)) for cell in column.sample)
    return [float(each[0]) for each in found if each] or [0]


def _may_count_units(column: Column, time: Column) -> bool:
    """Its header says no more than "failures" or "number failed", and it holds small whole numbers."""
    allowed = (
        WORDS["failed"] | WORDS["suspended"] | WORDS["counting"] | WORDS["negations"] | {"f", "s", "of", "de"}
    )
    is_whole = all(re.fullmatch(r"[0-9]+([.,]0+)?", text_of(cell)) for cell in column.sample)
    if not (is_whole and allowed.issuperset(column.words)):
        return False
    numbers = _numbers(column)
    is_full = len(column.sample) == len(time.sample)
    return _is_a_count(column) or min(numbers) <= 1 or (is_full and median(numbers) < min(_numbers(time)) / 2)


def _is_a_count(column: Column) -> bool:
    """As in "Number failed"."""
    return not WORDS["counting"].isdisjoint(column.words) or _abbreviates_number(column)


def _abbreviates_number(column: Column) -> bool:
    """The "No" of "No. failed" is no negation."""
    return column.label.lower().startswith(("no.", "no of"))


def _is_not_fitted(column: Column) -> bool:
    return any(column.rank(HEADERS["lives"][field]) is not None for field in NOT_FITTED)


def _numbers_the_failures(column: Column) -> bool:
    """As 1, 2, 3 do under "Failure"."""
    return counts_the_rows(column) and _numbers(column)[:3] == [1, 2, 3] and bool(state_named_by(column))


def _holds_flags(column: Column) -> bool:
    return {flag_word(cell) for cell in column.sample} <= {"0", "1"}


def _holds_states(column: Column) -> bool:
    words = {flag_word(cell) for cell in column.sample}
    if not words:
        return False
    return (
        words <= STATES.keys() or words == {"0", "1"} or (words <= YES | NO and bool(state_named_by(column)))
    )
