"""A plan as the sheets of a workbook. A target that is out of reach has no rows."""

from plant.pages.exports import Rows
from reliability import methods
from reliability.systems.models import Plan
from reliability.systems.plans.results import PlanResult

from .plan_tables import leaf_rows, unit_rows

FiguresByTarget = dict[float, methods.Plan]


def sheets_of(plan: Plan, result: PlanResult) -> dict[str, Rows]:
    reached = {outcome.target: outcome.figures for outcome in result.outcomes if outcome.figures}
    return {
        "intervals": _interval_rows(result, reached),
        "machines": _machine_rows(result, reached, plan.horizon),
        "targets": _target_rows(reached),
        "about": _about_rows(plan, result),
    }


def _interval_rows(result: PlanResult, reached: FiguresByTarget) -> Rows:
    yield ["target", "name", "feasibility", "current", "allocated", "interval", "interval_days", "jobs"]
    for target, figures in reached.items():
        for row in unit_rows(result, figures):
            yield [
                target,
                row.label,
                row.feasibility,
                row.current,
                row.allocated,
                row.interval,
                row.days,
                row.jobs,
            ]


def _machine_rows(result: PlanResult, reached: FiguresByTarget, horizon: float) -> Rows:
    yield [
        "target",
        "tag",
        "name",
        "law",
        "source",
        "interval",
        "reliability",
        "cost_per_hour",
        "cost_per_cycle",
        "cost",
        "cost_run_to_failure",
        "cheapest_interval",
        "cost_cheapest",
        "pm_buys_nothing",
        "notes",
    ]
    for target, figures in reached.items():
        for row in leaf_rows(result, figures, horizon):
            yield [
                target,
                row.leaf.tag,
                row.leaf.label,
                row.distribution,
                row.leaf.source,
                row.planned.interval,
                row.planned.reliability,
                row.planned.rate,
                row.planned.cost_per_cycle,
                row.cost,
                row.cost_run_to_failure,
                row.planned.cheapest_interval,
                row.cost_cheapest,
                row.planned.pm_buys_nothing,
                " ".join(note.text for note in row.leaf.notes),
            ]


def _target_rows(reached: FiguresByTarget) -> Rows:
    yield [
        "target",
        "mission_reliability",
        "mission_reliability_without",
        "failures",
        "failures_without",
        "cost",
        "cost_run_to_failure",
        "cost_cheapest",
    ]
    for target, figures in reached.items():
        yield [
            target,
            figures.mission_reliability,
            figures.mission_reliability_without,
            figures.failures,
            figures.failures_without,
            figures.cost,
            figures.cost_run_to_failure,
            figures.cost_cheapest,
        ]


def _about_rows(plan: Plan, result: PlanResult) -> Rows:
    yield ["plan", plan.name]
    yield ["asset", plan.asset.tag]
    yield ["mission_hours", plan.mission]
    yield ["horizon_hours", plan.horizon]
    yield ["currency", result.currency]
    if plan.approved_at:
        yield ["approved_target", plan.approved_target]
        yield ["approved_by", str(plan.approved_by)]
        yield ["approved", plan.approved_at.astimezone(plan.site.zone).date()]
