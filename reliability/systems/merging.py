"""What becomes of plans and feasibility studies when two assets are merged.

Throughout, `kept` gives the id of the asset that stays for the id of each asset that goes.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pgtrigger
from django.db.models import F

from plant.assets.models import Asset
from plant.assets.names import key_of
from plant.history.tracking import save_changes

from .diagram import asset_id_in
from .feasibility.answers import CRITERIA, Answers, Pair, answers_as_json, answers_from_json, criteria_of
from .models import Plan, Response, Study
from .plans.results import PlanResult
from .plans.storage import approved_result_of, result_as_json


def move_plans(*, asset: Asset, kept: dict[int, int], **signal: Any) -> None:
    """An approved plan keeps every figure and name. Only the ids by which it finds its assets change."""
    with pgtrigger.ignore("systems.Plan:approved_is_final"):
        for plan in Plan.objects.filter(site=asset.site_id):
            changes = _changes_to(plan, kept)
            if changes:
                Plan.objects.filter(pk=plan.pk).update(**changes, version=F("version") + 1)


def move_studies(*, asset: Asset, kept: dict[int, int], **signal: Any) -> None:
    """Gives each study to the asset that stays, and makes all answers refer to the members that stay."""
    for study in Study.objects.filter(asset__in=kept).select_related("asset"):
        staying = Study.objects.filter(asset=kept[study.asset_id]).first()
        if staying:
            _join(study, into=staying)
        else:
            save_changes(study, {"asset_id": kept[study.asset_id]}, version=None)
    for response in Response.objects.filter(site=asset.site_id):
        answers = _with_new_members(answers_from_json(response.answers), kept)
        save_changes(response, {"answers": answers_as_json(answers)}, version=None)


def _changes_to(plan: Plan, kept: dict[int, int]) -> dict[str, object]:
    changes: dict[str, object] = {}
    if plan.asset_id in kept:
        changes["asset_id"] = kept[plan.asset_id]
    feasibility = _with_new_keys(plan.feasibility, kept)
    if feasibility != plan.feasibility:
        changes["feasibility"] = feasibility
    approved = approved_result_of(plan)
    if approved:
        renumbered = _with_new_assets(approved, kept)
        if renumbered != approved:
            changes["approved_result"] = result_as_json(renumbered)
    return changes


def _with_new_keys(feasibility: dict[str, float], kept: dict[int, int]) -> dict[str, float]:
    """If a value was typed for both assets, that of the asset which stays is kept."""
    unchanged = {}
    moved = {}
    for key, value in feasibility.items():
        asset_id = asset_id_in(key)
        if asset_id in kept:
            moved[key.replace(str(asset_id), str(kept[asset_id]))] = value
        else:
            unchanged[key] = value
    return moved | unchanged


def _with_new_assets(result: PlanResult, kept: dict[int, int]) -> PlanResult:
    units = [replace(unit, asset_id=kept.get(unit.asset_id, unit.asset_id)) for unit in result.units]
    leaves = [replace(leaf, asset_id=kept.get(leaf.asset_id, leaf.asset_id)) for leaf in result.leaves]
    return replace(result, units=units, leaves=leaves)


def _join(study: Study, *, into: Study) -> None:
    """Moves the responses over. They keep their answers about the criteria that `into` has under the same name."""
    numbers_by_name = {key_of(criterion.name): criterion.number for criterion in criteria_of(into)}
    new_numbers = {}
    for criterion in criteria_of(study):
        if key_of(criterion.name) in numbers_by_name:
            new_numbers[criterion.number] = numbers_by_name[key_of(criterion.name)]

    for response in study.responses.all():
        name = response.name
        if into.responses.filter(name__iexact=name).exists():
            name = f"{name[:100]} ({study.asset.tag[:40]})"
        answers = _with_new_criteria(answers_from_json(response.answers), new_numbers)
        save_changes(
            response, {"study": into, "name": name, "answers": answers_as_json(answers)}, version=None
        )
    study.delete()


def _with_new_members(answers: Answers, kept: dict[int, int]) -> Answers:
    def renumber(pair: Pair) -> Pair:
        if pair.criterion == CRITERIA:
            return pair
        return Pair(pair.criterion, kept.get(pair.first, pair.first), kept.get(pair.second, pair.second))

    return _renumbered(answers, renumber)


def _with_new_criteria(answers: Answers, new_numbers: dict[int, int]) -> Answers:
    """Answers about a criterion that has no new number are dropped."""

    def renumber(pair: Pair) -> Pair | None:
        if not all(number in new_numbers for number in pair.criteria):
            return None
        if pair.criterion == CRITERIA:
            return Pair(CRITERIA, new_numbers[pair.first], new_numbers[pair.second])
        return Pair(new_numbers[pair.criterion], pair.first, pair.second)

    return _renumbered(answers, renumber)


def _renumbered(answers: Answers, renumber: Callable[[Pair], Pair | None]) -> Answers:
    """Moves each answer to its new pair, unless that pair has an answer of its own."""
    unchanged = {}
    moved = {}
    for pair, ratio in answers.items():
        new = renumber(pair)
        if new is None or new.first == new.second:
            continue
        if new == pair:
            unchanged[pair] = ratio
        elif new.first < new.second:
            moved[new] = ratio
        else:
            # The lower number must come first, so the pair is turned round.
            moved[Pair(new.criterion, new.second, new.first)] = 1 / ratio
    return moved | unchanged
