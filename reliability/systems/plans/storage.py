"""How an approved plan's result is written to `Plan.approved_result`, and read back. No other module knows that.

An approved plan is never worked out again, so every shape that a release has stored must stay readable.
"""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from pydantic import TypeAdapter

from reliability import methods
from reliability.analysis.advice.notes import note_from_json
from reliability.systems.models import Plan

from .results import Leaf, Outcome, PlanResult, Unit

Json = Mapping[str, Any]
_FIGURES = TypeAdapter(methods.Plan)


def approved_result_of(plan: Plan) -> PlanResult | None:
    """The plan's result as it was approved. None for a draft."""
    stored = plan.approved_result
    if stored is None:
        return None
    return PlanResult(
        fingerprint=stored["seen"],
        currency=stored["currency"],
        hours_a_day=stored["hours_a_day"],
        is_series=stored["is_series"],
        units=[_read_unit(unit) for unit in stored["units"]],
        leaves=[_read_leaf(leaf) for leaf in stored["leaves"]],
        outcomes=[_read_outcome(outcome) for outcome in stored["targets"]],
    )


def result_as_json(result: PlanResult) -> Json:
    """What `Plan.approved_result` holds for this result."""
    return {
        "seen": result.fingerprint,
        "currency": result.currency,
        "hours_a_day": result.hours_a_day,
        "is_series": result.is_series,
        "units": [_write_unit(unit) for unit in result.units],
        "leaves": [_write_leaf(leaf) for leaf in result.leaves],
        "targets": [_write_outcome(outcome) for outcome in result.outcomes],
    }


def _read_unit(stored: Json) -> Unit:
    return Unit(
        key=stored["key"], asset_id=stored["asset"], label=stored["label"], feasibility=stored["feasibility"]
    )


def _write_unit(unit: Unit) -> Json:
    return {"key": unit.key, "asset": unit.asset_id, "label": unit.label, "feasibility": unit.feasibility}


def _read_leaf(stored: Json) -> Leaf:
    return Leaf(
        key=stored["key"],
        asset_id=stored["asset"],
        is_unassigned=stored["is_rest"],
        tag=stored["tag"],
        label=stored["label"],
        law=methods.law_from_dict(stored["law"]) if stored["law"] else None,
        source=stored["source"],
        dates_mislead=stored["dates_mislead"],
        breakdowns=stored["breakdowns"],
        notes=[note_from_json(note) for note in stored["notes"]],
    )


def _write_leaf(leaf: Leaf) -> Json:
    return {
        "key": leaf.key,
        "asset": leaf.asset_id,
        "is_rest": leaf.is_unassigned,
        "tag": leaf.tag,
        "label": leaf.label,
        "law": leaf.law.as_dict() if leaf.law else None,
        "source": leaf.source,
        "dates_mislead": leaf.dates_mislead,
        "breakdowns": leaf.breakdowns,
        "notes": [note.as_json() for note in leaf.notes],
    }


def _read_outcome(stored: Json) -> Outcome:
    if stored["out_of_reach"]:
        return Outcome(stored["target"], figures=None)
    return Outcome(stored["target"], _FIGURES.validate_python(stored))


def _write_outcome(outcome: Outcome) -> Json:
    if outcome.figures is None:
        return {"target": outcome.target, "out_of_reach": True}
    return {"target": outcome.target, "out_of_reach": False, **asdict(outcome.figures)}
