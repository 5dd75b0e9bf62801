"""From a mapped table to the rows of a hierarchy."""

import itertools
import re
from typing import Any

from django.utils.translation import gettext as _

from plant.assets.models import MONEY_FIELDS
from plant.assets.names import key_of
from plant.transfer.cells.dates import Dates
from plant.transfer.cells.moments import Moments
from plant.transfer.cells.numbers import Numbers
from plant.transfer.choices import CellError, Choices, Findings, quoted
from plant.transfer.columns.asset_columns import holds_machine_names
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import is_total_row
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import LEVELS, WORDS, fold, is_empty, words_of

from .money import Amounts
from .rows import read_rows, row_list
from .tree.asset_rows import AssetRow
from .tree.outline import Outline, spare_numbers

DATED = ("installed", "retired", "records_from", "records_until")
# The fields of a site, by their columns.
SETTINGS = {"time_zone": "time_zone", "currency": "currency", "holidays": "holiday_region"}
MAX_NEEDED = 1000
OPEN_ENDED_YEAR = "9999"


def read_hierarchy(mapped: Mapped, choices: Choices, findings: Findings) -> list[AssetRow]:
    reader = _Reader(mapped, choices, findings)
    rows = read_rows(mapped, findings, reader.read, is_anchored=reader.names_an_asset, amounts=MONEY_FIELDS)
    if reader.deleted:
        remark = _("Left out because they are marked for deletion: %(rows)s.")
        findings.remark(remark % {"rows": row_list(reader.deleted)})
    if reader.outdated:
        remark = _("Left out because another row has the asset as it is today: %(rows)s.")
        findings.remark(remark % {"rows": row_list(reader.outdated)})
    if spare := spare_numbers(rows, mapped):
        remark = _("Left out because they are numbers that wait for a machine: %(rows)s.")
        findings.remark(remark % {"rows": row_list([row.row for row in spare])})
    return rows[: len(rows) - len(spare)]


