"""One page to print, or one workbook: for a machine, or for a site's month."""

from datetime import date
from urllib.parse import urlencode

from django.http import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy

from plant.accounts.access import SignedIn
from plant.assets.models import Asset
from plant.downtime.exports import EVENT_COLUMNS, event_rows
from plant.downtime.filters import in_period
from plant.pages.exports import Rows, export_sheets
from plant.timekeeping.local_time import month_after
from plant.work.compliance import compliance_of
from plant.work.models import Order, Task
from reliability.analysis.advice.note_texts import text_of
from reliability.analysis.advice.notes import CAUTIONS
from reliability.analysis.models import Analysis
from reliability.analysis.pages import exports, wording
from reliability.analysis.pages.charts.paretos import paretos_of
from reliability.dashboards.figures.causes import groups_of
from reliability.dashboards.figures.headline import headline
from reliability.dashboards.figures.machines import largest_shares, ranked_machines, rows_of
from reliability.dashboards.figures.scope import DAY, Period, Scope
from reliability.dashboards.figures.totals import Overview

from .charts import trend_chart
from .details import group_rows

SHOWN_MACHINES = 40
SHOWN_EVENTS = 15
AS_LOGGED = gettext_lazy(
    "Here each event counts as it was logged: whole, in the period in which it began, and even if it overlaps another."
)


def _month_query(scope: Scope, first: date) -> str:
    days = vars(Period(first, month_after(first, 1) - DAY))
    return "?" + urlencode({**({"asset": scope.top.pk} if scope.top else {}), **days})


def _advice_on(top: Asset) -> list[tuple[Analysis, str, list[str]]]:
    analyses = Analysis.objects.filter(asset__in=Asset.objects.within(top).in_service()).select_related(
        "asset__site"
    )
    return [
        (
            each,
            wording.advice_sentence(each),
            [
                text_of(note)
                for note in each.notes
                if note["code"] in (*CAUTIONS, "few_failures", "assumed_costs")
            ],
        )
        for each in analyses.exclude(verdict="see_components").order_by("-downtime_hours", "pk")
    ]


def report(request: SignedIn) -> HttpResponseBase:
    scope = Scope.of(request)
    context, top, period = scope.context(), scope.top, scope.period
    overview = Overview(scope, period)
    figures, compared = headline(scope, overview)
    ranked = ranked_machines(scope, overview)
    by = "component" if top and top.is_equipment else "machine"
    modes = groups_of(scope, "mode")
    compliance = compliance_of(
        Order.objects.filter(asset__in=scope.assets),
        period.since or date.min + DAY,
        period.until or scope.today,
    )
    advice = _advice_on(top) if top and top.is_equipment else []
    if scope.may_export(request):
        summary: Rows = [
            ["figure", "this_period", "period_before"],
            ["of", str(top or ""), ""],
            *([name, getattr(period, name), getattr(compared, name, None)] for name in ("since", "until")),
            *([f"{each.name}_{each.unit}".rstrip("_"), each.value, each.before] for each in figures),
            ["pm_compliance", compliance.share, None],
            ["breakdowns_and_modes_sheets", str(AS_LOGGED), None],
        ]
        sheets: dict[str, Rows] = {
            "summary": summary,
            "machines": [
                exports.COLUMNS,
                *(exports.row_of(row.machine, row.totals, row.speaker) for row in rows_of(ranked, overview)),
            ],
            "breakdowns": group_rows(by, groups_of(scope, by)),
            "modes": group_rows("failure_mode", modes),
            "events": [
                EVENT_COLUMNS,
                *event_rows(in_period(scope.events, period.since, period.until).for_listing()),
            ],
        }
        if advice:
            sheets["advice"] = [
                ["asset", "advice", "notes"],
                *([each.asset.tag, text, " ".join(notes)] for each, text, notes in advice),
            ]
        return export_sheets(request, "report", sheets)

    paretos = (
        paretos_of(groups_of(scope, by))
        if by == "component"
        else paretos_of(largest_shares(scope, overview), overview.of_all)
    )
    first = (period.since or scope.today).replace(day=1)
    is_a_month = period == Period(first, month_after(first, 1) - DAY)
    context |= {
        "figures": figures,
        "compared": compared,
        "month": first if is_a_month else None,
        "earlier": _month_query(scope, month_after(first if is_a_month else scope.today, -1)),
        "later": _month_query(scope, month_after(first, 1)),
        "trend_chart": len(overview.over_time) > 1 and trend_chart(scope, overview, "downtime"),
        "downtime_chart": paretos["downtime_chart"],
        "as_logged": AS_LOGGED,
        "downtime_explained": AS_LOGGED if by == "component" else "",
        "modes_chart": paretos_of(modes)["count_chart"],
        "rows": [] if advice else rows_of(ranked[:SHOWN_MACHINES], overview),
        "machine_count": len(ranked),
        "advice": advice,
        "tasks": Task.objects.in_force().filter(asset__in=scope.assets).order_by("due") if advice else [],
        "compliance": compliance,
        "events": scope.breakdowns().for_listing().longest_first()[:SHOWN_EVENTS],
    }
    return render(request, "dashboards/report.html", context)
