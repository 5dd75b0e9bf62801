"""Which columns of a log tell breakdowns from planned work, other stops and running."""

from collections.abc import Set

from plant.transfer.cells.kinds import (
    MAY_BE_RUNNING,
    NO_FAILURE,
    SOMETHING_WRONG,
    Says,
    is_kind_word,
    is_plain_failure,
    usual_kind_of,
    what_it_says,
    what_its_words_say,
)
from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import Column, Table
from plant.transfer.formats.sheets import text_of
from plant.transfer.vocabulary import fold, words_of

from .flags import FAILED, PLANNED, UNPLANNED, flag_named_by, flag_of
from .machine import follows_from
from .statuses import holds_statuses

MAX_KINDS = 12
MAX_CODE_LETTERS = 5
MAX_REASONS = 300
# A list of reasons has at least this share of rows that are plainly no breakdown.
MIN_NO_FAILURE = 0.1
# In a file this short, values have had little chance to repeat.
FEW_ROWS = 40
# These leave no doubt about the kind.
PLAIN = NO_FAILURE | {Says.FAILURE}
# A column that tells the kinds apart has one of these for its breakdowns.
MAY_BE_BREAKDOWNS = SOMETHING_WRONG | {Says.TRADE, Says.UNPLANNED, Says.STOPPED, Says.MAINTENANCE}
# What people write in their own words.
TEXT_FIELDS = ("description", "cause", "failure_mode")


def take_kind(proposal: Proposal) -> None:
    proposal.take("kind", lambda column: column.holds_flags or not flag_named_by(column))
    proposal.take_first("kind", _holds_types_of_work)
    kind = proposal.columns.get("kind")
    was_left_out = kind is None and "kind" in proposal.chosen
    if not was_left_out and not (kind and fold(kind.label) == "kind"):
        _take_by_contents(proposal)
    proposal.settle("kind", "kind_text", "reason")


def _take_by_contents(proposal: Proposal) -> None:
    table = proposal.table
    candidates = [column for column in proposal.free if _could_tell_kinds(proposal, column)]
    naming = [column for column in candidates if _names_kinds(proposal, column)]
    listing = [column for column in candidates if column not in naming and _lists_reasons(proposal, column)]
    naming.sort(key=lambda column: -_rows_saying(table, column, PLAIN | {Says.UNPLANNED}))
    listing.sort(key=lambda column: -_rows_saying(table, column, PLAIN))

    if "kind" not in proposal.columns and naming:
        proposal.columns["kind"] = naming.pop(0)
    # A flag for planned work says something of every row, so it comes before one for breakdowns.
    proposal.take_first(
        "kind", lambda column: bool(column.sample) and flag_of(column) in (PLANNED, UNPLANNED)
    )
    proposal.take_first("kind", lambda column: _marks_some_as_failed(table, column))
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


def _holds_types_of_work(column: Column) -> bool:
    """Such as "Tipo lavoro" over a few short codes."""
    codes = {text_of(cell) for cell in column.sample}
    are_codes = all(len(code) <= MAX_CODE_LETTERS and code.isupper() for code in codes)
    return column.hints >= {"type", "work"} and 1 < len(codes) <= MAX_KINDS and are_codes


def _marks_some_as_failed(table: Table, column: Column) -> bool:
    return flag_of(column) == FAILED and len(table.counts(column)) > 1


def _could_tell_kinds(proposal: Proposal, column: Column) -> bool:
    if not column.holds_words or len(set(column.sample)) > MAX_REASONS / 2:
        return False
    if any(proposal.is_listed(column, field) for field in ("action", "component", "asset", "asset_name")):
        return False
    counts = proposal.table.counts(column)
    is_half_of_the_day = "am" in map(fold, counts) and not any(map(is_plain_failure, counts))
    return (
        len(counts) <= MAX_REASONS and not is_half_of_the_day and not holds_statuses(proposal.table, column)
    )


def _names_kinds(proposal: Proposal, column: Column) -> bool:
    """A few codes, such as CORR and PREV, among them a known one that is no breakdown."""
    codes = list({fold(value): value for value in proposal.table.counts(column) if value}.values())
    if len(codes) > MAX_KINDS:
        return False
    is_text = _is_free_text(proposal, column)
    known = []
    for code in codes:
        says = what_it_says(code)
        is_a_label = len(words_of(code)) <= 3 and not is_text
        if is_kind_word(code) or (is_a_label and says in (Says.PLANNED, Says.UNPLANNED, Says.FAILURE)):
            known.append(says)
    if 3 * len(known) < len(codes) or not set(known) & (NO_FAILURE - {Says.OTHER}):
        return _holds_usual_codes(codes) and "people" not in column.hints
    names_breakdowns = Says.UNPLANNED in known or any(map(is_plain_failure, codes))
    if names_breakdowns:
        return True
    if is_text or column.hints & {"people", "action"}:
        return False  # "Lubrication" is a cause too, and "Routine" a priority
    only_runs = set(known) == {Says.RUNNING} and not _rows_saying(proposal.table, column, MAY_BE_BREAKDOWNS)
    return not only_runs and not _is_contradicted(proposal, column)


