from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.accounts.models import User
from plant.assets.models import Asset
from plant.assets.names import key_of, tidy
from plant.assets.signals import lock_site
from plant.history.tracking import saved
from reliability.methods.systems.ahp import MAX_ITEMS

from .feasibility import Answers, criteria_in, usual_criteria
from .models import Plan, Response, Study
from .plans import result_for, worked_out


def study_of(asset: Asset) -> Study:
    """Its study, which is not stored until something is saved in it."""
    return Study.objects.filter(asset=asset).first() or Study(
        site_id=asset.site_id, asset=asset, criteria=usual_criteria()
    )


def _stored_study(asset: Asset) -> Study:
    lock_site(asset.site_id)
    study = study_of(asset)
    if study.pk is None:
        study.save()
    return study


@transaction.atomic
def set_criteria(
    *, asset: Asset, criteria: Sequence[tuple[int | None, str]], version: int | None = None
) -> None:
    """Each is the number of a criterion that is kept, or None for a new one, and its name."""
    study = _stored_study(asset)
    names = [tidy(name) for _number, name in criteria]
    if not 1 <= len(names) <= MAX_ITEMS or len({key_of(name) for name in names}) < len(names):
        raise ValidationError(_("Give from 1 to %(most)s criteria, all different.") % {"most": MAX_ITEMS})
    # A new one must not inherit the answers about one that was removed.
    responses = study.responses.values_list("answers", flat=True)
    used = [number for answers in responses for key in answers for number in criteria_in(key)]
    last = max([0, *used, *(number for number, _name in study.criteria)])
    numbered = [
        [number or last + index, name]
        for index, ((number, _typed), name) in enumerate(zip(criteria, names, strict=True), 1)
    ]
    saved(study, {"criteria": numbered}, version=version)


@transaction.atomic
def save_response(
    *,
    asset: Asset,
    name: str,
    answers: Answers,
    user: User | None = None,
    response: Response | None = None,
    version: int | None = None,
) -> Response:
    study = _stored_study(asset)
    rival = study.responses.filter(name__iexact=tidy(name)).exclude(pk=response.pk if response else 0).first()
    if rival and response is None and rival.answers == answers:
        return rival
    if rival:
        raise ValidationError({"name": _("There are answers under this name already.")})
    response = response or Response(site_id=asset.site_id, study=study, user=user)
    return saved(response, {"name": tidy(name), "answers": answers}, version=version)


@transaction.atomic
def save_plan(*, asset: Asset, plan: Plan | None = None, version: int | None = None, **values: Any) -> Plan:
    lock_site(asset.site_id)
    if plan:
        _refuse_if_approved(plan)
    elif twin := Plan.objects.filter(asset=asset, approved_at=None, **values).first():
        return twin
    return saved(plan or Plan(site_id=asset.site_id, asset=asset), values, version=version)


@transaction.atomic
def delete_plan(*, plan: Plan) -> None:
    lock_site(plan.site_id)
    _refuse_if_approved(plan)
    plan.delete()


@transaction.atomic
def approve_plan(*, plan: Plan, target: float, by: User, seen: str | None = None) -> Plan:
    """`seen` is that of the figures which the approver had before them."""
    lock_site(plan.site_id)
    plan.refresh_from_db()
    if (plan.approved_by_id, plan.approved_target) == (by.pk, target):
        return plan
    _refuse_if_approved(plan)
    worked = worked_out(plan)
    if seen is not None and seen != worked["seen"]:
        raise ValidationError(
            _(
                "The plan or the log has changed since you opened this. Check the new figures, and approve again."
            )
        )
    result = result_for(worked, target)
    if result is None or result["out_of_reach"] or result["already_met"]:
        raise ValidationError(_("That target gives no intervals to approve."))
    plan.approved_by, plan.approved_at = by, timezone.now()
    plan.approved_target, plan.approved_result = target, worked
    plan.version += 1
    plan.save()
    return plan


def _refuse_if_approved(plan: Plan) -> None:
    if Plan.objects.filter(pk=plan.pk).exclude(approved_at=None).exists():
        raise ValidationError(_("An approved plan is kept as it is. Make a copy to change it."))
