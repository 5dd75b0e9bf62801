"""When each row of a log started and ended."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import NamedTuple

from django.utils.functional import cached_property
from django.utils.translation import gettext as _

from plant.transfer.cells.dates import Dates, stamp_of
from plant.transfer.cells.moments import Moment, Moments, joined_date, times_of
from plant.transfer.cells.statuses import Status, status_in
from plant.transfer.cells.times import DAY, MIDNIGHT, TimeOfDay
from plant.transfer.choices import CellError, Choices, Findings, UnsettledError, quoted
from plant.transfer.columns.log.lengths import AGREEMENT_SECONDS, Lengths
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import SAMPLE
from plant.transfer.formats.sheets import Cell
from plant.transfer.meaning.rows import flag_in, row_list
from plant.transfer.rulings import Rulings
from plant.transfer.vocabulary import fold, is_empty

from .days import carry_dates_down
from .durations import LogDurations
from .nights import EVENING, Entry, rows_of_the_next_day

# Where a row has no start, the first of these that it has stands in.
STAND_INS = ("reported", "planned_start")
# The fields that say what happened.
TEXT_FIELDS = ("kind", "reason", "description", "failure_mode", "cause", "status")
# Without a duration to confirm it, a longer stop past midnight may just as well be a typing mistake.
LONGEST_NIGHT = timedelta(hours=12)
# This many rows are enough to see whether a file has any times of day.
MAX_CHECKED_ROWS = 5000
NO_MOMENT = Moment(None, None)


class Timing(NamedTuple):
    """When a row's stop began and ended."""

    start: datetime
    end: datetime | None
    date_only: bool
    # What the column of durations says, in seconds.
    stated_seconds: float | None = None
    # Whether that differs from end minus start.
    disagrees: bool = False


