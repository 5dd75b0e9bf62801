"""Which column holds which field in a list of assets.

Such a list can give its tree in several ways: by a column of parents or of levels, by functional locations, or by
columns of areas, lines and components.
"""

from collections import defaultdict
from functools import partial

from django.utils.translation import gettext_lazy

from plant.transfer.columns.proposal import Proposal
from plant.transfer.columns.table import Column
from plant.transfer.formats.sheets import Cell
from plant.transfer.vocabulary import WORDS, is_empty

ASSET_FIELDS = {
    "tag": gettext_lazy("Tag"),
    "name": gettext_lazy("Name"),
    "parent": gettext_lazy("Part of"),
    "level": gettext_lazy("Level"),
    "class": gettext_lazy("Equipment class"),
    "needs": gettext_lazy("Members needed"),
    "installed": gettext_lazy("Installed"),
    "cost_planned": gettext_lazy("Cost of a planned job"),
    "cost_failure": gettext_lazy("Cost of a failure"),
    "labour_rate": gettext_lazy("Labour, per hour"),
    "lost_production_rate": gettext_lazy("Lost production, per hour"),
    "cost_parts": gettext_lazy("Cost of the parts"),
    "planned_hours": gettext_lazy("Hours of a planned job"),
    "calendar": gettext_lazy("Calendar"),
    "retired": gettext_lazy("Retired"),
    "site": gettext_lazy("Site"),
    "time_zone": gettext_lazy("Time zone"),
    "currency": gettext_lazy("Currency"),
    "records_from": gettext_lazy("Records from"),
    "records_until": gettext_lazy("Records until"),
    "holidays": gettext_lazy("Public holidays"),
    "closed_days": gettext_lazy("The site's own holidays"),
    "cost_ratio": gettext_lazy("Assumed cost ratio"),
    "about": gettext_lazy("About these records"),
    "location": gettext_lazy("Functional location"),
    "location_name": gettext_lazy("The location's name"),
    "area": gettext_lazy("Area"),
    "line": gettext_lazy("Line"),
    "component": gettext_lazy("Component"),
    "component_tag": gettext_lazy("The component's tag"),
    "subcomponent": gettext_lazy("Part of that component"),
    "depth": gettext_lazy("Level, as a number"),
    "status": gettext_lazy("Status, to leave out what is marked for deletion"),
    "valid_until": gettext_lazy("Valid until, to leave out earlier states"),
}
PLACES = ("location", "location_name", "area", "line")
COMPONENTS = ("component", "component_tag", "subcomponent")
# A column can hold tags if at least this share of its cells are different.
MIN_SHARE_DIFFERENT = 0.8


def holds_location_codes(column: Column | None) -> bool:
    """Whether the header says that the column holds functional locations."""
    return column is not None and column.has_header(WORDS["location_codes"])


def names_superior_equipment(column: Column | None) -> bool:
    """Whether the header says that the parent is equipment, and not a location."""
    return column is not None and column.has_header(WORDS["superior_equipment"])


def holds_machine_names(column: Column | None) -> bool:
    """A header such as "Machine" may stand over names, which need not be unique. A header such as "Tag" does not."""
    return column is not None and column.has_header(WORDS["machine_headers"])


def propose_for_assets(proposal: Proposal) -> None:
    """Finds the columns that give the tree. Parents and levels come before the other ways of giving it."""
    proposal.take("parent")
    proposal.take("level", _holds_no_numbers)
    # A column of 1, 2 and 3 under "Level" gives the depth in the tree.
    proposal.take("depth", _holds_numbers, headers_of="level")
    has_parents = _has_filled(proposal, "parent")
    has_levels = _has_filled(proposal, "level") or _has_filled(proposal, "depth")

    _take_tag_and_name(proposal, has_parents=has_parents)
    if not has_parents and not has_levels:
        _take_components(proposal)
    if not has_levels:
        _take_places(proposal, has_parents=has_parents)
    if proposal.has("location"):
        proposal.take("location_name")
    proposal.settle(*PLACES, *COMPONENTS, "level", "depth", "tag", "name")


def _has_filled(proposal: Proposal, field: str) -> bool:
    column = proposal.columns.get(field)
    return column is not None and column.is_filled


def _take_places(proposal: Proposal, *, has_parents: bool) -> None:
    """Location codes come first, then areas and lines, and then any other location."""
    proposal.take("location", _is_filled_with_location_codes)
    if not has_parents and not proposal.has("location"):
        proposal.take("area", _is_filled)
        proposal.take("line", _is_filled)
    if not proposal.has("area") and not proposal.has("line"):
        proposal.take("location", _is_filled)


