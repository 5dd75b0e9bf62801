"""An old list of assets must not bring back one that has since been merged into another."""

from django.utils.translation import gettext as _

from plant.assets.models import Asset, FormerTag, Level, Site
from plant.assets.names import key_of
from plant.transfer.choices import Findings
from plant.transfer.meaning.rows import row_list
from plant.transfer.meaning.tree.asset_rows import AssetRow


def without_merged_assets(
    rows: list[AssetRow], site: Site, stored: list[Asset], findings: Findings
) -> list[AssetRow]:
    """Leave out the rows of merged assets. What the file puts under one goes under the asset that took its place."""
    by_tag, by_name = _successors(site, stored)
    kept, left_out = [], []
    for row in rows:
        row.parent = by_tag.get(key_of(row.parent), row.parent)
        row.location = by_tag.get(key_of(row.location), row.location)
        successor = by_tag.get(row.key)
        if successor is None and row.is_named_only:
            successor = by_name.get(row.key)
        if successor is None:
            kept.append(row)
        elif row.components:
            kept.append(_with_components_only(row, successor))
        else:
            left_out.append(row.row)
    if left_out:
        remark = _("Left out because their assets have been merged into others: %(rows)s.")
        findings.remark(remark % {"rows": row_list(left_out)})
    return kept


def _with_components_only(row: AssetRow, tag: str) -> AssetRow:
    """The row's other cells describe the merged asset, and must not overwrite the one that stayed."""
    return AssetRow(
        row.row, row.site, tag, components=row.components, is_named_only=row.is_named_only, groups=row.groups
    )


def _successors(site: Site, stored: list[Asset]) -> tuple[dict[str, str], dict[str, str]]:
    """Give today's tags, first by the former tags and then by the former names of machines, if those are unused."""
    keys = {asset.key for asset in stored}
    names = keys | {key_of(asset.name) for asset in stored}
    by_tag, by_name = {}, {}
    for former in FormerTag.objects.filter(site=site).select_related("asset"):
        if former.key not in keys:
            by_tag[former.key] = former.asset.tag
        if former.asset.level == Level.MACHINE and key_of(former.name) not in names:
            by_name[key_of(former.name)] = former.asset.tag
    return by_tag, by_name
