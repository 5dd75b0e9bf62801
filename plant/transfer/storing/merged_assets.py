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
    """What the file puts under a merged asset goes under the one that took its place."""
    by_tag, by_name = _successors(site, stored)
    kept, left_out = [], []
    for row in rows:
        row.parent = by_tag.get(key_of(row.parent), row.parent)
        row.location = by_tag.get(key_of(row.location), row.location)
        successor = by_tag.get(row.key) or (by_name.get(row.key) if row.is_named_only else None)
        if successor is None:
            kept.append(row)
        elif row.components:
            kept.append(
                AssetRow(
                    row.row,
                    row.site,
                    successor,
                    components=row.components,
                    is_named_only=row.is_named_only,
                    groups=row.groups,
                )
            )
        else:
            left_out.append(row.row)
    if left_out:
        remark = _("Left out because their assets have been merged into others: %(rows)s.")
        findings.remark(remark % {"rows": row_list(left_out)})
    return kept


def _successors(site: Site, stored: list[Asset]) -> tuple[dict[str, str], dict[str, str]]:
    """Today's tags, by the former tags and by the former machines' names that no asset has now."""
    keys = {asset.key for asset in stored}
    names = keys | {key_of(asset.name) for asset in stored}
    by_tag, by_name = {}, {}
    for former in FormerTag.objects.filter(site=site).select_related("asset"):
        if former.key not in keys:
            by_tag[former.key] = former.asset.tag
        if former.asset.level == Level.MACHINE and key_of(former.name) not in names:
            by_name[key_of(former.name)] = former.asset.tag
    return by_tag, by_name
