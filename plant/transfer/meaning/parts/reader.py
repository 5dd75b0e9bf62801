"""Reads each row of a list of spare parts."""

import re
from decimal import Decimal
from typing import Literal, cast

from django.utils.translation import gettext as _

from plant.assets.names import key_of
from plant.transfer.cells.numbers import Numbers
from plant.transfer.cells.quantities import MarkHints, Quantities, is_unit, same_unit, split_unit
from plant.transfer.choices import CellError, Choices, Findings, Question, quoted
from plant.transfer.columns.mapping import Mapped
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.meaning.money import Amounts
from plant.transfer.meaning.rows import SiteOf, read_rows, row_list, without_empty
from plant.transfer.vocabulary import PERIODS, TOTALS, WORDS, fold, words_of

from .lots import says_total
from .row import PartRow, PartValues
from .stock import with_stock_added_up

QUANTITIES = ("stock", "quantity", "on_order", "yearly_use", "price_unit")
SHARES: dict[str, Literal["holding_percent", "service_percent"]] = {
    "holding_rate": "holding_percent",
    "service_level": "service_percent",
}
PRICES = ("unit_price", "order_cost")
# A cell says this where a share is to have no value. An empty cell would give a new part the default.
NOT_SET = "not set"


def read_parts(mapped: Mapped, choices: Choices, findings: Findings, site_of: SiteOf) -> list[PartRow]:
    """The accepted rows. A part may have several, and the first of them holds its whole stock."""
    reader = _Reader(mapped, choices, findings, site_of)
    amounts = ("unit_price", "currency", "stock", "unit")
    rows = read_rows(mapped, findings, reader.read, is_anchored=reader.names_a_part, amounts=amounts)
    if reader.divided:
        remark = _("The price is for several pieces, and is divided by their number: %(rows)s.")
        findings.remark(remark % {"rows": row_list(reader.divided)})
    return with_stock_added_up(rows, mapped, choices, findings)


class _Prices(Amounts):
    """In money, 4.750 is thousands. But beside a stock of 3.4 it may have three decimals, so the user is asked."""

    def __init__(self, mapped: Mapped, choices: Choices, findings: Findings) -> None:
        super().__init__(mapped, "unit_price", choices, findings)
        self._mark_of_stock = MarkHints.of_file(mapped.cells("stock"), [], "").by_numbers

    def _mark_in_doubt(self, text: str) -> str:
        if self._mark_of_stock and self._mark_of_stock in text:
            return Numbers._mark_in_doubt(self, text)
        return super()._mark_in_doubt(text)


