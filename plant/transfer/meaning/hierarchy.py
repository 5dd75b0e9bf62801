"""From a mapped table to the rows of a hierarchy."""

import re
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from plant.assets.models import MONEY_FIELDS
from plant.transfer.cells.dates import Dates
from plant.transfer.cells.moments import Moment, Moments
from plant.transfer.cells.numbers import Numbers
from plant.transfer.choices import CellError, Choices, Findings, quoted
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import is_total_row
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import LEVELS, fold, is_empty

from .money import Amounts
from .rows import read_rows

DATED = ("installed", "retired", "records_from", "records_until")
# The fields of a site, by their columns.
SETTINGS = {"time_zone": "time_zone", "currency": "currency", "holidays": "holiday_region"}


@dataclass
class AssetRow:
    """An empty cell leaves what is stored as it is, so it is in neither dictionary."""

    row: int
    site: str
    tag: str
    parent: str
    level: str
    details: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    # The zone that these are in may come with the same file.
    moments: dict[str, list[Moment | None]] = field(default_factory=dict)
    closed_days: dict[date, str] = field(default_factory=dict)
    currencies: tuple[str, ...] = ()


def read_hierarchy(mapped: Mapped, choices: Choices, findings: Findings) -> list[AssetRow]:
    dates = Dates(
        [part for name in DATED for cell in mapped.cells(name) for part in _listed(cell)], choices, findings
    )
    moments = Moments(dates, [], [])
    amounts = {name: Amounts(mapped, name, choices, findings) for name in MONEY_FIELDS}
    mark = mapped.table.usual_decimal_mark
    needs, ratios, hours = (
        Numbers(mapped.label(name), mapped.cells(name), choices, findings, usual_mark=mark)
        for name in ("needs", "cost_ratio", "planned_hours")
    )

    def read(number: int, cells: list[Cell]) -> AssetRow:
        tag, level = mapped.name(cells, "tag") or mapped.name(cells, "name"), mapped.name(cells, "level")
        if not tag:
            raise CellError(_("The row has no tag."))
        if level and fold(level) not in LEVELS:
            raise CellError(
                _("%(value)s is not a level. Write site, group, machine or component.")
                % {"value": quoted(level)}
            )
        row = AssetRow(
            number, mapped.name(cells, "site"), tag, mapped.name(cells, "parent"), LEVELS.get(fold(level), "")
        )

        needed, ratio = needs.read(mapped.cell(cells, "needs")), ratios.read(mapped.cell(cells, "cost_ratio"))
        if needed is not None and not (1 <= needed <= 1000 and needed == int(needed)):
            raise CellError(_("The members needed must be a whole number from 1 to 1,000."))
        details = {name: mapped.name(cells, name) for name in ("name", "class", "calendar")}
        costs = {name: reader.rounded(cells) for name, reader in amounts.items()}
        row.currencies = tuple(mark for reader in amounts.values() for mark in reader.currencies(cells))
        planned = hours.read(mapped.cell(cells, "planned_hours"))
        row.details = _given(
            {**details, **costs, "planned_hours": planned and float(planned), "needs": needed and int(needed)}
        )
        settings = {name: mapped.name(cells, column) for column, name in SETTINGS.items()}
        about = text_of(mapped.cell(cells, "about")).replace("\r\n", "\n")
        row.settings = _given({**settings, "about": about, "cost_ratio": ratio and float(ratio)})

        for name in DATED:
            if parts := _listed(mapped.cell(cells, name)):
                row.moments[name] = [None if is_empty(part) else moments.read(part) for part in parts]
                if any(moment and moment.day is None for moment in row.moments[name]):
                    raise CellError(
                        _("%(value)s is not a date.") % {"value": quoted(mapped.name(cells, name))}
                    )
        for part in _listed(mapped.cell(cells, "closed_days")):
            day, name = [*part.split(None, 1), "", ""][:2] if isinstance(part, str) else (part, "")
            if found := dates.read(day):
                row.closed_days[found[0]] = str(name)[:100]
        return row

    def is_anchored(cells: list[Cell]) -> bool:
        named = mapped.name(cells, "tag") or mapped.name(cells, "name")
        described = any(mapped.name(cells, name) for name in ("parent", "level"))
        return bool(named) and (described or not (is_total_row([named]) and len(named.split()) <= 2))

    return read_rows(mapped, findings, read, is_anchored=is_anchored, amounts=MONEY_FIELDS)


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None and value != ""}


def _listed(cell: Cell) -> list[Cell]:
    """A site with several spans of records, or several holidays, has one to a line."""
    if is_empty(cell):
        return []
    return list(re.split(r"\s*[\r\n]+\s*", cell)) if isinstance(cell, str) else [cell]
