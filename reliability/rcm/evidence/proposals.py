"""Ratings and intervals that the log points to. The engineer decides."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from plant.pages import formats
from plant.timekeeping.intervals import Interval
from plant.timekeeping.periods import YEAR_DAYS
from reliability.methods import advise
from reliability.methods.rcm import HARMFUL, failure_finding_interval, safe_life
from reliability.methods.replacement.advice import MIN_FAILURES
from reliability.rcm.models import Entry
from reliability.rcm.scales import Scales

from .findings import on_wear_out
from .observed import Observed

USUAL_UNAVAILABLE_PERCENT = 1.0
USUAL_SURVIVING_PERCENT = 99.0
UNSCHEDULED = (None, "redesign", "run_to_failure")


class Rating(NamedTuple):
    level: int
    why: str


class ProposedInterval(NamedTuple):
    interval: Interval | None
    why: str


def ratings_for(seen: Observed | None, scales: Scales) -> dict[str, Rating]:
    if seen is None:
        return {}
    found = {}
    whole = f" {_('That is for all of the component, as its breakdowns name no mode.')}" * seen.as_a_whole
    if (downtime := seen.mean_downtime) is not None:
        why = _("A stop lasts %(hours)s on average.") % {"hours": formats.hours(downtime)}
        found["severity"] = Rating(scales.severity_for(downtime), why + whole)
    count = seen.breakdowns
    facts = {"count": count, "hours": formats.about_hours(seen.hours)}
    why = _("Breakdowns: %(count)s in %(hours)s of operation.") % facts
    if count and seen.hours:
        found["occurrence"] = Rating(scales.occurrence_for(seen.hours / count), why + whole)
    elif not seen.unsure and seen.hours > scales.least_mtbf(1):
        found["occurrence"] = Rating(1, why)
    return found


def inputs_for(entry: Entry) -> tuple[str, ...]:
    """The fields that its interval is worked out from."""
    task = entry.decision.task
    if task in ("on_condition", "combination"):
        return ("warning_days",)
    if task == "failure_finding":
        return ("unavailable_percent", "mtbf_years")
    return ("surviving_percent",) if task not in UNSCHEDULED and entry.decision.consequence in HARMFUL else ()


def interval_for(entry: Entry, seen: Observed | None) -> ProposedInterval:
    if "warning_days" in inputs_for(entry):
        if not entry.warning_days:
            return ProposedInterval(
                None, _("Enter the P-F interval: the time from the first warning to the failure.")
            )
        interval = _every(entry.warning_days / 2)
        return ProposedInterval(
            interval, _("Half the P-F interval, so that a check falls between the warning and the failure.")
        )
    if entry.decision.task == "failure_finding":
        return _for_failure_finding(entry, seen)
    if seen is None:
        return ProposedInterval(None, _("The log of this component cannot be read from this machine."))
    return _for_safe_life(entry, seen) if inputs_for(entry) else _for_least_cost(seen)


def _every(days: float) -> Interval:
    return Interval.of_days(days) if days >= 1 else Interval.of_hours(24 * days)


def _for_failure_finding(entry: Entry, seen: Observed | None) -> ProposedInterval:
    allowed = (entry.unavailable_percent or USUAL_UNAVAILABLE_PERCENT) / 100
    why = _("Twice the allowed unavailability times the MTBF.")
    if entry.mtbf_years:
        days = failure_finding_interval(entry.mtbf_years * YEAR_DAYS, allowed)
        return ProposedInterval(_every(days), why)
    count = 0 if seen is None else seen.breakdowns
    if seen is None or count < MIN_FAILURES or not seen.hours:
        return ProposedInterval(
            None, _("The log has too few failures for an MTBF. Enter one, such as the maker's.")
        )
    logged = _("The log's MTBF is %(mtbf)s.") % {"mtbf": formats.about_hours(seen.hours / count)}
    return ProposedInterval(
        Interval.of_hours(failure_finding_interval(seen.hours / count, allowed)), f"{why} {logged}"
    )


def _is_stated(seen: Observed) -> bool:
    return bool(seen.analysis.detail["law_source"] == "stated")


def _for_safe_life(entry: Entry, seen: Observed) -> ProposedInterval:
    share = (entry.surviving_percent or USUAL_SURVIVING_PERCENT) / 100
    if _is_stated(seen) and seen.analysis.law:
        age = float(seen.analysis.law.age_at(share))
    elif (wear := on_wear_out(seen)).finding == "supports":
        age = safe_life(seen.lives, share) or 0
    else:
        return ProposedInterval(
            None, f"{wear.text} {_('So it gives no safe age. Take one from the maker or from tests.')}"
        )
    why = _(
        "An age that at least %(share)s reach. Cost plays no part where people or the environment are at stake."
    )
    return ProposedInterval(
        Interval.of_hours(age), why % {"share": f"{formats.exact(round(100 * share, 4))}%"}
    )


def _for_least_cost(seen: Observed) -> ProposedInterval:
    analysis = seen.analysis
    if analysis.dates_mislead and not _is_stated(seen):
        return ProposedInterval(None, on_wear_out(seen).text)
    # Renewing a component prevents all of its modes, so its own advice comes first.
    if analysis.interval and (seen.is_all_of_it or _is_stated(seen) or analysis.asset.machine_id):
        age: float | None = analysis.interval
        why = _("The advice for %(asset)s.") % {"asset": analysis.asset.name}
    else:
        age = advise(seen.lives, analysis.costing.costs).interval
        why = _("The age of least cost for this mode alone.")
    if age is None:
        return ProposedInterval(
            None, f"{_('The log gives no age at which renewing would pay.')} {on_wear_out(seen).text}"
        )
    return ProposedInterval(
        Interval.of_hours(age), why + f" {_('Its costs are assumed.')}" * analysis.costing.assumed
    )