def _take_tag_and_name(proposal: Proposal, *, has_parents: bool) -> None:
    """In a list of locations, the location is the tag. In a list of equipment, it is where each item stands."""
    proposal.take("tag", partial(_may_hold_equipment_tags, proposal))
    proposal.take("tag", _holds_own_location_codes)
    if has_parents:
        proposal.take("tag", _is_mostly_unique, headers_of="location")
    proposal.take("tag", holds_machine_names, headers_of="name")

    if _has_components(proposal):
        proposal.take("name", holds_machine_names)
    proposal.take("name", _may_hold_names)
    if not proposal.has("tag") and not proposal.has("name"):
        proposal.take("tag")


def _may_hold_equipment_tags(proposal: Proposal, column: Column) -> bool:
    # An "ID" of 1, 2, 3 beside machines and components numbers the rows, and not the assets.
    numbers_the_rows = column.spellings == ["id"] and column.counts_the_rows and _has_components(proposal)
    return not numbers_the_rows and not holds_location_codes(column)


def _may_hold_names(column: Column) -> bool:
    """Beside a tag, a number under "Equipment" is another system's key, and not a name."""
    return not (holds_machine_names(column) and column.holds_numbers)


def _has_components(proposal: Proposal) -> bool:
    return any(
        column.is_filled and proposal.is_listed(column, "component") for column in proposal.table.columns
    )


def _take_components(proposal: Proposal) -> None:
    machine = proposal.columns.get("tag") or proposal.columns.get("name")
    if machine is None:
        return

    def names_parts_of_machine(column: Column) -> bool:
        # A "system" is above the machine when it stands to its left. Otherwise it is a part of the machine.
        is_above = column.index < machine.index and proposal.is_listed(column, "line")
        return column.is_filled and not column.holds_flags and not is_above

    def names_components(column: Column) -> bool:
        return names_parts_of_machine(column) and not _is_a_lone_system(proposal, column)

    proposal.take("component", names_components)
    components = proposal.columns.get("component")
    if components is None:
        return
    proposal.take("subcomponent", names_parts_of_machine)
    proposal.take("subcomponent", names_parts_of_machine, headers_of="component")
    proposal.take("component_tag")
    _give_tags_to_components(proposal, components)
    _drop_name_of_components(proposal)


def _is_a_lone_system(proposal: Proposal, column: Column) -> bool:
    """In `machine, system` each machine belongs to a system. In `machine, system, component` it is an assembly."""
    if not proposal.is_listed(column, "line"):
        return False
    for other in proposal.free:
        if proposal.is_listed(other, "component") and not proposal.is_listed(other, "line"):
            return False
    return True


def _give_tags_to_components(proposal: Proposal, components: Column) -> None:
    """Where each component's row has a tag of its own, the machine is known by its name."""
    if "tag" in proposal.chosen or "name" in proposal.chosen or "component_tag" in proposal.columns:
        return
    tag, name = proposal.columns.get("tag"), proposal.columns.get("name")
    if tag is None or name is None or not holds_machine_names(name):
        return
    tags = {cell for _machine, cell in _cells_with_machine(proposal, tag, name)}
    component_count = len(_cells_with_machine(proposal, components, name))
    if len(tags) >= component_count and _differs_within_machines(proposal, tag, name):
        proposal.columns |= {"component_tag": tag, "tag": name, "name": None}


def _drop_name_of_components(proposal: Proposal) -> None:
    """A name that changes among the rows of one machine describes each component, and not the machine."""
    tag, name = proposal.columns.get("tag"), proposal.columns.get("name")
    if tag is None or name is None or "name" in proposal.chosen:
        return
    if _differs_within_machines(proposal, name, tag):
        proposal.columns["name"] = None


def _cells_with_machine(proposal: Proposal, column: Column, machines: Column) -> list[tuple[Cell, Cell]]:
    """Each row's machine, and its cell in the column if that is filled. An empty machine continues the row above."""
    pairs = []
    machine: Cell = ""
    for _number, cells in proposal.table.records():
        if not is_empty(machines.cell(cells)):
            machine = machines.cell(cells)
        if not is_empty(column.cell(cells)):
            pairs.append((machine, column.cell(cells)))
    return pairs


def _differs_within_machines(proposal: Proposal, column: Column, machines: Column) -> bool:
    """Whether over a quarter of the machines have several different cells in the column."""
    cells_by_machine = defaultdict(set)
    for machine, cell in _cells_with_machine(proposal, column, machines):
        cells_by_machine[machine].add(cell)
    differing = [cells for cells in cells_by_machine.values() if len(cells) > 1]
    return len(differing) > len(cells_by_machine) / 4


def _is_filled(column: Column) -> bool:
    return column.is_filled


def _holds_numbers(column: Column) -> bool:
    return column.holds_numbers


def _holds_no_numbers(column: Column) -> bool:
    return not column.holds_numbers


def _is_mostly_unique(column: Column) -> bool:
    return len(set(column.sample)) >= MIN_SHARE_DIFFERENT * len(column.sample)


def _is_filled_with_location_codes(column: Column) -> bool:
    return column.is_filled and holds_location_codes(column)


def _holds_own_location_codes(column: Column) -> bool:
    return holds_location_codes(column) and _is_mostly_unique(column)
