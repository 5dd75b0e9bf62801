"""After an import: what a site's records now show, and the one step that would teach Rawat the most."""

from typing import Any

from django.db.models import Count, Q
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.accounts.models import User
from plant.assets.models import Site
from plant.pages import formats
from plant.transfer.signals import Lesson, Lessons, NextStep
from reliability.analysis.advice.notes import KINDS
from reliability.analysis.advice.notes.on_advice import AssumedCosts
from reliability.analysis.models import Analysis
from reliability.dashboards.figures.causes import groups_of
from reliability.dashboards.figures.scope import Scope
from reliability.dashboards.figures.silences import silent_machines
from reliability.methods import Verdict

# Where fewer of the breakdowns have a time, a length, a component or a cause, the log is taken to lack it.
MIN_SHARE = 0.5


def lessons_of(*, user: User, site: Site, **signal: Any) -> Lessons | None:
    """The receiver of `lessons_asked`. None for a site that has no breakdown."""
    records = _Records(user, site)
    if not records.breakdowns:
        return None
    return Lessons(str(site), _lessons(records), _next_step(records))


class _Records:
    """What the lessons and the next step are drawn from."""

    def __init__(self, user: User, site: Site) -> None:
        self.site = site
        self.scope = Scope.of_asset(user, site.asset)
        self.scope.refresh_analyses()

        analyses = Analysis.objects.filter(asset__in=self.scope.assets)
        self.analyses = analyses.select_related("asset__site", "asset__machine").columns_only()
        machines = self.analyses.filter(asset__machine=None, breakdowns__gt=0)
        self.worst_machine = machines.order_by("-downtime_hours", "-breakdowns", "asset__key").first()
        cautions = [kind for kind in KINDS.values() if kind.is_caution]
        to_replace = self.analyses.filter(verdict=Verdict.REPLACE, asset__retired=None)
        self.to_replace = to_replace.without_note(*cautions).order_by("-saving")

        counts = self.scope.breakdowns().aggregate(
            breakdowns=Count("pk"),
            with_length=Count("end"),
            with_time=Count("pk", filter=Q(date_only=False)),
            with_component=Count("pk", filter=Q(asset__machine__isnull=False)),
        )
        self.breakdowns: int = counts["breakdowns"]
        enough = MIN_SHARE * self.breakdowns
        self.lacks_components: bool = counts["with_component"] < enough
        self.lacks_times_or_lengths: bool = counts["with_time"] < enough or counts["with_length"] < enough


def _lessons(records: _Records) -> list[Lesson]:
    lessons = [_worst_machine(records), _commonest_trouble(records), _worth_replacing(records)]
    return [lesson for lesson in lessons if lesson] + _other_verdicts(records)


def _worst_machine(records: _Records) -> Lesson | None:
    worst = records.worst_machine
    if worst is None:
        return None
    if worst.downtime_hours:
        text = ngettext(
            "%(machine)s loses the most time: %(hours)s in %(count)s breakdown.",
            "%(machine)s loses the most time: %(hours)s in %(count)s breakdowns.",
            worst.breakdowns,
        )
    else:
        text = ngettext(
            "%(machine)s breaks down most often: %(count)s time.",
            "%(machine)s breaks down most often: %(count)s times.",
            worst.breakdowns,
        )
    facts = {
        "machine": worst.asset,
        "hours": formats.hours(worst.downtime_hours),
        "count": formats.exact(worst.breakdowns),
    }
    return Lesson(text % facts, worst.asset.get_absolute_url())


def _commonest_trouble(records: _Records) -> Lesson | None:
    """By failure mode or else by cause, where most breakdowns have one."""
    scope = records.scope
    for by, is_blank in (("mode", Q(failure_mode=None)), ("cause", Q(cause=""))):
        if scope.breakdowns().filter(is_blank).count() > MIN_SHARE * records.breakdowns:
            continue
        not_stated_url = scope.log_url(lacks=by)
        top = next(group for group in groups_of(scope, by) if group.url != not_stated_url)
        if top.hours:
            text = _("“%(trouble)s” costs the most time: %(hours)s.")
        else:
            text = _("“%(trouble)s” is logged most often.")
        url = f"{reverse('causes')}?asset={records.site.asset.pk}&by={by}"
        return Lesson(text % {"trouble": top.label[:80], "hours": formats.hours(top.hours)}, url)
    return None


