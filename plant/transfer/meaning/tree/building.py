"""Chooses how one site's rows are made into a tree."""

from plant.assets.models import Asset, Level
from plant.assets.names import key_of
from plant.transfer.choices import Choices, Findings
from plant.transfer.columns.lists.assets import holds_location_codes, names_superior_equipment
from plant.transfer.columns.mapping import Mapped

from .asset_rows import AssetRow
from .codes import groups_for_locations, known_keys, link_if_a_tree, link_locations
from .levels import infer_levels
from .names import assets_named_in


def build_tree(
    rows: list[AssetRow], stored: list[Asset], mapped: Mapped, choices: Choices, findings: Findings
) -> list[AssetRow]:
    """The rows with the parents and levels that the file implies, and with the assets that it only mentions."""
    rows = _linked(rows, stored, mapped, choices, findings)
    if names_superior_equipment(mapped.columns.get("parent")):
        for row in rows:
            row.likely_level = row.likely_level or Level.MACHINE
    # A stored site stays at the top, whatever its code implies.
    site_keys = {asset.key for asset in stored if asset.level == Level.SITE}
    for row in rows:
        if row.key in site_keys and row.is_parent_inferred:
            row.parent = ""
    return rows


def _linked(
    rows: list[AssetRow], stored: list[Asset], mapped: Mapped, choices: Choices, findings: Findings
) -> list[AssetRow]:
    """Builds the tree from columns of names, or else from locations, or else from depths or from the tags."""
    columns = mapped.columns
    stored_tags = [asset.tag for asset in stored]
    if columns.keys() & {"area", "line", "component"}:
        rows = assets_named_in(rows, stored, findings, repeats="component" in columns)
        are_codes = holds_location_codes(columns.get("location"))
        return [*groups_for_locations(rows, stored_tags, are_codes=are_codes), *rows]
    if "location" in columns or holds_location_codes(columns.get("tag")):
        return _tree_of_locations(rows, stored_tags, mapped, choices, findings)

    if "depth" in columns:
        infer_levels(rows)
    elif _may_infer_parents(choices) and not any(row.parent for row in rows):
        is_a_tree = link_if_a_tree(rows, findings)
        if is_a_tree:
            infer_levels(rows)
    return rows


def _may_infer_parents(choices: Choices) -> bool:
    """A user who says that no column holds the parent turns off the reading of codes too."""
    return choices.columns.get("parent") != ""


def _tree_of_locations(
    rows: list[AssetRow], stored_tags: list[str], mapped: Mapped, choices: Choices, findings: Findings
) -> list[AssetRow]:
    """Builds the tree of a list of locations, of equipment that stands in locations, or of both."""
    are_all_locations = holds_location_codes(mapped.columns.get("tag"))
    locations = [row for row in rows if are_all_locations or _is_own_location(row)]
    _unlink_missing_parents(locations, known_keys(rows, stored_tags))
    are_codes = are_all_locations or holds_location_codes(mapped.columns.get("location"))
    location_tags = [row.tag for row in locations]
    groups = groups_for_locations(rows, stored_tags + location_tags, are_codes=are_codes)
    if _may_infer_parents(choices):
        link_locations(locations, stored_tags, findings)

    if are_all_locations:
        infer_levels(rows)
    else:
        for row in rows:
            row.likely_level = Level.GROUP if _is_own_location(row) else Level.MACHINE
    return [*groups, *rows]


def _is_own_location(row: AssetRow) -> bool:
    return row.key == key_of(row.location)


def _unlink_missing_parents(locations: list[AssetRow], known: set[str]) -> None:
    """A list that was cut out of a larger tree names a parent that it lacks. That becomes a location to add."""
    for row in locations:
        parent_key = key_of(row.parent)
        if row.parent and parent_key not in known and row.key.startswith(parent_key):
            row.location = row.parent
            row.parent = ""
