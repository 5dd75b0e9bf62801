"""The charts of reliability, hazard and cost on a machine's or component's page."""

import numpy as np
from django.utils.translation import gettext as _

from plant.pages import formats
from reliability.analysis.models import Analysis
from reliability.analysis.pages.distribution_names import FAMILY_NAMES
from reliability.methods import Law, age_replacement_rate
from reliability.methods.arrays import Floats
from reliability.methods.estimation.ranks import ranked
from reliability.methods.replacement.plausible import PlausibleLaws
from reliability.methods.replacement.policies import share_down

from .figures import BLUE, GREEN, GREY, ORANGE, RED, AgeMark, Figure, figure, line, mark_ages, points

POINTS = 160


def reliability_chart(analysis: Analysis, law: Law) -> Figure:
    """The distribution's reliability against age, with a point for each failure."""
    ages = _ages(analysis)
    name = _("%(family)s distribution") % {"family": FAMILY_NAMES[law.family]}
    curve = line(ages, law.reliability(ages), name, _("%{y:.0%} reach %{x:,.4~r} h"))
    curve |= {"fill": "tozeroy", "fillcolor": "rgba(0,114,178,0.07)"}
    ranks = ranked(analysis.lives)
    failures = points(ranks.ages, 1 - ranks.failed, _("Failures in the log"), _("Failed at %{x:,.4~r} h"))

    y_axis = {"title": _("Chance of reaching this age"), "tickformat": ".0%", "range": [0, 1.02]}
    chart = figure([curve, failures], x=_age_axis(ages), y=y_axis)
    return mark_ages(chart, [*_advised_mark(analysis), *_age_mark(analysis)])


def hazard_chart(analysis: Analysis, law: Law) -> Figure:
    all_ages = _ages(analysis)
    # The hazard may be infinite at age zero.
    ages = all_ages[1:]
    per_thousand = 1000 * law.hazard(ages)
    curve = line(ages, per_thousand, _("Failure rate"), _("%{y:.3~r} per 1,000 h at %{x:,.4~r} h"), RED)

    # The axis leaves out a spike at the very start, and the ages that hardly any unit reaches.
    is_typical = (ages > ages[-1] / 50) & (law.reliability(ages) > 0.005)
    highest = per_thousand[is_typical].max() if is_typical.any() else per_thousand[0]
    y_axis = {"title": _("Failures per 1,000 h"), "range": [0, 1.2 * float(highest)]}
    chart = figure([curve], x=_age_axis(all_ages), y=y_axis, showlegend=False)
    return mark_ages(chart, [*_advised_mark(analysis), *_age_mark(analysis)])


def cost_chart(analysis: Analysis) -> Figure:
    """The cost of each interval as a share of the cost of running to failure, which needs no currency."""
    ages = _ages(analysis)
    if analysis.interval:
        near_the_best = np.geomspace(analysis.interval / 8, min(analysis.interval * 4, ages[-1]), 40)
        ages = np.union1d(ages, near_the_best)
    intervals = ages[1:]
    shares = _cost_rates(analysis, intervals) / (analysis.advice.rate_run_to_failure or np.nan)
    traces = [
        line(intervals, shares, _("Renewing at this age"), _("Every %{x:,.3~r} h costs %{y:.0%}"), BLUE),
        line(ages[[0, -1]], [1, 1], _("Running to failure"), "%{y:.0%}", GREY, dash="dash", width=1.5),
    ]
    if analysis.costing.objective == "downtime":
        title = _("Downtime against running to failure")
    else:
        title = _("Cost against running to failure")
    x_axis = _age_axis(ages) | {"title": _("Interval, in operating hours")}
    y_axis = {"title": title, "tickformat": ".0%", "range": [0, 2]}
    return mark_ages(figure(traces, x=x_axis, y=y_axis), _advised_mark(analysis))


def _cost_rates(analysis: Analysis, intervals: Floats) -> Floats:
    """As the advice worked them out: under the chosen distribution, or else over all that the lives allow."""
    costs = analysis.costing.costs
    if analysis.basis.law:
        rates = age_replacement_rate(analysis.basis.law, intervals, costs)
    else:
        rates = PlausibleLaws(analysis.lives, analysis.borrowed).age_replacement_rate(intervals, costs)
    return share_down(rates) if analysis.costing.objective == "downtime" else rates


def _ages(analysis: Analysis) -> Floats:
    """From zero to a little past the longest life and the interval."""
    longest = max(analysis.lives.longest, analysis.interval or 0)
    # A distribution that was not fitted to these lives may reach far beyond them.
    if analysis.law and analysis.law_source != "best":
        longest = max(longest, float(analysis.law.age_at(0.1)))
    return np.linspace(0, 1.15 * (longest or 1), POINTS)


def _age_axis(ages: Floats) -> dict[str, object]:
    return {"title": _("Age, in operating hours"), "range": [0, float(ages[-1])]}


def _advised_mark(analysis: Analysis) -> list[AgeMark]:
    if not analysis.interval:
        return []
    label = _("Advised: %(age)s") % {"age": formats.about_hours(analysis.interval)}
    return [AgeMark(analysis.interval, label, GREEN)]


def _age_mark(analysis: Analysis) -> list[AgeMark]:
    if analysis.age is None:
        return []
    label = _("Last known age: %(age)s") if analysis.records_end else _("Today: %(age)s")
    return [AgeMark(analysis.age, label % {"age": formats.hours(analysis.age)}, ORANGE)]
