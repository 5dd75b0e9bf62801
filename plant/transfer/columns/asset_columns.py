"""Which column holds which field in a list of assets, whose tree may be told in several ways."""

from collections import defaultdict

from plant.transfer.formats.sheets import Cell
from plant.transfer.vocabulary import HEADERS, WORDS, is_empty

from .proposal import Proposal
from .row_numbers import counts_the_rows
from .table import Column

PLACES = ("location", "location_name", "area", "line")
COMPONENTS = ("component", "component_tag", "subcomponent")


def holds_location_codes(column: Column | None) -> bool:
    return _is_headed(column, "location_codes")


def names_superior_equipment(column: Column | None) -> bool:
    return _is_headed(column, "superior_equipment")


def holds_machine_names(column: Column | None) -> bool:
    """A header such as "Machine" may stand over names, which need not be unique. One such as "Tag" does not."""
    return _is_headed(column, "machine_headers")


def _is_headed(column: Column | None, words: str) -> bool:
    return column is not None and not WORDS[words].isdisjoint(column.spellings)


def propose_for_assets(proposal: Proposal) -> None:
    proposal.take("parent")
    # A column of 1, 2 and 3 gives the depth in the tree.
    proposal.take("level", lambda column: not column.holds_numbers)
    proposal.take("depth", lambda column: column.holds_numbers, headers_of="level")
    has_parents, has_levels = _is_filled(proposal, "parent"), _is_filled(proposal, "level")
    has_levels = has_levels or _is_filled(proposal, "depth")

    _take_tag_and_name(proposal, has_parents=has_parents)
    if not (has_parents or has_levels):
        _take_components(proposal)
    if not has_levels:
        proposal.take("location", lambda column: bool(column.sample) and holds_location_codes(column))
    if not (has_parents or has_levels or proposal.columns.get("location")):
        _take_groups(proposal)
    if not (has_levels or proposal.columns.get("area") or proposal.columns.get("line")):
        proposal.take("location", lambda column: bool(column.sample))
    if proposal.columns.get("location"):
        proposal.take("location_name")
    for field in (*PLACES, *COMPONENTS, "level", "depth", "tag", "name"):
        proposal.columns.setdefault(field, None)


def _is_filled(proposal: Proposal, field: str) -> bool:
    column = proposal.columns.get(field)
    return column is not None and bool(column.sample)


def _take_tag_and_name(proposal: Proposal, *, has_parents: bool) -> None:
    """In a list of locations the location is the tag. In a list of equipment it is where each stands."""
    proposal.take(
        "tag", lambda column: not holds_location_codes(column) and not _is_a_row_number(proposal, column)
    )
    if "tag" not in proposal.columns:
        proposal.take("tag", lambda column: holds_location_codes(column) and not _is_shared(column))
    if "tag" not in proposal.columns and has_parents:
        proposal.take("tag", lambda column: not _is_shared(column), headers_of="location")
    if "tag" not in proposal.columns:
        proposal.take("tag", holds_machine_names, headers_of="name")
    if _has_components(proposal):
        proposal.take("name", holds_machine_names)
    # Beside a tag, a number under "Equipment" is another system's key, and no name.
    proposal.take("name", lambda column: not (holds_machine_names(column) and column.holds_numbers))
    if not (proposal.columns.get("tag") or proposal.columns.get("name")):
        proposal.take("tag")


def _is_a_row_number(proposal: Proposal, column: Column) -> bool:
    """An "ID" of 1, 2, 3 beside machines and components numbers the rows, and no asset."""
    return column.spellings == ["id"] and counts_the_rows(column) and _has_components(proposal)


def _is_shared(column: Column) -> bool:
    return len(set(column.sample)) < 0.8 * len(column.sample)


def _has_components(proposal: Proposal) -> bool:
    headers = HEADERS["assets"]["component"]
    return any(column.sample and column.rank(headers) is not None for column in proposal.table.columns)


def _take_components(proposal: Proposal) -> None:
    machine = proposal.columns.get("tag") or proposal.columns.get("name")
    if machine is None:
        return

    def names_components(column: Column) -> bool:
        # A "system" is above the machine when it stands to its left, and else a part of it.
        is_above = column.index < machine.index and column.rank(HEADERS["assets"]["line"]) is not None
        return bool(column.sample) and not (column.holds_flags or is_above)

    proposal.take(
        "component", lambda column: names_components(column) and _has_more_than_a_system(proposal, column)
    )
    if not proposal.columns.get("component"):
        return
    proposal.take("subcomponent", names_components)
    proposal.take("subcomponent", names_components, headers_of="component")
    proposal.take("component_tag")
    tag, name = proposal.columns.get("tag"), proposal.columns.get("name")
    is_open = not {"tag", "name"} & proposal.chosen.keys() and "component_tag" not in proposal.columns
    if is_open and tag and name and holds_machine_names(name) and _is_one_to_a_row(proposal, tag, name):
        proposal.columns |= {"component_tag": tag, "tag": name, "name": None}
    tag, name = proposal.columns.get("tag"), proposal.columns.get("name")
    if tag and name and "name" not in proposal.chosen and _differs_within(proposal, name, tag):
        proposal.columns["name"] = None  # it describes each component


def _has_more_than_a_system(proposal: Proposal, column: Column) -> bool:
    """`machine, system` gives each machine's system. In `machine, system, component` it is an assembly."""
    lines, components = HEADERS["assets"]["line"], HEADERS["assets"]["component"]
    if column.rank(lines) is None:
        return True
    return any(each.rank(components) is not None and each.rank(lines) is None for each in proposal.free)


def _pairs(proposal: Proposal, left: Column, right: Column) -> list[tuple[Cell, Cell]]:
    """The cells of two columns. An empty one in `left` continues the row above."""
    pairs = []
    above: Cell = ""
    for _number, cells in proposal.table.records():
        padded = [*cells, *[""] * (max(left.index, right.index) + 1 - len(cells))]
        above = above if is_empty(padded[left.index]) else padded[left.index]
        if not is_empty(padded[right.index]):
            pairs.append((above, padded[right.index]))
    return pairs


def _differs_within(proposal: Proposal, column: Column, machine: Column) -> bool:
    seen = defaultdict(set)
    for key, cell in _pairs(proposal, machine, column):
        seen[key].add(cell)
    return sum(len(cells) > 1 for cells in seen.values()) > len(seen) / 4


def _is_one_to_a_row(proposal: Proposal, tag: Column, machine: Column) -> bool:
    tags = [cell for _key, cell in _pairs(proposal, machine, tag)]
    components = proposal.columns["component"]
    assert components is not None
    count = len(_pairs(proposal, machine, components))
    return len(set(tags)) >= count and _differs_within(proposal, tag, machine)


def _take_groups(proposal: Proposal) -> None:
    for field in ("area", "line"):
        proposal.take(field, lambda column: bool(column.sample))
