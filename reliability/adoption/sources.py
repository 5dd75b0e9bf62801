"""What an asset's advice, a plan or an RCM decision says today about the tasks that came from it."""

import functools
from collections.abc import Sequence
from operator import attrgetter
from typing import Any

from django.utils.translation import gettext as _

from plant.assets.models import Asset, Level
from plant.timekeeping.intervals import Interval
from plant.work.models import Origin, Task
from plant.work.origins import Recommendation
from reliability.analysis.models import Analysis
from reliability.analysis.pages.wording import short_advice
from reliability.analysis.refresh.refreshing import refresh, stale_machines
from reliability.rcm.models import Entry
from reliability.rcm.wording import TASKS
from reliability.systems.models import Plan
from reliability.systems.plans import result_for


def recommendation_of_advice(analysis: Analysis) -> Recommendation:
    interval = Interval.of_hours(analysis.interval) if analysis.interval and not analysis.doubtful else None
    return Recommendation(interval, short_advice(analysis), analysis.asset.get_absolute_url())


def recommendation_of_decision(entry: Entry) -> Recommendation:
    text = str(TASKS.get(entry.decision.task or "", _("Not decided")))
    if entry.interval:
        text = _("%(task)s, every %(interval)s") % {"task": text, "interval": entry.interval}
    task = entry.decision.task or ""
    # Renewing a part that is not in the tree does not make its whole machine new.
    renews = task in ("restoration", "discard") and not entry.part
    title = entry.task_text or f"{TASKS.get(task)}: {entry}"
    return Recommendation(
        entry.interval, text, entry.get_absolute_url(), task, {"title": title[:250], "renews": renews}
    )


def intervals_of(plan: Plan) -> dict[int, Interval]:
    """By the asset's id. A plan for a line services each machine as a whole; one for a machine, its components."""
    worked = plan.approved_result or {"leaves": [], "targets": []}
    planned = (result_for(worked, plan.approved_target) or {}).get("leaves", {})
    assets = Asset.objects.in_bulk([leaf["asset"] for leaf in worked["leaves"]])
    intervals = {}
    for leaf in worked["leaves"]:
        asset, hours = assets.get(leaf["asset"]), planned.get(leaf["key"], {}).get("interval")
        if asset and hours and asset.pk != plan.asset_id:
            intervals[asset.pk if plan.asset.is_equipment else asset.machine_pk or asset.pk] = (
                Interval.of_hours(hours)
            )
    return intervals


def recommendations_for(*, tasks: Sequence[Task], **signal: Any) -> dict[int, Recommendation]:
    askers = {Origin.ADVICE: _from_advice, Origin.RCM: _from_decisions, Origin.PLAN: _from_plans}
    recommendations: dict[int, Recommendation] = {}
    for origin, ask in askers.items():
        if own := [task for task in tasks if task.origin == origin]:
            recommendations |= ask(own)
    return recommendations


def _from_advice(tasks: list[Task]) -> dict[int, Recommendation]:
    assets = Asset.objects.filter(pk__in=[task.asset_id for task in tasks])
    refresh(stale_machines(assets))
    analyses = Analysis.objects.filter(asset__in=assets).select_related("asset").defer("detail").in_bulk()
    return {
        task.pk: recommendation_of_advice(analyses[task.asset_id])
        for task in tasks
        if task.asset_id in analyses
    }


def _from_decisions(tasks: list[Task]) -> dict[int, Recommendation]:
    entries = Entry.objects.select_related("asset", "mode").in_bulk([task.origin_id for task in tasks])
    recommendations = {}
    for task in tasks:
        entry = entries.get(task.origin_id)
        if entry is None:
            recommendations[task.pk] = Recommendation(
                None, _("The failure mode has been taken out of its study.")
            )
        elif entry.asset_id != task.asset_id:
            text = _("The failure mode now belongs to %(asset)s.") % {"asset": entry.asset}
            recommendations[task.pk] = Recommendation(None, text, entry.get_absolute_url())
        else:
            recommendations[task.pk] = recommendation_of_decision(entry)
    return recommendations


def _from_plans(tasks: list[Task]) -> dict[int, Recommendation]:
    """Each by the latest approved plan that takes its asset in, which may be for a wider or narrower line."""
    origins = dict(Plan.objects.filter(pk__in=[task.origin_id for task in tasks]).values_list("pk", "asset"))
    above = {task.pk: {*task.asset.ancestor_ids, origins.get(task.origin_id or 0)} for task in tasks}
    approved = Plan.objects.filter(asset__in=set().union(*above.values())).exclude(approved_at=None)
    latest = list(approved.select_related("asset").order_by("asset", "-approved_at").distinct("asset"))
    intervals = functools.cache(intervals_of)
    recommendations = {}
    for task in tasks:
        is_component = task.asset.level == Level.COMPONENT
        plans = [
            each
            for each in latest
            if each.asset_id in above[task.pk] and each.asset.is_equipment == is_component
        ]
        if plan := max(plans, key=attrgetter("approved_at"), default=None):
            interval = intervals(plan).get(task.asset_id)
            text = _("%(plan)s: every %(interval)s") if interval else _("%(plan)s: no PM")
            recommendations[task.pk] = Recommendation(
                interval, text % {"plan": plan, "interval": interval}, plan.get_absolute_url()
            )
    return recommendations
