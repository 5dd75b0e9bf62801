"""Chooses how one site's rows are made into a tree."""

from plant.assets.models import Asset, Level
from plant.assets.names import key_of
from plant.transfer.choices import Choices, Findings
from plant.transfer.columns.asset_columns import holds_location_codes, names_superior_equipment
from plant.transfer.columns.mapping import Mapped

from .asset_rows import AssetRow
from .codes import groups_for_locations, link_if_a_tree, link_locations
from .levels import infer_levels
from .names import assets_named_in


def build_tree(
    rows: list[AssetRow], stored: list[Asset], mapped: Mapped, choices: Choices, findings: Findings
) -> list[AssetRow]:
    """The rows with the parents and levels that the file implies, and with the assets that it only mentions."""
    columns = mapped.columns
    site_keys = {asset.key for asset in stored if asset.level == Level.SITE}
    stored_tags = [asset.tag for asset in stored]
    may_read_tags = choices.columns.get("parent") != "" and not any(row.parent for row in rows)
    if columns.keys() & {"area", "line", "component"}:
        rows = assets_named_in(rows, stored, findings, repeats="component" in columns)
        are_codes = holds_location_codes(columns.get("location"))
        rows = [*groups_for_locations(rows, stored_tags, are_codes=are_codes), *rows]
    elif "location" in columns or holds_location_codes(columns.get("tag")):
        rows = _tree_of_locations(rows, stored_tags, mapped, choices, findings)
    elif "depth" in columns or (may_read_tags and link_if_a_tree(rows, findings)):
        infer_levels(rows)
    if names_superior_equipment(columns.get("parent")):
        for row in rows:
            row.likely_level = row.likely_level or Level.MACHINE
    for row in rows:
        if row.key in site_keys and row.is_parent_inferred:
            row.parent = ""
    return rows


def _tree_of_locations(
    rows: list[AssetRow], stored_tags: list[str], mapped: Mapped, choices: Choices, findings: Findings
) -> list[AssetRow]:
    """A list of locations, of equipment that stands in them, or of both."""
    if holds_location_codes(mapped.columns.get("tag")):
        locations = rows
    else:
        locations = [row for row in rows if row.key == key_of(row.location)]
    known = {row.key for row in rows} | {key_of(tag) for tag in stored_tags}
    for row in locations:
        if row.parent and key_of(row.parent) not in known and row.key.startswith(key_of(row.parent)):
            row.location, row.parent = row.parent, ""  # the top of a list that was cut out of a larger tree
    are_codes = holds_location_codes(mapped.columns.get("location")) or locations is rows
    groups = groups_for_locations(rows, [*stored_tags, *(row.tag for row in locations)], are_codes=are_codes)
    if choices.columns.get("parent") != "":
        link_locations(locations, stored_tags, findings)

    if locations is rows:
        infer_levels(rows)
    else:
        for row in rows:
            row.likely_level = Level.GROUP if row.key == key_of(row.location) else Level.MACHINE
    return [*groups, *rows]
