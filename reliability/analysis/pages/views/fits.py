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
from plant.pages.forms import form_page, posted
from reliability.analysis import services
from reliability.analysis.lives.history import History
from reliability.analysis.models import Analysis, AnalysisSettings, LeftOut
from reliability.analysis.models.choices import Basis
from reliability.analysis.pages.fit_report import Entry, FitReport
from reliability.analysis.pages.forms import AssetFitOptions, LeaveOutForm
from reliability.analysis.refresh.assessing import histories_of

from .opening import Context, with_analysis


def history_of(asset: Asset) -> History:
    [histories] = histories_of(read_logs([asset.machine_id or asset.pk], timezone.now()))
    return next(history for history in histories if history.asset == asset)


@with_analysis
def fits_page(request: SignedIn, analysis: Analysis, context: Context) -> HttpResponseBase:
    asset = analysis.asset
    pinned: Mapping[str, Any] = (
        AnalysisSettings.objects.filter(asset=asset, basis=Basis.PINNED).values("method", "ranks").first()
        or {}
    )
    options = AssetFitOptions(request.GET, **pinned)
    modes = FailureMode.objects.filter(pk__in=[each["id"] for each in analysis.detail["modes"]]).order_by(
        "key"
    )
    options.field("mode").choices = [("", _("All")), *((mode.pk, mode.name) for mode in modes)]
    left_out = LeftOut.objects.filter(event__in=Event.objects.counted().within(asset)).select_related(
        "event__site"
    )
    context |= {"options": options, "left_out": left_out}
    if options.is_valid():
        of_repairs = options.cleaned_data["of"] == "repairs"
        entries = (_repairs if of_repairs else _lives)(history_of(asset), options.cleaned_data["mode"])
        report = FitReport(entries, options.cleaned_data, paper=request.GET.get("paper", ""))
        if wants_export(request):
            return export_sheets(request, "working", report.sheets())
        context |= {
            "report": report,
            "of_repairs": of_repairs,
            "charts": report.charts(with_bathtub=not of_repairs),
        }
        if of_repairs and (law := report.fits.best_law):
            hours = sorted(
                {
                    formats.rough(float(each), 1)
                    for each in law.age_at([0.75, 0.5, 0.25, 0.1, 0.03])
                    if each > 0
                }
            )
            context["maintainability"] = list(zip(hours, (1 - law.reliability(hours)).tolist(), strict=True))
    return render(request, "analysis/fits.html", context)


def _ids(parts: list[Placed]) -> list[int]:
    return [part.stop.event_id for part in parts]


def _day(history: History, seconds: float) -> str:
    return formats.day(datetime.fromtimestamp(seconds, UTC), history.clock.log.site.zone)


def _lives(history: History, mode_id: int | None) -> list[Entry]:
    return [
        Entry(
            life.hours,
            life.is_failure_of(mode_id),
            _ids(life.began_by),
            _ids(life.ended_by),
            _day(history, life.began),
            _day(history, life.ended),
        )
        for life in history.lives
    ]


def _repairs(history: History, mode_id: int | None) -> list[Entry]:
    return [
        Entry(hours, True, ended_by=_ids(parts), ended=_day(history, parts[0].at))
        for hours, parts in history.repair_times(mode_id)
    ]


@for_engineers
def leave_out(request: SignedIn, pk: int) -> HttpResponse:
    event = get_object_or_404(Event.objects.visible_to(request.user).for_listing(), pk=pk)
    back = reverse("asset-fits", args=[event.asset_id])
    if "take_back" in request.POST:
        services.take_back_in(event=event)
        return redirect(back)

    def save(values: dict[str, Any]) -> None:
        services.leave_out(event=event, **values)

    return form_page(
        request,
        LeaveOutForm(posted(request)),
        save,
        back=back,
        title=_("Leave a breakdown out of the fits"),
        lead=str(event),
        done=_("The breakdown is left out of the fits."),
    )
