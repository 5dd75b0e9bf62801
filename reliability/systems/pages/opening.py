"""What every page of a system starts with."""

from typing import Any

from plant.assets.models import Asset


def system_context(asset: Asset) -> dict[str, Any]:
    """The context that systems/base.html needs."""
    return {"asset": asset, "lineage": asset.lineage()}
