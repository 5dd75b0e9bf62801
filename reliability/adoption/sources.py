"""What an asset's advice, a plan or an RCM decision says today about the tasks that came from it."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from plant.assets.models import Asset
from plant.assets.rhythm import Rhythm
from plant.work.models import Origin, Task
from plant.work.origins import Word
from reliability.analysis.models import Analysis
from reliability.analysis.services import refresh, stale_machines
from reliability.analysis.wording import short_advice
from reliability.rcm.models import Entry
from reliability.rcm.wording import TASKS
from reliability.systems.models import Plan
from reliability.systems.plans import result_for


def word_of_advice(analysis: Analysis) -> Word:
    rhythm = Rhythm.of_hours(analysis.interval) if analysis.interval and not analysis.doubtful else None
    return Word(rhythm, short_advice(analysis), analysis.asset.get_absolute_url())


def word_of_decision(entry: Entry | None) -> Word:
    if entry is None:
        return Word(None, _("The failure mode has been taken out of its study."))
    text = str(TASKS.get(entry.decision.task or "", _("Not decided")))
    if entry.rhythm:
        text = _("%(task)s, every %(interval)s") % {"task": text, "interval": entry.rhythm}
    task = entry.decision.task or ""
    # Renewing a part that is not in the tree does not make its whole machine new.
    renews = task in ("restoration", "discard") and not entry.part
    title = entry.task_text or f"{TASKS.get(task)}: {entry}"
    return Word(entry.rhythm, text, entry.get_absolute_url(), task, {"title": title[:250], "renews": renews})


def intervals_of(plan: Plan) -> dict[int, Rhythm]:
    """By the asset's id. A plan for a line services each machine as a whole; one for a machine, its components."""
    worked = plan.approved_result or {"leaves": [], "targets": []}
    planned = (result_for(worked, plan.approved_target) or {}).get("leaves", {})
    assets = Asset.objects.in_bulk([leaf["asset"] for leaf in worked["leaves"]])
    intervals = {}
    for leaf in worked["leaves"]:
        asset, hours = assets.get(leaf["asset"]), planned.get(leaf["key"], {}).get("interval")
        if asset and hours and asset.pk != plan.asset_id:
            intervals[asset.pk if plan.asset.is_equipment else asset.machine_pk or asset.pk] = (
                Rhythm.of_hours(hours)
            )
    return intervals


def words_on(*, tasks: Sequence[Task], **signal: Any) -> dict[int, Word]:
    def of(origin: Origin) -> list[Task]:
        return [task for task in tasks if task.origin == origin]

    advised = Asset.objects.filter(pk__in=[task.asset_id for task in of(Origin.ADVICE)])
    refresh(stale_machines(advised))
    analyses = Analysis.objects.filter(asset__in=advised).select_related("asset").defer("detail").in_bulk()
    words = {
        task.pk: word_of_advice(analyses[task.asset_id])
        for task in of(Origin.ADVICE)
        if task.asset_id in analyses
    }

    entries = Entry.objects.select_related("asset", "mode").in_bulk(
        [task.origin_id for task in of(Origin.RCM)]
    )
    words |= {task.pk: word_of_decision(entries.get(task.origin_id)) for task in of(Origin.RCM)}

    for plan in Plan.objects.filter(pk__in=[task.origin_id for task in of(Origin.PLAN)]):
        latest = Plan.objects.filter(asset=plan.asset_id).exclude(approved_at=None).latest("approved_at")
        intervals = intervals_of(latest)
        for task in (each for each in of(Origin.PLAN) if each.origin_id == plan.pk):
            rhythm = intervals.get(task.asset_id)
            text = _("%(plan)s: every %(interval)s") if rhythm else _("%(plan)s: no PM")
            words[task.pk] = Word(
                rhythm, text % {"plan": latest, "interval": rhythm}, latest.get_absolute_url()
            )
    return words
