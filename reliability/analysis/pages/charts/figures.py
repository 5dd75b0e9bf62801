"""The look that all charts share. A figure is the plain dictionary that Plotly.js draws."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Figure = dict[str, Any]

# From Okabe and Ito's palette, which the colour-blind can tell apart.
BLUE, SKY, GREEN, ORANGE, RED, GREY = "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00", "#667382"
INK, RULE = "#182433", "#e8ebef"
# Darker, for lettering.
TEXT_IN = {GREEN: "#00684b", ORANGE: "#8a5a00"}


def figure(traces: list[dict[str, Any]], *, x: dict[str, Any], y: dict[str, Any], **layout: Any) -> Figure:
    def axis(given: dict[str, Any]) -> dict[str, Any]:
        title = {"text": given.get("title"), "standoff": 8, "font": {"size": 12}}
        common = {"gridcolor": RULE, "zerolinecolor": RULE, "automargin": True, "fixedrange": True}
        return {
            **common,
            "ticklabelstandoff": 4,
            "separatethousands": True,
            "exponentformat": "none",
            **given,
            "title": title,
        }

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
            "xaxis": axis(x),
            "yaxis": axis(y),
            **layout,
        },
    }


def values(array: ArrayLike) -> list[float | None]:
    """Six digits are plenty to draw with, and JSON has no infinity."""
    return [float(f"{value:.6g}") if np.isfinite(value) else None for value in np.asarray(array, dtype=float)]


def text(users_text: str, longest: int = 200) -> str:
    """Plotly reads tags and %{templates} in labels, so a user's text is escaped."""
    cut = users_text if len(users_text) <= longest else users_text[: longest - 1] + "…"
    return html.escape(cut, quote=False).replace("%{", "&#37;{")


def line(
    x: ArrayLike, y: ArrayLike, name: str, hover: str, colour: str = BLUE, **style: Any
) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": values(x),
        "y": values(y),
        "line": {"color": colour, "width": 2.5, **style},
        "hovertemplate": f"{hover}<extra></extra>",
    }


def points(x: ArrayLike, y: ArrayLike, name: str, hover: str) -> dict[str, Any]:
    marker = {"color": "white", "size": 7, "line": {"color": INK, "width": 1.5}}
    return line(x, y, name, hover) | {"mode": "markers", "marker": marker}


def mark_ages(drawn: Figure, marks: Sequence[tuple[float, str, str]]) -> Figure:
    """Adds labelled vertical lines, each an age, a label and a colour. Each label gets a line of its own
    above the chart.
    """
    layout = drawn["layout"]
    end = layout["xaxis"]["range"][1]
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
                "xanchor": "right" if age > 0.8 * end else "left" if age < 0.2 * end else "center",
                "yanchor": "bottom",
                "showarrow": False,
                "font": {"color": TEXT_IN.get(colour, INK)},
            }
        )
    return drawn


def ranked_axis(labels: Sequence[str]) -> dict[str, Any]:
    """For horizontal bars, the first at the top."""
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": [text(label, 26) for label in labels],
        "autorange": "reversed",
        "showgrid": False,
        "zeroline": False,
        "ticklabelstandoff": 6,
    }
