"""Works a plan out from today's laws, in the plain form that is shown, exported and kept on approval."""

import hashlib
from dataclasses import asdict
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.assets.models import Level
from plant.timekeeping.periods import YEAR_DAYS
from reliability import methods
from reliability.analysis.advice.notes import ON_ADVICE

from .diagram import Node, diagram_of
from .feasibility import study_weights
from .models import Over, Plan

USUAL_FEASIBILITY = 0.5
# An interval that has moved by less than this share is as good as the same.
MOVED = 0.05
ON_THE_LAW = {"few_failures", "poor_fit", "borrowed"}


def units_of(diagram: Node, over: str) -> list[Node]:
    if over == Over.SUBSYSTEMS or diagram.asset.is_equipment:
        return diagram.members
    return [node for node in diagram.walk() if node.asset.level == Level.MACHINE and not node.is_rest]


def worked_out(plan: Plan, targets: list[float] | None = None) -> dict[str, Any]:
    diagram = diagram_of(plan.asset, plan.laws)
    units = units_of(diagram, plan.over)
    if not units:
        raise ValidationError(_("It has no members in service, so there is nothing to plan."))
    feasibility = _feasibility(plan, units)
    leaves, block = diagram.leaves(), diagram.block()
    hours = [node.analysis.detail["basis"]["hours_a_year"] for node in leaves if node.analysis]
    hours = [each for each in hours if each]
    versions = sorted(
        (node.key, node.analysis.history_version if node.analysis else 0, node.needs)
        for node in diagram.walk()
    )
    return {
        # Changes with anything that a person could have done, but not with the mere passing of time.
        "seen": hashlib.sha256(repr((plan.version, versions, feasibility)).encode()).hexdigest(),
        "currency": plan.asset.site.currency,
        "hours_a_day": sum(hours) / len(hours) / YEAR_DAYS if hours else 24,
        "is_series": all(
            node.needs is None for node in diagram.walk() if node.members and not _lies_in(node, units)
        ),
        "units": [
            {
                "key": unit.key,
                "asset": unit.asset.pk,
                "label": unit.label,
                "feasibility": feasibility[unit.key],
            }
            for unit in units
        ],
        "leaves": [_leaf(node) for node in leaves],
        "targets": [_for_target(block, feasibility, plan, target) for target in targets or plan.targets],
    }


def _lies_in(node: Node, units: list[Node]) -> bool:
    return any(unit.asset.pk in node.asset.path for unit in units)


def _feasibility(plan: Plan, units: list[Node]) -> dict[str, float]:
    if not plan.from_study:
        return {unit.key: plan.feasibility.get(unit.key, USUAL_FEASIBILITY) for unit in units}
    if (weights := study_weights(plan.asset)) is None:
        raise ValidationError(
            _("The feasibility study is not complete. Finish it, or type the feasibility into the plan.")
        )
    # A machine takes the weight of the member that it is part of.
    return {
        unit.key: next((weights[pk] for pk in unit.asset.path if pk in weights), min(weights.values()))
        for unit in units
    }


def _leaf(node: Node) -> dict[str, Any]:
    analysis = node.analysis
    notes = [] if analysis is None or node.source == "stated" or node.is_rest else analysis.notes
    return {
        "key": node.key,
        "asset": node.asset.pk,
        "is_rest": node.is_rest,
        "tag": node.asset.tag,
        "label": node.full_label,
        "law": node.law and node.law.as_dict(),
        "source": node.source,
        "dates_mislead": node.dates_mislead,
        "breakdowns": analysis.breakdowns if analysis else 0,
        "notes": [note for note in notes if note["code"] not in ON_ADVICE - ON_THE_LAW],
    }


def _for_target(
    block: methods.Block, feasibility: dict[str, float], plan: Plan, target: float
) -> dict[str, Any]:
    try:
        found = methods.plan(block, feasibility, mission=plan.mission, target=target, horizon=plan.horizon)
    except ValueError:
        return {"target": target, "out_of_reach": True}
    # No crew can renew anything more often than hourly.
    if any(interval and interval < 1 for interval in found.intervals.values()):
        return {"target": target, "out_of_reach": True}
    return {"target": target, "out_of_reach": False, **asdict(found)}


def result_for(worked: dict[str, Any], target: float | None) -> dict[str, Any] | None:
    return next((each for each in worked["targets"] if each["target"] == target), None)


def what_has_moved(plan: Plan) -> dict[str, Any]:
    """An approved plan beside the same plan on today's records."""
    then, target = plan.approved_result, plan.approved_target
    assert then is not None
    assert target is not None
    try:
        now = worked_out(plan, [target])
    except ValidationError as error:
        return {"problem": " ".join(error.messages), "matters": True}
    old, new = result_for(then, target) or {}, now["targets"][0]
    before, today = ({leaf["key"]: leaf for leaf in worked["leaves"]} for worked in (then, now))
    failed = [
        (leaf["label"], leaf["breakdowns"] - before[key]["breakdowns"])
        for key, leaf in today.items()
        if key in before
    ]
    intervals = [
        (unit["label"], old["intervals"].get(unit["key"]), new.get("intervals", {}).get(unit["key"]))
        for unit in then["units"]
    ]
    moved = [
        (label, was, would)
        for label, was, would in intervals
        if abs((would or 0) - (was or 0)) > MOVED * (was or 0)
    ]
    changed = [(before | today)[key]["label"] for key in sorted(before.keys() ^ today.keys())]
    return {
        "failed": [each for each in failed if each[1] > 0],
        "intervals": moved,
        "changed": changed,
        "matters": bool(moved or changed),
    }
