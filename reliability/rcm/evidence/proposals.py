"""The ratings and intervals that the log suggests. They are only proposals: the engineer decides."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from plant.pages import formats
from plant.timekeeping.intervals import Interval
from plant.timekeeping.periods import YEAR_DAYS
from reliability.methods import advise
from reliability.methods.rcm import HARMFUL, failure_finding_interval, safe_life
from reliability.methods.replacement.advice import MIN_FAILURES
from reliability.rcm.models import CHECKING_TASKS, RENEWING_TASKS, Entry
from reliability.rcm.scales import Scales
from reliability.rcm.wording import NO_LOG

from .findings import evidence_on_wear_out
from .histories import ModeHistory

DEFAULT_UNAVAILABLE_PERCENT = 1.0
DEFAULT_SURVIVING_PERCENT = 99.0


@dataclass(frozen=True)
class ProposedRating:
    level: int
    why: str


@dataclass(frozen=True)
class ProposedInterval:
    """Without an interval, `why` says what is missing."""

    interval: Interval | None
    why: str


def propose_ratings(history: ModeHistory | None, scales: Scales) -> dict[str, ProposedRating]:
    """The severity and the occurrence, by those names, as far as the log shows them. It cannot show detection."""
    if history is None:
        return {}
    ratings = {
        "severity": _propose_severity(history, scales),
        "occurrence": _propose_occurrence(history, scales),
    }
    return {kind: rating for kind, rating in ratings.items() if rating}


def _propose_severity(history: ModeHistory, scales: Scales) -> ProposedRating | None:
    downtime = history.mean_downtime
    if downtime is None:
        return None
    why = _("A stop lasts %(hours)s on average.") % {"hours": formats.hours(downtime)}
    return ProposedRating(scales.severity_for(downtime), _with_caveat(why, history))


def _propose_occurrence(history: ModeHistory, scales: Scales) -> ProposedRating | None:
    count = history.breakdowns
    hours = history.operating_hours
    why = _("Breakdowns: %(count)s in %(hours)s of operation.") % {
        "count": count,
        "hours": formats.about_hours(hours),
    }
    if count and hours:
        return ProposedRating(scales.occurrence_for(hours / count), _with_caveat(why, history))
    has_run_long_without_failing = hours > scales.least_mtbf(1) and not history.possible_starts
    return ProposedRating(1, why) if has_run_long_without_failing else None


def _with_caveat(why: str, history: ModeHistory) -> str:
    if not history.uses_whole_component:
        return why
    caveat = _("That is for the whole component, because most of its breakdowns name no failure mode.")
    return f"{why} {caveat}"


def interval_inputs(entry: Entry) -> tuple[str, ...]:
    """The names of the entry's fields that its proposed interval is worked out from."""
    task = entry.decision.task
    if task in CHECKING_TASKS:
        return ("warning_days",)
    if task == "failure_finding":
        return ("unavailable_percent", "mtbf_years")
    if _needs_safe_life(entry):
        return ("surviving_percent",)
    return ()


def propose_interval(entry: Entry, history: ModeHistory | None) -> ProposedInterval:
    """The interval for an entry's scheduled task, by the rule that RCM II gives for that kind of task."""
    task = entry.decision.task
    if task in CHECKING_TASKS:
        return _interval_of_check(entry.warning_days)
    if task == "failure_finding":
        return _interval_of_failure_finding(entry, history)
    if history is None:
        return ProposedInterval(None, str(NO_LOG))
    if _needs_safe_life(entry):
        return _interval_of_safe_life(entry, history)
    return _interval_of_least_cost(history)


def _needs_safe_life(entry: Entry) -> bool:
    return entry.decision.task in RENEWING_TASKS and entry.decision.consequence in HARMFUL


def _rounded_interval(days: float) -> Interval:
    """Whole days, rounded down. Less than a day is given in hours.

    >>> print(_rounded_interval(7.5), "and", _rounded_interval(0.25))
    7 days and 6 operating hours
    """
    return Interval.of_days(days) if days >= 1 else Interval.of_hours(24 * days)


def _interval_of_check(warning_days: float | None) -> ProposedInterval:
    if not warning_days:
        return ProposedInterval(None, _("Enter the P-F interval, and Rawat will propose how often to check."))
    why = _("This is half the P-F interval, so that a check falls between the warning and the failure.")
    return ProposedInterval(_rounded_interval(warning_days / 2), why)


def _interval_of_failure_finding(entry: Entry, history: ModeHistory | None) -> ProposedInterval:
    unavailability = (entry.unavailable_percent or DEFAULT_UNAVAILABLE_PERCENT) / 100
    why = _("This is twice the allowed unavailability, multiplied by the MTBF.")
    if entry.mtbf_years:
        days = failure_finding_interval(entry.mtbf_years * YEAR_DAYS, unavailability)
        return ProposedInterval(_rounded_interval(days), why)

    if history is None or history.breakdowns < MIN_FAILURES or not history.operating_hours:
        why = _("The log has too few failures to give an MTBF. Enter one, such as the manufacturer's figure.")
        return ProposedInterval(None, why)
    mtbf = history.operating_hours / history.breakdowns
    source = _("The log's MTBF is %(mtbf)s.") % {"mtbf": formats.about_hours(mtbf)}
    return ProposedInterval(
        Interval.of_hours(failure_finding_interval(mtbf, unavailability)), f"{why} {source}"
    )


def _interval_of_safe_life(entry: Entry, history: ModeHistory) -> ProposedInterval:
    share = (entry.surviving_percent or DEFAULT_SURVIVING_PERCENT) / 100
    law = history.analysis.law
    if law and history.analysis.law_source == "stated":
        age = float(law.age_at(share))
    else:
        wear = evidence_on_wear_out(history)
        if wear.finding != "supports":
            next_step = _("So the log gives no safe age. Take one from the manufacturer or from tests.")
            return ProposedInterval(None, f"{wear.text} {next_step}")
        age = safe_life(history.lives, share) or 0

    why = _(
        "At least %(share)s of such parts reach this age. Cost is not considered, because the failure could harm "
        "people or the environment."
    )
    percent = formats.exact(round(100 * share, 4))
    return ProposedInterval(Interval.of_hours(age), why % {"share": f"{percent}%"})


def _interval_of_least_cost(history: ModeHistory) -> ProposedInterval:
    analysis = history.analysis
    is_stated = analysis.law_source == "stated"
    if analysis.dates_mislead and not is_stated:
        return ProposedInterval(None, evidence_on_wear_out(history).text)

    # Renewing a component prevents all of its failure modes, so the component's own advice comes first.
    is_component = analysis.asset.machine_id is not None
    age: float | None
    if analysis.interval and (is_component or is_stated or history.is_only_mode):
        age = analysis.interval
        why = _("The advice for %(asset)s gives this interval.") % {"asset": analysis.asset.name}
    else:
        age = advise(history.lives, analysis.costing.costs).interval
        why = _("Renewing at this age costs least, for this failure mode alone.")

    if age is None:
        why = _("The log gives no age at which renewing would pay.")
        return ProposedInterval(None, f"{why} {evidence_on_wear_out(history).text}")
    if analysis.costing.assumed:
        why += " " + _("The asset's costs have not been entered, so they are assumed.")
    return ProposedInterval(Interval.of_hours(age), why)
