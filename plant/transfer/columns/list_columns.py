"""Which column holds which field, in the files that are not logs."""

from plant.transfer.formats.sheets import text_of
from plant.transfer.vocabulary import HEADER_WORDS, HEADERS, PERIODS, STATES, fold

from .proposal import Proposal
from .table import Column

MAX_UNIT_LENGTH = 20


def propose_for_readings(proposal: Proposal) -> None:
    proposal.take("at", lambda column: column.holds_dates or not column.sample)
    proposal.take("hours", lambda column: not column.holds_times or column.holds_numbers)
    proposal.take("at_time", lambda column: not column.holds_dates, headers_of="at")


def propose_for_lives(proposal: Proposal) -> None:
    proposal.take("time", lambda column: not column.holds_dates or column.holds_numbers)
    for field in ("state", "history", "class", "count"):
        proposal.take(field)
    unnamed = [column for column in proposal.free if column.holds_numbers]
    if "time" not in proposal.columns and (unnamed or len(proposal.free) == 1):
        proposal.columns["time"], *others = unnamed or proposal.free
        if others:
            proposal.rivals["time"] = others
    for column in proposal.free:
        words = {fold(text_of(cell)) for cell in column.sample}
        if words and (words <= STATES.keys() or words == {"0", "1"}):
            proposal.columns.setdefault("state", column)
    # Serial numbers: no history has more than one life.
    named = proposal.columns.get("history")
    if (
        named
        and "history" not in proposal.chosen
        and len(set(proposal.table.cells(named))) == len(proposal.table.rows) > 2
    ):
        proposal.columns["history"] = None


def propose_for_fmea(proposal: Proposal) -> None:
    """A rating's header may also stand over words. A second set of ratings is that after the actions."""
    for field in ("severity", "occurrence", "detection"):
        named = [column for column in proposal.free if column.rank(HEADERS["fmea"][field]) is not None]
        rated = [each for each in named if any(text_of(cell)[:1].isdecimal() for cell in each.sample)]
        proposal.columns.setdefault(field, next(iter(rated), None))
    proposal.take("control", lambda column: not column.holds_numbers)
    proposal.columns.setdefault("control", None)
    proposal.take("component", lambda column: not _counts_the_rows(column))
    proposal.columns.setdefault("component", None)


def propose_for_parts(proposal: Proposal) -> None:
    proposal.take("part", lambda column: not _is_a_row_number(column))
    proposal.take("asset")
    # Beside the asset that it fits, a bare quantity is how many go into it.
    is_bare = {"qty", "quantity", "jumlah", "cantidad", "quantidade", "qtd", "quantite", "menge"}.intersection
    if proposal.columns.get("asset"):
        proposal.take("quantity")
        proposal.take("quantity", lambda column: bool(is_bare(column.spellings)), headers_of="stock")
    proposal.take("stock", lambda column: not HEADER_WORDS["not_stock"] & set(column.words))
    proposal.columns.setdefault("stock", None)
    # "Price unit" is SAP's number of pieces to a price, but Odoo's price, as is "Price/unit".
    proposal.take("unit_price")
    proposal.take(
        "unit_price",
        lambda column: (
            "priceunit" in column.spellings and ("/" in column.label or not column.holds_powers_of_ten)
        ),
        headers_of="price_unit",
    )
    proposal.take(
        "price_unit",
        lambda column: (
            not {"/", "("} & set(column.label)
            and any(text_of(cell)[:1].isdecimal() for cell in column.sample)
        ),
    )
    proposal.columns.setdefault("price_unit", None)
    proposal.take("unit", _holds_units_of_measure)
    proposal.columns.setdefault("unit", None)


def _holds_units_of_measure(column: Column) -> bool:
    """The same header may stand over the unit of a lead time, or over a number of units."""
    words = {fold(text_of(cell)) for cell in column.sample}
    is_short = all(len(text_of(cell)) <= MAX_UNIT_LENGTH for cell in column.sample)
    return is_short and not column.holds_numbers and not (words and words <= PERIODS.keys())


def _is_a_row_number(column: Column) -> bool:
    """A store may number its parts from 1, but it calls that a reference or a code, and not an item."""
    return _counts_the_rows(column) and not HEADER_WORDS["own_number"] & set(column.words)


def _counts_the_rows(column: Column) -> bool:
    return [text_of(cell).rstrip(".") for cell in column.sample[:2]] in (["1"], ["1", "2"])
