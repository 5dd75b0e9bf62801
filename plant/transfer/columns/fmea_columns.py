"""Which column holds which field in an FMEA, whose headers are often whole phrases."""

from functools import partial

from plant.transfer.formats.sheets import text_of
from plant.transfer.vocabulary import HEADERS, WORDS, words_of

from .header import RATINGS
from .proposal import Proposal
from .row_numbers import counts_the_rows
from .table import Column

# These are recognised by the word that their header begins with, as in "Cause possible d'une défaillance".
BY_FIRST_WORD = ("failure_mode", "effect", "cause", "action", "control")


def propose_for_fmea(proposal: Proposal) -> None:
    _take_ratings(proposal)
    proposal.take("control", lambda column: not column.holds_numbers)
    proposal.take("component", lambda column: not counts_the_rows(column))
    # A band such as "Machine" or "Failure" may stand over all of these, so they choose before it is looked at.
    for field in ("functional_failure", "root_cause", "effect", "cause", "action", "failure_mode"):
        proposal.take(field, partial(_is_not_another_field, field))
    for field in BY_FIRST_WORD:
        for column in proposal.free:
            if _first_word(column) in WORDS[f"fmea_{field}"] and not column.holds_numbers:
                proposal.columns.setdefault(field, column)
    for field in ("control", "component"):
        proposal.columns.setdefault(field, None)


def _take_ratings(proposal: Proposal) -> None:
    """A rating's header may also stand over words. A second set of ratings is that after the actions."""
    rated = [column for column in proposal.free if _holds_ratings(column)]
    found: dict[str, Column] = {}
    for field in RATINGS:
        named = [column for column in rated if _names_rating(column, field) and column not in found.values()]
        if named:
            found[field] = min(named, key=lambda column: (_is_a_doubtful_letter(column), column.index))
    # Alone, an F numbers the functions of an RCM worksheet. Beside G and D it is the frequency.
    if len(found) == 1 and all(map(_is_a_doubtful_letter, found.values())):
        found = {}
    for field in RATINGS:
        proposal.columns.setdefault(field, found.get(field))
    products = [column for column in proposal.free if column.rank(HEADERS["fmea"]["rpn"]) is not None]
    products = [column for column in products if column.holds_numbers]
    proposal.columns.setdefault("rpn", products[0] if products and len(found) > 1 else None)


def _holds_ratings(column: Column) -> bool:
    return any(text_of(cell)[:1].isdecimal() for cell in column.sample)


def _names_rating(column: Column, field: str) -> bool:
    headers = HEADERS["fmea"][field]
    if column.rank(headers) is not None:
        return True
    # As in "Indice de gravité" or "Severidad S".
    return column.holds_numbers and any(len(word) > len("occ") and word in headers for word in column.words)


def _is_a_doubtful_letter(column: Column) -> bool:
    return not WORDS["fmea_letters"].isdisjoint(column.spellings)


def _own_name(column: Column) -> str:
    """Under a band, the second name has the column's own words first."""
    return column.names[1] if len(column.names) > 1 else "".join(column.names)


def _first_word(column: Column) -> str:
    words = [word for word in words_of(_own_name(column)) if word not in WORDS["fmea_fillers"]]
    return words[0] if words else ""


def _is_not_another_field(field: str, column: Column) -> bool:
    """False where only the band above the column names this field, and its own first word names another."""
    if len(column.names) <= 1 or field not in BY_FIRST_WORD:
        return True
    word = _first_word(column)
    return not any(word in WORDS[f"fmea_{other}"] for other in BY_FIRST_WORD if other != field)
