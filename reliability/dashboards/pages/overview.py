from datetime import timedelta

from django.http import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone

from plant.accounts.access import SignedIn
from plant.assets.models import Level
from plant.assets.names import natural_order
from plant.pages.exports import export
from plant.pages.paging import page_of
from plant.work.models import Order
from reliability.analysis.models import Analysis
from reliability.analysis.pages import exports, wording
from reliability.analysis.pages.charts.paretos import paretos_of
from reliability.analysis.totals.groups import availability_as_a_whole
from reliability.dashboards.figures.headline import headline
from reliability.dashboards.figures.machines import largest_shares, ranked_machines, rows_of
from reliability.dashboards.figures.scope import Scope
from reliability.dashboards.figures.totals import Overview

from .charts import TRENDS, trend_chart

SOON = timedelta(days=30)
# A group's availability as a whole reads all its events. With more than this, the user asks for it.
MAX_EVENTS_AS_A_WHOLE = 10_000
SHOWN_GROUPS, SHOWN_DUE = 12, 6


def dashboard(request: SignedIn) -> HttpResponseBase:
    scope = Scope.of(request)
    context, top = scope.context(), scope.top
    overview = Overview(scope, scope.period)
    ranked = ranked_machines(scope, overview)
    if scope.may_export(request):
        rows = (exports.row_of(row.machine, row.totals, row.speaker) for row in rows_of(ranked, overview))
        return export(request, "machines", exports.COLUMNS, rows)
    page = page_of(request, ranked, size=20)
    due = Analysis.objects.filter(
        asset__in=scope.assets.in_service(), due__lte=timezone.now() + SOON
    ).order_by("due", "pk")
    first_due = (
        Analysis.objects.filter(pk__in=due.values("pk")[:SHOWN_DUE])
        .select_related("asset__site", "asset__machine")
        .order_by("due", "pk")
    )
    measure = request.GET["trend"] if request.GET.get("trend") in TRENDS else "downtime"
    figures, compared = headline(scope, overview)
    groups = list(top.children.filter(level=Level.GROUP).only("name", "parent")) if top else []
    groups.sort(key=lambda each: natural_order(each.name))
    shares = largest_shares(scope, overview)
    if len(overview.by_machine) + len(overview.by_group) > 1 and shares and shares[0].hours:
        context |= {
            "worst": shares[0].label,
            "worst_share": min(shares[0].hours / overview.of_all.downtime_hours, 1),
        }
    context |= {
        "groups": groups[:SHOWN_GROUPS],
        "more_groups": len(groups[SHOWN_GROUPS:]),
        "overview": overview,
        "figures": figures,
        "compared": compared,
        "has_machines": bool(ranked),
        "has_events": scope.events.exists(),
        "down": list(scope.events.filter(still_down=True).for_listing()),
        "overdue": Order.objects.filter(asset__in=scope.assets).overdue().count(),
        "due": [(each, wording.short_advice(each)) for each in first_due],
        "due_count": due.count(),
        "page": page,
        "rows": rows_of(list(page), overview),
        "trends": TRENDS,
        "measure": measure,
        "trend_chart": trend_chart(scope, overview, measure),
        **paretos_of(shares, overview.of_all),
    }
    if top and top.level == Level.GROUP:
        if "whole" in request.GET or not scope.events[MAX_EVENTS_AS_A_WHOLE:].exists():
            context["as_a_whole"] = availability_as_a_whole(
                top, timezone.now(), scope.period.since, scope.period.until
            )
        else:
            context["offers_whole"] = True
    return render(request, "dashboards/dashboard.html", context)
