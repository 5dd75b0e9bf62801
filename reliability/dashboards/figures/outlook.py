"""What is likely to fail soon, and what the advice that nobody has adopted would save."""

import math
from dataclasses import dataclass
from statistics import median

from django.db.models import Func, JSONField
from scipy import stats

from plant.assets.models import AssetQuerySet, Level, Site
from plant.timekeeping.periods import YEAR_DAYS
from plant.work.models import Task
from reliability.analysis.models import Analysis
from reliability.analysis.totals.sums import TOTALS

HORIZONS = (7, 30)
# Most of an analysis's detail is of no use here, and a large site has ten thousand of them.
_NEEDED = Func(
    "detail", template="%(expressions)s - '{fits,modes,trend,advice}'::text[]", output_field=JSONField()
)
_NAMING = [f"asset__{name}" for name in ("name", "tag", "level", "parent", "machine__name", "machine__tag")]


@dataclass(frozen=True)
class Risk:
    analysis: Analysis
    # Of a failure within each horizon.
    chances: tuple[float, ...]
    cost: float | None
    is_assumed: bool
    is_rough: bool

    @property
    def weighted(self) -> float | None:
        return self.cost and self.cost * self.chances[-1]


@dataclass(frozen=True)
class Expected:
    days: int
    mean: float

    @property
    def range(self) -> tuple[int, int]:
        """Nine times in ten, if failures come at random."""
        low, high = stats.poisson.interval(0.9, self.mean) if self.mean else (0, 0)
        return int(low), int(high)


@dataclass(frozen=True)
class Outlook:
    site: Site
    risks: list[Risk]
    expected: list[Expected]
    unadopted: list[Analysis]

    @property
    def saving(self) -> float:
        return sum(each.yearly_saving or 0 for each in self.unadopted)

    @property
    def assumed(self) -> int:
        return sum(not each.yearly_saving for each in self.unadopted)


def _hours_in(analysis: Analysis, days: int) -> float:
    return float(analysis.detail["basis"]["hours_a_year"] or 0) * days / YEAR_DAYS


def _at_its_rate(analysis: Analysis, days: int) -> float:
    return _hours_in(analysis, days) / mtbf if (mtbf := analysis.totals.mtbf) else 0.0


def _risk(analysis: Analysis, usual_cost: float | None) -> Risk:
    law, age = analysis.trusted_law, analysis.age
    if law is None or age is None or not math.isfinite(float(law.log_reliability(age))):
        law, surviving = None, [-_at_its_rate(analysis, days) for days in HORIZONS]
    else:
        surviving = [
            float(law.log_reliability(age + _hours_in(analysis, days)) - law.log_reliability(age))
            for days in HORIZONS
        ]
    chances, own = tuple(-math.expm1(each) for each in surviving), analysis.failure_cost
    return Risk(analysis, chances, own or usual_cost, own is None, law is None)


def outlook_of(site: Site, assets: AssetQuerySet) -> Outlook:
    analyses = list(
        Analysis.objects.filter(asset__in=assets.filter(site=site).in_service())
        .select_related("asset__machine")
        .only(*TOTALS, "interval", "saving", "yearly_saving", "failures", "age", "notes", *_NAMING)
        .annotate(needed=_NEEDED)
    )
    for each in analyses:
        each.detail = vars(each)["needed"]
    running = [each for each in analyses if each.detail["basis"]["running_today"]]
    failing = [
        each
        for each in running
        if (each.breakdowns or each.law) and not each.detail["basis"]["by_components"]
    ]
    costs = [each.failure_cost for each in failing if each.failure_cost]
    usual_cost = median(costs) if costs else None
    risks = [_risk(each, usual_cost) for each in failing]

    # A machine's count takes in its components'.
    present = {each.pk for each in running}
    outermost = [
        each for each in running if each.asset.level == Level.MACHINE or each.asset.parent_id not in present
    ]
    renewed = set(Task.objects.in_force().filter(site=site, renews=True).values_list("asset", flat=True))
    unadopted = [each for each in analyses if each.interval and not each.doubtful and each.pk not in renewed]
    return Outlook(
        site,
        sorted(risks, key=lambda each: -(each.weighted or each.chances[-1])),
        [Expected(days, sum(_at_its_rate(each, days) for each in outermost)) for days in HORIZONS],
        sorted(unadopted, key=lambda each: (-(each.yearly_saving or 0), -(each.saving or 0))),
    )
