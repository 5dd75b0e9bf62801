"""Reads the records that decide each part's demand and stock levels, with the same few queries for any number."""

from collections import defaultdict
from dataclasses import replace
from datetime import timedelta

from django.db.models import Sum
from django.utils import timezone

from plant.assets.models import Asset, Site
from plant.stores.models import Fit, Move, Movement, Part, PartQuerySet, signed_quantity
from plant.stores.quantities import Quantity
from plant.timekeeping.periods import YEAR_DAYS
from plant.work.models import Task
from reliability.analysis.models import Analysis
from reliability.analysis.refresh.refreshing import refresh, stale_machines
from reliability.methods.spares import abc_classes

from .demand import Use, use_of
from .levels import SizedPart


def size_parts(site: Site) -> list[SizedPart]:
    """Every part of the site, by name, with its demand, stock levels and ABC class."""
    sized_parts = _size(site.pk, Part.objects.filter(site=site))
    budgets = {}
    for sized in sized_parts:
        if sized.budget is not None:
            budgets[sized.part.pk] = sized.budget
    classes = dict(zip(budgets, abc_classes(list(budgets.values())), strict=True))
    return [replace(sized, abc=classes.get(sized.part.pk, "")) for sized in sized_parts]


def size_part(part: Part) -> SizedPart:
    """One part with its demand and stock levels. It gets no ABC class, as that depends on all the other parts."""
    [sized] = _size(part.site_id, Part.objects.filter(pk=part.pk))
    return sized


def _size(site_id: int, parts: PartQuerySet) -> list[SizedPart]:
    stocked = list(parts.with_stock().order_by("key"))
    part_ids = [part.pk for part in stocked]
    uses = _uses_by_part(site_id, part_ids)
    issued = _issued_in_last_year(part_ids)
    return [SizedPart(part, uses[part.pk], issued.get(part.pk, 0)) for part in stocked]


def _uses_by_part(site_id: int, part_ids: list[int]) -> defaultdict[int, list[Use]]:
    fits = Fit.objects.filter(part__in=part_ids, asset__retired=None)
    assets = Asset.objects.filter(pk__in=fits.values("asset"))
    refresh(stale_machines(assets))
    analyses = Analysis.objects.filter(asset__in=assets).defer("evidence", "prior").in_bulk()

    renewals_by_asset = defaultdict(list)
    for task in Task.objects.in_force().filter(site=site_id, renews=True):
        renewals_by_asset[task.asset_id].append(task)

    uses = defaultdict(list)
    for fit in fits.select_related("asset__machine").order_by("pk"):
        # Renewing an asset also renews everything under it.
        tasks = []
        for asset_id in fit.asset.path:
            tasks += renewals_by_asset[asset_id]
        uses[fit.part_id].append(use_of(fit, analyses.get(fit.asset_id), tasks))
    return uses


def _issued_in_last_year(part_ids: list[int]) -> dict[int, Quantity]:
    a_year_ago = timezone.now() - timedelta(days=YEAR_DAYS)
    movements = Movement.objects.filter(
        part__in=part_ids, kind__in=[Move.ISSUE, Move.RETURN], at__gte=a_year_ago
    )
    stock_changes = movements.values_list("part").annotate(change=Sum(signed_quantity()))
    return {part_id: -change for part_id, change in stock_changes}
