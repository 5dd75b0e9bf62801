"""Pareto charts of what fails most often, and of what stops the longest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _

from plant.pages import formats
from reliability.analysis.totals.sums import Totals

from .figures import BLUE, GREY, ORANGE, RULE, Figure, figure, ranked_axis, text, values

PARETO_BARS = 10


@dataclass(frozen=True)
class Share:
    """Some of the breakdowns, and their downtime."""

    label: str
    url: str
    count: int
    hours: float


def paretos_of(shares: Sequence[Share], whole: Totals | None = None) -> dict[str, Figure | None]:
    """For a page's context. With `whole`, the shares need be only the largest ones."""
    count = whole.breakdowns if whole else sum(each.count for each in shares)
    hours = whole.downtime_hours if whole else sum(each.hours for each in shares)
    return {
        "count_chart": _pareto(shares, lambda each: each.count, count, formats.exact, _("Breakdowns"), BLUE),
        "downtime_chart": _pareto(
            shares, lambda each: each.hours, hours, formats.hours, _("Downtime"), ORANGE
        ),
    }


def _pareto(
    bars: Sequence[Share],
    value: Callable[[Share], float],
    whole: float,
    show: Callable[[float], str],
    title: str,
    colour: str,
) -> Figure | None:
    """The largest bars first. The line beside them is the share of the whole that each and those above it make up."""
    top = sorted((bar for bar in bars if value(bar) > 0), key=lambda bar: -value(bar))[:PARETO_BARS]
    if not top:
        return None
    shares = np.cumsum([value(bar) for bar in top]) / whole
    places = list(range(len(top)))
    hover = _("%(label)s: %(value)s<br>With those above it, %(share)s of the whole")
    trace = {
        "type": "bar",
        "orientation": "h",
        "y": places,
        "x": values([value(bar) for bar in top]),
        "text": [show(value(bar)) for bar in top],
        "textposition": "outside",
        "cliponaxis": False,
        "hovertext": [
            hover % {"label": text(bar.label), "value": show(value(bar)), "share": f"{share:.0%}"}
            for bar, share in zip(top, shares, strict=True)
        ],
        "hoverinfo": "text",
        "customdata": [bar.url for bar in top],
        "marker": {"color": colour, "cornerradius": 3},
    }
    cumulative = {
        "type": "scatter",
        "mode": "lines+markers+text",
        "xaxis": "x2",
        "x": values(shares),
        "y": places,
        "text": [f"{share:.0%}" for share in shares],
        "textposition": "middle right",
        "textfont": {"size": 10},
        "cliponaxis": False,
        "hoverinfo": "skip",
        "line": {"color": GREY, "width": 1.5},
        "marker": {"size": 5},
    }
    bare = {"showgrid": False, "showticklabels": False, "fixedrange": True}
    return figure(
        [trace, cumulative],
        x={"title": title, "range": [0, value(top[0]) * 1.5], "domain": [0, 0.72], **bare},
        y=ranked_axis([bar.label for bar in top]),
        xaxis2={
            "title": {"text": _("Cumulative"), "standoff": 8, "font": {"size": 12}},
            "range": [0, 1.2],
            "domain": [0.76, 1],
            "zerolinecolor": RULE,
            "automargin": True,
            **bare,
        },
        margin={"l": 8, "r": 22, "t": 4, "b": 8},
        height=60 + 28 * len(top),
        bargap=0.3,
        showlegend=False,
    )
