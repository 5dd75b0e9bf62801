"""Looks at the result as an engineer would, and asks where it cannot be right."""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from operator import attrgetter

from django.utils.translation import gettext as _

from plant.pages import formats
from plant.transfer.choices import quoted
from plant.transfer.rulings import Rulings

from .row import Gap, Log, LogRow, Running, by_machine, length_of, numbers_of
from .totals import breakdowns_in, seconds_down

DAY = timedelta(days=1)
# No machine really breaks down more often than this, day after day.
MAX_BREAKDOWNS_A_DAY, MIN_ROWS_FOR_A_RATE = 15, 30
SHORT_STOP_SECONDS = 15 * 60
# Below the first of these a plant would be shut, and below the second it is worth a question.
IMPOSSIBLE_AVAILABILITY, DOUBTFUL_AVAILABILITY = 0.25, 0.6
MIN_ROWS_FOR_AVAILABILITY, MIN_DAYS_FOR_AVAILABILITY = 5, 3
# A few breakdowns may be one bad week. With this many, their own dates show how long the machine was watched.
MIN_ROWS_FOR_OWN_TIME = 8
# A gap in a log lasts this long at least, and this many times as long as the usual time between its rows.
MIN_GAP, TIMES_THE_USUAL_GAP, MIN_DAYS_WITH_ROWS = timedelta(days=90), 20, 15


def check_rate(log: Log, rulings: Rulings, *, is_vouched_for: bool) -> None:
    """Ask about a machine that would break down many times a day.

    `is_vouched_for` means that the file itself calls these rows breakdowns. A command then goes on without an answer.
    """
    busy: list[LogRow] = []
    rates = {}
    for own in by_machine(breakdowns_in(log.rows)).values():
        rate = _breakdowns_a_day(own)
        if len(own) >= MIN_ROWS_FOR_A_RATE and rate > MAX_BREAKDOWNS_A_DAY:
            busy += own
            rates[own[0].asset] = rate
    if busy:
        _ask_about_rate(log, busy, rates, rulings, is_vouched_for=is_vouched_for)


def _ask_about_rate(
    log: Log, busy: list[LogRow], rates: dict[str, float], rulings: Rulings, *, is_vouched_for: bool
) -> None:
    machine, rate = Counter(rates).most_common(1)[0]
    text = _(
        "%(machine)s would break down %(rate)s times a day. Most of these rows are probably short stops or "
        "set-ups. If a column says which, choose it as the kind of stop."
    ) % {"machine": quoted(machine), "rate": formats.exact(round(rate))}
    short = [row for row in _breakdowns_with_a_length(log) if 0 < length_of(row) < SHORT_STOP_SECONDS]
    proposed = "short_stops" if short else "right"
    if is_vouched_for:
        answer = rulings.doubt("frequent", text, numbers_of(busy), proposed=proposed, meanwhile="right")
    else:
        answer = rulings.insist("frequent", text, numbers_of(busy), proposed=proposed)
    if answer == "short_stops":
        for row in short:
            row.kind = "other"


@dataclass
class _LowAvailability:
    """The machines whose availability would be doubtfully low."""

    by_machine: dict[str, float] = field(default_factory=dict)
    # Their breakdowns.
    rows: list[LogRow] = field(default_factory=list)
    # The number of machines that have enough breakdowns to judge by, including the others.
    judged: int = 0

    @property
    def is_the_rule(self) -> bool:
        return len(self.by_machine) >= self.judged / 2


def check_availability(log: Log, rulings: Rulings, *, is_vouched_for: bool) -> None:
    """Ask about machines that would be down for much of the time. The lengths are then probably misread."""
    low = _low_availability(log)
    if not low.rows:
        return
    availability = min(low.by_machine.values())
    machine = next(name for name, share in low.by_machine.items() if share == availability)
    text = _(
        "%(machine)s would be available only %(share)s of the time. Check the unit of the durations, and "
        "whether the ends are those of the stops."
    ) % {"machine": quoted(machine), "share": formats.percent(availability)}
    longest = [row.row for row in sorted(low.rows, key=length_of, reverse=True)]
    is_impossible = low.is_the_rule and availability < IMPOSSIBLE_AVAILABILITY
    proposed = "unknown" if is_impossible else "right"
    if is_impossible and not is_vouched_for:
        answer = rulings.insist("availability", text, longest, proposed=proposed)
    else:
        answer = rulings.doubt("availability", text, longest, proposed=proposed, meanwhile="right")
    if answer == "unknown":
        misread = _breakdowns_with_a_length(log) if low.is_the_rule else low.rows
        for row in misread:
            row.end_at(None)


