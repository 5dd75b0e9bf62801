"""An asset's Trend, What if and Settings pages."""

from dataclasses import astuple

from django.contrib import messages
from django.http import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from plant.accounts.access import SignedIn, for_engineers
from plant.pages import formats
from plant.pages.exports import export, wants_export
from plant.pages.forms import post_data
from reliability.analysis import services
from reliability.analysis.lives.series import series_for_trend
from reliability.analysis.models import Analysis, AnalysisSettings
from reliability.analysis.pages.charts import trend_charts
from reliability.analysis.pages.distribution_names import FAMILY_NAMES, parameters
from reliability.analysis.pages.forms import OverhaulForm, SettingsForm, WhatIfForm
from reliability.analysis.pages.what_if import WhatIf
from reliability.methods import Law, mean_cumulative, trend
from reliability.methods.replacement.advice import MIN_FAILURES

from .fits import history_of
from .opening import Context, with_analysis

MAX_LIKE_ASSETS = 500
POLICY_COLUMNS = (
    "policy",
    "interval",
    "cost_per_hour",
    "cost_change",
    "availability",
    "reliability",
    "total_availability",
)


@with_analysis
def trend_page(request: SignedIn, analysis: Analysis, context: Context) -> HttpResponseBase:
    """Whether the asset's failures are coming faster or slower, and when to overhaul it if faster."""
    series = series_for_trend(history_of(analysis.asset).lives)
    tendency = trend(series.times, series.end)
    form = OverhaulForm(request.GET)
    context |= {"trend": tendency, "series": series, "form": form, "unit": "h"}
    if series.times and series.end:
        context["cumulative_chart"] = trend_charts.cumulative_chart(series.times, series.end, tendency, "h")
    if tendency.verdict == "worsening" and tendency.power_law and form.is_valid():
        context["overhaul"] = tendency.power_law.overhaul_time(
            overhaul_cost=form.cleaned_data["repairs"], repair_cost=1
        )
    if analysis.pool:
        context |= _class_context(request, analysis)
    return render(request, "analysis/trend.html", context)


def _class_context(request: SignedIn, analysis: Analysis) -> Context:
    """The chart of the asset beside its class, if the user may see at least two members and a failure."""
    members = Analysis.objects.visible_to(request.user).filter(pool=analysis.pool).order_by("pk")
    observed = []
    for member in members.only("life_hours")[:MAX_LIKE_ASSETS]:
        series = member.series
        if series.end:
            observed.append((series.times, series.end))
    if len(observed) < 2:
        return {}
    mean = mean_cumulative(observed)
    if not len(mean.ages):
        return {}
    return {
        "class_chart": trend_charts.class_chart(mean, analysis.series.times, "h"),
        "members": len(observed),
    }


@with_analysis
def what_if_page(request: SignedIn, analysis: Analysis, context: Context) -> HttpResponseBase:
    """Compares replacement policies under figures that the user is trying. It saves nothing."""
    laws = _laws_to_try(analysis)
    if not laws:
        return render(request, "analysis/what_if.html", context)
    money, durations = analysis.basis.costs, analysis.basis.durations
    form = WhatIfForm(
        request.GET,
        planned_hours=_without_decimal_zero(formats.rough(durations.costs.planned, 4)),
        repair_hours=_without_decimal_zero(formats.rough(durations.costs.failure, 4)),
        cost_planned=_without_decimal_zero(round(money.costs.planned, 2)),
        cost_failure=_without_decimal_zero(round(money.costs.failure, 2)),
    )
    form.field("law").choices = [(key, _law_label(law)) for key, law in laws.items()]
    context |= {"form": form, "assumed_costs": money.assumed, "assumed_hours": durations.assumed}
    if form.is_valid():
        law = laws[form.cleaned_data["law"]]
        panel = WhatIf(law, form.scenario(), advised=analysis.interval, mtbf=analysis.totals.mtbf)
        if wants_export(request):
            rows = [[*astuple(option), total] for option, total in panel.rows]
            return export(request, "policies", POLICY_COLUMNS, rows)
        context |= {"panel": panel, "pm_chart": panel.chart()}
    if request.headers.get("HX-Request"):
        return render(request, "analysis/what_if_result.html", context)
    return render(request, "analysis/what_if.html", context)


def _laws_to_try(analysis: Analysis) -> dict[str, Law]:
    """The asset's own distribution under an empty key, and its other fits under their families' names."""
    own = analysis.law
    laws = {"": own} if own else {}
    if analysis.failures < MIN_FAILURES:
        return laws
    for family, found in analysis.fits.items():
        if found.law and found.law != own:
            laws[family] = found.law
    return laws


def _law_label(law: Law) -> str:
    return f"{FAMILY_NAMES[law.family]}: {parameters(law.as_dict())}"


def _without_decimal_zero(value: float) -> float:
    """Makes a form show 5 and not 5.0."""
    return int(value) if value == int(value) else value


@for_engineers
@with_analysis
def settings_page(request: SignedIn, analysis: Analysis, context: Context) -> HttpResponseBase:
    """Lets an engineer choose the objective, and pin or state a distribution."""
    asset = analysis.asset
    settings = AnalysisSettings.objects.filter(asset=asset).first() or AnalysisSettings()
    form = SettingsForm(post_data(request), settings=settings)
    if form.is_valid():
        with form.showing_errors():
            services.save_settings(asset=asset, **form.cleaned_data)
            messages.success(request, _("The settings are saved, and the advice below follows them."))
            return redirect(asset)
    return render(request, "analysis/settings.html", {**context, "form": form})
