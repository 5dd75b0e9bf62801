"""The charts that compare fits: probability paper, density, and the bathtub."""

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import ArrayLike

from plant.pages import formats
from reliability.analysis.pages.distribution_names import FAMILY_NAMES
from reliability.methods import Bounds, Fits, Law, Lives
from reliability.methods.arrays import Floats, Ints, floats
from reliability.methods.distributions.base.paper import Paper
from reliability.methods.distributions.registry import DEFAULT_FAMILIES
from reliability.methods.estimation.ranks import Ranked

from .figures import BLUE, GREEN, GREY, INK, ORANGE, RED, SKY, Figure, figure, line, points, text, values

# The percentages that a probability paper labels.
PERCENTS = np.array([0.1, 1, 5, 10, 20, 30, 50, 70, 90, 99, 99.9])
MAX_POINTS = 400
# The colour and the dashes of each line in a chart that has several.
STYLES = [
    (BLUE, "solid"),
    (RED, "dash"),
    (GREEN, "dot"),
    (ORANGE, "dashdot"),
    (SKY, "longdash"),
    (INK, "longdashdot"),
]
NO_HOVER = {"hoverinfo": "skip", "hovertemplate": None}


def evenly_chosen(count: int, most: int) -> Ints:
    """The indexes of at most so many items, spread evenly from the first to the last.

    >>> evenly_chosen(9, most=3).tolist()
    [0, 4, 8]
    """
    return np.unique(np.linspace(0, count - 1, most).astype(int))


def time_title(unit: str) -> str:
    return _("Time, %(unit)s") % {"unit": text(unit)}


def line_style(index: int) -> tuple[str, str]:
    """The colour and dashes of a line. Beyond `STYLES`, the colours come again with other dashes."""
    repeat, place = divmod(index, len(STYLES))
    colour, _dash = STYLES[place]
    _colour, dash = STYLES[(place + repeat) % len(STYLES)]
    return colour, dash


def paper_chart(paper: Paper, law: Law, ranked: Ranked, bounds: Bounds | None, unit: str) -> Figure:
    """The failures, the fitted line and its bounds. On a family's own paper, its lives lie on a straight line."""
    shown = evenly_chosen(len(ranked.ages), MAX_POINTS)
    shift = law.location if paper.log_time else 0.0
    ages = ranked.ages[shown] - shift
    failed = ranked.failed[shown]
    # The lines reach a little beyond the first and the last failure.
    lowest = min(failed[0] / 3, 0.05)
    highest = max(1 - (1 - failed[-1]) / 3, 0.7)
    levels = _evenly_in_log_odds(lowest, highest)
    hover = "%{x:,.4~r} " + text(unit)

    def line_at_levels(line_ages: Floats, name: str, colour: str, **style: object) -> Figure:
        drawn = line_ages > 0
        trace = line(line_ages[drawn], paper.y_of(levels[drawn]), name, hover, colour, **style)
        return trace | _percent_labels(levels[drawn])

    traces = [
        line_at_levels(law.age_at(1 - levels) - shift, _("Fitted line"), BLUE),
        points(ages, paper.y_of(failed), _("Failures"), hover) | _percent_labels(failed),
    ]
    if bounds:
        for side in bounds.age_at(1 - levels):
            traces.append(line_at_levels(side, _("Bounds"), SKY, width=1.25, dash="dash"))

    title = time_title(unit)
    if shift:
        title = _("Time beyond the location, %(unit)s") % {"unit": text(unit)}
    return figure(
        traces,
        x={**_time_axis(paper, ages), "title": title},
        y=_share_failed_axis(paper, levels),
        showlegend=False,
        margin={"l": 8, "r": 12, "t": 8, "b": 8},
    )


def _evenly_in_log_odds(lowest: float, highest: float) -> Floats:
    log_odds = np.linspace(np.log(lowest / (1 - lowest)), np.log(highest / (1 - highest)), 40)
    return floats(1 / (1 + np.exp(-log_odds)))


def _percent_labels(shares: Floats) -> dict[str, list[str]]:
    """For the table behind the chart, because y is on the paper's own scale."""
    return {"meta": [f"{formats.number(100 * share)}%" for share in shares]}


