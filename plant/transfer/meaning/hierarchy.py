"""From a mapped table to the rows of a hierarchy. The package `tree` then links those that name no parent."""

import re
from decimal import Decimal
from typing import cast

from django.utils.translation import gettext as _

from plant.assets.models import MONEY_FIELDS
from plant.assets.names import key_of
from plant.transfer.cells.dates import Dates
from plant.transfer.cells.moments import Moments
from plant.transfer.cells.numbers import Numbers
from plant.transfer.choices import CellError, Choices, Findings, quoted
from plant.transfer.columns.lists.assets import holds_machine_names
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import is_total_row
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import LEVELS, WORDS, fold, is_empty, words_of

from .money import Amounts
from .rows import read_rows, row_list, without_empty
from .tree.asset_rows import AssetDetails, AssetRow, SiteSettings
from .tree.outline import Outline, spare_numbers

DATED = ("installed", "retired", "records_from", "records_until")
# For each of these fields of the file, the field of `Site` that it sets.
SETTINGS = {"time_zone": "time_zone", "currency": "currency", "holidays": "holiday_region"}
MAX_NEEDED = 1000
MAX_HOLIDAY_NAME = 100
# In SAP, the row that is valid today is valid until this year.
OPEN_ENDED_YEAR = "9999"


def read_hierarchy(mapped: Mapped, choices: Choices, findings: Findings) -> list[AssetRow]:
    """The accepted rows, each with its asset and the components that it names."""
    reader = _Reader(mapped, choices, findings)
    rows = read_rows(mapped, findings, reader.read, is_anchored=reader.names_an_asset, amounts=MONEY_FIELDS)
    if reader.deleted:
        remark = _("Some assets are left out, because they are marked for deletion: %(rows)s.")
        findings.remark(remark % {"rows": row_list(reader.deleted)})
    if reader.outdated:
        remark = _(
            "Some rows are left out, because they show an earlier state of an asset that another row "
            "shows as it is today: %(rows)s."
        )
        findings.remark(remark % {"rows": row_list(reader.outdated)})
    spare = spare_numbers(rows, mapped)
    if spare:
        remark = _("The last rows are left out, because they have only a number and no machine: %(rows)s.")
        findings.remark(remark % {"rows": row_list([row.row for row in spare])})
    return rows[: len(rows) - len(spare)]


