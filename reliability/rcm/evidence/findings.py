"""Holds each rating and decision against the log."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _

from plant.pages import formats
from plant.timekeeping.intervals import Unit
from plant.timekeeping.periods import YEAR_DAYS
from reliability.methods import Verdict, advise
from reliability.methods.rcm import Finding, change_finding, mtbf_finding, wear_out_finding
from reliability.methods.replacement.plausible import PlausibleLaws
from reliability.rcm.models import Entry
from reliability.rcm.scales import Scales
from reliability.rcm.wording import FINDINGS

from .observed import Observed


class Evidence(NamedTuple):
    finding: Finding
    text: str

    @property
    def label(self) -> str:
        return str(FINDINGS[self.finding])


def evidence_on(
    entry: Entry, seen: Observed | None, scales: Scales, same_mode: Sequence[Entry]
) -> list[Evidence]:
    """The first item is the verdict. `same_mode` has every row of this asset and mode, which share its failures."""
    if seen is None:
        return [Evidence("open", _("The log of this component cannot be read from this machine."))]
    found = [*_on_task(entry, seen), *_on_occurrence(seen, scales, same_mode)]
    return sorted(found, key=lambda each: each.finding != "contradicts")


def on_wear_out(seen: Observed) -> Evidence:
    facts = {"count": len(seen.lives.failures)}
    if seen.analysis.dates_mislead:
        return Evidence(
            "open",
            _("Its dates are booked in batches or lack the times of day, so they cannot show wear-out."),
        )
    finding = wear_out_finding(seen.lives)
    text = {
        "supports": _("Its %(count)s failures show wear-out."),
        "contradicts": _(
            "Its %(count)s failures show no wear-out, so a new one is no safer than an old one."
        ),
        "open": _("The log cannot yet tell whether it wears out (failures of known age: %(count)s)."),
    }[finding] % facts
    return Evidence(finding, _with_caveat(text, seen))


def _with_caveat(text: str, seen: Observed) -> str:
    caveat = _("Most of them name no mode, so all of the component's failures are taken together.")
    return f"{text} {caveat}" if seen.as_a_whole and len(seen.lives.failures) > 1 else text


def _on_task(entry: Entry, seen: Observed) -> Iterator[Evidence]:
    task = entry.decision.task
    if task in ("restoration", "discard"):
        yield _on_renewing(entry, seen)
    elif task == "run_to_failure":
        yield _on_running_to_failure(seen)
    elif task == "failure_finding" and entry.mtbf_years:
        yield _on_assumed_mtbf(entry.mtbf_years, seen)
    elif task == "failure_finding":
        yield Evidence(
            "open", _("Log each failure that a test finds, and enter the MTBF that the interval rests on.")
        )
    elif task:
        yield _on_change(entry, seen)


def _on_renewing(entry: Entry, seen: Observed) -> Evidence:
    wear, interval = on_wear_out(seen), entry.interval
    if wear.finding != "supports" or interval is None:
        return wear
    a_day = (seen.analysis.detail["basis"]["hours_a_year"] or 0) / YEAR_DAYS
    age = interval.every if interval.unit == Unit.HOURS else interval.days * a_day
    surviving = float(PlausibleLaws(seen.lives).reliability(max(age, 1e-9)))
    # Twice the allowed risk, so that an interval rounded from the proposal does not contradict itself.
    least = 1 - 2 * (1 - entry.surviving_percent / 100) if entry.surviving_percent else 0.5
    if surviving >= least:
        return wear
    text = _("It wears out, but only %(share)s would last the %(interval)s.")
    return Evidence("contradicts", text % {"share": formats.percent(surviving), "interval": interval})


def _on_running_to_failure(seen: Observed) -> Evidence:
    costing = seen.analysis.costing
    wear, advice = on_wear_out(seen), advise(seen.lives, costing.costs)
    if wear.finding == "contradicts":
        return Evidence("supports", wear.text)
    if wear.finding == "open":
        return wear
    if costing.assumed:
        return Evidence("open", f"{wear.text} {_('Enter its costs, to see whether renewing it would pay.')}")
    if advice.verdict != Verdict.REPLACE:
        return Evidence("supports", _("It wears out, but at its costs renewing it early would not pay."))
    text = _("It wears out, and renewing it every %(interval)s would save %(saving)s.")
    facts = {"interval": formats.about_hours(advice.interval), "saving": formats.percent(advice.saving)}
    return Evidence("contradicts", _with_caveat(text % facts, seen))


def _on_assumed_mtbf(years: float, seen: Observed) -> Evidence:
    recorded = sum(end - start for start, end in seen.history.windows) / 3600 / (24 * YEAR_DAYS)
    finding = mtbf_finding(failures=len(seen.named), unsure=len(seen.unsure), hours=recorded, claimed=years)
    text = _(
        "The interval assumes a failure every %(years)s years. The log has %(count)s in %(recorded)s years."
    )
    facts = {"years": formats.exact(years), "count": len(seen.named), "recorded": formats.number(recorded, 2)}
    return Evidence(finding, text % facts)


def _on_change(entry: Entry, seen: Observed) -> Evidence:
    instant = entry.decided.timestamp() if entry.decided else float("inf")
    hours_since, since = seen.hours_since(instant), sum(at >= instant for at in seen.named)
    before, hours_before = len(seen.named) - since, seen.hours - hours_since
    if hours_since < 1:
        return Evidence("open", _("The log does not yet go past the day of this decision."))
    finding = change_finding(
        before=before,
        hours_before=hours_before,
        since=since,
        hours_since=hours_since,
        unsure=sum(at >= instant for at in seen.unsure),
    )
    text = _(
        "Breakdowns before the decision: %(before)s in %(hours_before)s. Since: %(since)s in %(hours_since)s."
    )
    hours = {
        "hours_before": formats.about_hours(hours_before),
        "hours_since": formats.about_hours(hours_since),
    }
    return Evidence(finding, text % {"before": before, "since": since, **hours})


def _on_occurrence(seen: Observed, scales: Scales, same_mode: Sequence[Entry]) -> Iterator[Evidence]:
    limits = [scales.least_mtbf(each.occurrence) if each.occurrence else 0 for each in same_mode]
    if not all(limits):
        return
    claimed = 1 / sum(1 / limit for limit in limits)
    count = len(seen.named)
    if (
        mtbf_finding(failures=count, unsure=len(seen.unsure), hours=seen.hours, claimed=claimed)
        == "contradicts"
    ):
        text = _("It fails more often than it is rated: every %(mtbf)s, which is occurrence %(rating)s.")
        mtbf = seen.hours / count
        yield Evidence(
            "contradicts", text % {"mtbf": formats.about_hours(mtbf), "rating": scales.occurrence_for(mtbf)}
        )