def _low_availability(log: Log) -> _LowAvailability:
    whole_file = _time_covered_by(log.every_row)
    low = _LowAvailability()
    for own in by_machine(_breakdowns_with_a_length(log)).values():
        watched = _time_covered_by(own) if len(own) >= MIN_ROWS_FOR_OWN_TIME else whole_file
        if len(own) < MIN_ROWS_FOR_AVAILABILITY or watched < MIN_DAYS_FOR_AVAILABILITY * DAY:
            continue
        low.judged += 1
        availability = max(1 - seconds_down(own) / watched.total_seconds(), 0)
        if availability < DOUBTFUL_AVAILABILITY:
            low.rows += own
            low.by_machine[own[0].asset] = availability
    return low


def gaps_in(log: Log, rulings: Rulings) -> list[Gap]:
    """Ask about months without any row, in a log that otherwise has one every few days.

    It returns the gaps if the answer is that no records were kept. A mistyped year makes such a gap too.
    """
    gaps, rows = [], []
    for site in {row.site for row in log.rows}:
        for gap, row in _gaps_of_site(log, site):
            gaps.append(gap)
            rows.append(row)
    if not gaps:
        return []
    longest = max(gaps, key=attrgetter("length"))
    text = _(
        "The file has no row from %(start)s to %(end)s, though it usually has one every few days. "
        "If that time counts as running without a stop, every machine will look more reliable than it is."
    ) % {"start": formats.day(longest.start.date()), "end": formats.day(longest.end.date())}
    answer = rulings.doubt("gap", text, rows, proposed="no_records", meanwhile="running")
    return gaps if answer == "no_records" else []


def _breakdowns_a_day(rows: list[LogRow]) -> float:
    """Count only the days that have a breakdown. But a bare date may be the day of booking, so then all days count."""
    days = {row.start.date() for row in rows}
    if any(row.date_only for row in rows):
        return len(rows) / ((max(days) - min(days)).days + 1)
    return len(rows) / len(days)


@dataclass(slots=True)
class _Day:
    """The rows that start on one day."""

    first_start: datetime
    first_row: int
    # Each row shows that the log was kept until its end, and for at least a day.
    kept_until: datetime


def _gaps_of_site(log: Log, site: str) -> Iterable[tuple[Gap, int]]:
    """Give each gap with the number of the first row after it."""
    days = _days_with_rows(log, site)
    dates = sorted(days)
    shortest_gap = _shortest_gap(dates)
    if shortest_gap is None:
        return
    kept_until = days[dates[0]].kept_until
    for each in dates[1:]:
        day = days[each]
        if day.first_start - kept_until >= shortest_gap:
            yield Gap(site, kept_until, day.first_start), day.first_row
        kept_until = max(kept_until, day.kept_until)


def _days_with_rows(log: Log, site: str) -> dict[date, _Day]:
    days: dict[date, _Day] = {}
    for row in log.every_row:
        if row.site != site:
            continue
        kept_until = max(row.end or row.start, row.start + DAY)
        day = days.get(row.start.date())
        if day is None:
            days[row.start.date()] = _Day(row.start, row.row, kept_until)
            continue
        day.kept_until = max(day.kept_until, kept_until)
        if (row.start, row.row) < (day.first_start, day.first_row):
            day.first_start, day.first_row = row.start, row.row
    return days


def _shortest_gap(dates: list[date]) -> timedelta | None:
    """Give the shortest silence that counts as a gap, or None if the log is too sparse to have gaps."""
    if len(dates) < MIN_DAYS_WITH_ROWS:
        return None
    steps = [later - earlier for earlier, later in itertools.pairwise(dates)]
    usual_steps = [step for step in steps if step < MIN_GAP]
    if len(usual_steps) < len(dates) * 0.8:
        return None
    return max(MIN_GAP, TIMES_THE_USUAL_GAP * sum(usual_steps, timedelta()) / len(usual_steps))


def _breakdowns_with_a_length(log: Log) -> list[LogRow]:
    return [row for row in breakdowns_in(log.rows) if row.seconds]


def _time_covered_by(rows: Sequence[LogRow | Running]) -> timedelta:
    return max(row.end or row.start for row in rows) - min(row.start for row in rows)
