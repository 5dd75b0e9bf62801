"""The dashboard's other tabs."""

from django.db.models import Count, Q
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render

from plant.accounts.access import SignedIn
from plant.assets.models import Level
from plant.pages.exports import Rows, export, wants_export
from plant.pages.paging import page_of
from plant.work.models import State, Task
from reliability.analysis.pages.charts.paretos import paretos_of
from reliability.dashboards.figures.causes import GROUPINGS, Group, groups_of
from reliability.dashboards.figures.flaws import flaws_in
from reliability.dashboards.figures.outlook import Outlook, outlook_of
from reliability.dashboards.figures.results import results_of
from reliability.dashboards.figures.scope import Scope

from . import charts

RISK_COLUMNS = (
    "site",
    "asset",
    "chance_in_7_days",
    "chance_in_30_days",
    "cost_of_a_failure",
    "cost_assumed",
    "expected_cost",
)


def causes(request: SignedIn) -> HttpResponseBase:
    scope = Scope.of(request)
    context = scope.context()
    by = request.GET.get("by", "")
    if by not in GROUPINGS:
        by = "component"
    groups = groups_of(scope, by)
    if wants_export(request) and not scope.form.errors:
        return export(request, "causes", group_columns(by), group_rows(groups))

    waiting = sum(group.waiting for group in groups)
    working = sum(group.working for group in groups)
    context |= {
        "by": by,
        "groupings": GROUPINGS,
        "jack_knife": charts.jack_knife(groups),
        "waiting_chart": charts.waiting_chart(groups),
        "waiting_share": waiting / (waiting + working) if waiting else None,
        **paretos_of(groups),
    }
    return render(request, "dashboards/causes.html", context)


def group_columns(by: str) -> list[str]:
    return [by, "breakdowns", "downtime_hours", "mean_repair_hours", "waiting_hours"]


def group_rows(groups: list[Group]) -> Rows:
    for group in groups:
        yield [group.label, group.count, group.hours, group.mean_repair, group.waiting]


def ahead(request: SignedIn) -> HttpResponseBase:
    scope = Scope.of(request)
    context = scope.context()
    outlooks = [outlook_of(site, scope.assets) for site in scope.own_sites]
    # The sites that have nothing to show come last.
    outlooks.sort(key=lambda outlook: not outlook.risks)
    if scope.may_export(request):
        return export(request, "outlook", RISK_COLUMNS, _risk_rows(outlooks))
    return render(request, "dashboards/ahead.html", {**context, "outlooks": outlooks, "timeless": True})


def _risk_rows(outlooks: list[Outlook]) -> Rows:
    for outlook in outlooks:
        site_tag = outlook.site.asset.tag
        for risk in outlook.risks:
            yield [
                site_tag,
                risk.analysis.asset.tag,
                *risk.chances,
                risk.cost,
                risk.is_assumed,
                risk.weighted,
            ]


def results(request: SignedIn) -> HttpResponse:
    scope = Scope.of(request)
    tasks = (
        Task.objects.in_force()
        .filter(asset__in=scope.assets.filter(level__in=[Level.MACHINE, Level.COMPONENT]))
        .annotate(done=Count("orders", filter=Q(orders__state=State.DONE)))
        .select_related("asset__machine", "site")
        .order_by("created", "pk")
    )
    page = page_of(request, tasks, size=20)
    context = {**scope.context(), "page": page, "results": results_of(list(page)), "timeless": True}
    return render(request, "dashboards/results.html", context)


def flaws(request: SignedIn) -> HttpResponse:
    scope = Scope.of(request)
    context = scope.context()
    context["flaws"] = flaws_in(scope, at_length="more" in request.GET)
    return render(request, "dashboards/flaws.html", context)
