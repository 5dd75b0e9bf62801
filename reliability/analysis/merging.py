"""What engineers have decided about an analysis, after assets are merged or copied."""

import copy
from typing import Any

from django.db.models import F

from plant.assets.models import Asset

from .models import AnalysisSettings


def move_settings(*, kept: dict[int, int], **signal: Any) -> None:
    """Where both have settings, those of the asset that stays count."""
    for old_id, new_id in kept.items():
        if not AnalysisSettings.objects.filter(asset=new_id).exists():
            AnalysisSettings.objects.filter(asset=old_id).update(asset=new_id, version=F("version") + 1)


def copy_settings(*, copies: list[tuple[Asset, Asset]], **signal: Any) -> None:
    stored = AnalysisSettings.objects.filter(asset__in={original.pk for original, _copy in copies})
    by_asset = {settings.asset_id: settings for settings in stored}
    new_settings = []
    for original, new_asset in copies:
        if original.pk in by_asset:
            settings = copy.copy(by_asset[original.pk])
            settings.pk, settings.version, settings.asset = None, 1, new_asset
            new_settings.append(settings)
    AnalysisSettings.objects.bulk_create(new_settings, batch_size=2000)
