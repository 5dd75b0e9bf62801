"""What an asset's advice, an RCM decision or an approved plan recommends today, for the PM tasks that came from it."""

import functools
from collections.abc import Sequence
from operator import attrgetter
from typing import Any

from django.utils.translation import gettext as _

from plant.assets.models import Asset, Level
from plant.timekeeping.intervals import Interval
from plant.work.models import Origin, Task
from plant.work.origins import JobFields, Recommendation
from reliability.analysis.models import Analysis
from reliability.analysis.pages.wording import short_advice
from reliability.analysis.refresh.refreshing import refresh, stale_machines
from reliability.rcm.models import RENEWING_TASKS, Entry
from reliability.rcm.wording import TASKS
from reliability.systems.models import Plan
from reliability.systems.plans.storage import approved_result_of

MAX_TITLE_LENGTH = 250


def recommendation_of_advice(analysis: Analysis) -> Recommendation:
    """It has no interval if the advice has none, or if a caution says that the advice may be wrong."""
    interval = None
    if analysis.interval and not analysis.doubtful:
        interval = Interval.of_hours(analysis.interval)
    return Recommendation(interval, short_advice(analysis), analysis.asset.get_absolute_url())


def recommendation_of_decision(entry: Entry) -> Recommendation:
    """It has no interval until the task is decided and an interval has been saved."""
    kind = entry.decision.task or ""
    task_name = str(TASKS[kind]) if kind else _("Not decided")
    text = task_name
    if entry.interval:
        text = _("%(task)s, every %(interval)s") % {"task": task_name, "interval": entry.interval}
    title = entry.task_text or f"{task_name}: {entry}"
    # Renewing a part that is not in the tree does not make its whole machine new.
    renews = kind in RENEWING_TASKS and not entry.part
    job = JobFields(title=title[:MAX_TITLE_LENGTH], renews=renews)
    return Recommendation(entry.interval, text, entry.get_absolute_url(), kind=kind, job=job)


def approved_intervals(plan: Plan) -> dict[int, Interval]:
    """The intervals of an approved plan, by the id of the asset that is to get the PM task.

    A plan for a line services each machine as a whole. A plan for a machine services its components.
    """
    result = approved_result_of(plan)
    if result is None:
        return {}
    outcome = result.outcome_for(plan.approved_target)
    assert outcome is not None

    assets = Asset.objects.in_bulk([leaf.asset_id for leaf in result.leaves])
    intervals = {}
    for leaf in result.leaves:
        asset = assets.get(leaf.asset_id)
        hours = outcome.interval_of_leaf(leaf)
        if asset is None or not hours:
            continue
        if asset.pk == plan.asset_id:
            # This leaf stands for the machine's breakdowns that name no component, so no task can renew it.
            continue
        intervals[_serviced_asset_id(plan, asset)] = Interval.of_hours(hours)
    return intervals


def _serviced_asset_id(plan: Plan, leaf_asset: Asset) -> int:
    if leaf_asset.machine_id and not plan.asset.is_equipment:
        return leaf_asset.machine_id
    return leaf_asset.pk


def recommend_for_tasks(*, tasks: Sequence[Task], **signal: Any) -> dict[int, Recommendation]:
    """Answers the signal `origins_asked` with today's recommendation for each task, by the task's id."""
    finders = {Origin.ADVICE: _from_advice, Origin.RCM: _from_decisions, Origin.PLAN: _from_plans}
    recommendations: dict[int, Recommendation] = {}
    for origin, find in finders.items():
        of_origin = [task for task in tasks if task.origin == origin]
        if of_origin:
            recommendations |= find(of_origin)
    return recommendations


def _from_advice(tasks: list[Task]) -> dict[int, Recommendation]:
    assets = Asset.objects.filter(pk__in=[task.asset_id for task in tasks])
    refresh(stale_machines(assets))
    analyses = Analysis.objects.filter(asset__in=assets).select_related("asset").columns_only().in_bulk()
    recommendations = {}
    for task in tasks:
        if task.asset_id in analyses:
            recommendations[task.pk] = recommendation_of_advice(analyses[task.asset_id])
    return recommendations


def _from_decisions(tasks: list[Task]) -> dict[int, Recommendation]:
    entries = Entry.objects.select_related("asset", "mode").in_bulk([task.origin_id for task in tasks])
    return {task.pk: _from_decision(task, entries.get(task.origin_id)) for task in tasks}


def _from_decision(task: Task, entry: Entry | None) -> Recommendation:
    if entry is None:
        return Recommendation(None, _("The failure mode has been taken out of its study."))
    if entry.asset_id != task.asset_id:
        text = _("The failure mode now belongs to %(asset)s.") % {"asset": entry.asset}
        return Recommendation(None, text, entry.get_absolute_url())
    return recommendation_of_decision(entry)


def _from_plans(tasks: list[Task]) -> dict[int, Recommendation]:
    """A task follows the latest approved plan that covers its asset. That may be for a wider or a narrower line."""
    systems_by_task = _systems_that_cover(tasks)
    latest_plans = _latest_approved_plans(set().union(*systems_by_task.values()))
    intervals_of = functools.cache(approved_intervals)
    recommendations = {}
    for task in tasks:
        plan = _plan_to_follow(task, latest_plans, systems_by_task[task.pk])
        if plan:
            recommendations[task.pk] = _from_plan(plan, intervals_of(plan).get(task.asset_id))
    return recommendations


def _systems_that_cover(tasks: list[Task]) -> dict[int, set[int]]:
    """For the id of each task, the ids of the assets whose plans can give it an interval."""
    origins = Plan.objects.filter(pk__in=[task.origin_id for task in tasks])
    systems_by_plan = dict(origins.values_list("pk", "asset"))
    systems = {}
    for task in tasks:
        systems[task.pk] = set(task.asset.ancestor_ids)
        # The plan that the task came from still counts if the asset has been moved out of that line.
        if task.origin_id in systems_by_plan:
            systems[task.pk].add(systems_by_plan[task.origin_id])
    return systems


def _latest_approved_plans(system_ids: set[int]) -> list[Plan]:
    approved = Plan.objects.filter(asset__in=system_ids).exclude(approved_at=None)
    return list(approved.select_related("asset").order_by("asset", "-approved_at").distinct("asset"))


def _plan_to_follow(task: Task, plans: list[Plan], system_ids: set[int]) -> Plan | None:
    is_on_component = task.asset.level == Level.COMPONENT
    covering = []
    for plan in plans:
        services_components = plan.asset.is_equipment
        if plan.asset_id in system_ids and services_components == is_on_component:
            covering.append(plan)
    return max(covering, key=attrgetter("approved_at"), default=None)


def _from_plan(plan: Plan, interval: Interval | None) -> Recommendation:
    if interval:
        text = _("%(plan)s: every %(interval)s") % {"plan": plan, "interval": interval}
    else:
        text = _("%(plan)s: no PM") % {"plan": plan}
    return Recommendation(interval, text, plan.get_absolute_url())
