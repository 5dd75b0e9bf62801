"""What in the records makes the figures less sure, and where to mend it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import Asset
from plant.downtime.models import Event
from plant.pages import formats
from reliability.analysis.advice.note_texts import text_of
from reliability.analysis.models import Analysis

from .scope import Period, Scope
from .silences import silent_machines

SHOWN, MAX_SHOWN = 6, 300
LEFT_OPEN = timedelta(days=1)
VERY_LONG = timedelta(days=30)
ON_DATES = ("booked_periodically", "coarse_dates", "outside_calendar", "outside_records", "zero_life")


@dataclass(frozen=True)
class Flaw:
    name: str
    title: str
    why: str
    count: int
    # A label, an address and a remark each.
    examples: list[tuple[str, str, str]]
    more: str = ""


def flaws_in(scope: Scope, *, at_length: bool = False) -> list[Flaw]:
    return [flaw for flaw in _flaws(scope, MAX_SHOWN if at_length else SHOWN) if flaw.count]


def _flaws(scope: Scope, most: int) -> Iterator[Flaw]:
    def of_events(name: str, title: str, why: str, events: Any, more: str = "") -> Flaw:
        count = events.count()
        # Sought by date, a few among a million events would take long to find.
        few = (
            Event.objects.filter(pk__in=list(events.values_list("pk", flat=True)))
            if count <= 10_000
            else events
        )
        shown = [
            (str(each), each.get_absolute_url(), formats.hours(each.hours) if each.hours else "")
            for each in few.for_listing()[:most]
        ]
        return Flaw(name, title, why, count, shown, more)

    breakdowns = scope.breakdowns()
    yield of_events(
        "open",
        _("Stops left open for over a day"),
        _("Each goes on adding downtime, and stops its machine's clock. Close those that are running again."),
        scope.events.filter(still_down=True, start__lt=timezone.now() - LEFT_OPEN),
        scope.log_url(state="down", kind=None, **vars(Period())),
    )
    analyses = (
        Analysis.objects.filter(asset__in=scope.assets.in_service())
        .select_related("asset__machine")
        .defer("detail", "life_hours")
    )
    assumed = analyses.filter(notes__contains=[{"code": "assumed_costs"}]).order_by(
        "-downtime_hours", "-breakdowns"
    )
    yield Flaw(
        "costs",
        _("Advice that rests on assumed costs"),
        _(
            "An admin can enter the cost of a planned job and of a failure, on the asset or once for a whole group."
        ),
        assumed.count(),
        [
            (
                each.asset.full_name,
                reverse("asset-edit" if scope.user.is_admin else "asset", args=[each.pk]),
                "",
            )
            for each in assumed[:most]
        ],
    )
    suspect = analyses.filter(
        Q(*(("notes__contains", [{"code": code}]) for code in ON_DATES), _connector=Q.OR)
    ).order_by("-breakdowns")
    yield Flaw(
        "dates",
        _("Suspicious dates"),
        _("Wrong dates give wrong lives, and so wrong advice."),
        suspect.count(),
        [
            (
                each.asset.full_name,
                each.asset.get_absolute_url(),
                next(text_of(note) for note in each.notes if note["code"] in ON_DATES),
            )
            for each in suspect[:most]
        ],
    )
    yield _silent_years(scope, most)
    yield of_events(
        "long",
        _("Breakdowns of over 30 days"),
        _("A wrong month or unit is the usual cause."),
        breakdowns.longer_than(VERY_LONG),
    )
    yield of_events(
        "lengths",
        _("Breakdowns with no length"),
        _("Downtime is higher than shown, and availability lower."),
        breakdowns.filter(end=None, still_down=False),
        scope.log_url(state="unknown"),
    )
    yield of_events(
        "modes",
        _("Breakdowns with no failure mode"),
        _("They can neither support nor contradict an RCM decision."),
        breakdowns.filter(failure_mode=None),
        scope.log_url(lacks="mode"),
    )


def _silent_years(scope: Scope, most: int) -> Flaw:
    def mending(top: Asset | None) -> str:
        return f"{reverse('silences')}?asset={top.pk if top else ''}" if scope.user.is_admin else ""

    silent = silent_machines(scope.assets)
    examples = []
    for each in silent[:most]:
        period = _("No event from %(first)s to %(last)s") % {"first": each.first_day, "last": each.last_day}
        examples.append((str(each.machine), mending(each.machine) or each.machine.get_absolute_url(), period))
    why = _("If a machine was not there, those years make it look more reliable than it is.")
    if not scope.user.is_admin:
        why += " " + _("An admin can say when it was there.")
    return Flaw("silent", _("Silent years"), why, len(silent), examples, mending(scope.top))
