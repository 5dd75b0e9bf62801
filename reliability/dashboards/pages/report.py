"""One page to print, or one workbook: for a machine, or for a site's month."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from django.http import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy

from plant.accounts.access import SignedIn
from plant.assets.models import Asset
from plant.downtime.exports import EVENT_COLUMNS, event_rows
from plant.downtime.filters import in_period
from plant.pages.exports import Rows, export_sheets
from plant.timekeeping.local_time import month_after
from plant.work.compliance import Compliance, compliance_of
from plant.work.models import Order, Task
from reliability.analysis.models import Analysis
from reliability.analysis.pages import exports, wording
from reliability.analysis.pages.charts.paretos import paretos_of
from reliability.analysis.pages.views.opening import Context
from reliability.dashboards.figures.causes import Group, groups_of
from reliability.dashboards.figures.headline import Headline, headline
from reliability.dashboards.figures.machines import largest_shares, ranked_machines, rows_of
from reliability.dashboards.figures.scope import DAY, Period, Scope, query_string
from reliability.dashboards.figures.totals import Overview
from reliability.methods import Verdict

from .charts import trend_chart
from .details import group_columns, group_rows
from .overview import machine_rows

SHOWN_MACHINES = 40
SHOWN_EVENTS = 15
AS_LOGGED = gettext_lazy(
    "Here each event counts as it was logged: whole, in the period in which it began, and even if it overlaps another."
)


class AdviceRow(NamedTuple):
    analysis: Analysis
    sentence: str
    notes: list[str]


@dataclass(frozen=True)
class Report:
    """What the page and the workbook share."""

    scope: Scope
    overview: Overview
    headline: Headline
    machine_ids: list[int]
    modes: list[Group]
    compliance: Compliance
    # Only for a report on one machine or component.
    advice: list[AdviceRow]

    @classmethod
    def of(cls, scope: Scope) -> "Report":
        overview = Overview(scope, scope.period)
        orders = Order.objects.filter(asset__in=scope.assets)
        return cls(
            scope=scope,
            overview=overview,
            headline=headline(scope, overview),
            machine_ids=ranked_machines(scope, overview),
            modes=groups_of(scope, "mode"),
            compliance=compliance_of(
                orders, scope.period.since or date.min + DAY, scope.period.until or scope.today
            ),
            advice=_advice_on(scope.top) if scope.top and scope.is_equipment else [],
        )


def report(request: SignedIn) -> HttpResponseBase:
    scope = Scope.of(request)
    context = scope.context()
    content = Report.of(scope)
    if scope.may_export(request):
        return export_sheets(request, "report", _sheets(content))
    context |= _tables(content)
    context |= _charts(content)
    context |= _month_links(scope)
    return render(request, "dashboards/report.html", context)


def _advice_on(top: Asset) -> list[AdviceRow]:
    analyses = Analysis.objects.filter(asset__in=Asset.objects.within(top).in_service())
    advised = analyses.exclude(verdict=Verdict.SEE_COMPONENTS).select_related("asset__site")
    rows = []
    for analysis in advised.order_by("-downtime_hours", "pk"):
        notes = [note.text for note in analysis.notes if note.is_in_report]
        rows.append(AdviceRow(analysis, wording.advice_sentence(analysis), notes))
    return rows


def _tables(content: Report) -> Context:
    """A report on one machine has its advice and tasks. A wider one lists its machines."""
    scope = content.scope
    context: Context = {
        "figures": content.headline.figures,
        "compared": content.headline.compared,
        "machine_count": len(content.machine_ids),
        "advice": content.advice,
        "compliance": content.compliance,
        "events": scope.breakdowns().for_listing().longest_first()[:SHOWN_EVENTS],
        "tasks": [],
        "rows": [],
    }
    if content.advice:
        context["tasks"] = Task.objects.in_force().filter(asset__in=scope.assets).order_by("due")
    else:
        context["rows"] = rows_of(content.machine_ids[:SHOWN_MACHINES], content.overview)
    return context


def _charts(content: Report) -> Context:
    scope, overview = content.scope, content.overview
    if scope.is_equipment:
        paretos = paretos_of(groups_of(scope, "component"))
    else:
        paretos = paretos_of(largest_shares(scope, overview), overview.of_all)
    has_trend = len(overview.over_time) > 1
    return {
        "trend_chart": trend_chart(scope, overview, "downtime") if has_trend else None,
        "downtime_chart": paretos["downtime_chart"],
        "downtime_explained": AS_LOGGED if scope.is_equipment else "",
        "modes_chart": paretos_of(content.modes)["count_chart"],
        "as_logged": AS_LOGGED,
    }


def _month_links(scope: Scope) -> Context:
    """A report on a month leads to the months beside it. Any other leads to last month."""
    first_day = (scope.period.since or scope.today).replace(day=1)
    is_a_month = scope.period == Period.month_of(first_day)
    return {
        "month": first_day if is_a_month else None,
        "earlier": _month_query(scope, month_after(first_day if is_a_month else scope.today, -1)),
        "later": _month_query(scope, month_after(first_day, 1)),
    }


def _month_query(scope: Scope, first_day: date) -> str:
    month = Period.month_of(first_day)
    return query_string(
        {"asset": scope.top.pk if scope.top else None, "since": month.since, "until": month.until}
    )


def _sheets(content: Report) -> dict[str, Rows]:
    scope, period = content.scope, content.scope.period
    by = "component" if scope.is_equipment else "machine"
    events = in_period(scope.events, period.since, period.until).for_listing()
    sheets: dict[str, Rows] = {
        "summary": _summary_rows(content),
        "machines": [exports.COLUMNS, *machine_rows(rows_of(content.machine_ids, content.overview))],
        "breakdowns": [group_columns(by), *group_rows(groups_of(scope, by))],
        "modes": [group_columns("failure_mode"), *group_rows(content.modes)],
        "events": [EVENT_COLUMNS, *event_rows(events)],
    }
    if content.advice:
        sheets["advice"] = _advice_rows(content.advice)
    return sheets


def _summary_rows(content: Report) -> Rows:
    period, before = content.scope.period, content.headline.compared or Period()
    yield ["figure", "this_period", "period_before"]
    yield ["of", str(content.scope.top or ""), ""]
    yield ["since", period.since, before.since]
    yield ["until", period.until, before.until]
    for figure in content.headline.figures:
        name = f"{figure.name}_{figure.unit}" if figure.unit else figure.name
        yield [name, figure.value, figure.before]
    yield ["pm_compliance", content.compliance.share, None]
    yield ["breakdowns_and_modes_sheets", str(AS_LOGGED), None]


def _advice_rows(advice: list[AdviceRow]) -> Rows:
    yield ["asset", "advice", "notes"]
    for row in advice:
        yield [row.analysis.asset.tag, row.sentence, " ".join(row.notes)]
