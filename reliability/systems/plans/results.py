"""What a worked-out plan consists of. The same result is shown, exported, and kept when the plan is approved."""

from dataclasses import dataclass

from reliability import methods
from reliability.analysis.advice.notes import Note
from reliability.systems.diagram import Source


@dataclass(frozen=True, kw_only=True)
class Unit:
    """A subsystem, machine or component that gets an interval of its own. All within it are renewed together."""

    # The key of its node in the diagram.
    key: str
    asset_id: int
    label: str
    # From 0 for the hardest to improve, to 1 for the easiest.
    feasibility: float


@dataclass(frozen=True, kw_only=True)
class Leaf:
    """A block of the diagram that has no members, and what the plan assumes about it."""

    key: str
    asset_id: int
    is_unassigned: bool
    tag: str
    label: str
    # None if it is taken never to fail.
    law: methods.Law | None
    source: Source
    dates_mislead: bool
    # How many it had when the plan was worked out.
    breakdowns: int
    notes: list[Note]


@dataclass(frozen=True)
class Outcome:
    """What the plan gives for one of its targets."""

    target: float
    # The intervals and costs, by the keys of the units and leaves. None if the target is out of reach.
    figures: methods.Plan | None

    @property
    def has_intervals(self) -> bool:
        """False if the target is out of reach, or is met without any PM."""
        return self.figures is not None and not self.figures.already_met

    def interval_of(self, unit: Unit) -> float | None:
        """In operating hours. None if the unit gets no PM."""
        return self.figures.intervals.get(unit.key) if self.figures else None

    def interval_of_leaf(self, leaf: Leaf) -> float | None:
        """That of the unit which holds the leaf. None if the leaf never fails, or gets no PM."""
        if self.figures is None or leaf.key not in self.figures.leaves:
            return None
        return self.figures.leaves[leaf.key].interval


@dataclass(frozen=True, kw_only=True)
class PlanResult:
    # Changes when someone edits the plan, the tree or the log, but not when only time passes.
    fingerprint: str
    currency: str
    # The mean operating hours in a day, for giving the intervals in days too.
    hours_a_day: float
    # Whether the system needs every one of its units.
    is_series: bool
    units: list[Unit]
    leaves: list[Leaf]
    # One for each of the plan's targets.
    outcomes: list[Outcome]

    def outcome_for(self, target: float | None) -> Outcome | None:
        """None if that is not one of the plan's targets."""
        for outcome in self.outcomes:
            if outcome.target == target:
                return outcome
        return None
