"""Every change that a user can make to a feasibility study or a plan."""

from collections.abc import Sequence
from typing import NotRequired, TypedDict, Unpack

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.accounts.models import User
from plant.assets.models import Asset
from plant.assets.names import key_of, tidy
from plant.assets.signals import lock_site
from plant.history.tracking import save_changes
from reliability.methods.systems.ahp import MAX_ITEMS

from .feasibility.answers import (
    AnswersJson,
    Item,
    answers_from_json,
    criteria_as_json,
    criteria_of,
    default_criteria,
)
from .models import Plan, Response, Study
from .plans.calculation import work_out
from .plans.storage import result_as_json


class PlanSettings(TypedDict):
    """The fields of a `Plan` that its author chooses."""

    name: str
    mission: float
    horizon: float
    targets: list[float]
    laws: NotRequired[str]
    over: NotRequired[str]
    from_study: NotRequired[bool]
    feasibility: NotRequired[dict[str, float]]


def study_of(asset: Asset) -> Study:
    """The asset's feasibility study. If it has none, this is a new one that is not stored yet."""
    stored = Study.objects.filter(asset=asset).first()
    return stored or Study(site_id=asset.site_id, asset=asset, criteria=criteria_as_json(default_criteria()))


def _lock_and_store_study(asset: Asset) -> Study:
    lock_site(asset.site_id)
    study = study_of(asset)
    if study.pk is None:
        study.save()
    return study


@transaction.atomic
def set_criteria(
    *, asset: Asset, criteria: Sequence[tuple[int | None, str]], version: int | None = None
) -> None:
    """Replaces the study's criteria. Each is given as its number and its name, and a new one has None as number."""
    study = _lock_and_store_study(asset)
    different_names = {key_of(tidy(name)) for _number, name in criteria}
    if not 1 <= len(criteria) <= MAX_ITEMS or len(different_names) < len(criteria):
        raise ValidationError(_("Give from 1 to %(most)s criteria, all different.") % {"most": MAX_ITEMS})

    # A new criterion gets an unused number, so that it does not inherit the answers about a removed one.
    highest_used = _highest_criterion_number(study)
    numbered = []
    for place, (number, name) in enumerate(criteria, 1):
        numbered.append(Item(number or highest_used + place, tidy(name)))
    save_changes(study, {"criteria": criteria_as_json(numbered)}, version=version)


def _highest_criterion_number(study: Study) -> int:
    numbers = [criterion.number for criterion in criteria_of(study)]
    for stored in study.responses.values_list("answers", flat=True):
        for pair in answers_from_json(stored):
            numbers += pair.criteria
    return max(numbers, default=0)


@transaction.atomic
def save_response(
    *,
    asset: Asset,
    name: str,
    answers: AnswersJson,
    user: User | None = None,
    response: Response | None = None,
    version: int | None = None,
) -> Response:
    """Adds one respondent's answers, or changes `response`. `user` is given if the respondent answers in person."""
    study = _lock_and_store_study(asset)
    name = tidy(name)
    others = study.responses.exclude(pk=response.pk) if response else study.responses.all()
    namesake = others.filter(name__iexact=name).first()
    if namesake:
        is_sent_twice = response is None and namesake.answers == answers
        if is_sent_twice:
            return namesake
        raise ValidationError({"name": _("There are answers under this name already.")})
    response = response or Response(site_id=asset.site_id, study=study, user=user)
    return save_changes(response, {"name": name, "answers": answers}, version=version)


def delete_response(*, response: Response) -> None:
    response.delete()


@transaction.atomic
def save_plan(
    *, asset: Asset, plan: Plan | None = None, version: int | None = None, **settings: Unpack[PlanSettings]
) -> Plan:
    """Adds a draft, or changes `plan`. Adding the same draft twice stores it once."""
    lock_site(asset.site_id)
    if plan:
        _refuse_if_approved(plan)
        return save_changes(plan, settings, version=version)
    duplicate = Plan.objects.filter(asset=asset, approved_at=None, **settings).first()
    return duplicate or save_changes(Plan(site_id=asset.site_id, asset=asset), settings, version=version)


@transaction.atomic
def delete_plan(*, plan: Plan) -> None:
    """Deletes a draft. An approved plan cannot be deleted."""
    lock_site(plan.site_id)
    _refuse_if_approved(plan)
    plan.delete()


@transaction.atomic
def approve_plan(*, plan: Plan, target: float, by: User, fingerprint: str | None = None) -> Plan:
    """Approves one of the plan's targets, and stores today's result for good.

    `fingerprint` is that of the result which the approver saw. If the result has changed since, this refuses.
    """
    lock_site(plan.site_id)
    plan.refresh_from_db()
    is_sent_twice = plan.approved_by_id == by.pk and plan.approved_target == target
    if is_sent_twice:
        return plan
    _refuse_if_approved(plan)

    result = work_out(plan)
    if fingerprint is not None and fingerprint != result.fingerprint:
        raise ValidationError(
            _(
                "The plan or the log has changed since you opened this. Check the new figures, and approve again."
            )
        )
    outcome = result.outcome_for(target)
    if outcome is None or not outcome.has_intervals:
        raise ValidationError(_("That target gives no intervals to approve."))

    plan.approved_by = by
    plan.approved_at = timezone.now()
    plan.approved_target = target
    plan.approved_result = result_as_json(result)
    plan.version += 1
    plan.save()
    return plan


def _refuse_if_approved(plan: Plan) -> None:
    if Plan.objects.filter(pk=plan.pk).exclude(approved_at=None).exists():
        raise ValidationError(_("An approved plan is kept as it is. Make a copy to change it."))
