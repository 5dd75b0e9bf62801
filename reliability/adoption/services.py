"""Turns advice, plans and decisions into PM tasks. Doing so twice makes no second task."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Level
from plant.assets.signals import lock_site
from plant.timekeeping.intervals import Interval
from plant.work.models import Origin, Task
from plant.work.origins import Advised, JobFields
from plant.work.services import save_task
from reliability.analysis.refresh.refreshing import fresh_analysis
from reliability.rcm.models import Entry
from reliability.systems.models import Plan

from .recommendations import approved_intervals, recommendation_of_advice, recommendation_of_decision


def adopt_advice(*, asset: Asset) -> Task:
    """Schedules the renewal of an asset at the interval that its advice gives."""
    analysis = fresh_analysis(asset)
    interval = recommendation_of_advice(analysis).interval if analysis else None
    if interval is None:
        raise ValidationError(_("The advice for this asset has no interval that can be put on the schedule."))
    return _schedule(asset, interval, _renewal_of(asset), origin=Origin.ADVICE, origin_id=asset.pk)


@transaction.atomic
def adopt_plan(*, plan: Plan) -> list[Task]:
    """Schedules a renewal for each machine or component to which an approved plan gives an interval."""
    if not plan.approved_at:
        raise ValidationError(_("Only an approved plan can be put on the schedule."))
    intervals = approved_intervals(plan)
    tasks = []
    for asset in Asset.objects.filter(pk__in=intervals).in_service().order_by("pk"):
        if asset.is_equipment:
            task = _schedule(
                asset,
                intervals[asset.pk],
                _renewal_of(asset),
                origin=Origin.PLAN,
                origin_id=plan.pk,
                origin_name=plan.name,
            )
            tasks.append(task)
    return tasks


def adopt_decision(*, entry: Entry) -> Task:
    """Schedules the task that was decided for a failure mode, at the interval that was saved with it."""
    recommendation = recommendation_of_decision(entry)
    if not recommendation.kind or not recommendation.interval:
        raise ValidationError(_("First decide the task for this failure mode, and save its interval."))
    return _schedule(
        entry.asset,
        recommendation.interval,
        recommendation.job,
        kind=recommendation.kind,
        origin=Origin.RCM,
        origin_id=entry.pk,
        origin_name=str(entry),
    )


def _renewal_of(asset: Asset) -> JobFields:
    title = _("Overhaul %(asset)s") if asset.level == Level.MACHINE else _("Replace %(asset)s")
    return JobFields(title=title % {"asset": asset.name}, renews=True)


@transaction.atomic
def _schedule(
    asset: Asset,
    interval: Interval,
    job: JobFields,
    *,
    kind: str = "",
    origin: Origin,
    origin_id: int,
    origin_name: str = "",
) -> Task:
    """Adds the task. If the asset has a task from this origin already, that is returned as it is."""
    lock_site(asset.site_id)
    same_origin = Task.objects.in_force().filter(asset=asset, origin=origin)
    # An asset has one task for all plans. After a later plan, that task shows that its recommendation has changed.
    if origin != Origin.PLAN:
        same_origin = same_origin.filter(origin_id=origin_id)
    stored = same_origin.first()
    if stored:
        return stored

    task = Task(origin=origin, origin_id=origin_id, advised=Advised(interval, kind).as_json())
    return save_task(
        task=task, asset=asset, every=interval.every, unit=interval.unit, origin_name=origin_name, **job
    )
