"""Which columns of a log tell breakdowns from planned work, other stops and running."""

from collections.abc import Set
from functools import partial
from operator import contains

from django.utils.functional import cached_property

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
# A longer text describes what happened, and is not the name of a kind.
MAX_LABEL_WORDS = 3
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
    """Choose the column of kinds, the text that explains its codes, and the column of reasons."""
    proposal.take("kind", _fits_its_header)
    proposal.take_first("kind", _holds_types_of_work)
    kind = proposal.columns.get("kind")
    was_left_out = kind is None and "kind" in proposal.chosen
    is_rawats_own = kind is not None and fold(kind.label) == "kind"
    if not was_left_out and not is_rawats_own:
        _take_by_contents(proposal)
    proposal.settle("kind", "kind_text", "reason")


def _fits_its_header(column: Column) -> bool:
    """A header such as "Breakdown" gives the kind only over yes and no."""
    return column.holds_flags or not flag_named_by(column)


def _take_by_contents(proposal: Proposal) -> None:
    table = proposal.table
    candidates = [column for column in proposal.free if _could_tell_kinds(proposal, column)]
    with_kinds, with_reasons = _kinds_and_reasons(proposal, candidates)

    if "kind" not in proposal.columns and with_kinds:
        proposal.columns["kind"] = with_kinds.pop(0)
    # A flag for planned work says something about every row, so it comes before a flag for breakdowns.
    proposal.take_first("kind", _is_flag_for_planned_work)
    proposal.take_first("kind", partial(_marks_some_as_failed, table))

    kind = proposal.columns.get("kind")
    if kind and _rows_saying(table, kind, PLAIN) == table.counts(kind).total():
        # Every row has a clear kind. Reasons are then wanted only in a log of states.
        if _rows_saying(table, kind, MAY_BE_RUNNING):
            proposal.take_first("reason", partial(contains, with_reasons))
        return
    if kind and not flag_of(kind):
        proposal.take_first("kind_text", partial(_explains, table, kind, candidates))
    for column in with_reasons + with_kinds:
        if column in proposal.free:
            proposal.columns.setdefault("reason", column)


def _kinds_and_reasons(proposal: Proposal, candidates: list[Column]) -> tuple[list[Column], list[Column]]:
    """Pick the columns that name kinds, and those that list reasons. In each list the clearest comes first."""
    with_kinds, with_reasons = [], []
    for column in candidates:
        if _names_kinds(proposal, column):
            with_kinds.append(column)
        elif _lists_reasons(proposal, column):
            with_reasons.append(column)
    with_kinds.sort(
        key=partial(_rows_saying, proposal.table, meanings=PLAIN | {Says.UNPLANNED}), reverse=True
    )
    with_reasons.sort(key=partial(_rows_saying, proposal.table, meanings=PLAIN), reverse=True)
    return with_kinds, with_reasons


def _is_flag_for_planned_work(column: Column) -> bool:
    return bool(column.sample) and flag_of(column) in (PLANNED, UNPLANNED)


def _holds_types_of_work(column: Column) -> bool:
    """The header is like "Tipo lavoro", and the cells are a few short codes."""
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
    """Tell whether it holds a few codes, such as CORR and PREV, of which a known one is no breakdown."""
    codes = _distinct_codes(proposal.table, column)
    if len(codes) > MAX_KINDS:
        return False
    is_text = _is_free_text(proposal, column)
    known = _known_meanings(codes, is_text=is_text)
    if 3 * len(known) < len(codes) or not set(known) & (NO_FAILURE - {Says.OTHER}):
        return _holds_usual_codes(codes) and "people" not in column.hints
    if Says.UNPLANNED in known or any(map(is_plain_failure, codes)):
        return True
    if is_text or column.hints & {"people", "action"}:
        return False  # "Lubrication" is a cause too, and "Routine" a priority
    return not _only_says_running(proposal.table, column, known) and not _is_contradicted(proposal, column)


def _distinct_codes(table: Table, column: Column) -> list[str]:
    by_spelling = {fold(value): value for value in table.counts(column) if value}
    return list(by_spelling.values())


def _known_meanings(codes: list[str], *, is_text: bool) -> list[Says]:
    """Give the meaning of each code that clearly names a kind of stop."""
    known = []
    for code in codes:
        says = what_it_says(code)
        is_a_label = len(words_of(code)) <= MAX_LABEL_WORDS and not is_text
        if is_kind_word(code) or (is_a_label and says in (Says.PLANNED, Says.UNPLANNED, Says.FAILURE)):
            known.append(says)
    return known


def _only_says_running(table: Table, column: Column, known: list[Says]) -> bool:
    return set(known) == {Says.RUNNING} and not _rows_saying(table, column, MAY_BE_BREAKDOWNS)


