"""Compares an approved plan with the same plan worked out from today's records."""

from dataclasses import dataclass, field

from django.core.exceptions import ValidationError

from reliability.systems.models import Plan

from .calculation import work_out
from .results import Leaf, Outcome, PlanResult, Unit

# An interval that would change by no more than this share counts as the same.
INTERVAL_TOLERANCE = 0.05


@dataclass(frozen=True)
class ChangedInterval:
    """In operating hours. None stands for no PM."""

    label: str
    approved: float | None
    today: float | None


@dataclass(frozen=True)
class NewBreakdowns:
    label: str
    count: int


@dataclass(frozen=True, kw_only=True)
class ChangesSinceApproval:
    # Why the plan cannot be worked out today, if it cannot.
    problem: str = ""
    intervals: list[ChangedInterval] = field(default_factory=list)
    breakdowns: list[NewBreakdowns] = field(default_factory=list)
    # The labels of the blocks that have come into the diagram or have left it.
    added_or_removed: list[str] = field(default_factory=list)

    @property
    def needs_new_plan(self) -> bool:
        """New breakdowns alone do not call for a new plan, as long as they change no interval."""
        return bool(self.problem or self.intervals or self.added_or_removed)


def changes_since_approval(plan: Plan, approved: PlanResult) -> ChangesSinceApproval:
    """What has changed for the approved target. `approved` is the plan's result as it was approved."""
    approved_outcome = approved.outcome_for(plan.approved_target)
    assert approved_outcome is not None
    try:
        today = work_out(plan, [approved_outcome.target])
    except ValidationError as error:
        return ChangesSinceApproval(problem=" ".join(error.messages))

    [todays_outcome] = today.outcomes
    approved_leaves = {leaf.key: leaf for leaf in approved.leaves}
    todays_leaves = {leaf.key: leaf for leaf in today.leaves}
    return ChangesSinceApproval(
        intervals=_changed_intervals(approved.units, approved_outcome, todays_outcome),
        breakdowns=_new_breakdowns(approved_leaves, todays_leaves),
        added_or_removed=_added_or_removed(approved_leaves, todays_leaves),
    )


def _changed_intervals(units: list[Unit], approved: Outcome, today: Outcome) -> list[ChangedInterval]:
    changed = []
    for unit in units:
        old = approved.interval_of(unit)
        new = today.interval_of(unit)
        difference = abs((new or 0) - (old or 0))
        if difference > INTERVAL_TOLERANCE * (old or 0):
            changed.append(ChangedInterval(unit.label, old, new))
    return changed


def _new_breakdowns(approved: dict[str, Leaf], today: dict[str, Leaf]) -> list[NewBreakdowns]:
    found = []
    for key, leaf in today.items():
        if key in approved and leaf.breakdowns > approved[key].breakdowns:
            found.append(NewBreakdowns(leaf.label, leaf.breakdowns - approved[key].breakdowns))
    return found


def _added_or_removed(approved: dict[str, Leaf], today: dict[str, Leaf]) -> list[str]:
    leaves = approved | today
    in_only_one = approved.keys() ^ today.keys()
    return [leaves[key].label for key in sorted(in_only_one)]
