"""The dashboard's first tab, which is also the home page."""

from datetime import timedelta

from django.http import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone

from plant.accounts.access import SignedIn
from plant.assets.models import Asset, Level
from plant.assets.names import natural_order
from plant.pages.exports import Rows, export
from plant.pages.paging import page_of
from plant.work.models import Order
from reliability.analysis.models import Analysis
from reliability.analysis.pages import exports, wording
from reliability.analysis.pages.charts.paretos import paretos_of
from reliability.analysis.pages.views.opening import Context
from reliability.analysis.totals.groups import availability_as_a_whole
from reliability.dashboards.figures.headline import headline
from reliability.dashboards.figures.machines import Row, largest_shares, ranked_machines, rows_of
from reliability.dashboards.figures.scope import Scope
from reliability.dashboards.figures.totals import Overview

from .charts import TRENDS, trend_chart

SOON = timedelta(days=30)
# A group's availability as a whole reads all its events. With more than this, the user asks for it.
MAX_EVENTS_AS_A_WHOLE = 10_000
SHOWN_GROUPS = 12
SHOWN_DUE = 6


def dashboard(request: SignedIn) -> HttpResponseBase:
    scope = Scope.of(request)
    context = scope.context()
    overview = Overview(scope, scope.period)
    machine_ids = ranked_machines(scope, overview)
    if scope.may_export(request):
        rows = rows_of(machine_ids, overview)
        return export(request, "machines", exports.COLUMNS, machine_rows(rows))

    page = page_of(request, machine_ids, size=20)
    figures, compared = headline(scope, overview)
    context |= {
        "overview": overview,
        "figures": figures,
        "compared": compared,
        "has_machines": bool(machine_ids),
        "has_events": scope.events.exists(),
        "down": list(scope.events.filter(still_down=True).for_listing()),
        "overdue": Order.objects.filter(asset__in=scope.assets).overdue().count(),
        "page": page,
        "rows": rows_of(list(page), overview),
    }
    context |= _advice_due(scope)
    context |= _groups_under(scope.top)
    context |= _trend(request, scope, overview)
    context |= _paretos(scope, overview)
    context |= _group_as_a_whole(request, scope)
    return render(request, "dashboards/dashboard.html", context)


def machine_rows(rows: list[Row]) -> Rows:
    for row in rows:
        yield exports.row_of(row.machine, row.totals, row.advised)


def _advice_due(scope: Scope) -> Context:
    due = Analysis.objects.filter(asset__in=scope.assets.in_service(), due__lte=timezone.now() + SOON)
    # The first few are picked before anything is joined to them, which is much quicker at a large site.
    first_ids = due.order_by("due", "pk").values("pk")[:SHOWN_DUE]
    first = Analysis.objects.filter(pk__in=first_ids).select_related("asset__site", "asset__machine")
    return {
        "due": [(analysis, wording.short_advice(analysis)) for analysis in first.order_by("due", "pk")],
        "due_count": due.count(),
    }


def _groups_under(top: Asset | None) -> Context:
    groups = list(top.children.filter(level=Level.GROUP).only("name", "parent")) if top else []
    groups.sort(key=lambda group: natural_order(group.name))
    return {"groups": groups[:SHOWN_GROUPS], "more_groups": len(groups[SHOWN_GROUPS:])}


def _trend(request: SignedIn, scope: Scope, overview: Overview) -> Context:
    measure = request.GET.get("trend", "")
    if measure not in TRENDS:
        measure = "downtime"
    return {"trends": TRENDS, "measure": measure, "trend_chart": trend_chart(scope, overview, measure)}


def _paretos(scope: Scope, overview: Overview) -> Context:
    shares = largest_shares(scope, overview)
    context: Context = dict(paretos_of(shares, overview.of_all))
    has_several = len(overview.by_machine) + len(overview.by_group) > 1
    if has_several and shares and shares[0].hours:
        context["worst"] = shares[0].label
        context["worst_share"] = min(shares[0].hours / overview.of_all.downtime_hours, 1)
    return context


def _group_as_a_whole(request: SignedIn, scope: Scope) -> Context:
    if scope.top is None or scope.top.level != Level.GROUP:
        return {}
    if "whole" not in request.GET and scope.events[MAX_EVENTS_AS_A_WHOLE:].exists():
        return {"offers_whole": True}
    period = scope.period
    return {"as_a_whole": availability_as_a_whole(scope.top, timezone.now(), period.since, period.until)}
