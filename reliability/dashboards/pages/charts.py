from datetime import date
from typing import Any

import pandas as pd
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from plant.pages import formats
from reliability.analysis.pages.charts.figures import (
    BLUE,
    GREY,
    ORANGE,
    Figure,
    figure,
    ranked_axis,
    text,
    values,
)
from reliability.analysis.pages.charts.paretos import PARETO_BARS
from reliability.analysis.totals.sums import Totals
from reliability.dashboards.figures.causes import Group
from reliability.dashboards.figures.scope import Scope
from reliability.dashboards.figures.totals import Overview

MAX_POINTS = 200
LABELLED_POINTS = 2
TRENDS = {
    "downtime": gettext_lazy("Downtime"),
    "breakdowns": gettext_lazy("Breakdowns"),
    "availability": gettext_lazy("Availability"),
    "mtbf": gettext_lazy("MTBF"),
    "mttr": gettext_lazy("MTTR"),
}


def _measured(measure: str, machines: Totals, groups: Totals) -> tuple[float | None, str]:
    both = machines + groups
    value = {
        "downtime": both.known_downtime,
        "breakdowns": both.breakdowns,
        "availability": machines.known_availability,
        "mtbf": machines.mtbf,
        "mttr": machines.mttr,
    }[measure]
    show: Any = {
        "downtime": formats.hours,
        "breakdowns": formats.number,
        "availability": formats.fine_percent,
    }
    return value, show.get(measure, formats.about_hours)(value)


def trend_chart(scope: Scope, overview: Overview, measure: str) -> Figure | None:
    """By month, or by year over a long stretch. A period with no records has no bar."""
    if not (overview.of_all.breakdowns or overview.of_all.downtime_hours):
        return None
    step = "Y" if overview.is_by_year else "M"
    sums = {pd.Period(first, step): each for first, each in overview.over_time.items()}
    measured = [_measured(measure, *each) for each in sums.values()]
    if all(value is None for value, _shown in measured):
        return None
    limits = scope.period.since or date.min, scope.period.until or date.max
    is_line = measure == "availability"
    trace = {
        **({"type": "scatter", "mode": "lines+markers"} if is_line else {"type": "bar"}),
        "x": [f"{period.start_time:%Y-%m-%d}" for period in sums],
        "y": values([float("nan") if value is None else value for value, _shown in measured]),
        "hovertext": [shown for _value, shown in measured],
        "marker": {"color": BLUE},
        "customdata": [
            scope.log_url(
                since=max(period.start_time.date(), limits[0]), until=min(period.end_time.date(), limits[1])
            )
            for period in sums
        ],
        "hovertemplate": ("%{x|%Y}" if step == "Y" else "%{x|%b %Y}") + ": %{hovertext}<extra></extra>",
    }
    x = {"type": "date", "showgrid": False, "tickformat": "%Y" if step == "Y" else "%b<br>%Y"}
    if len(sums) <= 6:
        x["tickvals"] = trace["x"]
    unit = "" if measure in ("availability", "breakdowns") else f" ({_('hours')})"
    y = {"title": f"{TRENDS[measure]}{unit}", **({"tickformat": ".2~%"} if is_line else {})}
    return figure([trace], x=x, y=y, height=230, margin={"l": 8, "r": 8, "t": 8, "b": 8})


def jack_knife(groups: list[Group]) -> Figure | None:
    """Count against mean repair time. The lines are the means: to the right is chronic, above
    is acute.
    """
    timed = [each for each in groups if each.hours]
    if len(timed) < 2:
        return None
    shown = timed[:MAX_POINTS]
    hover = _("%(label)s: %(count)s breakdowns of %(hours)s each")
    trace = {
        "type": "scatter",
        "mode": "markers+text",
        "x": [each.count for each in shown],
        "y": values([each.mean_repair or 0 for each in shown]),
        "text": [text(each.label, 26) if place < LABELLED_POINTS else "" for place, each in enumerate(shown)],
        "textposition": "top center",
        "cliponaxis": False,
        "hovertext": [
            hover
            % {"label": text(each.label), "count": each.count, "hours": formats.about_hours(each.mean_repair)}
            for each in shown
        ],
        "hoverinfo": "text",
        "customdata": [each.url for each in shown],
        "marker": {"color": BLUE, "size": 10, "opacity": 0.8},
    }
    usual_count = sum(each.count for each in timed) / len(timed)
    usual_repair = sum(each.hours for each in timed) / sum(each.repairs for each in timed)
    stroke = {"type": "line", "line": {"color": GREY, "width": 1.5, "dash": "dot"}}
    corners = ((0, 1, _("Long")), (1, 1, _("Long and frequent")), (1, 0, _("Frequent")))
    return figure(
        [trace],
        x={"title": _("Breakdowns"), "type": "log", "dtick": "D2", "tickformat": ",~r"},
        y={"title": _("Mean repair, in hours"), "type": "log", "dtick": "D2", "tickformat": ",~r"},
        shapes=[
            {**stroke, "x0": usual_count, "x1": usual_count, "yref": "paper", "y0": 0, "y1": 1},
            {**stroke, "y0": usual_repair, "y1": usual_repair, "xref": "paper", "x0": 0, "x1": 1},
        ],
        annotations=[
            {
                "text": f"<i>{label}</i>",
                "xref": "paper",
                "yref": "paper",
                "x": x,
                "y": y,
                "yshift": 20 * y,
                "showarrow": False,
            }
            for x, y, label in corners
        ],
        height=360,
    )


def waiting_chart(groups: list[Group]) -> Figure | None:
    shown = sorted((each for each in groups if each.waiting), key=lambda each: -each.waiting)[:PARETO_BARS]
    if not shown:
        return None
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": list(range(len(shown))),
            "x": values([getattr(each, field) for each in shown]),
            "hovertext": [f"{text(each.label)}: {formats.hours(getattr(each, field))}" for each in shown],
            "hoverinfo": "text+name",
            "customdata": [each.url for each in shown],
            "marker": {"color": colour},
        }
        for field, name, colour in (("waiting", _("Waiting"), ORANGE), ("working", _("Repairing"), BLUE))
    ]
    return figure(
        traces,
        x={"title": _("Hours")},
        y=ranked_axis([each.label for each in shown]),
        barmode="stack",
        height=360,
        bargap=0.3,
    )
