"""Looks at the result as an engineer would, and asks where it cannot be right."""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta

from django.utils.translation import gettext as _

from plant.pages import formats
from plant.transfer.choices import quoted
from plant.transfer.rulings import Rulings

from .row import Gap, Log, LogRow, Running, by_machine, numbers_of
from .totals import breakdowns_in, seconds_down

DAY = timedelta(days=1)
# No machine breaks down so often, day after day.
MAX_BREAKDOWNS_A_DAY, MIN_ROWS_FOR_A_RATE = 15, 30
SHORT_STOP_SECONDS = 15 * 60
# Below the first of these a plant would be shut, and below the second it is worth a question.
IMPOSSIBLE_AVAILABILITY, DOUBTFUL_AVAILABILITY = 0.25, 0.6
MIN_ROWS_FOR_AVAILABILITY, MIN_DAYS_FOR_AVAILABILITY = 5, 3
MIN_ROWS_FOR_OWN_TIME = 8
# A gap in a log lasts this long at least, and this many times as long as the usual time between its rows.
MIN_GAP, TIMES_THE_USUAL_GAP, MIN_DAYS_WITH_ROWS = timedelta(days=90), 20, 15


def check_rate(log: Log, rulings: Rulings, *, is_vouched_for: bool) -> None:
    """`is_vouched_for` if the file itself calls these rows breakdowns. A command then goes on."""
    busy: list[LogRow] = []
    rates = {}
    for own in by_machine(breakdowns_in(log.rows)).values():
        rate = _breakdowns_a_day(own)
        if len(own) >= MIN_ROWS_FOR_A_RATE and rate > MAX_BREAKDOWNS_A_DAY:
            busy += own
            rates[own[0].asset] = rate
    if not busy:
        return
    machine, rate = Counter(rates).most_common(1)[0]
    text = _(
        "%(machine)s would break down %(rate)s times a day. Most of these rows are probably short stops or "
        "set-ups. If a column says which, choose it as the kind of stop."
    ) % {"machine": quoted(machine), "rate": formats.exact(round(rate))}
    short = [row for row in breakdowns_in(log.rows) if 0 < (row.seconds or 0) < SHORT_STOP_SECONDS]
    proposed = "short_stops" if short else "right"
    if is_vouched_for:
        answer = rulings.doubt("frequent", text, numbers_of(busy), proposed=proposed, meanwhile="right")
    else:
        answer = rulings.insist("frequent", text, numbers_of(busy), proposed=proposed)
    if answer == "short_stops":
        for row in short:
            row.kind = "other"


def check_availability(log: Log, rulings: Rulings, *, is_vouched_for: bool) -> None:
    """It looks at the machines that break down often enough to judge by."""
    of_the_file = _reach(log.every_row)
    down_long: list[LogRow] = []
    availabilities = {}
    judged = 0
    for own in by_machine(row for row in breakdowns_in(log.rows) if row.seconds).values():
        # A few breakdowns may be one bad week. Many show when the machine was watched.
        watched = _reach(own) if len(own) >= MIN_ROWS_FOR_OWN_TIME else of_the_file
        if len(own) < MIN_ROWS_FOR_AVAILABILITY or watched < MIN_DAYS_FOR_AVAILABILITY * DAY:
            continue
        judged += 1
        availability = max(1 - seconds_down(own) / watched.total_seconds(), 0)
        if availability < DOUBTFUL_AVAILABILITY:
            down_long += own
            availabilities[own[0].asset] = availability
    if not down_long:
        return
    machine = min(availabilities, key=availabilities.__getitem__)
    text = _(
        "%(machine)s would be available only %(share)s of the time. Check the unit of the durations, and "
        "whether the ends are those of the stops."
    ) % {"machine": quoted(machine), "share": formats.percent(availabilities[machine])}
    longest = [row.row for row in sorted(down_long, key=lambda row: -(row.seconds or 0))]
    is_the_rule = len(availabilities) >= judged / 2
    proposed = "unknown" if is_the_rule and availabilities[machine] < IMPOSSIBLE_AVAILABILITY else "right"
    if proposed == "unknown" and not is_vouched_for:
        answer = rulings.insist("availability", text, longest, proposed=proposed)
    else:
        answer = rulings.doubt("availability", text, longest, proposed=proposed, meanwhile="right")
    if answer == "unknown":
        for row in breakdowns_in(log.rows) if is_the_rule else down_long:
            if row.seconds:
                row.end_at(None)


def gaps_in(log: Log, rulings: Rulings) -> list[Gap]:
    """Months without a single row, in a log that otherwise has one every few days. A mistyped year does that too."""
    gaps, rows = [], []
    for site in {row.site for row in log.rows}:
        for gap, row in _gaps_of_site(log, site):
            gaps.append(gap)
            rows.append(row)
    if not gaps:
        return []
    longest = max(gaps, key=lambda gap: gap.end - gap.start)
    text = _(
        "The file has no row from %(start)s to %(end)s, though it usually has one every few days. "
        "Counted as faultless running, that time makes every machine look better."
    ) % {"start": formats.day(longest.start.date()), "end": formats.day(longest.end.date())}
    answer = rulings.doubt("gap", text, rows, proposed="no_records", meanwhile="running")
    return gaps if answer == "no_records" else []


def _breakdowns_a_day(rows: list[LogRow]) -> float:
    """On the days that have any. Bare dates may be those of booking, so for them every day counts."""
    days = {row.start.date() for row in rows}
    if any(row.date_only for row in rows):
        return len(rows) / ((max(days) - min(days)).days + 1)
    return len(rows) / len(days)


def _gaps_of_site(log: Log, site: str) -> Iterable[tuple[Gap, int]]:
    """Each with the number of the first row after it."""
    days: dict[date, tuple[datetime, int]] = {}
    reached: dict[date, datetime] = {}
    for row in log.every_row:
        if row.site == site:
            day = row.start.date()
            days[day] = min(days.get(day, (row.start, row.row)), (row.start, row.row))
            reached[day] = max(reached.get(day, row.start + DAY), row.end or row.start, row.start + DAY)
    if len(days) < MIN_DAYS_WITH_ROWS:
        return
    ordered = sorted(days)
    usual_steps = [
        after - before for before, after in itertools.pairwise(ordered) if after - before < MIN_GAP
    ]
    if len(usual_steps) < len(ordered) * 0.8:
        return
    shortest_gap = max(MIN_GAP, TIMES_THE_USUAL_GAP * sum(usual_steps, timedelta()) / len(usual_steps))
    covered = reached[ordered[0]]
    for day in ordered[1:]:
        start, number = days[day]
        if start - covered >= shortest_gap:
            yield Gap(site, covered, start), number
        covered = max(covered, reached[day])


def _reach(rows: Sequence[LogRow | Running]) -> timedelta:
    return max(row.end or row.start for row in rows) - min(row.start for row in rows)
