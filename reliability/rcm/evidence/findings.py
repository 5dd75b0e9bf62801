"""Checks each rating and decision of a study against the log."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from plant.pages import formats
from plant.timekeeping.intervals import Interval, Unit
from plant.timekeeping.periods import YEAR_DAYS
from reliability.methods import Verdict, advise
from reliability.methods.rcm import Finding, change_finding, mtbf_finding, wear_out_finding
from reliability.methods.replacement.plausible import PlausibleLaws
from reliability.rcm.models import RENEWING_TASKS, Entry
from reliability.rcm.scales import Scales
from reliability.rcm.wording import FINDINGS, NO_LOG

from .histories import ModeHistory


@dataclass(frozen=True)
class Evidence:
    """Whether the log supports or contradicts something in a study, and why."""

    finding: Finding
    text: str

    @property
    def label(self) -> str:
        return str(FINDINGS[self.finding])


def evidence_on(
    entry: Entry, history: ModeHistory | None, scales: Scales, same_mode: Sequence[Entry]
) -> list[Evidence]:
    """What the log says about an entry's task and its occurrence rating. A contradiction comes first.

    `same_mode` holds every entry with this asset and failure mode, since they share the logged failures.
    """
    if history is None:
        return [Evidence("open", str(NO_LOG))]
    on_task = _evidence_on_task(entry, history)
    objection = _objection_to_occurrence(history, scales, same_mode)
    found = [evidence for evidence in (on_task, objection) if evidence]
    return sorted(found, key=lambda evidence: evidence.finding != "contradicts")


def evidence_on_wear_out(history: ModeHistory) -> Evidence:
    """Whether the failures become more likely with age. Only then can renewing at a fixed age help."""
    if history.analysis.dates_mislead:
        text = _(
            "The breakdowns seem to be recorded in batches, or have no time of day. Such dates cannot show wear-out."
        )
        return Evidence("open", text)

    finding = wear_out_finding(history.lives)
    if finding == "supports":
        text = _("The %(count)s logged failures show wear-out.")
    elif finding == "contradicts":
        text = _("The %(count)s logged failures show no wear-out, so a new part is no safer than an old one.")
    else:
        text = _("The log cannot yet tell whether the part wears out (failures of known age: %(count)s).")
    return Evidence(finding, _with_caveat(text % {"count": len(history.lives.failures)}, history))


def _with_caveat(text: str, history: ModeHistory) -> str:
    if history.uses_whole_component and len(history.lives.failures) > 1:
        caveat = _(
            "Most breakdowns of this component name no failure mode, so they are all counted together."
        )
        return f"{text} {caveat}"
    return text


def _evidence_on_task(entry: Entry, history: ModeHistory) -> Evidence | None:
    task = entry.decision.task
    if task is None:
        return None
    if task in RENEWING_TASKS:
        return _evidence_on_renewing(entry, history)
    if task == "run_to_failure":
        return _evidence_on_running_to_failure(history)
    if task == "failure_finding":
        return _evidence_on_assumed_mtbf(entry.mtbf_years, history)
    return _evidence_since_decision(entry, history)


def _evidence_on_renewing(entry: Entry, history: ModeHistory) -> Evidence:
    """Renewing at a fixed age needs wear-out, and an interval that enough parts survive."""
    wear = evidence_on_wear_out(history)
    if wear.finding != "supports" or entry.interval is None:
        return wear

    age = _in_operating_hours(entry.interval, history)
    surviving = float(PlausibleLaws(history.lives).reliability(max(age, 1e-9)))
    if surviving >= _least_surviving_share(entry):
        return wear
    text = _("The part wears out, but only %(share)s of such parts would last the interval of %(interval)s.")
    return Evidence("contradicts", text % {"share": formats.percent(surviving), "interval": entry.interval})


def _in_operating_hours(interval: Interval, history: ModeHistory) -> float:
    if interval.unit == Unit.HOURS:
        return interval.every
    hours_a_day = (history.analysis.basis.hours_a_year or 0) / YEAR_DAYS
    return interval.days * hours_a_day


def _least_surviving_share(entry: Entry) -> float:
    if not entry.surviving_percent:
        return 0.5
    allowed_risk = 1 - entry.surviving_percent / 100
    # Twice the risk is accepted, so that an interval rounded from Rawat's own proposal is not contradicted.
    return 1 - 2 * allowed_risk


def _evidence_on_running_to_failure(history: ModeHistory) -> Evidence:
    """Running to failure is right unless the part wears out and renewing it early would pay."""
    wear = evidence_on_wear_out(history)
    if wear.finding == "contradicts":
        return Evidence("supports", wear.text)
    if wear.finding == "open":
        return wear

    costing = history.analysis.costing
    if costing.assumed:
        next_step = _("Enter the asset's costs to see whether planned renewal would pay.")
        return Evidence("open", f"{wear.text} {next_step}")
    advice = advise(history.lives, costing.costs)
    if advice.verdict != Verdict.REPLACE:
        return Evidence("supports", _("The part wears out, but at its costs planned renewal would not pay."))
    text = _("The part wears out, and renewing it every %(interval)s would save %(saving)s.") % {
        "interval": formats.about_hours(advice.interval),
        "saving": formats.percent(advice.saving),
    }
    return Evidence("contradicts", _with_caveat(text, history))


def _evidence_on_assumed_mtbf(mtbf_years: float | None, history: ModeHistory) -> Evidence:
    """A failure-finding interval rests on an MTBF in calendar years, as a hidden failure needs no running."""
    if not mtbf_years:
        text = _(
            "Log each failure that a test finds, and enter the mean time between failures (MTBF) that the "
            "interval is based on."
        )
        return Evidence("open", text)

    recorded_seconds = sum(end - start for start, end in history.asset_history.windows)
    recorded_years = recorded_seconds / 3600 / (24 * YEAR_DAYS)
    failures = len(history.certain_starts)
    finding = mtbf_finding(
        failures=failures, unsure=len(history.possible_starts), hours=recorded_years, claimed=mtbf_years
    )
    text = _(
        "The interval assumes a failure every %(years)s years. The log has %(count)s in %(recorded)s years."
    )
    facts = {
        "years": formats.exact(mtbf_years),
        "count": failures,
        "recorded": formats.number(recorded_years, 2),
    }
    return Evidence(finding, text % facts)


def _evidence_since_decision(entry: Entry, history: ModeHistory) -> Evidence:
    """A check or a redesign is judged by whether failures have become rarer since it was decided."""
    decided_at = entry.decided.timestamp() if entry.decided else math.inf
    hours_since = history.operating_hours_since(decided_at)
    if hours_since < 1:
        return Evidence("open", _("The log does not yet go past the day of this decision."))

    hours_before = history.operating_hours - hours_since
    failures_since = sum(start >= decided_at for start in history.certain_starts)
    failures_before = len(history.certain_starts) - failures_since
    finding = change_finding(
        before=failures_before,
        hours_before=hours_before,
        since=failures_since,
        hours_since=hours_since,
        unsure=sum(start >= decided_at for start in history.possible_starts),
    )
    text = _(
        "Breakdowns before the decision: %(before)s in %(hours_before)s. Since: %(since)s in %(hours_since)s."
    )
    facts = {
        "before": failures_before,
        "hours_before": formats.about_hours(hours_before),
        "since": failures_since,
        "hours_since": formats.about_hours(hours_since),
    }
    return Evidence(finding, text % facts)


def _objection_to_occurrence(
    history: ModeHistory, scales: Scales, same_mode: Sequence[Entry]
) -> Evidence | None:
    """Objects if the mode clearly fails more often than the ratings of all its entries together allow."""
    allowed_rate = 0.0
    for entry in same_mode:
        least_mtbf = scales.least_mtbf(entry.occurrence) if entry.occurrence else 0
        if not least_mtbf:
            # An entry with no rating, or with the highest, allows any number of failures.
            return None
        allowed_rate += 1 / least_mtbf

    failures = len(history.certain_starts)
    finding = mtbf_finding(
        failures=failures,
        unsure=len(history.possible_starts),
        hours=history.operating_hours,
        claimed=1 / allowed_rate,
    )
    if finding != "contradicts":
        return None
    mtbf = history.operating_hours / failures
    text = _(
        "This failure happens more often than it is rated: once every %(mtbf)s, which is an occurrence of %(rating)s."
    )
    facts = {"mtbf": formats.about_hours(mtbf), "rating": scales.occurrence_for(mtbf)}
    return Evidence("contradicts", text % facts)
