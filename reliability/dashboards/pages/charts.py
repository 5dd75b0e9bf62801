"""The dashboard's own charts."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from plant.pages import formats
from reliability.analysis.pages.charts.figures import (
    BLUE,
    GREY,
    ORANGE,
    Figure,
    Options,
    Trace,
    figure,
    ranked_axis,
    text,
    values,
)
from reliability.analysis.pages.charts.paretos import PARETO_BARS
from reliability.dashboards.figures.causes import Group
from reliability.dashboards.figures.scope import Scope
from reliability.dashboards.figures.totals import Overview, PeriodSums

MAX_POINTS = 200
LABELLED_POINTS = 2
# Up to this many months or years each get a tick.
MAX_TICKED_PERIODS = 6
# The key figures that the trend chart can show.
TRENDS = {
    "downtime": gettext_lazy("Downtime"),
    "breakdowns": gettext_lazy("Breakdowns"),
    "availability": gettext_lazy("Availability"),
    "mtbf": gettext_lazy("MTBF"),
    "mttr": gettext_lazy("MTTR"),
}


class _Point(NamedTuple):
    value: float | None
    text: str


def trend_chart(scope: Scope, overview: Overview, measure: str) -> Figure | None:
    """By month, or by year over a long stretch. A period with no records has no bar."""
    if not overview.of_all.breakdowns and not overview.of_all.downtime_hours:
        return None
    points = [_measured(measure, sums) for sums in overview.over_time.values()]
    if all(point.value is None for point in points):
        return None

    trace = _trend_bars(scope, overview, points)
    if measure == "availability":
        trace |= {"type": "scatter", "mode": "lines+markers"}
    x_axis = {"type": "date", "showgrid": False, "tickformat": "%Y" if overview.is_by_year else "%b<br>%Y"}
    if len(points) <= MAX_TICKED_PERIODS:
        x_axis["tickvals"] = trace["x"]
    margin = {"l": 8, "r": 8, "t": 8, "b": 8}
    return figure([trace], x=x_axis, y=_measure_axis(measure), height=230, margin=margin)


def _trend_bars(scope: Scope, overview: Overview, points: list[_Point]) -> Trace:
    step, hover_date = ("Y", "%Y") if overview.is_by_year else ("M", "%b %Y")
    periods = [pd.Period(first_day, step) for first_day in overview.over_time]
    return {
        "type": "bar",
        "x": [first_day.isoformat() for first_day in overview.over_time],
        "y": values(np.array([point.value for point in points], dtype=float)),
        "hovertext": [point.text for point in points],
        "marker": {"color": BLUE},
        "customdata": [_log_url(scope, period) for period in periods],
        "hovertemplate": "%{x|" + hover_date + "}: %{hovertext}<extra></extra>",
    }


def _measured(measure: str, sums: PeriodSums) -> _Point:
    """The breakdowns of a site or group itself count in the sums, and in none of the ratios."""
    machines, everything = sums.of_machines, sums.of_machines + sums.of_groups
    if measure == "downtime":
        return _Point(everything.known_downtime, formats.hours(everything.known_downtime))
    if measure == "breakdowns":
        return _Point(everything.breakdowns, formats.number(everything.breakdowns))
    if measure == "availability":
        return _Point(machines.known_availability, formats.fine_percent(machines.known_availability))
    hours = machines.mtbf if measure == "mtbf" else machines.mttr
    return _Point(hours, formats.about_hours(hours))


def _measure_axis(measure: str) -> Options:
    title = str(TRENDS[measure])
    if measure == "availability":
        return {"title": title, "tickformat": ".2~%"}
    if measure == "breakdowns":
        return {"title": title}
    return {"title": f"{title} ({_('hours')})"}


def _log_url(scope: Scope, period: pd.Period) -> str:
    """The breakdowns of a month or year, as far as that lies in the page's own period."""
    since = max(period.start_time.date(), scope.period.since or date.min)
    until = min(period.end_time.date(), scope.period.until or date.max)
    return scope.log_url(since=since, until=until)


def jack_knife(groups: list[Group]) -> Figure | None:
    """The number of breakdowns against the mean repair time. Two lines mark the mean of each."""
    timed = [group for group in groups if group.hours]
    if len(timed) < 2:
        return None
    mean_count = sum(group.count for group in timed) / len(timed)
    mean_repair = sum(group.hours for group in timed) / sum(group.repairs for group in timed)
    stroke = {"type": "line", "line": {"color": GREY, "width": 1.5, "dash": "dot"}}
    log_axis = {"type": "log", "dtick": "D2", "tickformat": ",~r"}
    return figure(
        [_jack_knife_points(timed[:MAX_POINTS])],
        x={"title": _("Breakdowns"), **log_axis},
        y={"title": _("Mean repair, in hours"), **log_axis},
        shapes=[
            {**stroke, "x0": mean_count, "x1": mean_count, "yref": "paper", "y0": 0, "y1": 1},
            {**stroke, "y0": mean_repair, "y1": mean_repair, "xref": "paper", "x0": 0, "x1": 1},
        ],
        annotations=[
            _corner_label(_("Long"), x=0, y=1),
            _corner_label(_("Long and frequent"), x=1, y=1),
            _corner_label(_("Frequent"), x=1, y=0),
        ],
        height=360,
    )


def _jack_knife_points(groups: list[Group]) -> Trace:
    hover = _("%(label)s: %(count)s breakdowns of %(hours)s each")
    labels, hover_texts = [], []
    for place, group in enumerate(groups):
        labels.append(text(group.label, 26) if place < LABELLED_POINTS else "")
        hours = formats.about_hours(group.mean_repair)
        hover_texts.append(hover % {"label": text(group.label), "count": group.count, "hours": hours})
    return {
        "type": "scatter",
        "mode": "markers+text",
        "x": [group.count for group in groups],
        "y": values([group.mean_repair or 0 for group in groups]),
        "text": labels,
        "textposition": "top center",
        "cliponaxis": False,
        "hovertext": hover_texts,
        "hoverinfo": "text",
        "customdata": [group.url for group in groups],
        "marker": {"color": BLUE, "size": 10, "opacity": 0.8},
    }


def _corner_label(label: str, *, x: int, y: int) -> Options:
    return {
        "text": f"<i>{label}</i>",
        "xref": "paper",
        "yref": "paper",
        "x": x,
        "y": y,
        "yshift": 20 * y,
        "showarrow": False,
    }


def waiting_chart(groups: list[Group]) -> Figure | None:
    """The hours of waiting beside those of repairing, for the groups that waited longest."""
    waited = [group for group in groups if group.waiting]
    if not waited:
        return None
    shown = sorted(waited, key=lambda group: -group.waiting)[:PARETO_BARS]
    traces = [
        _hours_bars(shown, [group.waiting for group in shown], _("Waiting"), ORANGE),
        _hours_bars(shown, [group.working for group in shown], _("Repairing"), BLUE),
    ]
    y_axis = ranked_axis([group.label for group in shown])
    return figure(traces, x={"title": _("Hours")}, y=y_axis, barmode="stack", height=360, bargap=0.3)


def _hours_bars(groups: list[Group], hours: list[float], name: str, colour: str) -> Trace:
    hover_texts = []
    for group, own_hours in zip(groups, hours, strict=True):
        hover_texts.append(f"{text(group.label)}: {formats.hours(own_hours)}")
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "y": list(range(len(groups))),
        "x": values(hours),
        "hovertext": hover_texts,
        "hoverinfo": "text+name",
        "customdata": [group.url for group in groups],
        "marker": {"color": colour},
    }
