"""Works out what the log says of each machine and component: totals, lives, fits and trend. It stores nothing.

The advice is a second step, in `advising`, which needs only what is worked out here.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np

from plant.assets.models import inherited
from plant.downtime.clock import Clock
from plant.downtime.machine_log import MachineLog
from plant.timekeeping.periods import HOUR, YEAR_DAYS, Periods
from reliability.analysis.advice.costs import costing_of, durations_of, failure_cost_of
from reliability.analysis.advice.notes import CAUTIONS, notes_on_log
from reliability.analysis.lives.history import Breakdown, History, Life, merged, series_of
from reliability.analysis.lives.silences import silences_of
from reliability.analysis.models import METHOD, Analysis, AnalysisSettings, LeftOut
from reliability.analysis.models.choices import Basis
from reliability.analysis.models.results import FRESH_FOR, FRESH_WHILE_DOWN, packed, packed_lives
from reliability.analysis.totals.days import Days, days_of
from reliability.analysis.totals.sums import ALL_TIME, Totals, downtime_between, totals_between
from reliability.methods import Fits, Law, fit, fit_many, trend
from reliability.methods.estimation.trends import MIN_FAILURES_FOR_TREND
from reliability.methods.replacement.evidence import shape_evidence

YEAR = YEAR_DAYS * 86_400


@dataclass(frozen=True)
class Assessment:
    log: MachineLog
    analyses: list[Analysis]
    # The machine's.
    days: Days


def histories_of(logs: list[MachineLog], only: Container[int] | None = None) -> list[list[History]]:
    """For each log, its machine's history and its components'; or `only` those with these ids."""
    asset_ids = [asset.pk for log in logs for asset in log.equipment]
    left_out = dict(LeftOut.objects.filter(event__asset__in=asset_ids).values_list("event", "renewed"))
    return [
        [History(clock, asset, left_out) for asset in clock.log.equipment if only is None or asset.pk in only]
        for clock in map(Clock, logs)
    ]


def assess(logs: list[MachineLog]) -> list[Assessment]:
    by_machine = histories_of(logs)
    every = [history for histories in by_machine for history in histories]
    settings = {
        each.asset_id: each
        for each in AnalysisSettings.objects.filter(asset__in=[each.asset.pk for each in every])
    }
    fits, usual = iter(fit_many(history.sample for history in every)), AnalysisSettings()
    assessments = []
    for log, histories in zip(logs, by_machine, strict=True):
        analyses = [_analysis(each, next(fits), settings.get(each.asset.pk, usual)) for each in histories]
        whole = next(each for each in histories if each.asset == log.machine)
        silences = [silence.as_note(log.site.zone) for silence in silences_of(whole.clock)]
        for analysis in analyses:
            analysis.notes += silences
        assessments.append(Assessment(log, analyses, days_of(whole, failure_costs_of(analyses))))
    return assessments


def failure_costs_of(analyses: Iterable[Analysis]) -> dict[int, float]:
    """By asset, where that is an amount of money."""
    return {each.pk: each.failure_cost for each in analyses if each.failure_cost}


def trend_series(lives: list[Life]) -> dict[str, Any]:
    """A renewal starts the count again, once there are enough failures since to judge by."""
    renewed = max(
        (index + 1 for index, life in enumerate(lives) if not life.failed and life.ended_by), default=0
    )
    is_enough = sum(life.failed for life in lives[renewed:]) >= MIN_FAILURES_FOR_TREND
    lives = lives[renewed:] if is_enough else lives
    return {
        **series_of([life.hours for life in lives], [life.failed for life in lives]),
        "since_renewal": bool(renewed and is_enough),
    }


def _analysis(history: History, fits: Fits, settings: AnalysisSettings) -> Analysis:
    log, asset, lives = history.clock.log, history.asset, history.sample
    [totals] = totals_between(history, ALL_TIME)
    # The breakdowns that name none of its components.
    unassigned = [
        each for each in history.breakdowns if {part.stop.asset_id for part in each.parts} == {asset.pk}
    ]
    by_components = len(unassigned) < len(history.breakdowns) / 2
    series = trend_series(history.lives)
    tendency = trend(series["times"], series["end"])
    notes = notes_on_log(history, tendency)
    # Like assets would learn a false shape from booked dates, or from a machine's mix of components.
    misleads = by_components or history.has_coarse_dates or any(note["code"] in CAUTIONS for note in notes)
    evidence = None if misleads else shape_evidence(lives)

    now = _instant(log.now)
    ended = history.windows[-1][1] if history.windows and not history.running_today else None
    down = any(stop.still_down for stop in log.stops)
    return Analysis(
        asset=asset,
        machine_pk=log.machine.pk,
        history_version=log.machine.history_version,
        method=METHOD,
        as_of=now,
        expires=now + (FRESH_WHILE_DOWN if down else FRESH_FOR) if log.kept_up else None,
        **totals._asdict(),
        failures=len(lives.failures),
        age=history.age,
        running_by=log.calendar.text if history.running_today and not down else "",
        running_rate=history.clock.usual_rate,
        records_end=None if ended is None else _instant(ended),
        pool=f"{asset.equipment_class_id}{'-invented' * log.site.invented}"
        if asset.equipment_class_id
        else "",
        evidence=packed(evidence) if asset.equipment_class_id else None,
        notes=notes,
        life_hours=packed_lives(history.lives),
        detail={
            **fits.as_dict(),
            "trend": tendency.as_dict(),
            "modes": _modes(history),
            "unassigned": {"breakdowns": len(unassigned), "hours": _downtime(history, unassigned)},
            "basis": {**_basis(history, totals, settings), "by_components": by_components},
        },
    )


def _basis(history: History, totals: Totals, settings: AnalysisSettings) -> dict[str, Any]:
    """All that the advice needs besides the lives."""
    log = history.clock.log
    lineage = log.lineage(history.asset)
    renewals = [
        (each.end - each.start) / HOUR
        for each in history.renewals
        if each.stop.asset_id == history.asset.pk and each.stop.end
    ]
    planned_hours = (
        settings.planned_hours
        or inherited("planned_hours", lineage)
        or (float(np.mean(renewals)) if renewals else None)
    )
    hours = {"planned_hours": planned_hours, "repair_hours": totals.mttr}
    law: Law | None = None
    if settings.basis == Basis.STATED:
        law = settings.stated_law
    elif settings.basis == Basis.PINNED:
        how: dict[str, Any] = {
            "families": [settings.family],
            "method": settings.method,
            "ranks": settings.ranks,
        }
        law = fit(history.sample, **how)[settings.family].law
    years = sum(end - start for start, end in history.windows) / YEAR
    return {
        "rests_on": settings.basis,
        "law": law and law.as_dict(),
        "family": settings.family,
        "source": settings.source,
        "objective": settings.objective,
        "costs": costing_of(log.site, lineage, **hours).as_dict(),
        "failure_cost": failure_cost_of(lineage, totals.mttr),
        "durations": durations_of(log.site, **hours).as_dict(),
        "calendar": log.calendar.text,
        "usual_rate": history.clock.usual_rate,
        "hours_a_year": totals.operating_hours / years if years else None,
        "running_today": history.running_today,
        "coarse_dates": history.has_coarse_dates,
    }


def _downtime(history: History, breakdowns: list[Breakdown]) -> float:
    return float(downtime_between(breakdowns, Periods(history.windows), ALL_TIME)[0]) if breakdowns else 0.0


def _modes(history: History) -> list[dict[str, Any]]:
    """Each failure mode's breakdowns and lives, the commonest first."""
    by_mode = defaultdict(list)
    for part in history.logged:
        if part.stop.mode_id:
            by_mode[part.stop.mode_id].append(part)
    ended = Counter(
        mode
        for life in history.lives
        if life.failed
        for mode in {part.stop.mode_id for part in life.ended_by}
    )
    modes: list[dict[str, Any]] = []
    for mode_id, parts in by_mode.items():
        breakdowns = merged(parts)
        lives = {"failures": ended[mode_id], "suspensions": len(history.lives) - ended[mode_id]}
        modes.append(
            {"id": mode_id, "breakdowns": len(breakdowns), "hours": _downtime(history, breakdowns), **lives}
        )
    return sorted(modes, key=lambda mode: -mode["breakdowns"])


def _instant(seconds: float) -> datetime:
    return datetime.fromtimestamp(round(seconds), UTC)
