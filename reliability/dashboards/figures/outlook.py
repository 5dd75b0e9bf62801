"""What is likely to fail soon, and what the advice that nobody has adopted would save."""

import math
from dataclasses import dataclass
from statistics import median

import scipy

from plant.assets.models import AssetQuerySet, Level, Site
from plant.timekeeping.periods import YEAR_DAYS
from plant.work.models import Task
from reliability.analysis.models import Analysis
from reliability.analysis.totals.sums import TOTALS

# In days.
HORIZONS = (7, 30)
# A large site has ten thousand analyses, so only these columns are read.
_COLUMNS = (
    *TOTALS,
    "interval",
    "saving",
    "yearly_saving",
    "failures",
    "age",
    "notes",
    "asset__name",
    "asset__tag",
    "asset__level",
    "asset__parent",
    "asset__machine__name",
    "asset__machine__tag",
)


@dataclass(frozen=True)
class Risk:
    """How likely one asset is to fail soon, and what that would cost."""

    analysis: Analysis
    # Of a failure within each of the `HORIZONS`.
    chances: tuple[float, ...]
    cost: float | None
    # Whether the cost is the site's usual one, because the asset has none of its own.
    is_assumed: bool
    # Whether the chances come from its rate of breakdowns alone, without its age.
    is_rough: bool

    @property
    def weighted(self) -> float | None:
        """The cost to expect within the longest horizon."""
        if self.cost is None:
            return None
        return self.cost * self.chances[-1]


@dataclass(frozen=True)
class Expected:
    """The number of breakdowns to expect within some days."""

    days: int
    mean: float

    @property
    def range(self) -> tuple[int, int]:
        """The number lies in this range nine times in ten, if failures come at random."""
        if not self.mean:
            return 0, 0
        low, high = scipy.stats.poisson.interval(0.9, self.mean)
        return int(low), int(high)


@dataclass(frozen=True)
class Outlook:
    site: Site
    risks: list[Risk]
    expected: list[Expected]
    # The advice that no task follows yet.
    unadopted: list[Analysis]

    @property
    def saving(self) -> float:
        """What the unadopted advice would save in a year, where its costs are known."""
        return sum(analysis.yearly_saving or 0 for analysis in self.unadopted)

    @property
    def assumed(self) -> int:
        """How much of the unadopted advice has no saving in money."""
        return sum(not analysis.yearly_saving for analysis in self.unadopted)


def outlook_of(site: Site, assets: AssetQuerySet) -> Outlook:
    stored = Analysis.objects.filter(asset__in=assets.filter(site=site).in_service())
    analyses = stored.select_related("asset__machine").only(*_COLUMNS).list_for_forecast()
    running = [analysis for analysis in analyses if analysis.basis.running_today]
    return Outlook(site, _risks(running), _expected_breakdowns(running), _unadopted(site, analyses))


def _risks(running: list[Analysis]) -> list[Risk]:
    """The largest first. A machine that is advised by component is left to its components."""
    may_fail = []
    for analysis in running:
        if (analysis.breakdowns or analysis.law) and not analysis.basis.by_components:
            may_fail.append(analysis)
    known_costs = [analysis.failure_cost for analysis in may_fail if analysis.failure_cost]
    usual_cost = median(known_costs) if known_costs else None
    risks = [_risk(analysis, usual_cost) for analysis in may_fail]
    return sorted(risks, key=lambda risk: -(risk.weighted or risk.chances[-1]))


def _risk(analysis: Analysis, usual_cost: float | None) -> Risk:
    log_survivals = _log_survivals_from_age(analysis)
    is_rough = log_survivals is None
    if log_survivals is None:
        log_survivals = [-_breakdowns_at_its_rate(analysis, days) for days in HORIZONS]
    own_cost = analysis.failure_cost
    return Risk(
        analysis,
        chances=tuple(-math.expm1(log_survival) for log_survival in log_survivals),
        cost=own_cost or usual_cost,
        is_assumed=own_cost is None,
        is_rough=is_rough,
    )


def _log_survivals_from_age(analysis: Analysis) -> list[float] | None:
    """The logarithm of the chance of running through each horizon, from today's age.

    None where its distribution or its age is not known, or where the distribution says that no unit gets so old.
    """
    law, age = analysis.trusted_law, analysis.age
    if law is None or age is None:
        return None
    later_ages = [age + _operating_hours_in(analysis, days) for days in HORIZONS]
    today, *later = law.log_reliability([age, *later_ages]).tolist()
    if not math.isfinite(today):
        return None
    return [log_reliability - today for log_reliability in later]


def _expected_breakdowns(running: list[Analysis]) -> list[Expected]:
    # A machine's count takes in those of its components, which must not be counted again.
    running_ids = {analysis.pk for analysis in running}
    outermost = []
    for analysis in running:
        if analysis.asset.level == Level.MACHINE or analysis.asset.parent_id not in running_ids:
            outermost.append(analysis)

    expected = []
    for days in HORIZONS:
        mean = sum(_breakdowns_at_its_rate(analysis, days) for analysis in outermost)
        expected.append(Expected(days, mean))
    return expected


def _unadopted(site: Site, analyses: list[Analysis]) -> list[Analysis]:
    """The largest saving first."""
    renewed = set(Task.objects.in_force().filter(site=site, renews=True).values_list("asset", flat=True))
    unadopted = []
    for analysis in analyses:
        if analysis.interval and not analysis.doubtful and analysis.pk not in renewed:
            unadopted.append(analysis)
    return sorted(unadopted, key=lambda analysis: (-(analysis.yearly_saving or 0), -(analysis.saving or 0)))


def _operating_hours_in(analysis: Analysis, days: int) -> float:
    return (analysis.basis.hours_a_year or 0) * days / YEAR_DAYS


def _breakdowns_at_its_rate(analysis: Analysis, days: int) -> float:
    mtbf = analysis.totals.mtbf
    return _operating_hours_in(analysis, days) / mtbf if mtbf else 0.0
