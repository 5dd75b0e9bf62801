import numpy as np
from django.utils.translation import gettext as _

from reliability.analysis.pages.charts.figures import BLUE, INK, Figure, figure, line, text, values
from reliability.analysis.pages.charts.fit_charts import STYLES
from reliability.methods import Block, system_reliability
from reliability.methods.systems.blocks import system_age_at
from reliability.systems.diagram import Node


def curves_chart(diagram: Node, block: Block) -> Figure | None:
    """The whole, and its least reliable members."""
    if not (end := system_age_at(block, 0.01)):
        return None
    times = np.linspace(0, 1.5 * end, 120)
    reliability = system_reliability(block, times)
    weakest = sorted(diagram.members, key=lambda member: reliability[member.key].sum())[:5]
    hover = "%{fullData.name}: %{y:.1%} · %{x:,.4~r} h"
    traces = [line(times, reliability[diagram.key], _("The whole"), hover, INK, width=3.5)]
    for member, (colour, dash) in zip(weakest, STYLES, strict=False):
        traces.append(
            line(times, reliability[member.key], text(member.label, 28), hover, colour, dash=dash, width=1.75)
        )
    y = {"title": _("Chance of no stop so far"), "tickformat": ".0%", "range": [0, 1.02]}
    return figure(traces, x={"title": _("Operating hours"), "range": [0, float(times[-1])]}, y=y, height=360)


def weights_chart(shares: list[tuple[str, float]]) -> Figure:
    ranked = sorted(shares, key=lambda each: -each[1])
    places = list(range(len(ranked)))
    trace = {
        "type": "bar",
        "orientation": "h",
        "y": places,
        "x": values([share for _name, share in ranked]),
        "texttemplate": "%{x:.3f}",
        "textposition": "outside",
        "hoverinfo": "skip",
        "marker": {"color": BLUE, "cornerradius": 3},
    }
    y = {
        "tickvals": places,
        "ticktext": [text(name, 26) for name, _share in ranked],
        "autorange": "reversed",
        "showgrid": False,
        "zeroline": False,
    }
    x = {"range": [0, 1.25 * ranked[0][1]], "showgrid": False, "showticklabels": False}
    return figure([trace], x=x, y=y, height=24 + 32 * len(ranked), margin={"l": 8, "r": 8, "t": 4, "b": 4})
