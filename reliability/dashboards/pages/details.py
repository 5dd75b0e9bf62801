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
from reliability.dashboards.figures.outlook import outlook_of
from reliability.dashboards.figures.results import results_of
from reliability.dashboards.figures.scope import Scope

from . import charts


def group_rows(by: str, groups: list[Group]) -> Rows:
    yield [by, "breakdowns", "downtime_hours", "mean_repair_hours", "waiting_hours"]
    for each in groups:
        yield [each.label, each.count, each.hours, each.mean_repair, each.waiting]


def causes(request: SignedIn) -> HttpResponseBase:
    scope = Scope.of(request)
    context = scope.context()
    by = request.GET["by"] if request.GET.get("by") in GROUPINGS else "component"
    groups = groups_of(scope, by)
    if wants_export(request) and not scope.form.errors:
        header, *rows = group_rows(by, groups)
        return export(request, "causes", list(map(str, header)), rows)
    waiting, working = (sum(getattr(each, name) for each in groups) for name in ("waiting", "working"))
    context |= {
        "by": by,
        "groupings": GROUPINGS,
        "jack_knife": charts.jack_knife(groups),
        "waiting_chart": charts.waiting_chart(groups),
        "waiting_share": waiting / (waiting + working) if waiting else None,
        **paretos_of(groups),
    }
    return render(request, "dashboards/causes.html", context)


def ahead(request: SignedIn) -> HttpResponseBase:
    scope = Scope.of(request)
    context = scope.context()
    outlooks = sorted(
        (outlook_of(site, scope.assets) for site in scope.own_sites), key=lambda each: not each.risks
    )
    if scope.may_export(request):
        rows: Rows = (
            [
                each.site.asset.tag,
                risk.analysis.asset.tag,
                *risk.chances,
                risk.cost,
                risk.is_assumed,
                risk.weighted,
            ]
            for each in outlooks
            for risk in each.risks
        )
        header = [
            "site",
            "asset",
            "chance_in_7_days",
            "chance_in_30_days",
            "cost_of_a_failure",
            "cost_assumed",
            "expected_cost",
        ]
        return export(request, "outlook", header, rows)
    return render(request, "dashboards/ahead.html", {**context, "outlooks": outlooks, "timeless": True})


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
    return render(
        request,
        "dashboards/results.html",
        {**scope.context(), "page": page, "results": results_of(list(page)), "timeless": True},
    )


def flaws(request: SignedIn) -> HttpResponse:
    scope = Scope.of(request)
    context = scope.context()
    return render(
        request,
        "dashboards/flaws.html",
        {**context, "flaws": flaws_in(scope, at_length="more" in request.GET)},
    )
