"""Which columns of a log hold the description, the cause and the other texts."""

from functools import partial
from statistics import mean

from plant.transfer.cells.statuses import Status, status_in
from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import Column
from plant.transfer.formats.sheets import text_of

from .machine import follows_from

MIN_ROWS_TO_JUDGE = 3
MIN_WORDS_IN_A_SENTENCE = 3


def take_texts(proposal: Proposal) -> None:
    """Choose the columns of the description, the component, the failure mode, the cause and the action."""
    proposal.take("description", _could_be_description)
    for field in ("component", "failure_mode", "cause", "action"):
        proposal.take(field)
    _share_columns_of_kinds(proposal)
    _prefer_a_description_to_a_remark(proposal)
    if not proposal.columns.get("reason"):
        proposal.take_first("description", partial(_could_be_unnamed_description, proposal))
    proposal.settle("description")


def _share_columns_of_kinds(proposal: Proposal) -> None:
    """A column that tells the kind of stop is also stored as the text that its header names."""
    for kind_field in ("reason", "kind_text"):
        column = proposal.columns.get(kind_field)
        if column is None:
            continue
        for field in ("description", "cause", "failure_mode"):
            if proposal.is_listed(column, field):
                proposal.columns.setdefault(field, column)
                break


def _prefer_a_description_to_a_remark(proposal: Proposal) -> None:
    description = proposal.columns.get("description")
    if "description" in proposal.chosen or (description and "remark" not in description.hints):
        return
    for column in proposal.free:
        if _is_unlisted_description(column):
            proposal.columns["description"] = column
            return


def _could_be_description(column: Column) -> bool:
    if "description" in column.spellings:
        return True
    return not column.holds_numbers and not says_nothing(column)


def _could_be_unnamed_description(proposal: Proposal, column: Column) -> bool:
    return _holds_sentences(column) and not _names_the_machine(proposal, column)


def says_nothing(column: Column) -> bool:
    """Tell whether a column of text has no information, such as a remark that is always "DONE" or "PENDING"."""
    texts = [text_of(cell) for cell in column.sample]
    statuses = [text for text in texts if len(text.split()) <= 2 and status_in(text) != Status.UNKNOWN]
    if texts and len(statuses) >= 0.8 * len(texts):
        return True
    return "remark" in column.hints and len(texts) >= MIN_ROWS_TO_JUDGE and len(set(texts)) == 1


def _is_unlisted_description(column: Column) -> bool:
    """The header has a word for a description in it, as "Descripción de trabajo" does."""
    is_of_something_else = column.hints & {"asset", "people", "spare", "action", "type"}
    return "description" in column.hints and not is_of_something_else and _varies(column)


def _holds_sentences(column: Column) -> bool:
    if column.hints & {"asset", "people", "action", "spare"} or not _varies(column):
        return False
    return mean(len(text_of(cell).split()) for cell in column.sample) >= MIN_WORDS_IN_A_SENTENCE


def _names_the_machine(proposal: Proposal, column: Column) -> bool:
    asset = proposal.columns.get("asset")
    if asset is None or len(set(asset.sample)) > 0.8 * len(asset.sample):
        return False  # with one row to a machine, everything follows from it
    return follows_from(proposal.table, column, source=asset)


def _varies(column: Column) -> bool:
    return (
        column.holds_words and len(set(column.sample)) > len(column.sample) / 3 and not says_nothing(column)
    )