def _worth_replacing(records: _Records) -> Lesson | None:
    best = records.to_replace.first()
    if best is None:
        return None
    count = records.to_replace.count()
    text = ngettext(
        "%(count)s asset seems to wear out, so replacing it in time may pay: %(asset)s.",
        "%(count)s assets seem to wear out, so replacing them in time may pay. Begin with %(asset)s.",
        count,
    )
    facts = {"count": formats.exact(count), "asset": best.asset.full_name}
    return Lesson(text % facts, best.asset.get_absolute_url())


def _other_verdicts(records: _Records) -> list[Lesson]:
    counts = dict(records.analyses.order_by().values_list("verdict").annotate(count=Count("pk")))
    lessons = []
    if Verdict.RUN_TO_FAILURE in counts:
        count = counts[Verdict.RUN_TO_FAILURE]
        text = ngettext(
            "For %(count)s asset, replacing it at a fixed age would not pay.",
            "For %(count)s assets, replacing them at a fixed age would not pay.",
            count,
        )
        lessons.append(Lesson(text % {"count": formats.exact(count)}))
    if Verdict.MORE_DATA in counts:
        count = counts[Verdict.MORE_DATA]
        text = ngettext(
            "For %(count)s asset, the log does not say enough yet.",
            "For %(count)s assets, the log does not say enough yet.",
            count,
        )
        lessons.append(Lesson(text % {"count": formats.exact(count)}))
    return lessons


def _next_step(records: _Records) -> NextStep:
    """What makes the figures wrong comes before what makes them better."""
    scope, site_asset_id = records.scope, records.site.asset.pk
    if scope.user.is_admin:
        silent_ids = {silent.machine.pk for silent in silent_machines(scope.assets)}
        if silent_ids:
            return _explain_silences(len(silent_ids), site_asset_id)

    component = records.to_replace.exclude(asset__machine=None).first()
    if component:
        return _towards_the_schedule(component, scope.user)
    if records.worst_machine and records.lacks_components:
        return _name_the_components(records.worst_machine, scope)
    machine = records.to_replace.first()
    if machine:
        return _towards_the_schedule(machine, scope.user)

    if records.lacks_times_or_lengths:
        why = _(
            "Most breakdowns have no time of day or no length, so downtime and wear are hard to judge. "
            "Export the log again with those columns, or log new breakdowns here."
        )
        return NextStep(why, _("Log a breakdown"), reverse("event-add"))
    why = _("The advice improves with each breakdown. Meanwhile, see which causes cost the most hours.")
    return NextStep(why, _("See the causes"), f"{reverse('causes')}?asset={site_asset_id}")


def _explain_silences(count: int, site_asset_id: int) -> NextStep:
    why = ngettext(
        "%(count)s machine has no event for a year or more. If it was not there, it looks too reliable.",
        "%(count)s machines have no event for a year or more. If they were not there, they look too reliable.",
        count,
    )
    url = f"{reverse('silences')}?asset={site_asset_id}"
    return NextStep(why % {"count": count}, _("Say when they were there"), url)


def _name_the_components(worst_machine: Analysis, scope: Scope) -> NextStep:
    why = _(
        "A whole machine's failures look random even when its parts wear. Say which component failed, "
        "beginning with %(machine)s: search the log for a word such as “bearing”, and change all that match."
    )
    url = scope.log_url(asset=worst_machine.pk, itself=1)
    return NextStep(why % {"machine": worst_machine.asset}, _("Name the components"), url)


def _towards_the_schedule(best: Analysis, user: User) -> NextStep:
    facts = {"asset": best.asset.full_name}
    if user.is_admin and best.has_note(AssumedCosts):
        why = _(
            "The advice for %(asset)s rests on assumed costs. Enter what a planned job and a failure cost."
        )
        return NextStep(why % facts, _("Enter the costs"), reverse("asset-edit", args=[best.pk]))
    why = _("Read the advice for %(asset)s, and put it on the schedule if you agree.")
    return NextStep(why % facts, _("Read the advice"), best.asset.get_absolute_url())
