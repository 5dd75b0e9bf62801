"""How many of a spare part one asset uses in a year, from the asset's lives and its PM tasks."""

import math
from dataclasses import dataclass

from django.utils.translation import gettext as _

from plant.stores.models import Fit
from plant.timekeeping.periods import YEAR_DAYS
from plant.work.models import Task
from reliability.analysis.models import Analysis
from reliability.methods import Costs, Law, block_replacement_rate, spares_demand
from reliability.methods.spares import shortcut_demand

# The common hand calculation is pointed out where it gives more than this many times the true demand.
SHORTCUT_FAR_OFF = 1.5
# When every renewal costs 1, the cost per hour is the number of renewals per hour.
UNIT_COSTS = Costs(planned=1, failure=1)


@dataclass(frozen=True)
class Use:
    """The use of a part on one of the assets that it fits."""

    fit: Fit
    # Parts a year, or None if nothing is known.
    demand: float | None
    # What the demand was worked out from, or what is missing, in words.
    basis: str
    # The PM task that renews the asset most often.
    task: Task | None = None
    # What the common hand calculation gives, where that is far off.
    shortcut: float | None = None


@dataclass(frozen=True)
class PlannedRenewals:
    """What all the PM tasks of one asset add up to."""

    a_year: float
    most_frequent_task: Task | None
    # Whether some renewals come at fixed times, so that a failure of the asset does not put them off.
    at_fixed_times: bool


def use_of(fit: Fit, analysis: Analysis | None, tasks: list[Task]) -> Use:
    """Works out the use on the fit's asset. `tasks` are those that renew this asset or an asset above it."""
    if analysis is None:
        return _use_without_lives(fit, _planned_renewals(fit, tasks, hours_a_year=0), by_components=False)

    hours_a_year = analysis.basis.hours_a_year or 0
    by_components = analysis.basis.by_components
    planned = _planned_renewals(fit, tasks, hours_a_year)
    has_lives = analysis.breakdowns or analysis.law
    if by_components or not hours_a_year or not has_lives:
        return _use_without_lives(fit, planned, by_components=by_components)

    law = analysis.trusted_law
    if law is None:
        return _use_from_mtbf(fit, planned, analysis.totals.mtbf, hours_a_year)
    if planned.most_frequent_task is None:
        return _use_when_run_to_failure(fit, law, hours_a_year)
    return _use_with_pm(fit, planned, law, hours_a_year)


def _planned_renewals(fit: Fit, tasks: list[Task], hours_a_year: float) -> PlannedRenewals:
    def jobs_a_year(task: Task) -> float:
        if task.by_age:
            return hours_a_year / task.interval.every
        return YEAR_DAYS / task.interval.days

    # Tasks that follow the calendar, or that renew an asset above this one, add up.
    # Of the tasks that follow this asset's own age, only the most frequent ever comes due.
    at_fixed_times = by_own_age = 0.0
    for task in tasks:
        if task.by_age and task.asset_id == fit.asset_id:
            by_own_age = max(by_own_age, jobs_a_year(task))
        else:
            at_fixed_times += jobs_a_year(task)

    most_frequent = max(tasks, key=jobs_a_year, default=None)
    if not at_fixed_times:
        return PlannedRenewals(by_own_age, most_frequent, at_fixed_times=False)
    # Each job at a fixed time resets the age, so a task by age adds only the jobs that fit between two of them.
    jobs_per_cycle = max(math.ceil(by_own_age / at_fixed_times), 1)
    return PlannedRenewals(at_fixed_times * jobs_per_cycle, most_frequent, at_fixed_times=True)


def _use_without_lives(fit: Fit, planned: PlannedRenewals, *, by_components: bool) -> Use:
    if planned.a_year:
        demand = float(fit.quantity) * planned.a_year
        return Use(fit, demand, _("Worked out from the PM task alone"), planned.most_frequent_task)
    if by_components:
        return Use(fit, None, _("Use unknown. Fit the part to one of this machine's components instead."))
    return Use(fit, None, _("Use unknown. This asset has no logged failure and no PM task."))


def _use_from_mtbf(fit: Fit, planned: PlannedRenewals, mtbf: float | None, hours_a_year: float) -> Use:
    failures_a_year = hours_a_year / mtbf if mtbf else 0
    demand = float(fit.quantity) * (failures_a_year + planned.a_year)
    basis = _("A rough estimate from the asset's rate of breakdowns so far")
    return Use(fit, demand, basis, planned.most_frequent_task)


def _use_when_run_to_failure(fit: Fit, law: Law, hours_a_year: float) -> Use:
    demand = spares_demand(law, hours_a_year, positions=float(fit.quantity))
    shortcut = shortcut_demand(law, hours_a_year, positions=float(fit.quantity))
    is_far_off = shortcut > SHORTCUT_FAR_OFF * demand
    basis = _("Worked out from the asset's mean life")
    return Use(fit, demand, basis, shortcut=shortcut if is_far_off else None)


def _use_with_pm(fit: Fit, planned: PlannedRenewals, law: Law, hours_a_year: float) -> Use:
    quantity = float(fit.quantity)
    interval = hours_a_year / planned.a_year
    if planned.at_fixed_times:
        renewals_an_hour = float(block_replacement_rate(law, interval, UNIT_COSTS))
        demand = quantity * hours_a_year * renewals_an_hour
    else:
        demand = spares_demand(law, hours_a_year, positions=quantity, interval=interval)
    return Use(fit, demand, _("Worked out from the asset's life and its PM task"), planned.most_frequent_task)
