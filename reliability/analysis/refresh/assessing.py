"""Works out what the log says of each machine and component: totals, lives, fits and trend. It stores nothing.

The advice is a second step, in `storing`, because it also needs what like assets have said.
"""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import cast

import numpy as np

from plant.assets.models import inherited
from plant.downtime.clock import Clock
from plant.downtime.machine_log import MachineLog
from plant.timekeeping.periods import HOUR, YEAR_DAYS
from reliability.analysis.advice.basis import AdviceBasis, RestsOn
from reliability.analysis.advice.costs import costing_of, durations_of, failure_cost_of
from reliability.analysis.advice.notes.on_log import LogFacts, notes_on_log
from reliability.analysis.lives.history import History
from reliability.analysis.lives.series import series_for_trend
from reliability.analysis.lives.silences import Silence, silences_of
from reliability.analysis.models import METHOD, Analysis, AnalysisSettings, LeftOut
from reliability.analysis.models.choices import Basis
from reliability.analysis.models.results import FRESH_FOR, FRESH_WHILE_DOWN
from reliability.analysis.models.stored_forms import pack_grid, pack_lives
from reliability.analysis.totals.days import Days, days_of
from reliability.analysis.totals.modes import totals_by_mode, unassigned_totals
from reliability.analysis.totals.sums import ALL_TIME, Totals, totals_between
from reliability.methods import Fits, Law, fit, fit_many, trend
from reliability.methods.estimation.fitting import Method
from reliability.methods.estimation.ranks import Ranks
from reliability.methods.replacement.evidence import shape_evidence
from reliability.methods.replacement.policies import Objective

YEAR = YEAR_DAYS * 86_400


@dataclass(frozen=True)
class Assessment:
    """The unsaved analyses of one machine and its components, and the machine's totals for each day."""

    log: MachineLog
    analyses: list[Analysis]
    days: Days


def assess(logs: list[MachineLog]) -> list[Assessment]:
    histories_by_machine = histories_of(logs)
    all_histories = []
    for histories in histories_by_machine:
        all_histories += histories

    # The solvers are fastest when they take all the histories at once.
    asset_ids = [history.asset.pk for history in all_histories]
    all_fits = fit_many(history.sample for history in all_histories)
    fits = dict(zip(asset_ids, all_fits, strict=True))
    settings = {stored.asset_id: stored for stored in AnalysisSettings.objects.filter(asset__in=asset_ids)}

    assessments = []
    for log, histories in zip(logs, histories_by_machine, strict=True):
        assessments.append(_assess_machine(log, histories, fits, settings))
    return assessments


def histories_of(logs: list[MachineLog], only: Container[int] | None = None) -> list[list[History]]:
    """For each log, the histories of its machine and its components; or `only` those with these ids."""
    asset_ids = []
    for log in logs:
        asset_ids += [asset.pk for asset in log.equipment]
    left_out = dict(LeftOut.objects.filter(event__asset__in=asset_ids).values_list("event", "renewed"))

    histories_by_machine = []
    for log in logs:
        clock = Clock(log)
        wanted = [asset for asset in log.equipment if only is None or asset.pk in only]
        histories_by_machine.append([History(clock, asset, left_out) for asset in wanted])
    return histories_by_machine


def failure_costs_of(analyses: Iterable[Analysis]) -> dict[int, float]:
    """The cost of a failure by the asset's id, where that is known in money."""
    return {analysis.pk: analysis.failure_cost for analysis in analyses if analysis.failure_cost}


def _assess_machine(
    log: MachineLog,
    histories: list[History],
    fits: Mapping[int, Fits],
    settings: Mapping[int, AnalysisSettings],
) -> Assessment:
    [of_machine] = [history for history in histories if history.asset == log.machine]
    silences = silences_of(of_machine.clock)
    default_settings = AnalysisSettings()
    analyses = []
    for history in histories:
        asset_id = history.asset.pk
        analyses.append(
            _assess_asset(history, fits[asset_id], settings.get(asset_id, default_settings), silences)
        )
    return Assessment(log, analyses, days_of(of_machine, failure_costs_of(analyses)))