class _Reader:
    def __init__(self, mapped: Mapped, choices: Choices, findings: Findings) -> None:
        self._mapped = mapped
        self._dates = Dates(_date_cells(mapped), choices, findings)
        self._moments = Moments(self._dates, [], [])
        self._amounts = {name: Amounts(mapped, name, choices, findings) for name in MONEY_FIELDS}
        mark = mapped.table.usual_decimal_mark
        self._numbers = {}
        for name in ("needs", "cost_ratio", "planned_hours", "depth"):
            self._numbers[name] = Numbers(
                mapped.label(name), mapped.cells(name), choices, findings, usual_mark=mark
            )
        self._outline = Outline(mapped)
        # The numbers of the rows that SAP has marked for deletion.
        self.deleted: list[int] = []
        # SAP lists equipment once for each place that it has had. These are the rows of the earlier places.
        self.outdated: list[int] = []
        self._tags_with_current_row = set()
        for _number, cells in mapped.table.records():
            if self._is_current(cells):
                self._tags_with_current_row.add(mapped.name(cells, "tag"))

    def names_an_asset(self, cells: list[Cell]) -> bool:
        mapped = self._mapped
        name = mapped.name(cells, "tag") or mapped.name(cells, "name")
        if not name:
            others = [mapped.name(cells, field) for field in ("area", "line", "component", "location")]
            return any(others) and not is_total_row(cells)
        if mapped.name(cells, "parent") or mapped.name(cells, "level"):
            return True
        is_called_total = is_total_row([name]) and len(name.split()) <= 2
        return not is_called_total

    def read(self, number: int, cells: list[Cell]) -> AssetRow | None:
        mapped = self._mapped
        if not WORDS["deleted"].isdisjoint(words_of(mapped.name(cells, "status"))):
            self.deleted.append(number)
            return None
        if mapped.name(cells, "tag") in self._tags_with_current_row and not self._is_current(cells):
            self.outdated.append(number)
            return None
        names = self._outline.names_in(cells)
        row = self._bare_row(number, cells, names)
        self._place_by_depth(row, cells)
        self._add_components(row, names, cells)
        self._add_details(row, cells)
        self._add_class_and_costs(row, cells)
        self._add_dates(row, cells)
        self._add_closed_days(row, cells)
        self._add_settings(row, cells)
        return row

    def _bare_row(self, number: int, cells: list[Cell], names: dict[str, str]) -> AssetRow:
        """The asset with only its tag and its place in the tree."""
        mapped = self._mapped
        has_tags = "tag" in mapped.columns
        row = AssetRow(
            row=number,
            site=mapped.name(cells, "site"),
            tag=names["machine"],
            parent=self._name(cells, "parent"),
            level=self._level(cells),
            location=self._name(cells, "location"),
            location_name=mapped.name(cells, "location_name"),
            groups=tuple(filter(None, (names["area"], names["line"]))),
            is_named_only=not has_tags or holds_machine_names(mapped.columns["tag"]),
        )
        lacks_tag = has_tags and not mapped.name(cells, "tag")
        if lacks_tag and row.location and not names["component"]:
            row.tag = row.location  # This is the location's own row, among the rows of its equipment.
        # A row may name only an area or a line.
        if not row.tag and (names["component"] or not row.groups):
            raise CellError(_("The row has no tag."))
        return row

    def _number(self, cells: list[Cell], field: str) -> Decimal | None:
        return self._numbers[field].read(self._mapped.cell(cells, field))

    def _place_by_depth(self, row: AssetRow, cells: list[Cell]) -> None:
        depth = self._number(cells, "depth")
        if depth is None:
            return
        above = self._outline.above(row.tag, depth)
        if above and not row.parent:
            row.place_under(above)

    def _is_current(self, cells: list[Cell]) -> bool:
        return OPEN_ENDED_YEAR in self._mapped.name(cells, "valid_until") and "tag" in self._mapped.columns

    def _name(self, cells: list[Cell], field: str) -> str:
        """The field's cell as a name. It is empty where the cell says that there is none, as "Not applicable" does."""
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
            lowest.likely_name = lowest.tag
            lowest.tag = tag
            lowest.is_named_only = False

    def _owner(self, row: AssetRow, field: str) -> AssetRow:
        """A column to the right of the components is about the row's component, and any other about its machine."""
        columns = self._mapped.columns
        if row.components and field in columns and columns[field].index > columns["component"].index:
            return row.components[-1]
        return row

    def _add_details(self, row: AssetRow, cells: list[Cell]) -> None:
        mapped = self._mapped
        # A name that stands in for the tag of a stored machine must not rename that machine.
        name_is_tag = "tag" not in mapped.columns and mapped.columns.keys() & {"area", "line", "component"}
        name = mapped.name(cells, "name")
        if name and not name_is_tag:
            row.details["name"] = name
        calendar = mapped.name(cells, "calendar")
        if calendar:
            row.details["calendar"] = calendar
        needed = self._members_needed(cells)
        if needed:
            row.details["needs"] = needed

    def _members_needed(self, cells: list[Cell]) -> int | None:
        needed = self._number(cells, "needs")
        if needed is None:
            return None
        if not 1 <= needed <= MAX_NEEDED or needed != int(needed):
            raise CellError(
                _(
                    "“Members needed” says how many members of a group must run. It must be a whole number from 1"
                    " to 1,000."
                )
            )
        return int(needed)

    def _add_class_and_costs(self, row: AssetRow, cells: list[Cell]) -> None:
        """Each of these may be about the row's machine or about its component."""
        planned_hours = self._number(cells, "planned_hours")
        if planned_hours is not None:
            self._owner(row, "planned_hours").details["planned_hours"] = float(planned_hours)
        class_name = self._name(cells, "class")
        if class_name:
            self._owner(row, "class").details["class"] = class_name
        row.is_classless = fold(text_of(self._mapped.cell(cells, "class"))) in WORDS["not_applicable"]
        for name, amounts in self._amounts.items():
            owner = self._owner(row, name)
            amount = amounts.rounded(cells)
            if amount is not None:
                owner.details |= cast(AssetDetails, {name: amount})
            owner.currencies += amounts.currencies(cells)

    def _add_dates(self, row: AssetRow, cells: list[Cell]) -> None:
        mapped = self._mapped
        for name in DATED:
            moments = []
            for line in _lines_of(mapped.cell(cells, name)):
                moments.append(None if is_empty(line) else self._moments.read(line))
            if any(moment and moment.day is None for moment in moments):
                raise CellError(_("%(value)s is not a date.") % {"value": quoted(mapped.name(cells, name))})
            if moments:
                self._owner(row, name).moments[name] = moments

    def _add_closed_days(self, row: AssetRow, cells: list[Cell]) -> None:
        for line in _lines_of(self._mapped.cell(cells, "closed_days")):
            date_cell, name = _split_holiday(line)
            found = self._dates.read(date_cell)
            if found:
                day, _stamp = found
                row.closed_days[day] = name[:MAX_HOLIDAY_NAME]

    def _add_settings(self, row: AssetRow, cells: list[Cell]) -> None:
        mapped = self._mapped
        settings: dict[str, str | float | None] = {}
        for field, setting in SETTINGS.items():
            settings[setting] = mapped.name(cells, field)
        settings["about"] = text_of(mapped.cell(cells, "about")).replace("\r\n", "\n")
        ratio = self._number(cells, "cost_ratio")
        settings["cost_ratio"] = None if ratio is None else float(ratio)
        row.settings = cast(SiteSettings, without_empty(settings))


def _date_cells(mapped: Mapped) -> list[Cell]:
    dates = []
    for name in DATED:
        for cell in mapped.cells(name):
            dates += _lines_of(cell)
    return dates


def _split_holiday(line: Cell) -> tuple[Cell, str]:
    """The date of one of a site's own holidays, and the name that may follow it.

    >>> _split_holiday("2024-08-17 Independence Day")
    ('2024-08-17', 'Independence Day')
    """
    if not isinstance(line, str):
        return line, ""
    words = line.split(maxsplit=1)
    if len(words) < 2:
        return line.strip(), ""
    date_text, name = words
    return date_text, name


def _lines_of(cell: Cell) -> list[Cell]:
    """The lines of a cell. A site with several spans of records, or several holidays, has one on each line."""
    if is_empty(cell):
        return []
    return list(re.split(r"\s*[\r\n]+\s*", cell)) if isinstance(cell, str) else [cell]
