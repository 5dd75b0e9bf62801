"""The advice, in the plain sentences that pages and reports share."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.assets.models import Level
from plant.pages import formats
from reliability.analysis.models import Analysis
from reliability.methods import Verdict
from reliability.methods.replacement.advice import MIN_FAILURES

LIKELY = 0.8


def short_advice(analysis: Analysis) -> str:
    if analysis.doubtful:
        return _("Check its dates first")
    match analysis.verdict:
        case Verdict.REPLACE:
            every = (
                _("Overhaul every %(interval)s") if _is_machine(analysis) else _("Replace every %(interval)s")
            )
            return every % {"interval": formats.about_hours(analysis.interval)}
        case Verdict.RUN_TO_FAILURE:
            return _("Run to failure")
        case Verdict.SEE_COMPONENTS:
            return _("See its components")
    return _("Needs times of day") if analysis.failures >= MIN_FAILURES else _("Not enough failures yet")


def advice_sentence(analysis: Analysis, most_pressing: Analysis | None = None) -> str:
    """What to do, at what age, about which date, saving how much."""
    match analysis.verdict:
        case Verdict.REPLACE:
            return _replace(analysis, _("it"))
        case Verdict.RUN_TO_FAILURE if analysis.detail["basis"]["law"]:
            return _("Run it to failure: under this law and at these costs, renewing it early would not pay.")
        case Verdict.RUN_TO_FAILURE if analysis.detail["advice"]["wear_out_probability"] >= LIKELY:
            return _(
                "Run it to failure: it seems to wear out, but at these costs renewing it early would not pay."
            )
        case Verdict.RUN_TO_FAILURE:
            return _(
                "Run it to failure: the log shows no clear wear-out, so renewing it early would not pay."
            )
        case Verdict.SEE_COMPONENTS if most_pressing:
            return _replace(most_pressing, most_pressing.asset.name)
        case Verdict.SEE_COMPONENTS:
            return _("No planned replacement is advised for any of its components so far.")
    if analysis.failures >= MIN_FAILURES:
        return _(
            "No advice yet: its breakdowns come so often that their times of day are needed. Log those from now on."
        )
    return ngettext(
        "Not enough failures yet: advice needs %(needed)s lives that ended in a failure, and there is %(count)s.",
        "Not enough failures yet: advice needs %(needed)s lives that ended in a failure, and there are %(count)s.",
        analysis.failures,
    ) % {"needed": MIN_FAILURES, "count": analysis.failures}


def age_sentence(analysis: Analysis) -> str:
    zone = analysis.asset.site.zone
    facts = {"age": formats.hours(analysis.age), "day": formats.last_day(analysis.records_end, zone)}
    if analysis.asset.retired:
        return _("It was retired on %(day)s.") % {"day": formats.day(analysis.asset.retired, zone)}
    if analysis.records_end and analysis.age is not None:
        return _("The records end on %(day)s, when its age was %(age)s. Its age today is not known.") % facts
    if analysis.records_end:
        return _("The records end on %(day)s, so its age today is not known.") % facts
    if analysis.age is None:
        return _("Its age is not known until it fails or is renewed, or its date of installation is entered.")
    return _("%(name)s has run %(age)s since it was last repaired or renewed.") % {
        **facts,
        "name": analysis.asset.name,
    }


def _replace(analysis: Analysis, what: str) -> str:
    site = analysis.asset.site
    facts = {
        "what": what,
        "interval": formats.exact(formats.rough(analysis.interval or 0)),
        "day": formats.day(analysis.due, site.zone),
        "share": formats.percent(analysis.saving),
        "money": formats.money(formats.rough(analysis.yearly_saving or 0, 2), site.currency),
    }
    if _is_machine(analysis):
        facts["job"] = _("Overhaul %(what)s after %(interval)s operating hours") % facts
    else:
        facts["job"] = _("Replace %(what)s after %(interval)s operating hours") % facts
    if analysis.overdue:
        facts["job"] = _("%(job)s, which is now") % facts
    elif analysis.due:
        facts["job"] = _("%(job)s, next on about %(day)s") % facts
    if analysis.doubtful:
        return (
            _(
                "Check its dates before you act: they seem to be booked weekly or monthly, so no interval "
                "can be trusted yet."
            )
            % facts
        )
    if analysis.costing.objective == "downtime":
        return _("%(job)s: that cuts its downtime by about %(share)s against running to failure.") % facts
    if analysis.yearly_saving:
        return (
            _("%(job)s: that saves about %(share)s against running to failure, or %(money)s a year.") % facts
        )
    return _("%(job)s: that saves about %(share)s against running to failure.") % facts


def _is_machine(analysis: Analysis) -> bool:
    return analysis.asset.level == Level.MACHINE


def most_pressing(analyses: list[Analysis]) -> Analysis | None:
    """Of those in service with an interval, the one due first, or else the one that saves most."""
    advised = [each for each in analyses if each.interval and not each.asset.retired]
    return min(
        advised,
        key=lambda each: (each.due.timestamp() if each.due else float("inf"), -(each.saving or 0)),
        default=None,
    )