class _Reader:
    def __init__(self, mapped: Mapped, choices: Choices, findings: Findings, site_of: SiteOf) -> None:
        self._mapped = mapped
        self._choices = choices
        self._site_of = site_of
        self._prices = _Prices(mapped, choices, findings)
        self._order_costs = Amounts(mapped, "order_cost", choices, findings)
        self._numbers = {}
        for name in (*SHARES, "lead_time_days"):
            bare = [number for number, _period in map(_split_period, mapped.cells(name))]
            self._numbers[name] = Numbers(mapped.label(name), bare, choices, findings)
        self._unit_in_header = _unit_in(mapped.label("stock"))
        hints = _mark_hints(mapped)
        self._quantities = {}
        for name in QUANTITIES:
            cells = self._with_units(name)
            self._quantities[name] = Quantities(mapped.label(name), cells, hints, choices, findings)
        self._days_in_lead_time_unit = _days_in_unit_of(mapped.label("lead_time_days"))
        self._names = {key_of(text_of(cell)) for cell in mapped.cells("part")}
        self._name_above = ""
        self._unit_above = ""
        # The numbers of the rows whose price was divided.
        self.divided: list[int] = []
        _check_price_unit(mapped, choices, findings)

    def names_a_part(self, cells: list[Cell]) -> bool:
        name = self._mapped.name(cells, "part")
        filled_count = len(cells) - cells.count("")
        is_heading = filled_count == 1 and len(self._mapped.columns) > 1
        # Only the whole name can say "Total", because "Total Carter EP 220" is an oil.
        return bool(name) and not is_heading and fold(name) not in TOTALS and not self._is_subtotal(name)

    def read(self, number: int, cells: list[Cell]) -> PartRow | None:
        mapped = self._mapped
        site = self._site_of(mapped.name(cells, "site"))
        if site is None or self._is_subtotal(mapped.name(cells, "part")):
            return None
        site_key, _zone = site
        name, unit = self._name_and_unit(cells)
        values = self._values(number, cells, unit)
        fits = text_of(mapped.cell(cells, "asset")) if mapped.name(cells, "asset") else self._choices.asset
        quantities = []
        for cell in _listed(mapped.cell(cells, "quantity")):
            quantities.append(self._quantity(cell, "quantity", unit))
        return PartRow(
            row=number,
            site=site_key,
            name=name,
            fits=fits,
            quantities=quantities,
            stock=self._quantity(mapped.cell(cells, "stock"), "stock", unit),
            currencies=self._prices.currencies(cells) + self._order_costs.currencies(cells),
            values=values | self._shares(cells),
        )

    def _name_and_unit(self, cells: list[Cell]) -> tuple[str, str]:
        """A row with a bin, but no name or description, is a further bin of the part above."""
        mapped = self._mapped
        name = mapped.name(cells, "part")
        unit = self._unit(cells)
        if not name and mapped.name(cells, "bin") and not mapped.name(cells, "description"):
            name = self._name_above
            unit = unit or self._unit_above
        self._name_above, self._unit_above = name, unit
        if not name:
            raise CellError(_("The row names no part."))
        return name, unit

    def _values(self, number: int, cells: list[Cell], unit: str) -> PartValues:
        mapped = self._mapped
        yearly_use = self._quantity(mapped.cell(cells, "yearly_use"), "yearly_use", unit)
        values = {
            "unit": unit,
            "on_order": self._quantity(mapped.cell(cells, "on_order"), "on_order", unit),
            "lead_time_days": self._lead_time(cells),
            "yearly_use": None if yearly_use is None else float(yearly_use),
            "unit_price": self._price(number, cells),
            "order_cost": self._order_costs.rounded(cells),
            "description": mapped.name(cells, "description"),
        }
        return cast(PartValues, without_empty(values))

    def _is_subtotal(self, name: str) -> bool:
        """A spreadsheet writes "K-1001 Total" or "Total K-1001" under the rows of K-1001."""
        first, _space, after_first = name.partition(" ")
        before_last, _space, last = name.rpartition(" ")
        if after_first and says_total(first) and key_of(after_first) in self._names:
            return True
        return bool(before_last) and says_total(last) and key_of(before_last) in self._names

    def _unit(self, cells: list[Cell]) -> str:
        """The unit from its own column, or else from the stock's cell, or else from the stock's header."""
        _stock, in_cell = split_unit(self._mapped.cell(cells, "stock"))
        return self._mapped.name(cells, "unit") or in_cell or self._unit_in_header

    def _with_units(self, field: str) -> list[tuple[Cell, str]]:
        """Each number in a column of quantities, with its unit."""
        if field not in self._mapped.columns:
            return []
        found = []
        for _number, cells in self._mapped.table.records():
            for cell in _listed(self._mapped.cell(cells, field)):
                bare, unit = split_unit(cell)
                found.append((bare, unit or self._unit(cells)))
        return found

    def _quantity(self, cell: Cell, field: str, unit: str) -> Decimal | None:
        bare, own_unit = split_unit(cell)
        facts = {"value": quoted(text_of(cell)), "column": quoted(self._mapped.label(field))}
        if own_unit and unit and not same_unit(own_unit, unit):
            problem = _("%(value)s under %(column)s is not in the part's unit, %(unit)s. Convert it first.")
            raise CellError(problem % (facts | {"unit": quoted(unit)}))
        quantity = self._quantities[field].read(bare, own_unit or unit)
        # One bin may be overdrawn, so a stock is checked once it has been added up.
        if quantity is not None and quantity < 0 and field != "stock":
            raise CellError(_("%(value)s under %(column)s is below zero.") % facts)
        return quantity

    def _number(self, cells: list[Cell], name: str) -> tuple[Decimal | None, str]:
        cell, unit = _split_period(self._mapped.cell(cells, name))
        return self._numbers[name].read(cell), unit

    def _lead_time(self, cells: list[Cell]) -> float | None:
        number, unit = self._number(cells, "lead_time_days")
        if number is None:
            return None
        # A unit such as "weeks" may stand in the next column.
        next_index = self._mapped.columns["lead_time_days"].index + 1
        if not unit and next_index < len(cells):
            unit = fold(text_of(cells[next_index]))
        return float(number) * PERIODS.get(unit, self._days_in_lead_time_unit)

    def _price(self, number: int, cells: list[Cell]) -> Decimal | None:
        """The price of one piece."""
        price = self._prices.exact(cells)
        if not price:
            return price
        pieces = self._pieces_to_a_price(self._mapped.cell(cells, "price_unit")) or self._prices.pieces
        if pieces > 1:
            self.divided.append(number)
        return price / pieces

    def _pieces_to_a_price(self, cell: Cell) -> Decimal | None:
        if is_unit(text_of(cell)):
            return Decimal(1)
        bare, _unit = split_unit(cell)
        pieces = self._quantities["price_unit"].read(bare, "pieces")
        if pieces is not None and (pieces < 1 or pieces != int(pieces)):
            problem = _("%(value)s under %(column)s is not a whole number of parts.")
            column = self._mapped.label("price_unit")
            raise CellError(problem % {"value": quoted(text_of(cell)), "column": quoted(column)})
        return pieces

    def _shares(self, cells: list[Cell]) -> PartValues:
        """The holding cost and the service level, in percent. A cell may say 0.95 or 95."""
        shares: PartValues = {}
        for name, field in SHARES.items():
            if self._mapped.name(cells, name).lower() == NOT_SET:
                shares[field] = None
                continue
            number, unit = self._number(cells, name)
            if number is None:
                continue
            is_percent = number > 1 or unit == "%" or (number == 1 and "%" in self._mapped.label(name))
            shares[field] = float(number if is_percent else number * 100)
        if shares.get("service_percent") == 100:
            raise CellError(
                _("No stock is large enough for a service level of 100 percent. Enter a lower service level.")
            )
        return shares


