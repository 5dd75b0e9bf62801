"""A log that books the hours after midnight under the date on which their shift began."""

import itertools
from collections import defaultdict
from collections.abc import Callable
from datetime import date, timedelta
from typing import NamedTuple

from django.utils.translation import ngettext

from plant.pages import formats
from plant.transfer.columns.mapping import Mapped
from plant.transfer.formats.sheets import Cell
from plant.transfer.rulings import Rulings

EVENING = timedelta(hours=18)
# No night shift goes on later than this.
MORNING = timedelta(hours=8)
# A later row may as well be the first of its day.
SMALL_HOURS_END = timedelta(hours=6)
# With no column of shifts, so many rows must show it before dates are changed unasked.
MIN_ROWS_WITHOUT_SHIFTS = 3
# The share of neighbouring rows that are in order of time, in a log that is kept in that order.
IN_ORDER = 0.8


class Entry(NamedTuple):
    row: int
    day: date
    time: timedelta
    machine: Cell
    shift: str
    # Its end has the next day's date.
    ends_next_day: bool


ReadEntry = Callable[[int, list[Cell]], Entry | None]


def rows_of_the_next_day(mapped: Mapped, read_entry: ReadEntry, rulings: Rulings) -> set[int]:
    """The numbers of the rows whose date is a day early."""
    if "start_time" not in mapped.columns:
        return set()
    entries = [entry for number, cells in mapped.table.records() if (entry := read_entry(number, cells))]
    if any(entry.ends_next_day and entry.time >= EVENING for entry in entries) and not any(
        entry.ends_next_day and entry.time < MORNING for entry in entries
    ):
        return set()  # its dates do turn at midnight
    night_shifts = _night_shifts(entries)
    after_evening, before_day = _where_the_small_hours_stand(entries)

    if after_evening and len(after_evening) >= 4 * before_day:
        latest = max(entry.time for entry in after_evening)
        early = [each for each in entries if _is_past_midnight(each, night_shifts, latest)]
        is_clear = len(after_evening) >= MIN_ROWS_WITHOUT_SHIFTS or bool(night_shifts)
    elif night_shifts and not before_day:
        early = [each for each in entries if _is_past_midnight(each, night_shifts, MORNING)]
        is_clear = False
    else:
        return set()

    rows = [entry.row for entry in early]
    if not rows:
        return set()
    text = ngettext(
        "%(count)s row begins after midnight, but seems to have the date on which its shift began.",
        "%(count)s rows begin after midnight, but seem to have the date on which their shift began.",
        len(rows),
    ) % {"count": formats.exact(len(rows))}
    if is_clear:
        answer = rulings.conclude("night", text, rows, usually="next_day")
    else:
        proposed = "next_day" if after_evening else "same_day"
        answer = rulings.doubt("night", text, rows, proposed=proposed, meanwhile="same_day")
    return set(rows) if answer == "next_day" else set()


def _night_shifts(entries: list[Entry]) -> set[str]:
    """Those with rows both in the evening and in the small hours, and hardly any by day."""
    times = defaultdict(list)
    for entry in entries:
        times[entry.shift].append(entry.time)
    nights = set()
    for shift, own in times.items():
        late = sum(time >= EVENING for time in own)
        early = sum(time < MORNING for time in own)
        if shift and late and early and late + early >= 0.9 * len(own):
            nights.add(shift)
    return nights


def _where_the_small_hours_stand(entries: list[Entry]) -> tuple[list[Entry], int]:
    """The early rows that follow a later one of their date, and the number of dates that begin with one."""
    if entries and entries[0].day > entries[-1].day:
        entries = entries[::-1]
    days = defaultdict(list)
    for entry in entries:
        days[entry.machine, entry.day].append(entry)
    after_evening, first_times = [], []
    pairs = in_order = 0
    for own in days.values():
        has_turned = False
        for before, entry in itertools.pairwise(own):
            turns = not has_turned and before.time >= EVENING and entry.time < SMALL_HOURS_END
            has_turned = has_turned or turns
            pairs += 1
            in_order += turns or entry.time >= before.time
            if has_turned and entry.time < SMALL_HOURS_END:
                after_evening.append(entry)
        if own[-1].time >= MORNING:
            first_times.append(own[0].time)
    if not after_evening or in_order < IN_ORDER * pairs:
        return [], sum(time < MORNING / 2 for time in first_times)
    latest = max(entry.time for entry in after_evening)
    return after_evening, sum(time <= latest for time in first_times)


def _is_past_midnight(entry: Entry, night_shifts: set[str], latest: timedelta) -> bool:
    if night_shifts:
        return entry.shift in night_shifts and entry.time < MORNING
    return entry.time <= latest
