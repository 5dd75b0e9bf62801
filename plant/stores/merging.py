"""Keeps the list of assets that each part fits up to date when assets are merged or copied."""

from collections import defaultdict
from typing import Any

from django.db.models import F

from plant.assets.models import Asset

from .models import Fit


def move_fits(*, kept: dict[int, int], **signal: Any) -> None:
    """Receives `assets_merging`. A part that fits both assets keeps the quantity that it has on the one that stays."""
    for old_id, new_id in kept.items():
        fitting_already = Fit.objects.filter(asset=new_id).values("part")
        moving = Fit.objects.filter(asset=old_id).exclude(part__in=fitting_already)
        moving.update(asset=new_id, version=F("version") + 1)


def copy_fits(*, copies: list[tuple[Asset, Asset]], **signal: Any) -> None:
    """Receives `assets_copied`. A part that fits an asset also fits its copies."""
    by_asset = defaultdict(list)
    for fit in Fit.objects.filter(asset__in={original.pk for original, _copy in copies}):
        by_asset[fit.asset_id].append(fit)
    new_fits = []
    for original, copy in copies:
        for fit in by_asset[original.pk]:
            new_fits.append(Fit(site_id=fit.site_id, part_id=fit.part_id, asset=copy, quantity=fit.quantity))
    Fit.objects.bulk_create(new_fits, batch_size=2000)