def _assess_asset(
    history: History, fits: Fits, settings: AnalysisSettings, silences: list[Silence]
) -> Analysis:
    [totals] = totals_between(history, ALL_TIME)
    analysis = Analysis(
        asset=history.asset,
        **totals._asdict(),
        failures=len(history.sample.failures),
        age=history.age,
        life_hours=pack_lives(history.lives),
        detail={},
    )
    analysis.fits = fits
    analysis.modes = totals_by_mode(history)
    analysis.unassigned = unassigned_totals(history)
    by_components = analysis.unassigned.breakdowns < len(history.breakdowns) / 2
    analysis.basis = _advice_basis(history, totals, settings, by_components=by_components)

    series = series_for_trend(history.lives)
    analysis.trend = trend(series.times, series.end)
    analysis.notes = notes_on_log(LogFacts(history, analysis.trend, silences))
    _set_freshness(analysis, history)
    _set_pool(analysis, history)
    return analysis


def _set_freshness(analysis: Analysis, history: History) -> None:
    """Records what the analysis was worked out from, and for how long it holds."""
    log = history.clock.log
    analysis.machine_pk = log.machine.pk
    analysis.history_version = log.machine.history_version
    analysis.method = METHOD
    analysis.as_of = _moment(log.now)

    is_down = any(stop.still_down for stop in log.stops)
    if log.kept_up:
        analysis.expires = analysis.as_of + (FRESH_WHILE_DOWN if is_down else FRESH_FOR)
    analysis.running_rate = history.clock.usual_rate
    if history.running_today and not is_down:
        analysis.running_by = log.calendar.text
    if history.windows and not history.running_today:
        _start, end = history.windows[-1]
        analysis.records_end = _moment(end)


def _set_pool(analysis: Analysis, history: History) -> None:
    """An asset that has a class offers what its lives say about the shape to the rest of that class."""
    class_id = history.asset.equipment_class_id
    if not class_id:
        return
    analysis.pool = f"{class_id}-invented" if history.clock.log.site.invented else str(class_id)
    # Like assets would learn a false shape from misleading dates, or from a machine's mix of components.
    if not analysis.dates_mislead and not analysis.basis.by_components:
        analysis.evidence = pack_grid(shape_evidence(history.sample))


def _advice_basis(
    history: History, totals: Totals, settings: AnalysisSettings, *, by_components: bool
) -> AdviceBasis:
    log = history.clock.log
    lineage = log.lineage(history.asset)
    planned_hours = (
        settings.planned_hours or inherited("planned_hours", lineage) or _mean_renewal_hours(history)
    )
    years = sum(end - start for start, end in history.windows) / YEAR
    return AdviceBasis(
        rests_on=cast(RestsOn, settings.basis),
        objective=cast(Objective, settings.objective),
        family=settings.family,
        source=settings.source,
        law=_chosen_distribution(history, settings),
        costs=costing_of(log.site, lineage, planned_hours=planned_hours, repair_hours=totals.mttr),
        durations=durations_of(log.site, planned_hours=planned_hours, repair_hours=totals.mttr),
        failure_cost=failure_cost_of(lineage, totals.mttr),
        calendar=log.calendar.text,
        usual_rate=history.clock.usual_rate,
        hours_a_year=totals.operating_hours / years if years else None,
        running_today=history.running_today,
        coarse_dates=history.has_coarse_dates,
        by_components=by_components,
    )


def _mean_renewal_hours(history: History) -> float | None:
    """How long the asset's own renewals took, where the log says."""
    hours = []
    for renewal in history.renewals:
        if renewal.stop.asset_id == history.asset.pk and renewal.stop.end:
            hours.append((renewal.end - renewal.start) / HOUR)
    return float(np.mean(hours)) if hours else None


def _chosen_distribution(history: History, settings: AnalysisSettings) -> Law | None:
    """The one that an engineer has stated or pinned."""
    if settings.basis == Basis.STATED:
        return settings.stated_law
    if settings.basis == Basis.PINNED:
        fits = fit(
            history.sample,
            families=[settings.family],
            method=cast(Method, settings.method),
            ranks=cast(Ranks, settings.ranks),
        )
        return fits[settings.family].law
    return None


def _moment(seconds: float) -> datetime:
    return datetime.fromtimestamp(round(seconds), UTC)
