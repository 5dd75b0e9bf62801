"""What qualifies an asset's figures and advice. A note is stored as a code and its facts, and worded when read."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import special

from plant.timekeeping.calendars import shifts_of
from plant.timekeeping.periods import YEAR_DAYS
from reliability.analysis.lives.history import History
from reliability.analysis.totals.days import dates_of
from reliability.methods import Advice, Lives, Trend, Verdict
from reliability.methods.estimation.goodness import is_nearly_complete, usual_test
from reliability.methods.replacement.advice import MIN_FAILURES
from reliability.methods.replacement.evidence import Borrowed

from .costs import Costing

Note = dict[str, Any]

FEW_FAILURES = 10
MONTH_END_DAYS = 3
# A pattern in the dates is pointed out when chance would give it less often than this.
CHANCE = 0.01
# These say that the advice may be wrong, so they go wherever the advice goes.
CAUTIONS = {"booked_periodically"}


# These follow from the advice, which is redone when like assets change. The others follow from the log.
ON_ADVICE = {
    "few_failures",
    "borrowed",
    "assumed_costs",
    "assumed_durations",
    "extrapolated",
    "poor_fit",
    "pinned",
    "stated",
    "pin_failed",
    "coarse_dates",
}


def notes_on_log(history: History, trend: Trend) -> list[Note]:
    trending = [{"code": trend.verdict}] if trend.verdict in ("worsening", "improving") else []
    left_out = [{"code": "left_out", "count": history.left_out}] if history.left_out else []
    return [*_on_booking(history), *trending, *left_out, *_on_records(history)]


def notes_on_advice(
    lives: Lives, advice: Advice, costing: Costing, borrowed: Borrowed | None, *, is_stated: bool = False
) -> Iterator[Note]:
    if advice.verdict not in (Verdict.REPLACE, Verdict.RUN_TO_FAILURE):
        return
    if len(lives.failures) < FEW_FAILURES and not is_stated:
        yield {"code": "few_failures", "count": len(lives.failures)}
    if borrowed:
        yield {"code": "borrowed", "count": borrowed.assets, "failures": borrowed.failures}
    if costing.assumed:
        code = "assumed_durations" if costing.objective == "downtime" else "assumed_costs"
        yield {"code": code, "ratio": costing.costs.failure / costing.costs.planned}
    if advice.interval and len(lives.failures) and not is_stated:
        if advice.interval > lives.longest:
            yield {"code": "extrapolated", "longest": lives.longest}
        elif advice.interval < lives.failures.min() / 2:
            yield {"code": "extrapolated", "shortest": float(lives.failures.min())}


def notes_on_fit(lives: Lives, family: str | None) -> Iterator[Note]:
    test = family and usual_test(family, np.sort(lives.failures), judge=is_nearly_complete(lives))
    if test and test.rejected and len(lives.failures) >= MIN_FAILURES:
        yield {"code": "poor_fit"}


def _on_records(history: History) -> Iterator[Note]:
    if len(history.logged) > len(history.breakdowns):
        yield {"code": "merged", "logged": len(history.logged), "count": len(history.breakdowns)}
    clock = history.clock
    if outside := int((~clock.calendar.contains([each.at for each in history.breakdowns])).sum()):
        yield {"code": "outside_calendar", "count": outside}
    if history.breakdowns and not any(each.length_known or each.still_down for each in history.breakdowns):
        yield {"code": "no_lengths"}
    if history.zero_lives:
        yield {"code": "zero_life", "count": history.zero_lives}
    if history.outside_records:
        yield {"code": "outside_records", "count": history.outside_records}


def _on_booking(history: History) -> Iterator[Note]:
    log = history.clock.log
    days = np.unique(dates_of([each.at for each in history.breakdowns], log.site.zone))

    def stands_out(count: int, share: float, tries: int = 1) -> bool:
        return count > len(days) / 2 and tries * special.bdtrc(count - 1, len(days), share) <= CHANCE

    late = int(((days + MONTH_END_DAYS).astype("datetime64[M]") > days.astype("datetime64[M]")).sum())
    if stands_out(late, MONTH_END_DAYS * 12 / YEAR_DAYS):
        yield {"code": "booked_periodically", "count": late, "days": len(days)}
    elif len(days):
        shifts = shifts_of(log.calendar.text)
        working_days = len({weekday for weekday, _start, _end in shifts}) if shifts else 7
        most = int(np.bincount(days.astype(np.int64) % 7).max())
        if stands_out(most, 1 / working_days, tries=working_days):
            yield {"code": "booked_periodically", "count": most, "days": len(days), "weekly": True}
