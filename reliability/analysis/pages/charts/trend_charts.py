"""Failures counted against time."""

import numpy as np
from django.utils.translation import gettext as _

from reliability.methods import MeanCumulative, Trend

from .figures import BLUE, GREY, RED, SKY, Figure, figure, line, points, text

MAX_POINTS = 500


def _thinned(count: int) -> np.ndarray:
    return np.unique(np.linspace(0, count - 1, MAX_POINTS).astype(int))


def cumulative_chart(times: list[float], end: float, trend: Trend, unit: str) -> Figure:
    shown, hover = _thinned(len(times)), "%{y:.3~r} · %{x:,.4~r} " + text(unit)
    traces = [
        line([0, end], [0, len(times)], _("A steady rate"), hover, GREY, dash="dash", width=1.5),
        points(np.asarray(times)[shown], shown + 1, _("Failures"), hover),
    ]
    if trend.power_law:
        along = np.linspace(0, end, 100)
        traces.append(line(along, trend.power_law.failures_by(along), _("Power law"), hover))
    x = {"title": _("Time, %(unit)s") % {"unit": text(unit)}, "range": [0, 1.02 * end]}
    return figure(traces, x=x, y={"title": _("Failures so far"), "rangemode": "tozero"})


def class_chart(mean: MeanCumulative, own: list[float], unit: str) -> Figure:
    shown, hover = _thinned(len(mean.ages)), "%{y:.3~r} · %{x:,.4~r} " + text(unit)
    ages, middle, margin = (np.append(0, each[shown]) for each in (mean.ages, mean.mean, 1.645 * mean.error))
    traces = [
        line(ages, np.maximum(middle - margin, 0), _("90% bounds"), hover, SKY, width=0, shape="hv")
        | {"showlegend": False},
        line(ages, middle + margin, _("90% bounds"), hover, SKY, width=0, shape="hv")
        | {"fill": "tonexty", "fillcolor": "rgba(86,180,233,0.25)"},
        line(ages, middle, _("Mean of all"), hover, BLUE, shape="hv"),
    ]
    if own:
        traces.append(
            line(
                [0, *own], np.arange(len(own) + 1), _("This one"), hover, RED, shape="hv", dash="dot", width=2
            )
        )
    x = {"title": _("Time, %(unit)s") % {"unit": text(unit)}, "rangemode": "tozero"}
    return figure(traces, x=x, y={"title": _("Failures per asset so far"), "rangemode": "tozero"})
