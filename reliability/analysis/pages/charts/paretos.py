"""Pareto charts of what fails most often, and of what stops the longest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from plant.pages import formats
from reliability.analysis.totals.sums import Totals
from reliability.methods.arrays import Floats

from .figures import BLUE, GREY, ORANGE, RULE, Figure, Trace, figure, ranked_axis, text, values

PARETO_BARS = 10


@dataclass(frozen=True)
class Share:
    """Some of the breakdowns, and their downtime."""

    label: str
    url: str
    count: int
    hours: float


class _Bar(NamedTuple):
    label: str
    url: str
    value: float


def paretos_of(shares: Sequence[Share], whole: Totals | None = None) -> dict[str, Figure | None]:
    """Both charts, for a page's context. With `whole`, the shares need be only the largest ones."""
    by_count = [_Bar(share.label, share.url, share.count) for share in shares]
    by_hours = [_Bar(share.label, share.url, share.hours) for share in shares]
    if whole:
        count, hours = whole.breakdowns, whole.downtime_hours
    else:
        count, hours = sum(share.count for share in shares), sum(share.hours for share in shares)
    return {
        "count_chart": _pareto(by_count, count, formats.exact, _("Breakdowns"), BLUE),
        "downtime_chart": _pareto(by_hours, hours, formats.hours, _("Downtime"), ORANGE),
    }


def _pareto(
    bars: list[_Bar], whole: float, show: Callable[[float], str], title: str, colour: str
) -> Figure | None:
    """The largest bars come first. The line beside them is the share of the whole that they add up to."""
    bars = [bar for bar in bars if bar.value > 0]
    if not bars:
        return None
    bars = sorted(bars, key=lambda bar: -bar.value)[:PARETO_BARS]
    cumulative_shares = np.cumsum([bar.value for bar in bars]) / whole
    no_ticks = {"showgrid": False, "showticklabels": False, "fixedrange": True}
    return figure(
        [_bars_trace(bars, cumulative_shares, show, colour), _cumulative_trace(cumulative_shares)],
        x={"title": title, "range": [0, bars[0].value * 1.5], "domain": [0, 0.72], **no_ticks},
        y=ranked_axis([bar.label for bar in bars]),
        xaxis2={
            "title": {"text": _("Cumulative"), "standoff": 8, "font": {"size": 12}},
            "range": [0, 1.2],
            "domain": [0.76, 1],
            "zerolinecolor": RULE,
            "automargin": True,
            **no_ticks,
        },
        margin={"l": 8, "r": 22, "t": 4, "b": 8},
        height=60 + 28 * len(bars),
        bargap=0.3,
        showlegend=False,
    )


def _bars_trace(
    bars: list[_Bar], cumulative_shares: Floats, show: Callable[[float], str], colour: str
) -> Trace:
    hover = _("%(label)s: %(value)s<br>With those above it, %(share)s of the whole")
    hover_texts = []
    for bar, share in zip(bars, cumulative_shares, strict=True):
        hover_texts.append(
            hover % {"label": text(bar.label), "value": show(bar.value), "share": f"{share:.0%}"}
        )
    return {
        "type": "bar",
        "orientation": "h",
        "y": list(range(len(bars))),
        "x": values([bar.value for bar in bars]),
        "text": [show(bar.value) for bar in bars],
        "textposition": "outside",
        "cliponaxis": False,
        "hovertext": hover_texts,
        "hoverinfo": "text",
        "customdata": [bar.url for bar in bars],
        "marker": {"color": colour, "cornerradius": 3},
    }


def _cumulative_trace(shares: Floats) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines+markers+text",
        "xaxis": "x2",
        "x": values(shares),
        "y": list(range(len(shares))),
        "text": [f"{share:.0%}" for share in shares],
        "textposition": "middle right",
        "textfont": {"size": 10},
        "cliponaxis": False,
        "hoverinfo": "skip",
        "line": {"color": GREY, "width": 1.5},
        "marker": {"size": 5},
    }
