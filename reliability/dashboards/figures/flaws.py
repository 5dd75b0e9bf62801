"""What in the records makes the figures less sure, and where to mend it."""

from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import Asset
from plant.downtime.models import Event, EventQuerySet
from plant.pages import formats
from reliability.analysis.advice.notes import KINDS
from reliability.analysis.advice.notes.on_advice import AssumedCosts
from reliability.analysis.models.results import Analysis, AnalysisQuerySet

from .scope import Scope
from .silences import silent_machines

# How many examples of each flaw are listed, at first and on request.
SHOWN = 6
MAX_SHOWN = 300
LEFT_OPEN = timedelta(days=1)
VERY_LONG = timedelta(days=30)
# Up to this many events are picked out by their ids before they are sorted.
MAX_PICKED = 10_000


class Example(NamedTuple):
    label: str
    url: str
    remark: str = ""


@dataclass(frozen=True)
class Flaw:
    name: str
    title: str
    why: str
    count: int
    examples: list[Example]
    # The address of a page that lists them all.
    more: str = ""


def flaws_in(scope: Scope, *, at_length: bool = False) -> list[Flaw]:
    shown = MAX_SHOWN if at_length else SHOWN
    checks = (
        _stops_left_open,
        _assumed_costs,
        _suspicious_dates,
        _silent_years,
        _very_long_breakdowns,
        _missing_lengths,
        _missing_failure_modes,
    )
    flaws = [check(scope, shown) for check in checks]
    return [flaw for flaw in flaws if flaw.count]


def _stops_left_open(scope: Scope, shown: int) -> Flaw:
    return _flaw_of_events(
        scope.events.filter(still_down=True, start__lt=timezone.now() - LEFT_OPEN),
        shown,
        name="open",
        title=_("Stops left open for over a day"),
        why=_(
            "Each goes on adding downtime, and stops its machine's clock. Close those that are running again."
        ),
        more=scope.log_url(state="down", kind=None, since=None, until=None),
    )


def _very_long_breakdowns(scope: Scope, shown: int) -> Flaw:
    return _flaw_of_events(
        scope.breakdowns().longer_than(VERY_LONG),
        shown,
        name="long",
        title=_("Breakdowns of over 30 days"),
        why=_("A wrong month or unit is the usual cause."),
    )


def _missing_lengths(scope: Scope, shown: int) -> Flaw:
    return _flaw_of_events(
        scope.breakdowns().filter(end=None, still_down=False),
        shown,
        name="lengths",
        title=_("Breakdowns with no length"),
        why=_("Downtime is higher than shown, and availability lower."),
        more=scope.log_url(state="unknown"),
    )


def _missing_failure_modes(scope: Scope, shown: int) -> Flaw:
    return _flaw_of_events(
        scope.breakdowns().filter(failure_mode=None),
        shown,
        name="modes",
        title=_("Breakdowns with no failure mode"),
        why=_(
            "Without a failure mode, a breakdown cannot be checked against a decision of reliability-centred "
            "maintenance (RCM)."
        ),
        more=scope.log_url(lacks="mode"),
    )


def _flaw_of_events(
    events: EventQuerySet, shown: int, *, name: str, title: str, why: str, more: str = ""
) -> Flaw:
    count = events.count()
    # In order of date, the database would take long to find a few among a million events.
    if count <= MAX_PICKED:
        events = Event.objects.filter(pk__in=list(events.values_list("pk", flat=True)))
    examples = []
    for event in events.for_listing()[:shown]:
        length = formats.hours(event.hours) if event.hours else ""
        examples.append(Example(str(event), event.get_absolute_url(), length))
    return Flaw(name, title, why, count, examples, more)


def _assumed_costs(scope: Scope, shown: int) -> Flaw:
    analyses = _analyses_in(scope).with_note(AssumedCosts).order_by("-downtime_hours", "-breakdowns", "pk")
    route = "asset-edit" if scope.user.is_admin else "asset"
    examples = []
    for analysis in analyses[:shown]:
        examples.append(Example(analysis.asset.full_name, reverse(route, args=[analysis.pk])))
    why = _(
        "An admin can enter the cost of a planned job and of a failure, on the asset or once for a whole group."
    )
    return Flaw("costs", _("Advice that rests on assumed costs"), why, analyses.count(), examples)


def _suspicious_dates(scope: Scope, shown: int) -> Flaw:
    kinds = [kind for kind in KINDS.values() if kind.questions_dates]
    analyses = _analyses_in(scope).with_note(*kinds).order_by("-breakdowns", "pk")
    examples = []
    for analysis in analyses[:shown]:
        note = next(note for note in analysis.notes if note.questions_dates)
        examples.append(Example(analysis.asset.full_name, analysis.asset.get_absolute_url(), note.text))
    why = _("Wrong dates give wrong lives, and so wrong advice.")
    return Flaw("dates", _("Suspicious dates"), why, analyses.count(), examples)


def _analyses_in(scope: Scope) -> AnalysisQuerySet:
    analyses: AnalysisQuerySet = Analysis.objects.filter(asset__in=scope.assets.in_service())
    return analyses.select_related("asset__machine").columns_only()


def _silent_years(scope: Scope, shown: int) -> Flaw:
    is_admin = scope.user.is_admin
    silences = silent_machines(scope.assets)
    examples = []
    for silent in silences[:shown]:
        url = _silences_url(silent.machine) if is_admin else silent.machine.get_absolute_url()
        days = {"first": silent.first_day, "last": silent.last_day}
        examples.append(Example(str(silent.machine), url, _("No event from %(first)s to %(last)s") % days))

    why = _("If a machine was not there, those years make it look more reliable than it is.")
    if not is_admin:
        why += " " + _("An admin can say when it was there.")
    more = _silences_url(scope.top) if is_admin else ""
    return Flaw("silent", _("Silent years"), why, len(silences), examples, more)


def _silences_url(top: Asset | None) -> str:
    return f"{reverse('silences')}?asset={top.pk if top else ''}"