class _Reader:
    def __init__(self, mapped: Mapped, choices: Choices, findings: Findings) -> None:
        self._mapped = mapped
        dated = itertools.chain.from_iterable(mapped.cells(name) for name in DATED)
        self._dates = Dates([part for cell in dated for part in _listed(cell)], choices, findings)
        self._moments = Moments(self._dates, [], [])
        self._amounts = {name: Amounts(mapped, name, choices, findings) for name in MONEY_FIELDS}
        mark = mapped.table.usual_decimal_mark
        self._numbers = {
            name: Numbers(mapped.label(name), mapped.cells(name), choices, findings, usual_mark=mark)
            for name in ("needs", "cost_ratio", "planned_hours", "depth")
        }
        self._outline = Outline(mapped)
        # The numbers of the rows that SAP has marked for deletion.
        self.deleted: list[int] = []
        # SAP lists equipment once for each place that it has had.
        self.outdated: list[int] = []
        self._current = set()
        for _number, cells in mapped.table.records():
            if self._is_current(cells):
                self._current.add(mapped.name(cells, "tag"))

    def names_an_asset(self, cells: list[Cell]) -> bool:
        mapped = self._mapped
        named = mapped.name(cells, "tag") or mapped.name(cells, "name")
        if not named:
            others = [mapped.name(cells, field) for field in ("area", "line", "component", "location")]
            return any(others) and not is_total_row(cells)
        described = any(mapped.name(cells, name) for name in ("parent", "level"))
        return described or not (is_total_row([named]) and len(named.split()) <= 2)

    def read(self, number: int, cells: list[Cell]) -> AssetRow | None:
        mapped = self._mapped
        if not WORDS["deleted"].isdisjoint(words_of(mapped.name(cells, "status"))):
            self.deleted.append(number)
            return None
        if mapped.name(cells, "tag") in self._current and not self._is_current(cells):
            self.outdated.append(number)
            return None
        names = self._outline.names_in(cells)
        row = AssetRow(
            number,
            mapped.name(cells, "site"),
            names["machine"],
            parent=self._name(cells, "parent"),
            level=self._level(cells),
            location=self._name(cells, "location"),
            location_name=mapped.name(cells, "location_name"),
            groups=tuple(filter(None, (names["area"], names["line"]))),
            is_named_only="tag" not in mapped.columns or holds_machine_names(mapped.columns["tag"]),
        )
        if (
            "tag" in mapped.columns
            and not mapped.name(cells, "tag")
            and row.location
            and not names["component"]
        ):
            row.tag = row.location  # the location's own row, among those of its equipment
        if not row.tag and (names["component"] or not row.groups):
            raise CellError(_("The row has no tag."))
        depth = self._numbers["depth"].read(mapped.cell(cells, "depth"))
        if depth is not None and (above := self._outline.above(row.tag, depth)) and not row.parent:
            row.place_under(above)
        self._add_components(row, names, cells)
        self._add_details(row, cells)
        self._add_dates(row, cells)
        self._add_settings(row, cells)
        return row

    def _is_current(self, cells: list[Cell]) -> bool:
        return OPEN_ENDED_YEAR in self._mapped.name(cells, "valid_until") and "tag" in self._mapped.columns

    def _name(self, cells: list[Cell], field: str) -> str:
        """Empty where the cell says that there is none, as "Not applicable" does."""
        name = self._mapped.name(cells, field)
        # Written without its stroke, NA may well be a tag.
        return "" if fold(name) in WORDS["not_applicable"] and name.upper() != "NA" else name

    def _level(self, cells: list[Cell]) -> str:
        level = self._mapped.name(cells, "level")
        if level and fold(level) not in LEVELS:
            problem = _("%(value)s is not a level. Write site, group, machine or component.")
            raise CellError(problem % {"value": quoted(level)})
        return LEVELS.get(fold(level), "")

    def _add_components(self, row: AssetRow, names: dict[str, str], cells: list[Cell]) -> None:
        for name in filter(None, (names["component"], names["subcomponent"])):
            row.components.append(AssetRow(row.row, row.site, name, is_named_only=True))
        tag = self._mapped.name(cells, "component_tag")
        if tag and row.components and key_of(tag) != row.key:
            lowest = row.components[-1]
            lowest.tag, lowest.likely_name, lowest.is_named_only = tag, lowest.tag, False

    def _owner(self, row: AssetRow, field: str) -> AssetRow:
        """A column to the right of the components is about the row's component, and any other about its machine."""
        columns = self._mapped.columns
        if row.components and field in columns and columns[field].index > columns["component"].index:
            return row.components[-1]
        return row

    def _add_details(self, row: AssetRow, cells: list[Cell]) -> None:
        mapped = self._mapped
        needed = self._numbers["needs"].read(mapped.cell(cells, "needs"))
        if needed is not None and not (1 <= needed <= MAX_NEEDED and needed == int(needed)):
            raise CellError(_("The members needed must be a whole number from 1 to 1,000."))
        planned = self._numbers["planned_hours"].read(mapped.cell(cells, "planned_hours"))
        row.details = _given(
            {
                "name": mapped.name(cells, "name"),
                "calendar": mapped.name(cells, "calendar"),
                "needs": needed and int(needed),
            }
        )
        # A name that stands in for the tag of a stored machine must not rename that machine.
        if "tag" not in mapped.columns and mapped.columns.keys() & {"area", "line", "component"}:
            row.details.pop("name", None)
        details = {"planned_hours": planned and float(planned), "class": self._name(cells, "class")}
        row.is_classless = fold(text_of(mapped.cell(cells, "class"))) in WORDS["not_applicable"]
        for name, reader in self._amounts.items():
            details[name] = reader.rounded(cells)
            self._owner(row, name).currencies += reader.currencies(cells)
        for name, value in _given(details).items():
            self._owner(row, name).details[name] = value

    def _add_dates(self, row: AssetRow, cells: list[Cell]) -> None:
        mapped = self._mapped
        for name in DATED:
            moments = [
                None if is_empty(part) else self._moments.read(part)
                for part in _listed(mapped.cell(cells, name))
            ]
            if any(moment and moment.day is None for moment in moments):
                raise CellError(_("%(value)s is not a date.") % {"value": quoted(mapped.name(cells, name))})
            if moments:
                self._owner(row, name).moments[name] = moments
        for part in _listed(mapped.cell(cells, "closed_days")):
            day, name = [*part.split(None, 1), "", ""][:2] if isinstance(part, str) else (part, "")
            if found := self._dates.read(day):
                row.closed_days[found[0]] = str(name)[:100]

    def _add_settings(self, row: AssetRow, cells: list[Cell]) -> None:
        mapped = self._mapped
        ratio = self._numbers["cost_ratio"].read(mapped.cell(cells, "cost_ratio"))
        settings = {name: mapped.name(cells, column) for column, name in SETTINGS.items()}
        about = text_of(mapped.cell(cells, "about")).replace("\r\n", "\n")
        row.settings = _given({**settings, "about": about, "cost_ratio": ratio and float(ratio)})


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None and value != ""}


def _listed(cell: Cell) -> list[Cell]:
    """A site with several spans of records, or several holidays, has one to a line."""
    if is_empty(cell):
        return []
    return list(re.split(r"\s*[\r\n]+\s*", cell)) if isinstance(cell, str) else [cell]
