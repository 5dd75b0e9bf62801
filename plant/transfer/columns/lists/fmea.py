"""Which column holds which field in an FMEA, whose headers are often whole phrases.

A band is a cell above the header that spans several columns, as "Criticality" does above the three ratings.
"""

from functools import partial

from django.utils.translation import gettext_lazy

from plant.transfer.columns.header import RATINGS
from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import Column
from plant.transfer.vocabulary import HEADERS, WORDS, words_of

FMEA_FIELDS = {
    "asset": gettext_lazy("Machine"),
    "failure_mode": gettext_lazy("Failure mode"),
    "component": gettext_lazy("Component"),
    "subsystem": gettext_lazy("Subsystem"),
    "function": gettext_lazy("Function"),
    "standard": gettext_lazy("Performance standard"),
    "functional_failure": gettext_lazy("Functional failure"),
    "symptoms": gettext_lazy("Symptoms"),
    "effect": gettext_lazy("Effect"),
    "cause": gettext_lazy("Cause"),
    "root_cause": gettext_lazy("Root cause"),
    "control": gettext_lazy("Present control"),
    "action": gettext_lazy("Action"),
    "severity": gettext_lazy("Severity"),
    "occurrence": gettext_lazy("Occurrence"),
    "detection": gettext_lazy("Detection"),
    "rpn": gettext_lazy("Risk priority number (RPN), to check the ratings"),
    "site": gettext_lazy("Site"),
}
# These are recognised by the word that their header begins with, as in "Cause possible d'une défaillance".
BY_FIRST_WORD = ("failure_mode", "effect", "cause", "action", "control")


def propose_for_fmea(proposal: Proposal) -> None:
    """Finds the ratings by their cells, and the texts by their whole header or else by its first word."""
    _take_ratings(proposal)
    proposal.take("control", _holds_no_numbers)
    proposal.take("component", _may_name_components)
    # A band such as "Machine" may stand over these. They choose first, so that the machine cannot take them.
    for field in ("functional_failure", "root_cause", "effect", "cause", "action", "failure_mode"):
        proposal.take(field, partial(_is_not_another_field, field))
    for field in BY_FIRST_WORD:
        proposal.take_first(field, partial(_is_text_headed_by_word_for, field))
    proposal.settle("control", "component")


def _take_ratings(proposal: Proposal) -> None:
    ratings = _rating_columns(proposal.free)
    for field in RATINGS:
        proposal.columns.setdefault(field, ratings.get(field))
    if len(ratings) > 1:
        proposal.take_first("rpn", _holds_risk_priority_numbers)
    proposal.settle("rpn")


def _rating_columns(columns: list[Column]) -> dict[str, Column]:
    """The column of each rating. A second set of ratings, which holds those after the actions, is not read."""
    # A rating's header may also stand over words.
    candidates = [column for column in columns if column.has_leading_digits]
    ratings = {}
    for field in RATINGS:
        named = [column for column in candidates if _names_rating(column, field)]
        if named:
            # `min` takes the leftmost of those whose header is more than a doubtful letter, if there is one.
            ratings[field] = min(named, key=_is_a_doubtful_letter)
            candidates.remove(ratings[field])
    # Alone, an F numbers the functions of an RCM worksheet. Beside G and D it is the frequency.
    if len(ratings) == 1 and all(map(_is_a_doubtful_letter, ratings.values())):
        return {}
    return ratings


def _names_rating(column: Column, field: str) -> bool:
    headers = HEADERS["fmea"][field]
    if column.rank(headers) is not None:
        return True
    # One word of the header may name it, as in "Indice de gravité". A short form such as "occ" is too little.
    return column.holds_numbers and any(len(word) > len("occ") and word in headers for word in column.words)


def _is_a_doubtful_letter(column: Column) -> bool:
    return column.has_header(WORDS["fmea_letters"])


def _holds_risk_priority_numbers(column: Column) -> bool:
    return column.rank(HEADERS["fmea"]["rpn"]) is not None and column.holds_numbers


def _holds_no_numbers(column: Column) -> bool:
    return not column.holds_numbers


def _may_name_components(column: Column) -> bool:
    return not column.counts_the_rows


def _first_word(column: Column) -> str:
    """The first word of the column's own header that means something."""
    # Under a band, the second name starts with the column's own words.
    own_name = column.names[1] if len(column.names) > 1 else "".join(column.names)
    for word in words_of(own_name):
        if word not in WORDS["fmea_fillers"]:
            return word
    return ""


def _is_text_headed_by_word_for(field: str, column: Column) -> bool:
    return _first_word(column) in WORDS[f"fmea_{field}"] and not column.holds_numbers


def _is_not_another_field(field: str, column: Column) -> bool:
    """False where only the band above the column names this field, and its own first word names another."""
    if len(column.names) <= 1 or field not in BY_FIRST_WORD:
        return True
    word = _first_word(column)
    other_fields = set(BY_FIRST_WORD) - {field}
    return not any(word in WORDS[f"fmea_{other}"] for other in other_fields)
