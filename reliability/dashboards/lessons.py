"""After an import: what a site's records now show, and the one step that would teach Rawat the most."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Count, Q
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.accounts.models import User
from plant.assets.models import Site
from plant.pages import formats
from plant.transfer.signals import Lesson, Lessons, NextStep
from reliability.analysis.advice.notes import CAUTIONS
from reliability.analysis.models import Analysis
from reliability.dashboards.figures.causes import groups_of
from reliability.dashboards.figures.scope import Scope
from reliability.dashboards.figures.silences import silent_machines
from reliability.methods import Verdict

# Below this share of the breakdowns, a length or a component is the exception.
MOST = 0.5


def lessons_of(*, user: User, site: Site, **signal: Any) -> Lessons | None:
    records = _Records(Scope.of_asset(user, site.asset))
    if not records.counts["breakdowns"]:
        return None
    return Lessons(str(site), list(records.learned()), records.next_step())


class _Records:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        scope.context()  # brings a few stale analyses up to date
        analyses = Analysis.objects.filter(asset__in=scope.assets).select_related(
            "asset__site", "asset__machine"
        )
        self._analyses = analyses.defer("detail", "life_hours", "evidence", "prior")
        machines = self._analyses.filter(asset__machine=None, breakdowns__gt=0)
        self._worst = machines.order_by("-downtime_hours", "-breakdowns", "asset__key").first()
        self._replace = self._analyses.filter(verdict=Verdict.REPLACE, asset__retired=None)
        for code in CAUTIONS:
            self._replace = self._replace.exclude(notes__contains=[{"code": code}])
        self._replace = self._replace.order_by("-saving")
        self.counts = scope.breakdowns().aggregate(
            breakdowns=Count("pk"),
            with_length=Count("end"),
            with_time=Count("pk", filter=Q(date_only=False)),
            with_component=Count("pk", filter=Q(asset__machine__isnull=False)),
        )

    def learned(self) -> Iterator[Lesson]:
        if worst := self._worst:
            yield Lesson(_on_worst_machine(worst), worst.asset.get_absolute_url())
        if lesson := self._commonest_trouble():
            yield lesson
        verdicts = dict(self._analyses.order_by().values_list("verdict").annotate(count=Count("pk")))
        if best := self._replace.first():
            count = self._replace.count()
            text = ngettext(
                "%(count)s asset seems to wear out, so replacing it in time may pay: %(asset)s.",
                "%(count)s assets seem to wear out, so replacing them in time may pay. Begin with %(asset)s.",
                count,
            )
            facts = {
                "count": formats.exact(count),
                "asset": best.asset.full_name,
            }
            yield Lesson(text % facts, best.asset.get_absolute_url())
        if count := verdicts.get(Verdict.RUN_TO_FAILURE, 0):
            text = ngettext(
                "For %(count)s asset, replacing it at a fixed age would not pay.",
                "For %(count)s assets, replacing them at a fixed age would not pay.",
                count,
            )
            yield Lesson(text % {"count": formats.exact(count)})
        if count := verdicts.get(Verdict.MORE_DATA, 0):
            text = ngettext(
                "For %(count)s asset, the log does not say enough yet.",
                "For %(count)s assets, the log does not say enough yet.",
                count,
            )
            yield Lesson(text % {"count": formats.exact(count)})

    def next_step(self) -> NextStep:
        """What makes the figures wrong comes before what makes them better."""
        scope, is_admin = self._scope, self._scope.user.is_admin
        assert scope.top is not None
        if is_admin and (silent := {each.machine.pk for each in silent_machines(scope.assets)}):
            why = ngettext(
                "%(count)s machine has no event for a year or more. If it was not there, it looks too reliable.",
                "%(count)s machines have no event for a year or more. If they were not there, they look too reliable.",
                len(silent),
            )
            url = f"{reverse('silences')}?asset={scope.top.pk}"
            return NextStep(why % {"count": len(silent)}, _("Say when they were there"), url)
        if best := self._replace.exclude(asset__machine=None).first():
            return self._towards_the_schedule(best)
        if self._worst and self._share("with_component") < MOST:
            why = _(
                "A whole machine's failures look random even when its parts wear. Say which component failed, "
                "beginning with %(machine)s: search the log for a word such as “bearing”, and change all that match."
            )
            url = scope.log_url(asset=self._worst.pk, itself=1)
            return NextStep(why % {"machine": self._worst.asset}, _("Name the components"), url)
        if best := self._replace.first():
            return self._towards_the_schedule(best)
        if self._share("with_time") < MOST or self._share("with_length") < MOST:
            why = _(
                "Most breakdowns have no time of day or no length, so downtime and wear are hard to judge. "
                "Export the log again with those columns, or log new breakdowns here."
            )
            return NextStep(why, _("Log a breakdown"), reverse("event-add"))
        why = _("The advice improves with each breakdown. Meanwhile, see which causes cost the most hours.")
        return NextStep(why, _("See the causes"), f"{reverse('causes')}?asset={scope.top.pk}")

    def _towards_the_schedule(self, best: Analysis) -> NextStep:
        facts = {"asset": best.asset.full_name}
        if self._scope.user.is_admin and any(note["code"] == "assumed_costs" for note in best.notes):
            why = _(
                "The advice for %(asset)s rests on assumed costs. Enter what a planned job and a failure cost."
            )
            return NextStep(why % facts, _("Enter the costs"), reverse("asset-edit", args=[best.pk]))
        why = _("Read the advice for %(asset)s, and put it on the schedule if you agree.")
        return NextStep(why % facts, _("Read the advice"), best.asset.get_absolute_url())

    def _commonest_trouble(self) -> Lesson | None:
        """By failure mode or else by cause, where most breakdowns have one."""
        for by, blank in (("mode", Q(failure_mode=None)), ("cause", Q(cause=""))):
            if self._scope.breakdowns().filter(blank).count() > MOST * self.counts["breakdowns"]:
                continue
            top = next(
                each for each in groups_of(self._scope, by) if each.url != self._scope.log_url(lacks=by)
            )
            if top.hours:
                text = _("“%(trouble)s” costs the most time: %(hours)s.")
            else:
                text = _("“%(trouble)s” is logged most often.")
            assert self._scope.top is not None
            url = f"{reverse('causes')}?asset={self._scope.top.pk}&by={by}"
            return Lesson(text % {"trouble": top.label[:80], "hours": formats.hours(top.hours)}, url)
        return None

    def _share(self, name: str) -> float:
        return float(self.counts[name] / self.counts["breakdowns"])


def _on_worst_machine(worst: Analysis) -> str:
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
    facts = {"machine": worst.asset, "hours": formats.hours(worst.downtime_hours)}
    return text % {**facts, "count": formats.exact(worst.breakdowns)}
