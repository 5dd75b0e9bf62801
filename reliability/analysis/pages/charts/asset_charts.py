"""The charts on a machine's or component's page."""

from collections.abc import Mapping, Sequence
from datetime import timedelta, tzinfo
from typing import Any

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _

from plant.assets.models import Asset
from plant.downtime.models import Kind
from plant.pages import formats
from reliability.analysis.models import Analysis
from reliability.analysis.pages.distribution_names import FAMILY_NAMES
from reliability.methods import Law, age_replacement_rate
from reliability.methods.estimation.ranks import ranked
from reliability.methods.replacement.plausible import PlausibleLaws
from reliability.methods.replacement.policies import share_down

from .figures import BLUE, GREEN, GREY, ORANGE, RED, SKY, Figure, figure, line, mark_ages, points, text

POINTS = 160
TIMELINE_FIELDS = ("id", "asset_id", "kind", "start", "end", "date_only", "still_down", "description")
MARKERS = {
    Kind.BREAKDOWN: (RED, "circle"),
    Kind.RENEWAL: (GREEN, "diamond"),
    Kind.PLANNED: (SKY, "square"),
    Kind.OTHER: (GREY, "x"),
}


def reliability_chart(analysis: Analysis, law: Law) -> Figure:
    ages = _ages(analysis)
    ranks = ranked(analysis.lives)
    hover = _("%{y:.0%} reach %{x:,.4~r} h")
    observed = points(ranks.ages, 1 - ranks.failed, _("Failures in the log"), _("Failed at %{x:,.4~r} h"))
    name = _("%(family)s curve") % {"family": FAMILY_NAMES[law.family]}
    curve = line(ages, law.reliability(ages), name, hover) | {
        "fill": "tozeroy",
        "fillcolor": "rgba(0,114,178,0.07)",
    }
    y = {"title": _("Chance of reaching this age"), "tickformat": ".0%", "range": [0, 1.02]}
    return mark_ages(figure([curve, observed], x=_age_axis(ages), y=y), _marks(analysis))


def hazard_chart(analysis: Analysis, law: Law) -> Figure:
    ages = _ages(analysis)
    per_thousand = 1000 * law.hazard(ages[1:])
    # Only as far up as the hazard goes at ages that are actually reached.
    reached = per_thousand[(law.reliability(ages[1:]) > 0.005) & (ages[1:] > ages[-1] / 50)]
    top = 1.2 * float(reached.max() if len(reached) else per_thousand[0])
    curve = line(ages[1:], per_thousand, _("Failure rate"), _("%{y:.3~r} per 1,000 h at %{x:,.4~r} h"), RED)
    y = {"title": _("Failures per 1,000 h"), "range": [0, top]}
    return mark_ages(figure([curve], x=_age_axis(ages), y=y, showlegend=False), _marks(analysis))


def cost_chart(analysis: Analysis) -> Figure:
    """Cost as a share of that of running to failure, which needs no currency."""
    ages = _ages(analysis)
    costing, law = analysis.costing, analysis.law
    if analysis.interval:
        ages = np.union1d(ages, np.geomspace(analysis.interval / 8, min(analysis.interval * 4, ages[-1]), 40))
    if law and analysis.detail["basis"]["law"]:
        rates = age_replacement_rate(law, ages[1:], costing.costs)
    else:
        rates = PlausibleLaws(analysis.lives, analysis.borrowed).age_replacement_rate(ages[1:], costing.costs)
    for_downtime = costing.objective == "downtime"
    shares = (share_down(rates) if for_downtime else rates) / analysis.detail["advice"]["rate_run_to_failure"]
    traces = [
        line(ages[1:], shares, _("Renewing at this age"), _("Every %{x:,.3~r} h costs %{y:.0%}"), BLUE),
        line(ages[[0, -1]], [1, 1], _("Running to failure"), "%{y:.0%}", GREY, dash="dash", width=1.5),
    ]
    x = _age_axis(ages) | {"title": _("Interval, in operating hours")}
    y = {
        "title": _("Downtime against running to failure")
        if for_downtime
        else _("Cost against running to failure"),
        "tickformat": ".0%",
        "range": [0, 2],
    }
    return mark_ages(figure(traces, x=x, y=y), _marks(analysis, with_age=False))


def timeline_chart(events: Sequence[Any], assets: Mapping[int, Asset], zone: tzinfo) -> Figure | None:
    """Takes rows of `TIMELINE_FIELDS`, since a thousand whole events would take longer than the rest of the page."""
    if not events:
        return None
    rows = sorted({event.asset_id for event in events}, key=lambda pk: assets[pk].path)
    address = reverse("event", args=[0]).replace("/0/", "/{}/")
    traces = []
    for kind, (colour, symbol) in MARKERS.items():
        if of_kind := [event for event in events if event.kind == kind]:
            hours = [event.end and (event.end - event.start) / timedelta(hours=1) for event in of_kind]
            traces.append(
                {
                    "type": "scatter",
                    "mode": "markers",
                    "name": str(kind.label),
                    "x": [f"{event.start.astimezone(zone):%Y-%m-%d %H:%M}" for event in of_kind],
                    "y": [rows.index(event.asset_id) for event in of_kind],
                    "hovertext": [_described(*each, zone) for each in zip(of_kind, hours, strict=True)],
                    "hoverinfo": "text",
                    "customdata": [address.format(event.id) for event in of_kind],
                    "marker": {
                        "color": colour,
                        "symbol": symbol,
                        "opacity": 0.75,
                        "size": [round(7 + min(3 * (each or 0) ** 0.5, 13), 1) for each in hours],
                    },
                }
            )
    y = {
        "tickvals": list(range(len(rows))),
        "ticktext": [text(assets[pk].name, 20) for pk in rows],
        "range": [len(rows) - 0.5, -0.5],
        "zeroline": False,
    }
    return figure(traces, x={"type": "date"}, y=y, height=120 + 28 * len(rows), showlegend=True)


def _described(event: Any, hours: float | None, zone: tzinfo) -> str:
    start = (formats.day if event.date_only else formats.moment)(event.start, zone)
    length = _("still down") if event.still_down else formats.hours(hours) if event.end else ""
    return "<br>".join(filter(None, (start, length, text(event.description, 60))))


def _ages(analysis: Analysis) -> np.ndarray:
    law = analysis.law
    typical = float(law.age_at(0.1)) if law and analysis.detail["law_source"] != "best" else 0
    longest = max(analysis.lives.longest, analysis.interval or 0, typical) or 1
    return np.linspace(0, 1.15 * longest, POINTS)


def _age_axis(ages: np.ndarray) -> dict[str, object]:
    return {"title": _("Age, in operating hours"), "range": [0, float(ages[-1])]}


def _marks(analysis: Analysis, *, with_age: bool = True) -> list[tuple[float, str, str]]:
    marks = []
    if analysis.interval:
        marks.append(
            (
                analysis.interval,
                _("Advised: %(age)s") % {"age": formats.about_hours(analysis.interval)},
                GREEN,
            )
        )
    if with_age and analysis.age is not None:
        label = _("Last known age: %(age)s") if analysis.records_end else _("Today: %(age)s")
        marks.append((analysis.age, label % {"age": formats.hours(analysis.age)}, ORANGE))
    return marks
