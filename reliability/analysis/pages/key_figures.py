"""The figures that head a machine's page and the dashboard."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.pages import formats
from reliability.analysis.totals.sums import Totals


@dataclass(frozen=True)
class KeyFigure:
    name: str
    label: str
    hint: str
    value: float | None
    show: Callable[[Any], str]
    unit: str = ""
    more_is_better: bool = False
    # Whether it grows with the length of the period.
    adds_up: bool = False
    # In the period before, and the share by which it has changed since.
    before: float | None = None
    change: float | None = None

    @property
    def shown(self) -> str:
        return self.show(self.value)

    @property
    def shown_before(self) -> str:
        return "" if self.before is None else self.show(self.before)

    @property
    def is_better(self) -> bool:
        return bool(self.change) and ((self.change or 0) > 0) == self.more_is_better


def key_figures(ratios: Totals, sums: Totals) -> list[KeyFigure]:
    """`sums` may hold breakdowns that belong to no machine, and so must be in none of the ratios."""
    availability = (
        _("Not known: no breakdown has a length")
        if sums.lengths_unknown
        else _("Share of the hours wanted that breakdowns did not take")
    )
    downtime = _("Clock time of those breakdowns")
    if missing := sums.without_length:
        downtime = ngettext(
            "%(count)s breakdown has no length yet, so the true figure is higher",
            "%(count)s breakdowns have no length, so the true figure is higher",
            missing,
        ) % {"count": formats.exact(missing)}
    mtbf, mttr = (
        _("Mean operating hours between breakdowns"),
        _("Mean time to repair, where the length is known"),
    )
    overlaps = _("Stops that overlap count as one")
    return [
        KeyFigure(
            "availability",
            _("Availability"),
            availability,
            ratios.known_availability,
            formats.fine_percent,
            more_is_better=True,
        ),
        KeyFigure("mtbf", _("MTBF"), mtbf, ratios.mtbf, formats.about_hours, "hours", more_is_better=True),
        KeyFigure("mttr", _("MTTR"), mttr, ratios.mttr, formats.about_hours, "hours"),
        KeyFigure("breakdowns", _("Breakdowns"), overlaps, sums.breakdowns, formats.exact, adds_up=True),
        KeyFigure(
            "downtime", _("Downtime"), downtime, sums.known_downtime, formats.hours, "hours", adds_up=True
        ),
    ]
