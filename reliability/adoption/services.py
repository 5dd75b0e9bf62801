"""Turns advice, plans and decisions into PM tasks. Doing so twice makes no second task."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Level
from plant.assets.signals import lock_site
from plant.timekeeping.intervals import Interval
from plant.work.models import Origin, Task
from plant.work.origins import Recommendation
from plant.work.services import save_task
from reliability.analysis.refresh.refreshing import fresh_analysis
from reliability.rcm.models import Entry
from reliability.systems.models import Plan

from .sources import intervals_of, recommendation_of_advice, recommendation_of_decision


def _renewing(asset: Asset) -> str:
    title = _("Overhaul %(asset)s") if asset.level == Level.MACHINE else _("Replace %(asset)s")
    return title % {"asset": asset.name}


def _adopt(
    asset: Asset, interval: Interval, origin: Origin, origin_id: int, kind: str = "", **details: Any
) -> Task:
    lock_site(asset.site_id)
    same = Task.objects.in_force().filter(asset=asset, origin=origin)
    # A later plan for an asset takes the earlier one's place, and its task then says that it has moved.
    stored = (same if origin == Origin.PLAN else same.filter(origin_id=origin_id)).first()
    task = Task(origin=origin, origin_id=origin_id, advised=Recommendation(interval, "", kind=kind).stored)
    return stored or save_task(task=task, asset=asset, **interval._asdict(), **details)


def adopt_advice(*, asset: Asset) -> Task:
    analysis = fresh_analysis(asset)
    interval = recommendation_of_advice(analysis).interval if analysis else None
    if interval is None:
        raise ValidationError(_("Its advice has no interval that can be acted on."))
    with transaction.atomic():
        return _adopt(asset, interval, Origin.ADVICE, asset.pk, title=_renewing(asset), renews=True)


@transaction.atomic
def adopt_plan(*, plan: Plan) -> list[Task]:
    if not plan.approved_at:
        raise ValidationError(_("Only an approved plan can be put on the schedule."))
    intervals = intervals_of(plan)
    return [
        _adopt(
            asset,
            intervals[asset.pk],
            Origin.PLAN,
            plan.pk,
            title=_renewing(asset),
            renews=True,
            origin_name=plan.name,
        )
        for asset in Asset.objects.filter(pk__in=intervals).in_service().order_by("pk")
        if asset.is_equipment
    ]


@transaction.atomic
def adopt_decision(*, entry: Entry) -> Task:
    recommendation = recommendation_of_decision(entry)
    if not (recommendation.kind and recommendation.interval):
        raise ValidationError(_("Decide its task and save an interval first."))
    return _adopt(
        entry.asset,
        recommendation.interval,
        Origin.RCM,
        entry.pk,
        recommendation.kind,
        origin_name=str(entry),
        **recommendation.job,
    )
