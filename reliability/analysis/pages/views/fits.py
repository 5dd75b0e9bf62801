"""An asset's Fits page, and leaving a breakdown out of the fits."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.accounts.access import SignedIn, for_engineers
from plant.assets.models import Asset
from plant.downtime.clock import Placed
from plant.downtime.machine_log import read_logs
from plant.downtime.models import Event, FailureMode
from plant.pages import formats
from plant.pages.exports import export_sheets, wants_export
from plant.pages.forms import form_page, post_data
from reliability.analysis import services
from reliability.analysis.lives.history import History
from reliability.analysis.models import Analysis, AnalysisSettings, LeftOut
from reliability.analysis.models.choices import Basis
from reliability.analysis.pages.fit_report import Entry, FitReport
from reliability.analysis.pages.forms import AssetFitOptions, LeaveOutForm
from reliability.analysis.refresh.assessing import histories_of
from reliability.methods import Law

from .opening import Context, with_analysis


def history_of(asset: Asset) -> History:
    """Reads the asset's lives from the log, because a stored analysis does not keep the events behind them."""
    [histories] = histories_of(read_logs([asset.machine_id or asset.pk], timezone.now()))
    return next(history for history in histories if history.asset == asset)


@with_analysis
def fits_page(request: SignedIn, analysis: Analysis, context: Context) -> HttpResponseBase:
    """Every distribution fitted to the asset's lives or to its repair times, with the working."""
    asset = analysis.asset
    options = _options_form(request, analysis)
    events = Event.objects.counted().within(asset)
    context["options"] = options
    context["left_out"] = LeftOut.objects.filter(event__in=events).select_related("event__site")
    if not options.is_valid():
        return render(request, "analysis/fits.html", context)

    of_repairs = options.cleaned_data["of"] == "repairs"
    read_entries = _repair_entries if of_repairs else _life_entries
    entries = read_entries(history_of(asset), options.cleaned_data["mode"])
    report = FitReport(entries, options.fit_choices(), paper=request.GET.get("paper", ""))
    if wants_export(request):
        return export_sheets(request, "working", report.sheets())

    context["report"] = report
    context["of_repairs"] = of_repairs
    context["charts"] = report.charts(with_bathtub=not of_repairs)
    if of_repairs and report.fits.best_law:
        context["maintainability"] = _maintainability(report.fits.best_law)
    return render(request, "analysis/fits.html", context)


def _options_form(request: SignedIn, analysis: Analysis) -> AssetFitOptions:
    """If the asset has a pinned distribution, the page starts with the same method and ranks."""
    pinned = AnalysisSettings.objects.filter(asset=analysis.asset, basis=Basis.PINNED)
    defaults: Mapping[str, object] = pinned.values("method", "ranks").first() or {}
    options = AssetFitOptions(request.GET, **defaults)
    mode_ids = [mode.id for mode in analysis.modes]
    modes = FailureMode.objects.filter(pk__in=mode_ids).order_by("key")
    options.field("mode").choices = [("", _("All")), *((mode.pk, mode.name) for mode in modes)]
    return options


def _maintainability(repair_time: Law) -> list[tuple[float, float]]:
    """A few round numbers of hours, each with the chance that a repair is finished by then."""
    quantiles = repair_time.age_at([0.75, 0.5, 0.25, 0.1, 0.03])
    hours = sorted({formats.rough(quantile, 1) for quantile in quantiles[quantiles > 0].tolist()})
    chances = 1 - repair_time.reliability(hours)
    return list(zip(hours, chances.tolist(), strict=True))


def _life_entries(history: History, mode_id: int | None) -> list[Entry]:
    entries = []
    for life in history.lives:
        entry = Entry(
            hours=life.hours,
            failed=life.is_failure_of(mode_id),
            began_by=_event_ids(life.began_by),
            ended_by=_event_ids(life.ended_by),
            began=_day(history, life.began),
            ended=_day(history, life.ended),
        )
        entries.append(entry)
    return entries


def _repair_entries(history: History, mode_id: int | None) -> list[Entry]:
    entries = []
    for hours, stops in history.repair_times(mode_id):
        entries.append(
            Entry(hours, failed=True, ended_by=_event_ids(stops), ended=_day(history, stops[0].at))
        )
    return entries


def _event_ids(stops: list[Placed]) -> list[int]:
    return [placed.stop.event_id for placed in stops]


def _day(history: History, seconds: float) -> str:
    return formats.day(datetime.fromtimestamp(seconds, UTC), history.clock.log.site.zone)


@for_engineers
def leave_out(request: SignedIn, pk: int) -> HttpResponse:
    """Leaves a breakdown out of the fits, or takes it back in."""
    event = get_object_or_404(Event.objects.visible_to(request.user).for_listing(), pk=pk)
    back = reverse("asset-fits", args=[event.asset_id])
    if "take_back" in request.POST:
        services.take_back_in(event=event)
        return redirect(back)

    def save(values: dict[str, Any]) -> None:
        services.leave_out(event=event, **values)

    return form_page(
        request,
        LeaveOutForm(post_data(request)),
        save,
        back=back,
        title=_("Leave a breakdown out of the fits"),
        lead=str(event),
        done=_("The breakdown is left out of the fits."),
    )
