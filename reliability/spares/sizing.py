"""Each part's demand and stock levels, from the lives of the assets that it fits and their PM tasks."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import timedelta

from django.db.models import Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Site
from plant.stores.models import Fit, Move, Movement, Part, PartQuerySet, signed_quantity
from plant.stores.quantities import Quantity, exact_quantity, is_measure
from plant.timekeeping.periods import YEAR_DAYS
from plant.work.models import Task
from reliability.analysis.models import Analysis
from reliability.analysis.refresh.refreshing import refresh, stale_machines
from reliability.methods import Costs, block_replacement_rate, economic_quantity, reorder_point, spares_demand
from reliability.methods.spares import abc_classes, rounded_up, shortcut_demand


@dataclass(frozen=True)
class Use:
    fit: Fit
    # A year. None where nothing is known.
    demand: float | None
    basis: str
    task: Task | None = None
    # What a common hand calculation gives, where that is far off.
    shortcut: float | None = None


@dataclass
class Sized:
    part: Part
    uses: list[Use] = field(default_factory=list)
    issued: Quantity = 0
    abc: str = ""

    @property
    def demand(self) -> float | None:
        known = [use.demand for use in self.uses if use.demand is not None]
        return self.part.yearly_use if self.part.yearly_use is not None else sum(known) if known else None

    @property
    def is_partial(self) -> bool:
        return (
            self.part.yearly_use is None
            and self.demand is not None
            and any(use.demand is None for use in self.uses)
        )

    @property
    def budget(self) -> float | None:
        return (
            None
            if self.demand is None or self.part.unit_price is None
            else self.demand * float(self.part.unit_price)
        )

    @property
    def is_measured(self) -> bool:
        """Whether it can be ordered in fractions. Without a unit, a renewal that takes a fraction says so."""
        return is_measure(self.part.unit) if self.part.unit else self._takes_fractions

    @property
    def _takes_fractions(self) -> bool:
        return any(use.fit.quantity % 1 for use in self.uses)

    @property
    def portion(self) -> Quantity:
        """How much goes at a time. Pieces fail one by one, but an oil change takes all its litres at once."""
        if self.is_measured or self._takes_fractions:
            return max((use.fit.quantity for use in self.uses), default=1)
        return 1

    @property
    def order_quantity(self) -> Quantity | None:
        part = self.part
        if not (self.demand and part.unit_price and part.holding_percent) or part.order_cost is None:
            return None
        cheapest = economic_quantity(
            demand=self.demand,
            order_cost=float(part.order_cost),
            unit_price=float(part.unit_price),
            holding_rate=part.holding_percent / 100,
        )
        if self.is_measured:
            return max(_up_to_two_figures(cheapest), self.portion)
        return max(rounded_up(cheapest), 1)

    @property
    def reorder_point(self) -> Quantity | None:
        part = self.part
        if self.demand is None or part.lead_time_days is None:
            return None
        level = part.service_percent / 100 if part.service_percent else None
        portions = self.demand / float(self.portion) * part.lead_time_days / YEAR_DAYS
        return exact_quantity(reorder_point(portions, level) * self.portion)

    @property
    def position(self) -> Quantity:
        """What is on the shelf or on order."""
        return max(self.part.stock, 0) + self.part.on_order

    @property
    def leftover(self) -> Quantity:
        """What remains after the last whole renewal. 150 L of oil are no use to a gearbox that takes 200 L."""
        return self.position % self.portion if self.uses else 0

    @property
    def to_order(self) -> Quantity:
        """Once stock and orders are down to the reorder point: the order quantity, or what it takes to get above it."""
        point = self.reorder_point or 0
        has_demand = self.demand if self.demand is not None else self.issued
        if not (has_demand and self.part.is_known) or self.position - self.leftover > point:
            return 0
        wanted = max(self.order_quantity or self.portion, point + self.portion - self.position)
        return exact_quantity(wanted) if self.is_measured else math.ceil(wanted)

    @property
    def on_order_after(self) -> Quantity:
        return exact_quantity(self.part.on_order + self.to_order)

    @property
    def order_value(self) -> float | None:
        return None if self.part.unit_price is None else float(self.to_order) * float(self.part.unit_price)


def _up_to_two_figures(amount: float) -> Quantity:
    """Such as 0.35 or 4.2. From ten up it is whole."""
    if amount <= 0:
        return 0
    places = max(1 - math.floor(math.log10(amount)), 0)
    return exact_quantity(rounded_up(amount * 10**places) / 10**places)


def size_parts(site: Site) -> list[Sized]:
    sized = _sized(site.pk, Part.objects.filter(site=site))
    priced = [each for each in sized if each.budget is not None]
    for each, letter in zip(priced, abc_classes([each.budget or 0 for each in priced]), strict=True):
        each.abc = letter
    return sized


def size_part(part: Part) -> Sized:
    """With no ABC class, which takes all of the site's parts."""
    [sized] = _sized(part.site_id, Part.objects.filter(pk=part.pk))
    return sized


