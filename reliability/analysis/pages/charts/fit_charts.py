"""The charts that compare fits: probability paper, density, and the bathtub."""

from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from plant.pages import formats
from reliability.analysis.pages.distribution_names import FAMILY_NAMES
from reliability.methods import Bounds, Fits, Law, Lives
from reliability.methods.estimation.ranks import Ranked
from reliability.methods.estimation.regression import paper_y

from .figures import BLUE, GREEN, GREY, INK, ORANGE, RED, SKY, Figure, figure, line, points, text, values

PERCENTS = np.array([0.1, 1, 5, 10, 20, 30, 50, 70, 90, 99, 99.9])
MAX_POINTS = 400
STYLES = [
    (BLUE, "solid"),
    (RED, "dash"),
    (GREEN, "dot"),
    (ORANGE, "dashdot"),
    (SKY, "longdash"),
    (INK, "longdashdot"),
]


def paper_chart(family: str, law: Law, ranked: Ranked, bounds: Bounds | None, unit: str) -> Figure:
    """On a family's own paper, lives that follow it lie on a straight line."""
    shown = np.unique(np.linspace(0, len(ranked.ages) - 1, MAX_POINTS).astype(int))
    is_log = family.startswith(("weibull", "lognormal"))
    shift = getattr(law, "location", 0.0) if is_log else 0.0
    ages, failed = ranked.ages[shown] - shift, ranked.failed[shown]
    lowest, highest = min(failed[0] / 3, 0.05), max(1 - (1 - failed[-1]) / 3, 0.7)
    levels = 1 / (
        1 + np.exp(-np.linspace(np.log(lowest / (1 - lowest)), np.log(highest / (1 - highest)), 40))
    )
    heights, along = paper_y(family, levels), law.age_at(1 - levels) - shift
    hover = "%{x:,.4~r} " + text(unit)

    def shares(of_points: Any) -> dict[str, Any]:
        """For the table behind the chart, since the heights are on the paper's own scale."""
        return {"meta": [f"{formats.number(100 * each)}%" for each in of_points]}

    drawn = along > 0
    traces = [
        line(along[drawn], heights[drawn], _("Fitted line"), hover) | shares(levels[drawn]),
        points(ages, paper_y(family, failed), _("Failures"), hover) | shares(failed),
    ]
    for side in bounds.age_at(1 - levels) if bounds else ():
        traces.append(
            line(side[side > 0], heights[side > 0], _("Bounds"), hover, SKY, width=1.25, dash="dash")
            | shares(levels[side > 0])
        )
    ticks = PERCENTS[
        ((1 if lowest < 0.002 else 0) <= PERCENTS) & ((PERCENTS >= 30) | ("exponential" not in family))
    ]
    title = (
        _("Time, %(unit)s") % {"unit": text(unit)}
        if not shift
        else _("Time beyond the location, %(unit)s") % {"unit": text(unit)}
    )
    if is_log:
        span = np.log10([ages[0] / 2.5, ages[-1] * 2.5])
        x = {
            "type": "log",
            "range": span.tolist(),
            "dtick": 1 if np.ptp(span) > 2.2 else "D2",
            "tickformat": ",~r",
        }
    else:
        x = {"range": [0, 1.15 * float(ages[-1])]}
    y = {
        "title": _("Share failed"),
        "tickvals": values(paper_y(family, ticks / 100)),
        "ticktext": [f"{each:g}%" for each in ticks],
        "range": values(heights[[0, -1]]),
        "zeroline": False,
    }
    return figure(
        traces, x={**x, "title": title}, y=y, showlegend=False, margin={"l": 8, "r": 12, "t": 8, "b": 8}
    )


def density_chart(lives: Lives, fits: Fits, unit: str) -> Figure:
    end = 1.2 * lives.longest
    counts, edges = np.histogram(
        lives.failures, bins=int(np.clip(np.sqrt(len(lives.failures)) + 3, 5, 25)), range=(0, end)
    )
    heights = counts / (len(lives.failures) + len(lives.suspensions)) / np.diff(edges)
    bars = {
        "type": "bar",
        "name": _("Failures"),
        "x": values((edges[:-1] + edges[1:]) / 2),
        "y": values(heights),
        "hovertext": counts.tolist(),
        "hoverinfo": "text",
        "marker": {"color": "#dfe5ec"},
    }
    ages = np.linspace(0, end, 161)[1:]
    curves = {family: found.law.density(ages) for family, found in fits.items() if found.law}
    traces = [
        line(ages, density, str(FAMILY_NAMES[family]), "%{x:,.4~r} " + text(unit), colour, dash=dash, width=2)
        for (family, density), (colour, dash) in zip(curves.items(), STYLES, strict=False)
    ]
    top = 1.15 * max(heights.max(), *(density[8:].max() for density in curves.values()))
    y = {"title": _("Density"), "range": [0, top], "showticklabels": False}
    return figure(
        [bars, *traces],
        x={"title": _("Time, %(unit)s") % {"unit": text(unit)}, "range": [0, end]},
        y=y,
        bargap=0.04,
    )


def bathtub_chart(shape: float, bounds: list[float] | None) -> Figure:
    """The curve is only a sketch. The place on it follows the Weibull shape."""

    def place(shapes: object) -> np.ndarray:
        return np.asarray(
            np.interp(
                np.log(np.asarray(shapes, dtype=float)), np.log([0.4, 0.85, 1.2, 5]), [0.06, 1, 2, 2.94]
            )
        )

    def height(places: np.ndarray) -> np.ndarray:
        return np.asarray(0.25 + np.maximum(1 - places, 0) ** 2.5 + np.maximum(places - 2, 0) ** 2.5)

    along = np.linspace(0, 3, 90)
    traces = [
        line(along, height(along), "", "", GREY)
        | {"showlegend": False, "hoverinfo": "skip", "hovertemplate": None}
    ]
    if bounds:
        within = np.linspace(place(bounds[0]), place(bounds[1]), 30)
        traces.append(
            line(within, height(within), _("Where the data allow it to be"), "", SKY, width=9)
            | {"hoverinfo": "skip", "hovertemplate": None}
        )
    here = points(
        place([shape]),
        height(place([shape])),
        _("Where it most likely is"),
        _("Shape %(shape).2f") % {"shape": shape},
    )
    traces.append(here | {"marker": {"color": INK, "size": 13}})
    x = {
        "tickvals": [0.5, 1.5, 2.5],
        "ticktext": [_("Early failures"), _("Random failures"), _("Wear-out")],
        "range": [0, 3],
        "showgrid": False,
        "zeroline": False,
    }
    return figure(
        traces,
        x=x,
        y={"title": _("Failure rate"), "showticklabels": False, "showgrid": False, "range": [0, 1.3]},
    )
