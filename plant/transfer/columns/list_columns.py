"""Which column holds which field, in the files that are not logs."""

from plant.transfer.cells.quantities import is_unit
from plant.transfer.formats.sheets import text_of
from plant.transfer.vocabulary import HEADER_WORDS, WORDS

from .fmea_columns import propose_for_fmea
from .lives_columns import propose_for_lives
from .proposal import Proposal
from .row_numbers import counts_the_rows
from .table import Column

__all__ = ["propose_for_fmea", "propose_for_lives", "propose_for_parts", "propose_for_readings"]

MAX_UNIT_LENGTH = 20


def propose_for_readings(proposal: Proposal) -> None:
    proposal.take("at", lambda column: column.holds_dates or not column.sample)
    proposal.take("hours", lambda column: not column.holds_times or column.holds_numbers)
    proposal.take("at_time", lambda column: not column.holds_dates, headers_of="at")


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
    """A bare "Unit" may also stand over the unit of a lead time, a number of units, or a unit of the plant."""
    texts = [text_of(cell) for cell in column.sample]
    if column.holds_numbers or any(len(text) > MAX_UNIT_LENGTH for text in texts):
        return False
    return WORDS["bare_unit"].isdisjoint(column.spellings) or any(map(is_unit, texts))


def _is_a_row_number(column: Column) -> bool:
    """A store may number its parts from 1, but it calls that a reference or a code, and not an item."""
    return counts_the_rows(column) and not HEADER_WORDS["own_number"] & set(column.words)
