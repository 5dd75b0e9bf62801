"""The trend, the what-if panel and the settings."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from plant.accounts.access import SignedIn, for_engineers
from plant.pages import formats
from plant.pages.exports import export, wants_export
from plant.pages.forms import posted
from reliability.analysis import services
from reliability.analysis.models import Analysis, AnalysisSettings
from reliability.analysis.pages.charts import trend_charts
from reliability.analysis.pages.distribution_names import FAMILY_NAMES, parameters
from reliability.analysis.pages.forms import OverhaulForm, SettingsForm, WhatIfForm
from reliability.analysis.pages.what_if import WhatIf
from reliability.analysis.refresh.assessing import trend_series
from reliability.methods import Law, law_from_dict, mean_cumulative, trend
from reliability.methods.replacement.advice import MIN_FAILURES

from .fits import history_of
from .opening import Context, with_analysis

MAX_LIKE_ASSETS = 500


@with_analysis
def trend_page(request: SignedIn, analysis: Analysis, context: Context) -> HttpResponseBase:
    series = trend_series(history_of(analysis.asset).lives)
    tendency, form = trend(series["times"], series["end"]), OverhaulForm(request.GET)
    context |= {"trend": tendency, "series": series, "form": form, "unit": "h"}
    if series["times"]:
        context["cumulative_chart"] = trend_charts.cumulative_chart(
            series["times"], series["end"], tendency, "h"
        )
    if tendency.verdict == "worsening" and tendency.power_law and form.is_valid():
        context["overhaul"] = tendency.power_law.overhaul_time(
            overhaul_cost=form.cleaned_data["repairs"], repair_cost=1
        )
    if analysis.pool:
        like = Analysis.objects.visible_to(request.user).filter(pool=analysis.pool).order_by("pk")
        others = (each.series for each in like.only("life_hours")[:MAX_LIKE_ASSETS])
        watched = [(each["times"], each["end"]) for each in others if each["end"]]
        if len(watched) > 1 and len((mean := mean_cumulative(watched)).ages):
            context |= {
                "class_chart": trend_charts.class_chart(mean, analysis.series["times"], "h"),
                "members": len(watched),
            }
    return render(request, "analysis/trend.html", context)


@with_analysis
def what_if_page(request: SignedIn, analysis: Analysis, context: Context) -> HttpResponseBase:
    laws = _laws_of(analysis)
    if not laws:
        return render(request, "analysis/what_if.html", context)
    costs, durations = analysis.detail["basis"]["costs"], analysis.detail["basis"]["durations"]
    hours = {
        "planned_hours": formats.rough(durations["planned"], 4),
        "repair_hours": formats.rough(durations["failure"], 4),
    }
    money = {f"cost_{name}": round(costs[name], 2) for name in ("planned", "failure")}
    form = WhatIfForm(
        request.GET,
        **{name: int(value) if value == int(value) else value for name, value in (hours | money).items()},
    )
    form.field("law").choices = [
        (key, f"{FAMILY_NAMES[law.family]}: {parameters(law.as_dict())}") for key, law in laws.items()
    ]
    context |= {"form": form, "assumed_costs": costs["assumed"], "assumed_hours": durations["assumed"]}
    if form.is_valid():
        panel = WhatIf(
            laws[form.cleaned_data["law"]],
            form.cleaned_data,
            advised=analysis.interval,
            mtbf=analysis.totals.mtbf,
        )
        if wants_export(request):
            header = [
                "policy",
                "interval",
                "cost_per_hour",
                "cost_change",
                "availability",
                "reliability",
                "total_availability",
            ]
            return export(
                request, "policies", header, ([*vars(option).values(), total] for option, total in panel.rows)
            )
        context |= {"panel": panel, "pm_chart": panel.chart()}
    return render(
        request,
        "analysis/what_if_result.html" if request.headers.get("HX-Request") else "analysis/what_if.html",
        context,
    )


def _laws_of(analysis: Analysis) -> dict[str, Law]:
    """The asset's own curve under an empty key, and the other fits."""
    laws: dict[str, Any] = {"": analysis.law} if analysis.law else {}
    if analysis.failures >= MIN_FAILURES:
        fitted = {
            family: law_from_dict(each)
            for family, each in analysis.detail["fits"].items()
            if each["status"] == "ok"
        }
        laws |= {family: law for family, law in fitted.items() if law != analysis.law}
    return laws


@for_engineers
@with_analysis
def settings_page(request: SignedIn, analysis: Analysis, context: Context) -> HttpResponseBase:
    asset = analysis.asset
    form = SettingsForm(
        posted(request), settings=AnalysisSettings.objects.filter(asset=asset).first() or AnalysisSettings()
    )
    if form.is_valid():
        with form.reporting():
            services.save_settings(asset=asset, **form.cleaned_data)
            messages.success(request, _("Saved. The advice below follows it."))
            return redirect(asset)
    return render(request, "analysis/settings.html", {**context, "form": form})