class LogTimes:
    """Reads each row's start and end. It first looks at the whole file, to learn how its times are written."""

    def __init__(self, mapped: Mapped, choices: Choices, findings: Findings, rulings: Rulings) -> None:
        self._mapped, self._choices, self._findings = mapped, choices, findings
        starts = [self.start_cell(cells) for _number, cells in mapped.table.rows]
        ends = mapped.cells("end")
        self._has_ends = "end" in mapped.columns or "end_time" in mapped.columns
        self._dates = Dates([*starts, *ends], choices, findings)
        # Starts and ends are written alike. So each column shows whether a bare date in the other means midnight.
        self._starts = Moments(self._dates, starts, mapped.cells("start_time"), written_like=ends)
        self._ends = Moments(self._dates, ends, mapped.cells("end_time"), written_like=starts)
        carry_dates_down(mapped, findings, self.start_cell, self._start_time)
        self._midnight_means_unknown = self._all_at_midnight(starts, ends)
        self._durations = LogDurations(mapped, self._sampled_lengths(), choices, findings)
        self._of_the_next_day = rows_of_the_next_day(mapped, self._entry, rulings)
        # By field, the rows in which it stood in for the start.
        self._stood_in: dict[str, list[int]] = {field: [] for field in STAND_INS}

    def start_cell(self, cells: list[Cell]) -> Cell:
        """Give the cell of the start's date, joined from the year, month and day if those have columns."""
        if "start" in self._mapped.columns:
            return self._mapped.cell(cells, "start")
        cell = self._mapped.cell
        return joined_date(cell(cells, "year"), cell(cells, "month"), cell(cells, "day"))

    def has_start(self, cells: list[Cell]) -> bool:
        return not is_empty(self.start_cell(cells))

    def has_end(self, cells: list[Cell]) -> bool:
        """Tell whether the row has a real end, and not a planned one or a word such as "Open"."""
        if not self._has_ends:
            return False
        field = "end" if "end" in self._mapped.columns else "end_time"
        end = self._mapped.cell(cells, field)
        return (
            not is_empty(end) and not _says_that_it_is_open(end) and "plan" not in self._mapped.hints(field)
        )

    def has_a_date(self, cells: list[Cell]) -> bool:
        return stamp_of(self.start_cell(cells)) is not None or self._has_stand_in(cells)

    def day_of_start(self, cells: list[Cell]) -> date | None:
        return _day_or_none(self._dates, self.start_cell(cells))

    def last_day_reported(self) -> date | None:
        days = [_day_or_none(self._other_dates, cell) for cell in set(self._mapped.cells("reported"))]
        return max(filter(None, days), default=None)

    def read(self, number: int, cells: list[Cell], zone: tzinfo, *, distrust_start: bool = False) -> Timing:
        """Read a row's times. With `distrust_start`, another date stands in for the start if the row has one."""
        if (distrust_start or not self.has_start(cells)) and self._has_stand_in(cells):
            typed_start, typed_end = self._moments_of_stand_in(number, cells, zone)
        else:
            typed_start, typed_end = self._moments(cells)
        if number in self._of_the_next_day:
            typed_start, typed_end = _a_day_later(typed_start, typed_end)
        start = typed_start.at(zone)
        end = _exact_end(typed_start, typed_end, start, zone)
        if end is None:
            return self._timing_without_exact_end(cells, typed_start, typed_end, start)

        stated = self._durations.read_beside_end(cells)
        if end < start:
            end = self._end_past_midnight(typed_start, typed_end, zone, stated)
        return _compared_with_duration(start, end, stated, end_has_a_date=typed_end.day is not None)

    def was_moved_a_day(self, number: int) -> bool:
        return number in self._of_the_next_day

    def ticket_closed(self, cells: list[Cell], zone: tzinfo) -> datetime | None:
        if "ticket_closed" not in self._mapped.columns:
            return None
        cell = self._mapped.cell(cells, "ticket_closed")
        moment = NO_MOMENT if is_empty(cell) else self._other_moments["ticket_closed"].read(cell)
        return moment.at(zone) if moment.day else None

    def conclude(self, events: set[int]) -> None:
        """Tell the user where another date stood in for the start. `events` are the rows that became events."""
        for field, numbers in self._stood_in.items():
            rows = [number for number in numbers if number in events]
            if rows:
                remark = _("These rows have no usable start, so %(column)s is used as their start: %(rows)s.")
                facts = {"column": quoted(self._mapped.label(field)), "rows": row_list(rows)}
                self._findings.remark(remark % facts)

    def _timing_without_exact_end(
        self, cells: list[Cell], typed_start: Moment, typed_end: Moment, start: datetime
    ) -> Timing:
        assert typed_start.day is not None
        days = (typed_end.day - typed_start.day).days if typed_end.day else 0
        if days < 0:
            raise CellError(_("The end is before the start."))
        seconds = stated = self._durations.read(cells)
        if stated == 0 and not self._durations.zero_is_meant:
            seconds = None
        if days and "hours" not in self._mapped.columns:
            seconds = days * 86_400
            self._findings.remark(
                _("Where a start or an end has no time, the length is counted in whole days.")
            )
        end = None if seconds is None else start + timedelta(seconds=seconds)
        return Timing(start, end, typed_start.time is None, stated)

    def _end_past_midnight(
        self, typed_start: Moment, typed_end: Moment, zone: tzinfo, stated: float | None
    ) -> datetime:
        """Some logs give the end the date of its shift, as in 23:30 to 00:20 on one day."""
        if typed_end.day is not None and typed_end.day == typed_start.day:
            end = Moment(typed_end.day + DAY, typed_end.time).at(zone)
            length = end - typed_start.at(zone)
            if stated and abs(stated - length.total_seconds()) <= AGREEMENT_SECONDS:
                return end
            if not stated and self._is_likely_overnight(typed_start, length):
                self._findings.remark(_("An end that is earlier in the day than its start is past midnight."))
                return end
        raise CellError(_("The end is before the start."))

    def _is_likely_overnight(self, start: Moment, length: timedelta) -> bool:
        begins_at_night = start.time is not None and start.time.elapsed >= EVENING
        return ("end_time" in self._mapped.columns or begins_at_night) and length <= LONGEST_NIGHT

    def _moments(self, cells: list[Cell]) -> tuple[Moment, Moment]:
        """Read the start and the end as they are typed, without a time zone."""
        start = self._starts.read(self.start_cell(cells), self._time_cell(cells, "start"))
        if start.day is None:
            raise CellError(_("The row has no start date."))
        end = self._end(cells)
        if end.time is None and start.until:
            end = Moment(end.day, start.until)
        date_only = flag_in(self._mapped.cell(cells, "date_only"))
        if date_only or self._midnight_means_unknown:
            return Moment(start.day, None), end
        if date_only is False:
            return _with_a_time(start), _with_a_time(end)
        return start, end

    def _end(self, cells: list[Cell]) -> Moment:
        if not self._has_ends:
            return NO_MOMENT
        cell = self._mapped.cell(cells, "end")
        if _says_that_it_is_open(cell):
            return NO_MOMENT
        end = self._ends.read(cell, self._time_cell(cells, "end"))
        if end == (None, MIDNIGHT, None) and self._mapped.columns.keys() >= {"end", "end_time"}:
            return NO_MOMENT  # SAP fills the time with 00:00:00 while there is no end
        return end

    def _has_stand_in(self, cells: list[Cell]) -> bool:
        """Tell whether another date can stand in for the start. A day's subtotal has such a date too, but no text."""
        mapped = self._mapped
        if not any(stamp_of(mapped.cell(cells, field)) for field in STAND_INS):
            return False
        words = [mapped.name(cells, field) for field in TEXT_FIELDS if field in mapped.columns]
        return not words or any(words)

    def _moments_of_stand_in(self, number: int, cells: list[Cell], zone: tzinfo) -> tuple[Moment, Moment]:
        cell = self._mapped.cell
        for field in STAND_INS:
            if is_empty(cell(cells, field)):
                continue
            start = self._other_moments[field].read(cell(cells, field), cell(cells, f"{field}_time"))
            if start.day is None:
                continue
            self._stood_in[field].append(number)
            if start.time == MIDNIGHT:
                start = Moment(start.day, None)
            # A fault may be reported after it was mended, and a bare date says too little for a length.
            end = self._end(cells)
            is_usable = start.time and end.day and end.time and end.at(zone) >= start.at(zone)
            return start, end if is_usable else NO_MOMENT
        return self._moments(cells)

    @cached_property
    def _other_dates(self) -> Dates:
        """These are read apart from the starts and ends, so that a rarely used column cannot put those in doubt."""
        cells = []
        for field in ("start", *STAND_INS, "ticket_closed"):
            cells += self._mapped.cells(field)
        return Dates(cells, self._choices, self._findings)

    @cached_property
    def _other_moments(self) -> dict[str, Moments]:
        cells = self._mapped.cells
        return {
            field: Moments(self._other_dates, cells(field), cells(f"{field}_time"))
            for field in (*STAND_INS, "ticket_closed")
        }

    def _entry(self, number: int, cells: list[Cell]) -> Entry | None:
        try:
            start, end = self._moments(cells)
        except (CellError, UnsettledError):
            return None
        # A row at exactly midnight often just has no time.
        if start.day is None or start.time is None or start.time == MIDNIGHT:
            return None
        machine, shift = self._mapped.cell(cells, "asset"), self._mapped.name(cells, "shift")
        return Entry(number, start.day, start.time.elapsed, machine, shift, end.day == start.day + DAY)

    def _start_time(self, cells: list[Cell]) -> timedelta | None:
        try:
            time = self._starts.read("", self._time_cell(cells, "start")).time
        except CellError:
            return None
        return time.elapsed if time else None

    def _time_cell(self, cells: list[Cell], field: str) -> Cell:
        """Give the time of the start or the end, with AM or PM if that has a column of its own."""
        cell = self._mapped.cell(cells, f"{field}_time")
        if f"{field}_half" not in self._mapped.columns:
            return cell
        found = times_of(cell)
        if not found:
            return cell
        time, _until = found
        hour, minute = divmod(int(time.elapsed.total_seconds()) // 60, 60)
        return f"{hour}:{minute:02} {self._mapped.name(cells, f'{field}_half')}"

    def _all_at_midnight(self, starts: list[Cell], ends: list[Cell]) -> bool:
        """Tell whether a program has written 00:00 after dates that never had a time."""
        mapped = self._mapped
        if len(starts) < 3 or "date_only" in mapped.columns:
            return False
        times = _times_in_dates(starts[:MAX_CHECKED_ROWS] + ends[:MAX_CHECKED_ROWS])
        for field in ("start_time", "end", "end_time"):
            times |= _bare_times(mapped.cells(field)[:MAX_CHECKED_ROWS])
        if times != {MIDNIGHT} or _times_in_dates(starts[MAX_CHECKED_ROWS:]) - {MIDNIGHT}:
            return False
        # In Rawat's own column a midnight is meant, unless an asset then has two stops at one instant.
        assets = [mapped.cell(cells, "asset") for _number, cells in mapped.table.rows]
        are_distinct = len(set(zip(assets, starts, strict=True))) == len(starts)
        if fold(mapped.label("start")) == "start" and are_distinct:
            return False
        self._findings.remark(_("Every start is at midnight, so the times of day are taken as unknown."))
        return True

    def _sampled_lengths(self) -> Lengths:
        """Give end minus start for some rows, to compare with the column of durations."""
        rows = self._mapped.table.rows if "hours" in self._mapped.columns else []
        lengths = []
        for _number, cells in rows[:: max(len(rows) // SAMPLE, 1)]:
            try:
                typed_start, typed_end = self._moments(cells)
                start = typed_start.at(UTC)
                end = _exact_end(typed_start, typed_end, start, UTC)
            except (CellError, UnsettledError):
                continue
            if end and end > start:
                lengths.append((cells, (end - start).total_seconds()))
        return lengths


def _compared_with_duration(
    start: datetime, end: datetime, stated: float | None, *, end_has_a_date: bool
) -> Timing:
    if stated is None:
        return Timing(start, end, date_only=False)
    excess = stated - (end - start).total_seconds()
    # An end without a date may be days later, and only the duration can tell.
    if not end_has_a_date and excess > 0:
        days = round(excess / 86_400)
        if abs(excess - days * 86_400) <= AGREEMENT_SECONDS:
            return Timing(start, end + days * DAY, date_only=False, stated_seconds=stated)
    disagrees = abs(excess) > AGREEMENT_SECONDS
    return Timing(start, end, date_only=False, stated_seconds=stated, disagrees=disagrees)


def _times_in_dates(cells: Iterable[Cell]) -> set[TimeOfDay]:
    """Collect the times of day that come with these dates. A bare date has none."""
    times = set()
    for cell in set(cells):
        stamp = stamp_of(cell)
        if stamp and stamp.time is not None:
            times.add(stamp.time)
    return times


def _bare_times(cells: Iterable[Cell]) -> set[TimeOfDay]:
    """Collect the times of day that stand alone in these cells."""
    times = set()
    for cell in set(cells):
        found = times_of(cell)
        if found:
            start, _until = found
            times.add(start)
    return times


def _says_that_it_is_open(end: Cell) -> bool:
    """People write "Open" or "In progress" in place of the end."""
    return isinstance(end, str) and end[:1].isalpha() and status_in(end) in (Status.OPEN, Status.BEGUN)


def _day_or_none(dates: Dates, cell: Cell) -> date | None:
    try:
        found = dates.read(cell)
    except (CellError, UnsettledError):
        return None
    if not found:
        return None
    day, _time = found
    return day


def _with_a_time(moment: Moment) -> Moment:
    """For a row that says that its time of day is known: a bare date is then midnight."""
    if moment.day and not moment.time:
        return Moment(moment.day, MIDNIGHT)
    return Moment(moment.day, moment.time)


def _a_day_later(start: Moment, end: Moment) -> tuple[Moment, Moment]:
    assert start.day is not None
    later = start.day + DAY
    if end.day == start.day:
        end = end._replace(day=later)
    return start._replace(day=later), end


def _exact_end(typed_start: Moment, typed: Moment, start: datetime, zone: tzinfo) -> datetime | None:
    """Give the instant of the end, if both the start and the end have a time of day."""
    if typed.time is None or typed_start.day is None or typed_start.time is None:
        return None
    if typed.day is not None:
        return typed.at(zone, after=start)
    # With one date only, an earlier time means that the stop ran past midnight.
    day = typed_start.day
    if typed.time.elapsed < typed_start.time.elapsed:
        day += DAY
    time = typed.time._replace(zone=typed.time.zone or typed_start.time.zone)
    return Moment(day, time).at(zone, after=start)
