"""What becomes of plans and feasibility studies when two assets are merged."""

import copy
from typing import Any

import pgtrigger
from django.db.models import F

from plant.assets.models import Asset
from plant.assets.names import key_of
from plant.history.tracking import saved

from .feasibility import Answers, pair_key
from .models import Plan, Response, Study


def move_plans(*, asset: Asset, kept: dict[int, int], **signal: Any) -> None:
    """An approved plan keeps every figure and name. Only the ids by which it finds its assets change."""
    with pgtrigger.ignore("systems.Plan:approved_is_final"):
        for plan in Plan.objects.filter(site=asset.site_id):
            values = {
                "asset_id": kept.get(plan.asset_id, plan.asset_id),
                "feasibility": _with_new_keys(plan.feasibility, kept),
                "approved_result": plan.approved_result and _with_new_assets(plan.approved_result, kept),
            }
            if any(getattr(plan, name) != value for name, value in values.items()):
                Plan.objects.filter(pk=plan.pk).update(**values, version=F("version") + 1)


def move_studies(*, asset: Asset, kept: dict[int, int], **signal: Any) -> None:
    for study in Study.objects.filter(asset__in=kept).select_related("asset"):
        if other := Study.objects.filter(asset=kept[study.asset_id]).first():
            _join(study, other)
        else:
            saved(study, {"asset_id": kept[study.asset_id]}, version=None)
    for response in Response.objects.filter(site=asset.site_id):
        saved(response, {"answers": _renumbered(response.answers, members=kept)}, version=None)


def _with_new_keys(feasibility: dict[str, float], kept: dict[int, int]) -> dict[str, float]:
    """A key is an asset's id, perhaps with "-rest". The value typed for the asset that stays counts."""
    staying, moved = {}, {}
    for key, value in feasibility.items():
        number, dash, rest = key.partition("-")
        if int(number) in kept:
            moved[f"{kept[int(number)]}{dash}{rest}"] = value
        else:
            staying[key] = value
    return moved | staying


def _with_new_assets(result: dict[str, Any], kept: dict[int, int]) -> dict[str, Any]:
    changed = copy.deepcopy(result)
    for node in (*changed["units"], *changed["leaves"]):
        node["asset"] = kept.get(node["asset"], node["asset"])
    return changed


def _join(study: Study, other: Study) -> None:
    """The criteria of `other` stay. The answers move over, as far as they are about criteria of the same name."""
    numbers = {key_of(name): number for number, name in other.criteria}
    criteria = {number: numbers[key_of(name)] for number, name in study.criteria if key_of(name) in numbers}
    for response in study.responses.all():
        name = response.name
        if other.responses.filter(name__iexact=name).exists():
            name = f"{name[:100]} ({study.asset.tag[:40]})"
        answers = _renumbered(response.answers, members={}, criteria=criteria)
        saved(response, {"study": other, "name": name, "answers": answers}, version=None)
    study.delete()


def _renumbered(
    answers: Answers, *, members: dict[int, int], criteria: dict[int, int] | None = None
) -> Answers:
    """With `criteria`, answers about any others are dropped. One that was about the new pair already counts."""
    staying, moved = {}, {}
    for key, ratio in answers.items():
        criterion, first, second = map(int, key.split(":"))
        if criteria is not None and not criteria.keys() >= ({criterion} if criterion else {first, second}):
            continue
        items = members if criterion else criteria or {}
        first, second = items.get(first, first), items.get(second, second)
        criterion = (criteria or {}).get(criterion, criterion)
        if pair_key(criterion, first, second) == key:
            staying[key] = ratio
        elif first < second:
            moved[pair_key(criterion, first, second)] = ratio
        elif second < first:
            moved[pair_key(criterion, second, first)] = 1 / ratio
    return moved | staying
