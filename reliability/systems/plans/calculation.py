"""Works a plan out from today's records."""

import hashlib

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.assets.models import Level
from plant.timekeeping.periods import YEAR_DAYS
from reliability import methods
from reliability.analysis.advice.notes import Note, on_advice
from reliability.systems.diagram import Node, diagram_of
from reliability.systems.feasibility.weights import study_weights
from reliability.systems.models import Over, Plan

from .results import Leaf, Outcome, PlanResult, Unit

DEFAULT_FEASIBILITY = 0.5
# No crew can renew anything more often than this.
MIN_INTERVAL_HOURS = 1
# A plan does not follow an asset's advice. Of the notes on that advice, only these are about its distribution too.
NOTES_ON_DISTRIBUTION = (on_advice.FewFailures, on_advice.PoorFit, on_advice.BorrowedShape)


def work_out(plan: Plan, targets: list[float] | None = None) -> PlanResult:
    """Finds the intervals and costs for each of the plan's targets, or for `targets` instead.

    Raises `ValidationError` if there is nothing to plan, or if something that the plan needs is missing.
    """
    diagram = diagram_of(plan.asset, plan.laws)
    unit_nodes = units_of(diagram, plan.over)
    if not unit_nodes:
        raise ValidationError(_("This system has no members in service, so there is nothing to plan."))
    feasibility = _feasibility_by_key(plan, unit_nodes)
    units = []
    for node in unit_nodes:
        units.append(
            Unit(key=node.key, asset_id=node.asset.pk, label=node.label, feasibility=feasibility[node.key])
        )
    block = diagram.block()
    return PlanResult(
        fingerprint=_fingerprint(plan, diagram, feasibility),
        currency=plan.asset.site.currency,
        hours_a_day=_mean_hours_a_day(diagram),
        is_series=_needs_every_unit(diagram, unit_nodes),
        units=units,
        leaves=[_leaf_of(node) for node in diagram.leaves()],
        outcomes=[_outcome(plan, block, feasibility, target) for target in targets or plan.targets],
    )


def units_of(diagram: Node, over: str) -> list[Node]:
    """The nodes that each get an interval: the direct members, or every machine."""
    if over == Over.SUBSYSTEMS or diagram.asset.is_equipment:
        return diagram.members
    return [node for node in diagram.walk() if node.asset.level == Level.MACHINE and not node.is_unassigned]


def _feasibility_by_key(plan: Plan, units: list[Node]) -> dict[str, float]:
    if not plan.from_study:
        return {unit.key: plan.feasibility.get(unit.key, DEFAULT_FEASIBILITY) for unit in units}
    weights = study_weights(plan.asset)
    if weights is None:
        raise ValidationError(
            _("The feasibility study is not complete. Finish it, or type the feasibility into the plan.")
        )
    return {unit.key: _weight_of(unit, weights) for unit in units}


def _weight_of(unit: Node, member_weights: dict[int, float]) -> float:
    """A machine takes the weight of the member that it is part of. What the study lacks counts as the hardest."""
    for asset_id in unit.asset.path:
        if asset_id in member_weights:
            return member_weights[asset_id]
    return min(member_weights.values())


def _fingerprint(plan: Plan, diagram: Node, feasibility: dict[str, float]) -> str:
    versions = []
    for node in diagram.walk():
        history_version = node.analysis.history_version if node.analysis else 0
        versions.append((node.key, history_version, node.needs))
    inputs = (plan.version, sorted(versions), feasibility)
    return hashlib.sha256(repr(inputs).encode()).hexdigest()


def _mean_hours_a_day(diagram: Node) -> float:
    hours_a_year = []
    for node in diagram.leaves():
        if node.analysis and node.analysis.basis.hours_a_year:
            hours_a_year.append(node.analysis.basis.hours_a_year)
    if not hours_a_year:
        return 24
    return sum(hours_a_year) / len(hours_a_year) / YEAR_DAYS


def _needs_every_unit(diagram: Node, units: list[Node]) -> bool:
    """Whether no unit is a standby for another. Standbys within a unit do not count."""
    unit_ids = {unit.asset.pk for unit in units}
    for node in diagram.walk():
        is_within_unit = not unit_ids.isdisjoint(node.asset.path)
        if node.needs is not None and not is_within_unit:
            return False
    return True


def _leaf_of(node: Node) -> Leaf:
    return Leaf(
        key=node.key,
        asset_id=node.asset.pk,
        is_unassigned=node.is_unassigned,
        tag=node.asset.tag,
        label=node.full_label,
        law=node.law,
        source=node.source,
        dates_mislead=node.dates_mislead,
        breakdowns=node.analysis.breakdowns if node.analysis else 0,
        notes=_notes_on(node),
    )


def _notes_on(node: Node) -> list[Note]:
    """The notes on the node's log and on its distribution. They apply only if that comes from the asset's lives."""
    if node.analysis is None or node.source == "stated" or node.is_unassigned:
        return []
    notes: list[Note] = []
    for note in node.analysis.notes:
        is_on_log = not isinstance(note, on_advice.AdviceNote)
        if is_on_log or isinstance(note, NOTES_ON_DISTRIBUTION):
            notes.append(note)
    return notes


def _outcome(plan: Plan, block: methods.Block, feasibility: dict[str, float], target: float) -> Outcome:
    out_of_reach = Outcome(target, figures=None)
    try:
        figures = methods.plan(block, feasibility, mission=plan.mission, target=target, horizon=plan.horizon)
    except ValueError:
        return out_of_reach
    for interval in figures.intervals.values():
        if interval and interval < MIN_INTERVAL_HOURS:
            return out_of_reach
    return Outcome(target, figures)