def _listed(cell: Cell) -> list[Cell]:
    """The quantities in a cell that has one for each asset."""
    if not isinstance(cell, str):
        return [cell]
    return [each.strip() for each in re.split(r"[;\n]", cell)]


def _split_period(cell: Cell) -> tuple[Cell, str]:
    """A number, and the period or percent sign that follows it.

    >>> _split_period("2 Weeks"), _split_period("16%")
    (('2', 'weeks'), ('16', '%'))
    """
    if not isinstance(cell, str):
        return cell, ""
    if cell.endswith("%"):
        number = cell.rstrip("% ")
    else:
        number, _space, _last_word = cell.rpartition(" ")
    rest = cell.removeprefix(number).strip()
    if number and rest == "%":
        return number, "%"
    if number and fold(rest) in PERIODS:
        return number, fold(rest)
    return cell, ""


def _days_in_unit_of(header: str) -> float:
    """The days in the period that a header such as "Lead time (weeks)" names. Without one, the unit is a day."""
    for word in words_of(header):
        if word in PERIODS:
            return PERIODS[word]
    return 1


def _unit_in(header: str) -> str:
    """The unit in a header such as "Stock (kg)", or ""."""
    found = re.search(r"[(\[]\s*(?:in |en |em )?(\w+)\.?\s*[)\]]", header)
    return found[1] if found and is_unit(found[1]) else ""


def _mark_hints(mapped: Mapped) -> MarkHints:
    """Looks only at amounts, because a part's number or a position such as 1.2 says nothing of the decimal mark."""
    numbers = []
    for name in (*QUANTITIES, *PRICES, *SHARES, "lead_time_days"):
        numbers += mapped.cells(name)
    for column in mapped.unused_columns:
        if column.has_word(WORDS["stock"] | WORDS["amounts"]) and column.holds_numbers:
            numbers += mapped.table.cells(column)
    return MarkHints.of_file(numbers, mapped.cells("unit_price"), mapped.table.usual_decimal_mark)


def _check_price_unit(mapped: Mapped, choices: Choices, findings: Findings) -> None:
    """Asks about a price unit that is not 1, 10, 100 and so on, because Odoo has the same header over a price."""
    column = mapped.columns.get("price_unit")
    if column is None or choices.names_column("price_unit") or column.holds_powers_of_ten:
        return
    question = _("Does %(column)s say how many pieces each price is for? If not, leave it out.")
    text = question % {"column": quoted(column.label)}
    findings.ask(Question("column", text, "columns", "price_unit", options=(column.label,)))
