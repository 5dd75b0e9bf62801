"""The look that all charts share. A figure is the plain dictionary that Plotly.js draws."""

import html
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

# Plotly.js defines the keys of these, and takes hundreds of them.
Options = dict[str, Any]
Figure = Options
Trace = Options

# From Okabe and Ito's palette, whose colours colour-blind people can tell apart.
BLUE = "#0072b2"
SKY = "#56b4e9"
GREEN = "#009e73"
ORANGE = "#e69f00"
RED = "#d55e00"
GREY = "#667382"
# For lettering and for grid lines.
INK = "#182433"
RULE = "#e8ebef"
# Darker shades, in which lettering can be read on white.
TEXT_IN = {GREEN: "#00684b", ORANGE: "#8a5a00"}


class AgeMark(NamedTuple):
    age: float
    label: str
    colour: str


def figure(traces: list[Trace], *, x: Options, y: Options, **layout: Any) -> Figure:
    """`x` and `y` are the options of the axes, and `layout` overrules the shared layout."""
    return {
        "data": traces,
        "layout": {
            "font": {"family": "inherit", "size": 12, "color": "#49566c"},
            "margin": {"l": 8, "r": 12, "t": 24, "b": 8},
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "legend": {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"},
            "hoverlabel": {"bgcolor": "white", "font": {"color": INK}},
            "dragmode": False,
            "xaxis": _axis(x),
            "yaxis": _axis(y),
            **layout,
        },
    }


def _axis(given: Options) -> Options:
    return {
        "gridcolor": RULE,
        "zerolinecolor": RULE,
        "automargin": True,
        "fixedrange": True,
        "ticklabelstandoff": 4,
        "separatethousands": True,
        "exponentformat": "none",
        **given,
        "title": {"text": given.get("title"), "standoff": 8, "font": {"size": 12}},
    }


def values(array: ArrayLike) -> list[float | None]:
    """Six digits are plenty to draw with, and JSON has no infinity.

    >>> values([1 / 3, float("inf")])
    [0.333333, None]
    """
    return [float(f"{value:.6g}") if np.isfinite(value) else None for value in np.asarray(array, dtype=float)]


def text(users_text: str, longest: int = 200) -> str:
    """Plotly reads tags and %{templates} in labels, so a user's text is escaped. It is also cut to length.

    >>> text("<b>Pump</b>")
    '&lt;b&gt;Pump&lt;/b&gt;'
    >>> text("Conveyor belt", longest=9)
    'Conveyor…'
    """
    cut = users_text if len(users_text) <= longest else users_text[: longest - 1] + "…"
    return html.escape(cut, quote=False).replace("%{", "&#37;{")


def line(x: ArrayLike, y: ArrayLike, name: str, hover: str, colour: str = BLUE, **style: Any) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": values(x),
        "y": values(y),
        "line": {"color": colour, "width": 2.5, **style},
        "hovertemplate": f"{hover}<extra></extra>",
    }


def points(x: ArrayLike, y: ArrayLike, name: str, hover: str) -> Trace:
    marker = {"color": "white", "size": 7, "line": {"color": INK, "width": 1.5}}
    return line(x, y, name, hover) | {"mode": "markers", "marker": marker}


def mark_ages(drawn: Figure, marks: Sequence[AgeMark]) -> Figure:
    """Adds a vertical line at each age. Each label gets a row of its own above the chart."""
    layout = drawn["layout"]
    axis_end = layout["xaxis"]["range"][1]
    layout["margin"]["t"] = 8 + 16 * len(marks)
    for index, (age, label, colour) in enumerate(sorted(marks)):
        stroke = {"color": colour, "width": 1.5, "dash": "dot"}
        layout.setdefault("shapes", []).append(
            {"type": "line", "x0": age, "x1": age, "yref": "paper", "y0": 0, "y1": 1, "line": stroke}
        )
        layout.setdefault("annotations", []).append(
            {
                "text": label,
                "x": age,
                "y": 1,
                "yshift": 15 * (len(marks) - 1 - index),
                "yref": "paper",
                "xanchor": _anchor_inside(age, axis_end),
                "yanchor": "bottom",
                "showarrow": False,
                "font": {"color": TEXT_IN.get(colour, INK)},
            }
        )
    return drawn


def _anchor_inside(age: float, axis_end: float) -> str:
    """Keeps a label near an end of the axis from running out of the chart."""
    if age > 0.8 * axis_end:
        return "right"
    if age < 0.2 * axis_end:
        return "left"
    return "center"


def ranked_axis(labels: Sequence[str]) -> Options:
    """For horizontal bars, the first at the top."""
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": [text(label, 26) for label in labels],
        "autorange": "reversed",
        "showgrid": False,
        "zeroline": False,
        "ticklabelstandoff": 6,
    }
