"""The charts of a system and of its feasibility study."""

import numpy as np
from django.utils.translation import gettext as _

from reliability.analysis.pages.charts.figures import BLUE, INK, Figure, figure, line, text, values
from reliability.analysis.pages.charts.fit_charts import STYLES
from reliability.methods import Block, system_reliability
from reliability.methods.systems.blocks import system_age_at
from reliability.systems.diagram import Node
from reliability.systems.feasibility.answers import Item

MAX_MEMBERS_DRAWN = 5


def reliability_chart(diagram: Node, block: Block) -> Figure | None:
    """The reliability over time of the system and of its least reliable members. None if it never fails."""
    nearly_failed_at = system_age_at(block, 0.01)
    if not nearly_failed_at:
        return None
    times = np.linspace(0, 1.5 * nearly_failed_at, 120)
    reliability = system_reliability(block, times)
    weakest_first = sorted(diagram.members, key=lambda member: reliability[member.key].sum())

    hover = "%{fullData.name}: %{y:.1%} · %{x:,.4~r} h"
    traces = [line(times, reliability[diagram.key], _("The whole system"), hover, INK, width=3.5)]
    for member, (colour, dash) in zip(weakest_first[:MAX_MEMBERS_DRAWN], STYLES, strict=False):
        name = text(member.label, 28)
        traces.append(line(times, reliability[member.key], name, hover, colour, dash=dash, width=1.75))
    x = {"title": _("Operating hours"), "range": [0, float(times[-1])]}
    y = {"title": _("Chance of no stop so far"), "tickformat": ".0%", "range": [0, 1.02]}
    return figure(traces, x=x, y=y, height=360)


def weights_chart(weights: dict[Item, float]) -> Figure:
    """A bar for each criterion or member, with the highest weight on top."""
    ranked = sorted(weights, key=weights.__getitem__, reverse=True)
    places = list(range(len(ranked)))
    trace = {
        "type": "bar",
        "orientation": "h",
        "y": places,
        "x": values([weights[item] for item in ranked]),
        "texttemplate": "%{x:.3f}",
        "textposition": "outside",
        "hoverinfo": "skip",
        "marker": {"color": BLUE, "cornerradius": 3},
    }
    y = {
        "tickvals": places,
        "ticktext": [text(item.name, 26) for item in ranked],
        "autorange": "reversed",
        "showgrid": False,
        "zeroline": False,
    }
    # The axis is longer than the longest bar, to leave room for its number on a phone.
    x = {"range": [0, 1.4 * max(weights.values())], "showgrid": False, "showticklabels": False}
    return figure([trace], x=x, y=y, height=24 + 32 * len(ranked), margin={"l": 8, "r": 8, "t": 4, "b": 4})