def _holds_usual_codes(codes: list[str]) -> bool:
    """Codes such as C and P could each mean anything, but together they are worth a question."""
    kinds = ["breakdown" if is_plain_failure(code) else usual_kind_of(code) for code in codes]
    if "breakdown" not in kinds or not {"planned", "other"} & set(kinds):
        return False
    # Single letters stand for shifts and crews too, so then every code must fit.
    has_single_letters = min(map(len, codes)) <= 1
    may_be_unknown = 0 if has_single_letters else len(kinds) // 2
    return kinds.count(None) <= may_be_unknown


class _Reasons:
    """The values of a column that may be a list of reasons."""

    def __init__(self, table: Table, column: Column) -> None:
        self.counts = table.counts(column).copy()
        del self.counts[""]
        self.filled = self.counts.total()
        self.repeat = len(self.counts) <= self.filled / 2

    @cached_property
    def meanings(self) -> dict[str, Says]:
        return {value: what_its_words_say(value) for value in self.counts}

    def have_one_for_breakdowns(self) -> bool:
        """A list that has "Breakdown" as one entry has its other entries for something else."""
        if not self.repeat or not any(map(is_plain_failure, self.counts)):
            return False
        others = {says for value, says in self.meanings.items() if not is_plain_failure(value)}
        return bool(others - SOMETHING_WRONG - {Says.TRADE})

    def without_failure(self, *, is_text: bool) -> list[str]:
        """List the values that plainly are no breakdown. In free text, only a few short phrases count."""
        telling = {Says.OTHER, Says.RUNNING} if is_text else NO_FAILURE | {Says.PRODUCTION}
        values = []
        for value, says in self.meanings.items():
            if says in telling and (not is_text or len(words_of(value)) <= MAX_LABEL_WORDS):
                values.append(value)
        return values

    def are_common(self, values: list[str]) -> bool:
        share = MIN_NO_FAILURE if self.repeat else 0.25
        return sum(self.counts[value] for value in values) >= max(2, self.filled * share)


def _lists_reasons(proposal: Proposal, column: Column) -> bool:
    """Tell whether its values come from a list, in which a good share are set-ups, breaks or running."""
    reasons = _Reasons(proposal.table, column)
    if column.hints & {"people", "action"} or not (reasons.repeat or reasons.filled <= FEW_ROWS):
        return False
    if _is_free_text(proposal, column):
        is_a_list = _is_text_that_lists_stops(proposal, column, reasons)
    else:
        is_a_list = reasons.have_one_for_breakdowns() or _is_list_of_stops(column, reasons)
    return is_a_list and not _is_contradicted(proposal, column)


def _is_text_that_lists_stops(proposal: Proposal, column: Column, reasons: _Reasons) -> bool:
    values = reasons.without_failure(is_text=True)
    return len(values) > 1 and reasons.are_common(values) and _is_the_only_text(proposal, column)


def _is_list_of_stops(column: Column, reasons: _Reasons) -> bool:
    if not reasons.are_common(reasons.without_failure(is_text=False)):
        return False
    meanings = list(reasons.meanings.values())
    names_breakdowns = not MAY_BE_BREAKDOWNS.isdisjoint(meanings)
    is_about_stops = bool(column.hints & {"cause", "downtime"})
    return names_breakdowns or is_about_stops or meanings.count(Says.OTHER) > 1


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
    """Tell whether the rows that the column would call no breakdown describe damage just as the others do."""
    description = _description_beside(proposal, column)
    if description is None:
        return False
    # For each row, whether its description is of a failure.
    cleared, others = [], []
    for cells in proposal.table.sampled:
        value, text = column.name(cells), description.name(cells)
        if not value or not text:
            continue
        describes_a_failure = what_its_words_say(text) in (Says.FAILURE, Says.DAMAGE)
        if what_it_says(value) in MAY_BE_BREAKDOWNS | {Says.MIXED}:
            others.append(describes_a_failure)
        else:
            cleared.append(describes_a_failure)
    if not cleared:
        return False
    share = sum(cleared) / len(cleared)
    usual_share = sum(others) / max(len(others), 1)
    return share >= max(0.25, usual_share * 0.6)


def _explains(table: Table, kind: Column, candidates: list[Column], column: Column) -> bool:
    """Tell whether the column spells the kind's codes out, as "Corrective order" does beside "Z1"."""
    if column not in candidates or not _rows_saying(table, column, PLAIN | {Says.UNPLANNED}):
        return False
    repeats = len(table.counts(kind)) < len(table.rows) or abs(column.index - kind.index) == 1
    return repeats and follows_from(table, column, kind) and follows_from(table, kind, column)


def _rows_saying(table: Table, column: Column, meanings: Set[Says]) -> int:
    """Count the rows in which the column has one of these meanings."""
    return sum(count for value, count in table.counts(column).items() if what_it_says(value) in meanings)