def _time_axis(paper: Paper, ages: Floats) -> dict[str, object]:
    if not paper.log_time:
        return {"range": [0, 1.15 * float(ages[-1])]}
    decades = np.log10([ages[0] / 2.5, ages[-1] * 2.5])
    return {
        "type": "log",
        "range": decades.tolist(),
        # Plotly's "D2" labels 1, 2 and 5 in each decade.
        "dtick": 1 if np.ptp(decades) > 2.2 else "D2",
        "tickformat": ",~r",
    }


def _share_failed_axis(paper: Paper, levels: Floats) -> dict[str, object]:
    lowest_label = max(paper.lowest_label, 1 if levels[0] < 0.002 else 0)
    percents = PERCENTS[lowest_label <= PERCENTS]
    return {
        "title": _("Share failed"),
        "tickvals": values(paper.y_of(percents / 100)),
        "ticktext": [f"{percent:g}%" for percent in percents],
        "range": values(paper.y_of(levels[[0, -1]])),
        "zeroline": False,
    }


def density_chart(lives: Lives, fits: Fits, unit: str) -> Figure:
    """A histogram of the failures, with the density of each fitted distribution."""
    end = 1.2 * lives.longest
    bins = int(np.clip(np.sqrt(len(lives.failures)) + 3, 5, 25))
    counts, edges = np.histogram(lives.failures, bins=bins, range=(0, end))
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
    hover = "%{x:,.4~r} " + text(unit)
    lines: list[Figure] = []
    highest = heights.max()
    for family, found in fits.items():
        if found.law is None:
            continue
        density = found.law.density(ages)
        colour, dash = line_style(len(lines))
        lines.append(line(ages, density, str(FAMILY_NAMES[family]), hover, colour, dash=dash, width=2))
        # A density may be infinite at zero, so its first points do not set the height of the chart.
        highest = max(highest, density[8:].max())

    x_axis = {"title": time_title(unit), "range": [0, end]}
    y_axis = {"title": _("Density"), "range": [0, 1.15 * highest], "showticklabels": False}
    chart = figure([bars, *lines], x=x_axis, y=y_axis, bargap=0.04)
    if len(lines) > len(DEFAULT_FAMILIES):
        # The longer names give the legend one row each, which would squeeze the plot.
        chart["layout"]["height"] = 300 + 20 * len(lines)
    return chart


def bathtub_chart(shape: float, bounds: tuple[float, float] | None) -> Figure:
    """A sketch of the bathtub curve, with a mark whose place follows the Weibull shape."""
    whole = np.linspace(0, 3, 90)
    traces = [line(whole, _bathtub_height(whole), "", "", GREY) | {"showlegend": False} | NO_HOVER]
    if bounds:
        low, high = _bathtub_place(bounds)
        allowed = np.linspace(low, high, 30)
        band = line(allowed, _bathtub_height(allowed), _("Where the data allow it to be"), "", SKY, width=9)
        traces.append(band | NO_HOVER)
    place = _bathtub_place([shape])
    hover = _("Shape %(shape).2f") % {"shape": shape}
    mark = points(place, _bathtub_height(place), _("Where it most likely is"), hover)
    traces.append(mark | {"marker": {"color": INK, "size": 13}})

    x_axis = {
        "tickvals": [0.5, 1.5, 2.5],
        "ticktext": [_("Early failures"), _("Random failures"), _("Wear-out")],
        "range": [0, 3],
        "showgrid": False,
        "zeroline": False,
    }
    y_axis = {"title": _("Failure rate"), "showticklabels": False, "showgrid": False, "range": [0, 1.3]}
    return figure(traces, x=x_axis, y=y_axis)


def _bathtub_place(shapes: ArrayLike) -> Floats:
    """Early failures lie from 0 to 1, random failures from 1 to 2, and wear-out from 2 to 3."""
    return floats(np.interp(np.log(floats(shapes)), np.log([0.4, 0.85, 1.2, 5]), [0.06, 1, 2, 2.94]))


def _bathtub_height(places: Floats) -> Floats:
    return floats(0.25 + np.maximum(1 - places, 0) ** 2.5 + np.maximum(places - 2, 0) ** 2.5)