def _sized(site_id: int, parts: PartQuerySet) -> list[Sized]:
    sized = {part.pk: Sized(part) for part in parts.with_stock().order_by("key")}
    fits = Fit.objects.filter(part__in=sized, asset__retired=None)
    assets = Asset.objects.filter(pk__in=fits.values("asset"))
    refresh(stale_machines(assets))
    analyses = Analysis.objects.filter(asset__in=assets).defer("evidence", "prior").in_bulk()
    renewing = defaultdict(list)
    for task in Task.objects.in_force().filter(site=site_id, renews=True):
        renewing[task.asset_id].append(task)
    for fit in fits.select_related("asset__machine").order_by("pk"):
        tasks = [task for pk in fit.asset.path for task in renewing[pk]]
        sized[fit.part_id].uses.append(_use(fit, analyses.get(fit.asset_id), tasks))

    last_year = Movement.objects.filter(
        part__in=sized, kind__in=[Move.ISSUE, Move.RETURN], at__gte=timezone.now() - timedelta(days=YEAR_DAYS)
    )
    for pk, moved in last_year.values_list("part").annotate(sum=Sum(signed_quantity())):
        sized[pk].issued = -moved
    return list(sized.values())


def _use(fit: Fit, analysis: Analysis | None, tasks: list[Task]) -> Use:
    quantity = float(fit.quantity)
    hours = analysis.detail["basis"]["hours_a_year"] if analysis else None

    def jobs_a_year(task: Task) -> float:
        return (hours or 0) / task.every if task.by_age else YEAR_DAYS / task.interval.days

    task = max(tasks, key=jobs_a_year, default=None)
    # Jobs by the clock or from above add up. One by its own age comes round only if those leave it time to.
    by_own_age = [each for each in tasks if each.by_age and each.asset_id == fit.asset_id]
    regardless = sum(jobs_a_year(each) for each in tasks if each not in by_own_age)
    by_age = max(map(jobs_a_year, by_own_age), default=0.0)
    planned = regardless * math.ceil(by_age / regardless or 1) if regardless else by_age
    if (
        analysis is None
        or not hours
        or analysis.detail["basis"]["by_components"]
        or not (analysis.breakdowns or analysis.law)
    ):
        if planned:
            return Use(fit, quantity * planned, _("Its PM task alone"), task)
        by_components = analysis and analysis.detail["basis"]["by_components"]
        return Use(
            fit,
            None,
            _("Fit it to one of this machine's components")
            if by_components
            else _("No failure logged, and no PM task"),
        )

    law = analysis.trusted_law
    if law is None:
        failures = hours / mtbf if (mtbf := analysis.totals.mtbf) else 0
        return Use(
            fit, quantity * (failures + planned), _("Its rate of breakdowns so far, which is rough"), task
        )
    if task is None:
        demand, shortcut = (each(law, hours, positions=quantity) for each in (spares_demand, shortcut_demand))
        return Use(fit, demand, _("Its mean life"), shortcut=shortcut if shortcut > 1.5 * demand else None)
    interval = hours / planned
    if not regardless:
        demand = spares_demand(law, hours, positions=quantity, interval=interval)
    else:  # its own failures do not put the job off
        demand = quantity * hours * float(block_replacement_rate(law, interval, Costs(planned=1, failure=1)))
    return Use(fit, demand, _("Its life under its PM task"), task)
