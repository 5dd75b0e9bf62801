"""Every policy side by side, under one law."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from plant.pages import formats
from reliability.analysis.pages.charts.figures import BLUE, GREY, ORANGE, Figure, figure, line
from reliability.methods import (
    Costs,
    Law,
    age_replacement_rate,
    best_age_replacement,
    best_block_replacement,
    best_inspection,
    block_replacement_rate,
    reliability_with_pm,
)
from reliability.methods.replacement.policies import built_up_cost, shortcut_interval


@dataclass(frozen=True)
class Option:
    name: str
    # None is running to failure.
    interval: float | None
    cost: float
    # Against running to failure.
    cost_change: float
    availability: float
    reliability: float | None


class WhatIf:
    def __init__(self, law: Law, given: dict[str, Any], *, advised: float | None, mtbf: float | None) -> None:
        self.law, self._given = law, given
        self.durations = Costs(planned=given["planned_hours"], failure=given["repair_hours"])
        rates = {name: given[name] or 0 for name in ("labour_rate", "lost_production_rate", "parts")}
        self.built_up = any(rates.values())
        if self.built_up:
            self.costs = Costs(
                **{name: built_up_cost(hours=hours, **rates) for name, hours in vars(self.durations).items()}
            )
        else:
            self.costs = Costs(planned=given["cost_planned"], failure=given["cost_failure"])
        self._unplanned = float(age_replacement_rate(law, np.inf, self.costs))
        self.options = self._options(advised)
        self.charted = (
            given["interval"]
            or advised
            or next((each.interval for each in self.options if each.interval), None)
        )
        shortcut = shortcut_interval(law, self.durations)
        self.shortcut = self._option("", shortcut) if shortcut else None
        try:
            self.inspection = best_inspection(
                failures_per_period=given["period_hours"] / (mtbf or float(law.mean_life_up_to(np.inf))),
                **{name: given[name] for name in ("repair_hours", "inspection_hours", "period_hours")},
            )
        except ValueError:
            self.inspection = None  # type: ignore[assignment]

    def total_availability(self, option: Option) -> float | None:
        return self.inspection.total_availability(option.availability) if self.inspection else None

    @property
    def rows(self) -> list[tuple[Option, float | None]]:
        return [(option, self.total_availability(option)) for option in self.options]

    @property
    def cheapest(self) -> Option:
        return min(self.options, key=lambda option: round(option.cost_change, 4))

    def _options(self, advised: float | None) -> list[Option]:
        law, target = self.law, self._given["reliability"] / 100
        options = [self._option(_("Run to failure"), None)]
        if self._given["interval"]:
            options.append(self._option(_("Your interval"), self._given["interval"]))
        options += [
            self._option(_("By age, for least cost"), best_age_replacement(law, self.costs).interval),
            self._option(
                _("By age, for least downtime"),
                best_age_replacement(law, self.durations, "downtime").interval,
            ),
            self._option(
                _("By the clock (block), for least cost"),
                best_block_replacement(law, self.costs).interval,
                block=True,
            ),
            self._option(
                _("By the clock (block), for least downtime"),
                best_block_replacement(law, self.durations, "downtime").interval,
                block=True,
            ),
        ]
        if age := float(law.age_at(target)):
            options.append(
                self._option(
                    _("At a reliability of %(level)s") % {"level": formats.fine_percent(target)}, age
                )
            )
        if advised:
            options.append(self._option(_("The advised interval"), advised))
        return options

    def _option(self, name: str, interval: float | None, *, block: bool = False) -> Option:
        rate = block_replacement_rate if block and interval else age_replacement_rate
        cost = float(rate(self.law, interval or np.inf, self.costs))
        down = float(rate(self.law, interval or np.inf, self.durations, "downtime"))
        reliability = float(self.law.reliability(interval)) if interval else None
        return Option(name, interval, cost, cost / self._unplanned - 1, max(1 - down, 0), reliability)

    def chart(self) -> Figure | None:
        if not (interval := self.charted):
            return None
        within = np.linspace(0, interval, 25)
        cycles = int(np.clip(np.ceil(float(self.law.age_at(0.05)) / interval), 3, 12))
        times = (
            np.concatenate([within * (1 - 1e-9) + cycle * interval for cycle in range(cycles)])
            + 1e-10 * interval
        )
        hover = "%{y:.1%} · %{x:,.4~r} h"
        traces = [
            line(times, self.law.reliability(times), _("Without PM"), hover, ORANGE, dash="dash"),
            line(times, reliability_with_pm(self.law, times, interval), _("With PM"), hover, BLUE),
            line(
                times,
                self.law.reliability(times % interval),
                _("Only since the last PM"),
                hover,
                GREY,
                dash="dot",
                width=1.25,
            ),
        ]
        y = {"title": _("Chance of no failure so far"), "tickformat": ".0%", "range": [0, 1.02]}
        return figure(traces, x={"title": _("Operating hours"), "range": [0, cycles * interval]}, y=y)
