"""Which column holds which field in a list of spare parts."""

from django.utils.translation import gettext_lazy

from plant.transfer.cells.quantities import is_unit
from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import Column
from plant.transfer.formats.sheets import text_of
from plant.transfer.vocabulary import HEADER_WORDS, WORDS

PART_FIELDS = {
    "part": gettext_lazy("Part"),
    "description": gettext_lazy("Description"),
    "asset": gettext_lazy("The assets that it fits"),
    "quantity": gettext_lazy("How many go into one renewal"),
    "unit_price": gettext_lazy("Price of one"),
    "price_unit": gettext_lazy("How many the price is for"),
    "currency": gettext_lazy("Currency"),
    "stock": gettext_lazy("Stock"),
    "unit": gettext_lazy("Unit of measure"),
    "bin": gettext_lazy("Bin, store or batch"),
    "lead_time_days": gettext_lazy("Lead time, in days"),
    "order_cost": gettext_lazy("Cost of placing an order"),
    "holding_rate": gettext_lazy("Holding cost, as a share of the price a year"),
    "service_level": gettext_lazy("Service level"),
    "yearly_use": gettext_lazy("Yearly use"),
    "on_order": gettext_lazy("On order"),
    "site": gettext_lazy("Site"),
}
MAX_UNIT_LENGTH = 20
# These headers do not say whether the quantity is in stock or goes into one renewal.
BARE_QUANTITY_HEADERS = {"qty", "quantity", "jumlah", "cantidad", "quantidade", "qtd", "quantite", "menge"}


def propose_for_parts(proposal: Proposal) -> None:
    """Settles the fields whose headers mean different things in different programs."""
    proposal.take("part", _may_name_parts)
    proposal.take("asset")
    # Beside the asset that the part fits, a bare quantity is how many go into that asset.
    if proposal.has("asset"):
        proposal.take("quantity")
        proposal.take("quantity", _is_bare_quantity, headers_of="stock")
    proposal.take("stock", _may_be_stock)
    proposal.take("unit_price")
    proposal.take("unit_price", _is_price_per_unit, headers_of="price_unit")
    proposal.take("price_unit", _may_count_pieces)
    proposal.take("unit", _holds_units_of_measure)
    proposal.settle("stock", "price_unit", "unit")


def _may_name_parts(column: Column) -> bool:
    """1, 2, 3 only number the rows, unless the header calls them a reference or a code."""
    return not column.counts_the_rows or column.has_word(HEADER_WORDS["own_number"])


def _is_bare_quantity(column: Column) -> bool:
    return column.has_header(BARE_QUANTITY_HEADERS)


def _may_be_stock(column: Column) -> bool:
    return not column.has_word(HEADER_WORDS["not_stock"])


def _is_price_per_unit(column: Column) -> bool:
    """In SAP, "Price unit" is how many pieces a price is for. In Odoo it is the price, as "Price/unit" is."""
    if "priceunit" not in column.spellings:
        return False
    return "/" in column.label or not column.holds_powers_of_ten


def _may_count_pieces(column: Column) -> bool:
    if "/" in column.label or "(" in column.label:
        return False
    return column.has_leading_digits


def _holds_units_of_measure(column: Column) -> bool:
    """A bare "Unit" may also stand over the unit of a lead time, a number of units, or a unit of the plant."""
    texts = [text_of(cell) for cell in column.sample]
    if column.holds_numbers or any(len(text) > MAX_UNIT_LENGTH for text in texts):
        return False
    return not column.has_header(WORDS["bare_unit"]) or any(map(is_unit, texts))
