"""What all of an asset's pages start with."""

import functools
from collections.abc import Callable
from typing import Any

from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from plant.accounts.access import SignedIn
from plant.assets.models import Asset
from reliability.analysis.models import Analysis
from reliability.analysis.refresh.refreshing import fresh_analysis

Context = dict[str, Any]


def with_analysis(
    view: Callable[[SignedIn, Analysis, Context], HttpResponseBase],
) -> Callable[..., HttpResponseBase]:
    """Gives the view a fresh analysis of the asset in the address, and the context of the page's heading."""

    @functools.wraps(view)
    def opened(request: SignedIn, pk: int) -> HttpResponseBase:
        asset = get_object_or_404(
            Asset.objects.visible_to(request.user).select_related("site", "machine"), pk=pk
        )
        if not asset.is_equipment:
            return redirect(f"{reverse('dashboard')}?asset={asset.pk}")
        context = {"asset": asset, "lineage": asset.lineage()}
        analysis = fresh_analysis(asset)
        if analysis is None:
            # Old figures would pass for current ones.
            return render(request, "analysis/failed.html", context, status=500)
        return view(request, analysis, {**context, "analysis": analysis})

    return opened