def _holds_usual_codes(codes: list[str]) -> bool:
    """Such as C and P. Each alone could be anything, but together they are worth a question."""
    kinds = ["breakdown" if is_plain_failure(code) else usual_kind_of(code) for code in codes]
    # Single letters stand for shifts and crews too, so all of those must fit.
    may_be_unknown = len(kinds) // 2 if min(map(len, codes), default=0) > 1 else 0
    return (
        kinds.count(None) <= may_be_unknown
        and "breakdown" in kinds
        and bool({"planned", "other"} & set(kinds))
    )


def _lists_reasons(proposal: Proposal, column: Column) -> bool:
    """Values from a list, of which some are breakdowns and a good share are set-ups, breaks or running."""
    counts = +proposal.table.counts(column)
    filled = counts.total() - counts.pop("", 0)
    repeats = len(counts) <= filled / 2
    if column.hints & {"people", "action"} or not (repeats or filled <= FEW_ROWS):
        return False
    said = {value: what_its_words_say(value) for value in counts}
    is_text = _is_free_text(proposal, column)
    if not is_text and repeats and any(map(is_plain_failure, counts)):
        # A list that has "Breakdown" as one entry has the others for something else.
        others = [says for value, says in said.items() if not is_plain_failure(value)]
        if set(others) - SOMETHING_WRONG - {Says.TRADE}:
            return not _is_contradicted(proposal, column)

    telling = {Says.OTHER, Says.RUNNING} if is_text else NO_FAILURE | {Says.PRODUCTION}
    no_failure = {value: counts[value] for value, says in said.items() if says in telling}
    if is_text:
        no_failure = {value: count for value, count in no_failure.items() if len(words_of(value)) <= 3}
    if sum(no_failure.values()) < max(2, filled * (MIN_NO_FAILURE if repeats else 0.25)):
        return False
    has_several = sum(said[value] in (Says.OTHER, Says.RUNNING) for value in no_failure) > 1
    names_breakdowns = not MAY_BE_BREAKDOWNS.isdisjoint(said.values())
    is_about_stops = bool(column.hints & {"cause", "downtime"})
    if is_text:
        is_a_list = has_several and _is_the_only_text(proposal, column)
    else:
        is_a_list = names_breakdowns or is_about_stops or list(said.values()).count(Says.OTHER) > 1
    return is_a_list and not _is_contradicted(proposal, column)


def _is_free_text(proposal: Proposal, column: Column) -> bool:
    """A "Reason" is often from a list of stops. A "Cause" or "Failure mode" is about a failure."""
    is_of_a_failure = "root_cause" in column.hints or proposal.is_listed(column, "failure_mode")
    is_about_stops = "downtime" in column.hints
    return proposal.is_listed(column, "description") or (is_of_a_failure and not is_about_stops)


def _is_the_only_text(proposal: Proposal, column: Column) -> bool:
    """Beside a description, a remark or a cause says more about a failure. Rawat's own columns never list stops."""
    start = proposal.columns.get("start")
    is_own = column.label in TEXT_FIELDS and start is not None and start.label == "start"
    return not is_own and _description_beside(proposal, column) is None


def _description_beside(proposal: Proposal, column: Column) -> Column | None:
    for other in proposal.table.columns:
        is_a_description = proposal.is_listed(other, "description") and "remark" not in other.hints
        if other is not column and other.holds_words and is_a_description and other in proposal.free:
            return other
    return None


def _is_contradicted(proposal: Proposal, column: Column) -> bool:
    """Whether the rows that it would call no breakdown describe damage just as the others do."""
    description = _description_beside(proposal, column)
    if description is None:
        return False
    cleared: list[bool] = []
    others: list[bool] = []
    for cells in proposal.table.sampled:
        if (value := column.name(cells)) and (text := description.name(cells)):
            is_cleared = what_it_says(value) not in MAY_BE_BREAKDOWNS | {Says.MIXED}
            (cleared if is_cleared else others).append(
                what_its_words_say(text) in (Says.FAILURE, Says.DAMAGE)
            )
    if not cleared:
        return False
    share, usual_share = sum(cleared) / len(cleared), sum(others) / max(len(others), 1)
    return share >= max(0.25, usual_share * 0.6)


def _explains(table: Table, column: Column, kind: Column) -> bool:
    """Whether it spells the codes out, as "Corrective order" does beside "Z1"."""
    if not _rows_saying(table, column, PLAIN | {Says.UNPLANNED}):
        return False
    repeats = len(table.counts(kind)) < len(table.rows) or abs(column.index - kind.index) == 1
    return repeats and follows_from(table, column, kind) and follows_from(table, kind, column)


def _rows_saying(table: Table, column: Column, meanings: Set[Says]) -> int:
    return sum(count for value, count in table.counts(column).items() if what_it_says(value) in meanings)
