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
# A row that begins later than this may just as well be the first of its own day.
SMALL_HOURS_END = timedelta(hours=6)
# With no column of shifts, this many rows must show the habit before dates are changed without asking.
MIN_ROWS_WITHOUT_SHIFTS = 3
# The share of neighbouring rows that are in order of time, in a log that is kept in that order.
IN_ORDER = 0.8


class Entry(NamedTuple):
    """A row's start, as the file has it."""

    row: int
    day: date
    time: timedelta
    machine: Cell
    shift: str
    # Whether its end has the next day's date.
    ends_next_day: bool


ReadEntry = Callable[[int, list[Cell]], Entry | None]


class _Suspicion(NamedTuple):
    """The rows whose date seems to be a day early."""

    rows: list[int]
    # Whether the order of the rows shows it, and not only the column of shifts.
    is_shown_by_order: bool
    # Whether the evidence is strong enough to change the dates without asking.
    is_clear: bool


class _Order(NamedTuple):
    """Where the rows from the small hours stand among the other rows of their date."""

    # Those that stand after a row from the evening, so they really are from the next day.
    after_evening: list[Entry]
    # The number of dates that begin with such a row, which is where it belongs if its date is right.
    before_day: int


def rows_of_the_next_day(mapped: Mapped, read_entry: ReadEntry, rulings: Rulings) -> set[int]:
    """Give the numbers of the rows whose date is a day early."""
    if "start_time" not in mapped.columns:
        return set()
    entries = []
    for number, cells in mapped.table.records():
        entry = read_entry(number, cells)
        if entry:
            entries.append(entry)
    suspicion = _suspicion_from(entries)
    if suspicion is None or not suspicion.rows or _answer_to(suspicion, rulings) != "next_day":
        return set()
    return set(suspicion.rows)


def _suspicion_from(entries: list[Entry]) -> _Suspicion | None:
    if _dates_turn_at_midnight(entries):
        return None
    night_shifts = _night_shifts(entries)
    after_evening, before_day = _order_of_small_hours(entries)
    if after_evening and len(after_evening) >= 4 * before_day:
        latest = max(entry.time for entry in after_evening)
        is_clear = len(after_evening) >= MIN_ROWS_WITHOUT_SHIFTS or bool(night_shifts)
        return _Suspicion(
            _past_midnight(entries, night_shifts, latest), is_shown_by_order=True, is_clear=is_clear
        )
    if night_shifts and not before_day:
        rows = _past_midnight(entries, night_shifts, MORNING)
        return _Suspicion(rows, is_shown_by_order=bool(after_evening), is_clear=False)
    return None


def _dates_turn_at_midnight(entries: list[Entry]) -> bool:
    """Tell whether stops from the evening end on the next date, and none from the small hours does."""
    times = [entry.time for entry in entries if entry.ends_next_day]
    return bool(times) and max(times) >= EVENING and min(times) >= MORNING


def _answer_to(suspicion: _Suspicion, rulings: Rulings) -> str:
    rows = suspicion.rows
    text = ngettext(
        "%(count)s row begins after midnight, but seems to have the date on which its shift began.",
        "%(count)s rows begin after midnight, but seem to have the date on which their shift began.",
        len(rows),
    ) % {"count": formats.exact(len(rows))}
    if suspicion.is_clear:
        return rulings.conclude("night", text, rows, usually="next_day")
    proposed = "next_day" if suspicion.is_shown_by_order else "same_day"
    return rulings.doubt("night", text, rows, proposed=proposed, meanwhile="same_day")


def _night_shifts(entries: list[Entry]) -> set[str]:
    """Find the shifts that have rows both in the evening and in the small hours, and hardly any by day."""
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


def _order_of_small_hours(entries: list[Entry]) -> _Order:
    after_evening, first_times = [], []
    pairs = in_order = 0
    for own in _by_machine_and_date(entries):
        late_rows, ordered_pairs = _read_one_date(own)
        after_evening += late_rows
        in_order += ordered_pairs
        pairs += len(own) - 1
        if own[-1].time >= MORNING:
            first_times.append(own[0].time)
    if not after_evening or in_order < IN_ORDER * pairs:
        return _Order([], sum(time < MORNING / 2 for time in first_times))
    latest = max(entry.time for entry in after_evening)
    return _Order(after_evening, sum(time <= latest for time in first_times))


def _by_machine_and_date(entries: list[Entry]) -> list[list[Entry]]:
    """The rows keep the file's order, or the reverse if the file has the newest row first."""
    if entries and entries[0].day > entries[-1].day:
        entries = entries[::-1]
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.machine, entry.day].append(entry)
    return list(groups.values())


def _read_one_date(entries: list[Entry]) -> tuple[list[Entry], int]:
    """Give the rows from the small hours that follow the evening, and count the neighbours that are in order."""
    after_evening = []
    in_order = 0
    is_past_midnight = False
    for before, entry in itertools.pairwise(entries):
        is_in_small_hours = entry.time < SMALL_HOURS_END
        if not is_past_midnight and before.time >= EVENING and is_in_small_hours:
            is_past_midnight = True
            in_order += 1
        elif entry.time >= before.time:
            in_order += 1
        if is_past_midnight and is_in_small_hours:
            after_evening.append(entry)
    return after_evening, in_order


def _past_midnight(entries: list[Entry], night_shifts: set[str], latest: timedelta) -> list[int]:
    """List the night shifts' rows from before the morning, or without such shifts all rows up to `latest`."""
    if night_shifts:
        return [entry.row for entry in entries if entry.shift in night_shifts and entry.time < MORNING]
    return [entry.row for entry in entries if entry.time <= latest]
