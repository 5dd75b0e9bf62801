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
    """One figure with its label. `show` turns its value into text."""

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
        if not self.change:
            return False
        has_risen = self.change > 0
        return has_risen == self.more_is_better


def key_figures(of_machines: Totals, of_all: Totals) -> list[KeyFigure]:
    """`of_all` may add breakdowns that belong to no machine, such as a power cut. They are in no ratio."""
    return [
        KeyFigure(
            name="availability",
            label=_("Availability"),
            hint=_availability_hint(of_all),
            value=of_machines.known_availability,
            show=formats.fine_percent,
            more_is_better=True,
        ),
        KeyFigure(
            name="mtbf",
            label=_("MTBF"),
            hint=_("Mean time between failures, in operating hours"),
            value=of_machines.mtbf,
            show=formats.about_hours,
            unit="hours",
            more_is_better=True,
        ),
        KeyFigure(
            name="mttr",
            label=_("MTTR"),
            hint=_("Mean time to repair, where the length is known"),
            value=of_machines.mttr,
            show=formats.about_hours,
            unit="hours",
        ),
        KeyFigure(
            name="breakdowns",
            label=_("Breakdowns"),
            hint=_("Stops that overlap count as one"),
            value=of_all.breakdowns,
            show=formats.exact,
            adds_up=True,
        ),
        KeyFigure(
            name="downtime",
            label=_("Downtime"),
            hint=_downtime_hint(of_all),
            value=of_all.known_downtime,
            show=formats.hours,
            unit="hours",
            adds_up=True,
        ),
    ]


def _availability_hint(totals: Totals) -> str:
    if totals.lengths_unknown:
        return _("Not known: no breakdown has a length")
    return _("Share of the planned running time not lost to breakdowns")


def _downtime_hint(totals: Totals) -> str:
    if not totals.without_length:
        return _("Clock time of those breakdowns")
    text = ngettext(
        "%(count)s breakdown has no length yet, so the true figure is higher",
        "%(count)s breakdowns have no length, so the true figure is higher",
        totals.without_length,
    )
    return text % {"count": formats.exact(totals.without_length)}
