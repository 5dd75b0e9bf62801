"""The key figures of a period, beside those of the period before."""

from dataclasses import replace
from typing import NamedTuple

from django.utils.translation import gettext as _

from plant.pages import formats
from reliability.analysis.pages.key_figures import KeyFigure, key_figures
from reliability.analysis.totals.days import Spending

from .scope import Period, Scope
from .totals import Overview

# An earlier period with a smaller share of this one's hours says too little to compare with.
MIN_SHARE_BEFORE = 0.1


class Headline(NamedTuple):
    figures: list[KeyFigure]
    # The period that they are compared with, if that has enough records.
    compared: Period | None


def headline(scope: Scope, overview: Overview) -> Headline:
    # Where there are no records, "no breakdowns" would mislead.
    if not overview.has_records:
        return Headline([], None)
    figures = _figures(overview)
    period_before = scope.period.before(scope.today)
    if period_before is None:
        return Headline(figures, None)

    earlier = Overview(scope, period_before)
    hours, hours_before = overview.of_machines.wanted_hours, earlier.of_machines.wanted_hours
    if hours <= 0 or hours_before < MIN_SHARE_BEFORE * hours:
        return Headline(figures, None)

    values_before = {(figure.name, figure.unit): figure.value for figure in _figures(earlier)}
    compared = []
    for figure in figures:
        before = values_before.get((figure.name, figure.unit))
        compared.append(replace(figure, before=before, change=_change(figure, before, hours_before / hours)))
    return Headline(compared, period_before)


def _change(figure: KeyFigure, before: float | None, length_ratio: float) -> float | None:
    """As a share of the value before. `length_ratio` is the earlier period's hours over this one's."""
    # A cost is negative where credits outweigh it, and a share of that would have the wrong sign.
    if before is None or figure.value is None or before <= 0 or figure.value < 0:
        return None
    ratio = figure.value / before
    # A month that is half over has had half the time to fail in.
    if figure.adds_up:
        ratio *= length_ratio
    return ratio - 1


def _figures(overview: Overview) -> list[KeyFigure]:
    costs = [_cost(currency, spent) for currency, spent in overview.spending.items()]
    return [*key_figures(overview.of_machines, overview.of_all), *costs]


def _cost(currency: str, spent: Spending) -> KeyFigure:
    remarks = []
    if spent.costs_unknown:
        text = _("Breakdowns that have no cost, and are not in this figure: %(count)s")
        remarks.append(text % {"count": formats.exact(spent.costs_unknown)})
    if spent.costs_estimated:
        text = _("Breakdowns counted at their asset's cost of a failure: %(count)s")
        remarks.append(text % {"count": formats.exact(spent.costs_estimated)})
    label = _("Cost of breakdowns")
    if currency:
        label += f" ({currency})"
    return KeyFigure(
        name="cost",
        label=label,
        hint=". ".join(remarks) or _("As logged"),
        value=spent.amount,
        show=formats.about_money,
        unit=currency,
        adds_up=True,
    )
