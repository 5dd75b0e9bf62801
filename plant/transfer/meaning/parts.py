"""From a mapped table to spare parts."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from plant.transfer.cells.numbers import Counts, Numbers
from plant.transfer.choices import CellError, Choices, Findings, Question, quoted
from plant.transfer.columns.mapping import Mapped
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import PERIODS, TOTALS, fold, words_of

from .money import Amounts
from .rows import SiteOf, read_rows, remark_on_unread, row_list

COUNTS = ("stock", "quantity", "on_order", "price_unit")
SHARES = {"holding_rate": "holding_percent", "service_level": "service_percent"}
# For a share that is to have no value. An empty cell would give a new part the default.
NOT_SET = "not set"
WORDS = ("pcs", "pc", "ea", "each", "unit", "units", "buah", "set")


@dataclass(frozen=True, slots=True)
class PartRow:
    row: int
    site: str
    name: str
    fits: str
    # One for all the assets that it fits, or one for each.
    quantities: list[int | None]
    stock: int | None
    currencies: tuple[str, ...]
    # The part's own fields, where the row has them.
    values: dict[str, Any]


def _split(cell: Cell) -> tuple[Cell, str]:
    """A number and what follows it, as in "16%", "2 weeks" or "4 pcs"."""
    if isinstance(cell, str):
        number = cell.rstrip("% ") if cell.endswith("%") else cell.rpartition(" ")[0]
        rest = cell[len(number) :].strip()
        if number and (rest == "%" or fold(rest) in (*PERIODS, *WORDS)):
            return number, fold(rest) or rest
    return cell, ""


def _after(mapped: Mapped, cells: list[Cell], name: str) -> str:
    """The next cell, which may hold a unit."""
    place = mapped.columns[name].index + 1
    return text_of(cells[place]) if place < len(cells) else ""


def read_parts(mapped: Mapped, choices: Choices, findings: Findings, site_of: SiteOf) -> list[PartRow]:
    reader = _Reader(mapped, choices, findings, site_of)
    remark_on_unread(mapped, findings)
    rows = read_rows(
        mapped,
        findings,
        reader.read,
        is_anchored=reader.names_a_part,
        amounts=("unit_price", "currency", "stock"),
    )
    if reader.divided:
        remark = _("The price is for several pieces, and is divided by their number: %(rows)s.")
        findings.remark(remark % {"rows": row_list(reader.divided)})
    if reader.coarse:
        remark = _("Prices are kept to two decimals, which changes these by more than a hundredth: %(rows)s.")
        findings.remark(remark % {"rows": row_list(reader.coarse)})
    return rows


class _Reader:
    def __init__(self, mapped: Mapped, choices: Choices, findings: Findings, site_of: SiteOf) -> None:
        self._mapped, self._choices, self._site_of = mapped, choices, site_of
        self._prices, self._order_costs = (
            Amounts(mapped, name, choices, findings) for name in ("unit_price", "order_cost")
        )
        self._numbers = {
            name: (Counts if name in COUNTS else Numbers)(
                mapped.label(name), [_split(cell)[0] for cell in mapped.cells(name)], choices, findings
            )
            for name in (*COUNTS, *SHARES, "lead_time_days", "yearly_use")
        }
        self._usual_days = next(
            (PERIODS[word] for word in words_of(mapped.label("lead_time_days")) if word in PERIODS), 1
        )
        # The numbers of the rows whose price was divided, and of those where rounding it matters.
        self.divided: list[int] = []
        self.coarse: list[int] = []
        _check_price_unit(mapped, choices, findings)

    def names_a_part(self, cells: list[Cell]) -> bool:
        name = self._mapped.name(cells, "part")
        is_alone = sum(cell != "" for cell in cells) == 1 < len(self._mapped.columns)
        # "Total Carter EP 220" is an oil.
        return bool(name) and not is_alone and fold(name) not in TOTALS

    def read(self, number: int, cells: list[Cell]) -> PartRow | None:
        mapped = self._mapped
        if (site := self._site_of(mapped.name(cells, "site"))) is None:
            return None
        if not (name := mapped.name(cells, "part")):
            raise CellError(_("The row names no part."))
        yearly_use = self._number(cells, "yearly_use")[0]
        values = {
            "on_order": self._count(mapped.cell(cells, "on_order"), "on_order"),
            "lead_time_days": self._lead_time(cells),
            "yearly_use": None if yearly_use is None else float(yearly_use),
            "unit_price": self._price(number, cells),
            "order_cost": self._order_costs.rounded(cells),
            "description": mapped.name(cells, "description") or None,
        }
        return PartRow(
            row=number,
            site=site[0],
            name=name,
            fits=text_of(mapped.cell(cells, "asset")) if mapped.name(cells, "asset") else self._choices.asset,
            quantities=self._quantities(mapped.cell(cells, "quantity")),
            stock=self._count(mapped.cell(cells, "stock"), "stock"),
            currencies=self._prices.currencies(cells) + self._order_costs.currencies(cells),
            values={key: each for key, each in values.items() if each is not None} | self._shares(cells),
        )

    def _number(self, cells: list[Cell], name: str) -> tuple[Decimal | None, str]:
        cell, unit = _split(self._mapped.cell(cells, name))
        return self._numbers[name].read(cell), unit

    def _count(self, cell: Cell, name: str, least: int = 0) -> int | None:
        number = self._numbers[name].read(_split(cell)[0])
        if number is not None and (number < least or number != int(number)):
            problem = _("%(value)s under %(column)s is not a whole number of parts.")
            raise CellError(
                problem % {"value": quoted(text_of(cell)), "column": quoted(self._mapped.label(name))}
            )
        return None if number is None else int(number)

    def _quantities(self, cell: Cell) -> list[int | None]:
        listed: list[Cell] = list(re.split(r"[;\n]", cell)) if isinstance(cell, str) else [cell]
        return [self._count(each.strip() if isinstance(each, str) else each, "quantity") for each in listed]

    def _lead_time(self, cells: list[Cell]) -> float | None:
        number, unit = self._number(cells, "lead_time_days")
        if number is None:
            return None
        unit = unit or fold(_after(self._mapped, cells, "lead_time_days"))
        return float(number) * PERIODS.get(unit, self._usual_days)

    def _price(self, number: int, cells: list[Cell]) -> Decimal | None:
        if not (price := self._prices.exact(cells)):
            return price
        cell = self._mapped.cell(cells, "price_unit")
        stated = 1 if fold(text_of(cell)) in WORDS else self._count(cell, "price_unit", least=1)
        if (pieces := stated or self._prices.pieces) > 1:
            price /= pieces
            self.divided.append(number)
        if abs(round(price, 2) - price) > abs(price) / 100:
            self.coarse.append(number)
        return round(price, 2)

    def _shares(self, cells: list[Cell]) -> dict[str, float | None]:
        """In percent."""
        shares: dict[str, float | None] = {}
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
            raise CellError(_("No stock gives a service level of 100 percent. Enter less."))
        return shares


def _check_price_unit(mapped: Mapped, choices: Choices, findings: Findings) -> None:
    """Odoo has the same header over a price."""
    column = mapped.columns.get("price_unit")
    if column is None or "price_unit" in {**choices.columns, **choices.remembered.get("columns", {})}:
        return
    if not column.holds_powers_of_ten:
        question = _("Does %(column)s say how many pieces each price is for? If not, leave it out.")
        findings.ask(
            Question(
                "column",
                question % {"column": quoted(column.label)},
                "columns",
                "price_unit",
                (column.label,),
            )
        )
