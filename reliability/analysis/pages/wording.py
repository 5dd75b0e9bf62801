"""The advice, in the plain sentences that pages and reports share."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.assets.models import Level
from plant.pages import formats
from reliability.analysis.models import Analysis
from reliability.methods import Verdict
from reliability.methods.replacement.advice import MIN_FAILURES

# From this probability on, the pages say that an asset seems to wear out.
LIKELY = 0.8


def short_advice(analysis: Analysis) -> str:
    """A few words, for a list."""
    if analysis.doubtful:
        return _("Check its dates first")
    if analysis.verdict == Verdict.REPLACE:
        text = _("Overhaul every %(interval)s") if _is_machine(analysis) else _("Replace every %(interval)s")
        return text % {"interval": formats.about_hours(analysis.interval)}
    if analysis.verdict == Verdict.RUN_TO_FAILURE:
        return _("Run to failure")
    if analysis.verdict == Verdict.SEE_COMPONENTS:
        return _("See its components")
    if analysis.failures >= MIN_FAILURES:
        return _("Needs times of day")
    return _("Not enough failures yet")


def advice_sentence(analysis: Analysis, most_pressing: Analysis | None = None) -> str:
    """What to do, at what age, on about which date, and how much that saves."""
    if analysis.verdict == Verdict.REPLACE:
        return _replace_sentence(analysis, _("it"))
    if analysis.verdict == Verdict.RUN_TO_FAILURE:
        return _run_to_failure_sentence(analysis)
    if analysis.verdict == Verdict.MORE_DATA:
        return _more_data_sentence(analysis)
    if most_pressing:
        return _replace_sentence(most_pressing, most_pressing.asset.name)
    return _("No planned replacement is advised for any of its components so far.")


def age_sentence(analysis: Analysis) -> str:
    asset, zone = analysis.asset, analysis.asset.site.zone
    facts = {
        "name": asset.name,
        "age": formats.hours(analysis.age),
        "day": formats.last_day(analysis.records_end, zone),
    }
    if asset.retired:
        return _("It was retired on %(day)s.") % {"day": formats.day(asset.retired, zone)}
    if analysis.records_end and analysis.age is not None:
        return _("The records end on %(day)s, when its age was %(age)s. Its age today is not known.") % facts
    if analysis.records_end:
        return _("The records end on %(day)s, so its age today is not known.") % facts
    if analysis.age is None:
        return _("Its age is not known until it fails or is renewed, or its date of installation is entered.")
    return _("%(name)s has run %(age)s since it was last repaired or renewed.") % facts


def most_pressing(analyses: list[Analysis]) -> Analysis | None:
    """Of those in service that have an interval: the one that is due first, or else the one that saves most."""
    advised = [analysis for analysis in analyses if analysis.interval and not analysis.asset.retired]
    return min(advised, key=_urgency, default=None)


def _urgency(analysis: Analysis) -> tuple[float, float]:
    due = analysis.due.timestamp() if analysis.due else float("inf")
    return due, -(analysis.saving or 0)


def _replace_sentence(analysis: Analysis, what: str) -> str:
    if analysis.doubtful:
        return _(
            "Check its dates before you act: they seem to be booked weekly or monthly, so no interval "
            "can be trusted yet."
        )
    facts = {"job": _job_and_date(analysis, what), "share": formats.percent(analysis.saving)}
    if analysis.costing.objective == "downtime":
        return _("%(job)s: that cuts its downtime by about %(share)s against running to failure.") % facts
    if analysis.yearly_saving:
        facts["money"] = formats.money(formats.rough(analysis.yearly_saving, 2), analysis.asset.site.currency)
        return (
            _("%(job)s: that saves about %(share)s against running to failure, or %(money)s a year.") % facts
        )
    return _("%(job)s: that saves about %(share)s against running to failure.") % facts


def _job_and_date(analysis: Analysis, what: str) -> str:
    facts = {"what": what, "interval": formats.exact(formats.rough(analysis.interval or 0))}
    if _is_machine(analysis):
        job = _("Overhaul %(what)s after %(interval)s operating hours") % facts
    else:
        job = _("Replace %(what)s after %(interval)s operating hours") % facts
    if analysis.overdue:
        return _("%(job)s, which is now") % {"job": job}
    if analysis.due:
        day = formats.day(analysis.due, analysis.asset.site.zone)
        return _("%(job)s, next on about %(day)s") % {"job": job, "day": day}
    return job


def _run_to_failure_sentence(analysis: Analysis) -> str:
    if analysis.basis.law:
        return _(
            "Run it to failure: with this distribution and at these costs, renewing it early would not pay."
        )
    if (analysis.advice.wear_out_probability or 0) >= LIKELY:
        return _(
            "Run it to failure: it seems to wear out, but at these costs renewing it early would not pay."
        )
    return _("Run it to failure: the log shows no clear wear-out, so renewing it early would not pay.")


def _more_data_sentence(analysis: Analysis) -> str:
    if analysis.failures >= MIN_FAILURES:
        return _(
            "No advice yet: its breakdowns come so often that their times of day are needed. Log those from now on."
        )
    text = ngettext(
        "Not enough failures yet: advice needs %(needed)s lives that ended in a failure, and there is %(count)s.",
        "Not enough failures yet: advice needs %(needed)s lives that ended in a failure, and there are %(count)s.",
        analysis.failures,
    )
    return text % {"needed": MIN_FAILURES, "count": analysis.failures}


def _is_machine(analysis: Analysis) -> bool:
    return analysis.asset.level == Level.MACHINE
