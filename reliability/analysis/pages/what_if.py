"""The what-if panel: every replacement policy side by side, under one distribution."""

from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _

from plant.pages import formats
from reliability.analysis.pages.charts.figures import BLUE, GREY, ORANGE, Figure, figure, line
from reliability.methods import (
    Costs,
    Inspection,
    Law,
    best_inspection,
    reliability_with_pm,
    run_to_failure_rate,
)
from reliability.methods.replacement.policies import (
    BEST_INTERVAL,
    RATE_AT_INTERVAL,
    Objective,
    Policy,
    built_up_cost,
    shortcut_interval,
)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The figures that the user is trying."""

    interval: float | None
    target_reliability: float
    # The hours of a planned job and of a repair.
    durations: Costs
    typed_costs: Costs
    # If any of these three is given, the costs are built up from them and the typed costs are not used.
    labour_rate: float
    lost_production_rate: float
    parts: float
    inspection_hours: float
    period_hours: float

    @property
    def is_built_up(self) -> bool:
        return bool(self.labour_rate or self.lost_production_rate or self.parts)

    @property
    def costs(self) -> Costs:
        if not self.is_built_up:
            return self.typed_costs
        return Costs(
            planned=self._cost_of(self.durations.planned), failure=self._cost_of(self.durations.failure)
        )

    def _cost_of(self, hours: float) -> float:
        return built_up_cost(
            hours=hours,
            labour_rate=self.labour_rate,
            lost_production_rate=self.lost_production_rate,
            parts=self.parts,
        )


@dataclass(frozen=True)
class Option:
    """One policy at one interval: a row of the panel."""

    name: str
    # None means running to failure.
    interval: float | None
    # The cost per hour, and its change as a share of the cost of running to failure.
    cost: float
    cost_change: float
    availability: float
    # The chance of reaching the interval without a failure.
    reliability: float | None


class WhatIf:
    """`advised` is the interval of the asset's advice. `mtbf` sets the rate of failures for the inspections."""

    def __init__(self, law: Law, scenario: Scenario, *, advised: float | None, mtbf: float | None) -> None:
        self.law = law
        self._scenario = scenario
        self.built_up = scenario.is_built_up
        self.costs = scenario.costs
        self._cost_of_running_to_failure = run_to_failure_rate(law, self.costs)
        self.options = self._options(advised)
        # The interval that the chart shows.
        self.charted = scenario.interval or advised or self._first_interval()
        self.shortcut = self._shortcut()
        self.inspection = self._inspection(mtbf)

    @property
    def rows(self) -> list[tuple[Option, float | None]]:
        """Each option with its total availability."""
        return [(option, self.total_availability(option)) for option in self.options]

    @property
    def cheapest(self) -> Option:
        """The first of the options whose costs differ only by rounding, so running to failure wins a tie."""
        return min(self.options, key=lambda option: round(option.cost_change, 4))

    def total_availability(self, option: Option) -> float | None:
        return self.inspection.total_availability(option.availability) if self.inspection else None

    def chart(self) -> Figure | None:
        """Reliability with and without PM. None if there is no interval to show."""
        interval = self.charted
        if not interval:
            return None
        cycles = int(np.clip(np.ceil(float(self.law.age_at(0.05)) / interval), 3, 12))
        # Each cycle's times lie just inside it, so that the saw-tooth line jumps exactly at the renewal.
        within_cycle = np.linspace(0, interval, 25) * (1 - 1e-9)
        times = (
            np.concatenate([within_cycle + cycle * interval for cycle in range(cycles)]) + 1e-10 * interval
        )

        without_pm = self.law.reliability(times)
        with_pm = reliability_with_pm(self.law, times, interval)
        since_last_pm = self.law.reliability(times % interval)
        hover = "%{y:.1%} · %{x:,.4~r} h"
        traces = [
            line(times, without_pm, _("Without PM"), hover, ORANGE, dash="dash"),
            line(times, with_pm, _("With PM"), hover, BLUE),
            line(times, since_last_pm, _("Only since the last PM"), hover, GREY, dash="dot", width=1.25),
        ]
        x_axis = {"title": _("Operating hours"), "range": [0, cycles * interval]}
        y_axis = {"title": _("Chance of no failure so far"), "tickformat": ".0%", "range": [0, 1.02]}
        return figure(traces, x=x_axis, y=y_axis)

    def _options(self, advised: float | None) -> list[Option]:
        options = [self._option(_("Run to failure"), None)]
        if self._scenario.interval:
            options.append(self._option(_("Your interval"), self._scenario.interval))
        options += [
            self._best_option(_("By age, for least cost"), "age", "cost"),
            self._best_option(_("By age, for least downtime"), "age", "downtime"),
            self._best_option(_("By the clock (block), for least cost"), "block", "cost"),
            self._best_option(_("By the clock (block), for least downtime"), "block", "downtime"),
        ]
        target = self._scenario.target_reliability
        age_at_target = float(self.law.age_at(target))
        if age_at_target:
            name = _("At a reliability of %(level)s") % {"level": formats.fine_percent(target)}
            options.append(self._option(name, age_at_target))
        if advised:
            options.append(self._option(_("The advised interval"), advised))
        return options

    def _best_option(self, name: str, policy: Policy, objective: Objective) -> Option:
        costs = self._scenario.durations if objective == "downtime" else self.costs
        best = BEST_INTERVAL[policy](self.law, costs, objective)
        return self._option(name, best.interval, policy)

    def _option(self, name: str, interval: float | None, policy: Policy = "age") -> Option:
        if interval:
            rate, age, reliability = RATE_AT_INTERVAL[policy], interval, float(self.law.reliability(interval))
        else:
            # Running to failure is replacement at an infinite age.
            rate, age, reliability = RATE_AT_INTERVAL["age"], np.inf, None
        cost = float(rate(self.law, age, self.costs, "cost"))
        share_down = float(rate(self.law, age, self._scenario.durations, "downtime"))
        cost_change = cost / self._cost_of_running_to_failure - 1
        return Option(name, interval, cost, cost_change, max(1 - share_down, 0), reliability)

    def _first_interval(self) -> float | None:
        for option in self.options:
            if option.interval:
                return option.interval
        return None

    def _shortcut(self) -> Option | None:
        interval = shortcut_interval(self.law, self._scenario.durations)
        return self._option("", interval) if interval else None

    def _inspection(self, mtbf: float | None) -> Inspection | None:
        """None if the repairs and inspections would take longer than the period."""
        scenario = self._scenario
        hours_between_failures = mtbf or float(self.law.mean_life_up_to(np.inf))
        try:
            return best_inspection(
                failures_per_period=scenario.period_hours / hours_between_failures,
                repair_hours=scenario.durations.failure,
                inspection_hours=scenario.inspection_hours,
                period_hours=scenario.period_hours,
            )
        except ValueError:
            return None
