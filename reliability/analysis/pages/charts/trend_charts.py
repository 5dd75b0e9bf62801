"""Charts of the number of failures against time."""

import numpy as np
from django.utils.translation import gettext as _

from reliability.methods import MeanCumulative, Trend

from .figures import BLUE, GREY, RED, SKY, Figure, figure, line, points, text
from .fit_charts import evenly_chosen, time_title

MAX_POINTS = 500
# Two-sided 90% bounds lie this many standard errors from the mean.
Z_90 = 1.645


def cumulative_chart(times: list[float], end: float, trend: Trend, unit: str) -> Figure:
    """One asset's failures so far, beside a steady rate and the fitted power law."""
    shown = evenly_chosen(len(times), MAX_POINTS)
    hover = _hover(unit)
    traces = [
        line([0, end], [0, len(times)], _("A steady rate"), hover, GREY, dash="dash", width=1.5),
        points(np.asarray(times)[shown], shown + 1, _("Failures"), hover),
    ]
    if trend.power_law:
        ages = np.linspace(0, end, 100)
        traces.append(line(ages, trend.power_law.failures_by(ages), _("Power law"), hover))
    x_axis = {"title": time_title(unit), "range": [0, 1.02 * end]}
    return figure(traces, x=x_axis, y={"title": _("Failures so far"), "rangemode": "tozero"})


def class_chart(mean: MeanCumulative, own: list[float], unit: str) -> Figure:
    """The mean failures of a class, with bounds. `own` are the ages at failure of the asset on the page."""
    shown = evenly_chosen(len(mean.ages), MAX_POINTS)
    hover = _hover(unit)
    ages = np.append(0, mean.ages[shown])
    middle = np.append(0, mean.mean[shown])
    margin = np.append(0, Z_90 * mean.error[shown])
    lower = line(ages, np.maximum(middle - margin, 0), _("90% bounds"), hover, SKY, width=0, shape="hv")
    upper = line(ages, middle + margin, _("90% bounds"), hover, SKY, width=0, shape="hv")
    traces = [
        lower | {"showlegend": False},
        upper | {"fill": "tonexty", "fillcolor": "rgba(86,180,233,0.25)"},
        line(ages, middle, _("Mean of all"), hover, BLUE, shape="hv"),
    ]
    if own:
        counts = np.arange(len(own) + 1)
        traces.append(line([0, *own], counts, _("This one"), hover, RED, shape="hv", dash="dot", width=2))
    x_axis = {"title": time_title(unit), "rangemode": "tozero"}
    return figure(traces, x=x_axis, y={"title": _("Failures per asset so far"), "rangemode": "tozero"})


def _hover(unit: str) -> str:
    return "%{y:.3~r} · %{x:,.4~r} " + text(unit)
