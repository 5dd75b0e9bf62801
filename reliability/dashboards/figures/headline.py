"""The key figures of a period, beside those of the period before."""

from dataclasses import replace

from django.utils.translation import gettext as _

from plant.pages import formats
from reliability.analysis.pages.key_figures import KeyFigure, key_figures
from reliability.analysis.totals.days import Spending

from .scope import Period, Scope
from .totals import Overview

# A period before that has a smaller share of this one's hours says too little to compare with.
MIN_BEFORE = 0.1


def headline(scope: Scope, now: Overview) -> tuple[list[KeyFigure], Period | None]:
    """Also the period that they are compared with, if that has records."""
    if not now.has_records:
        return [], None  # without records, no breakdown is no news
    period = scope.period.before(scope.today)
    then = Overview(scope, period) if period else None
    if then is None or not 0 < MIN_BEFORE * now.of_machines.wanted_hours <= then.of_machines.wanted_hours:
        return _figures(now), None

    earlier = {(each.name, each.unit): each.value for each in _figures(then)}
    # A month that is half over has had half the time to fail in.
    stretch = then.of_machines.wanted_hours / now.of_machines.wanted_hours
    compared = []
    for figure in _figures(now):
        before, change = earlier.get((figure.name, figure.unit)), None
        if before and figure.value is not None and min(before, figure.value) >= 0:
            change = figure.value / before * (stretch if figure.adds_up else 1) - 1
        compared.append(replace(figure, before=before, change=change))
    return compared, period


def _figures(overview: Overview) -> list[KeyFigure]:
    costs = [_cost(currency, spent) for currency, spent in overview.spending.items()]
    return [*key_figures(overview.of_machines, overview.of_all), *costs]


def _cost(currency: str, spent: Spending) -> KeyFigure:
    remarks = (
        (spent.costs_unknown, _("Breakdowns with no cost, and not in this: %(count)s")),
        (spent.costs_estimated, _("Taken at their asset's cost of a failure: %(count)s")),
    )
    hint = ". ".join(text % {"count": formats.exact(count)} for count, text in remarks if count)
    label = _("Cost of breakdowns") + (f" ({currency})" if currency else "")
    return KeyFigure(
        "cost", label, hint or _("As logged"), spent.amount, formats.about_money, currency, adds_up=True
    )
