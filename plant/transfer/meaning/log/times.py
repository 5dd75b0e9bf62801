"""When each row of a log started and ended."""

from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import NamedTuple

from django.utils.functional import cached_property
from django.utils.translation import gettext as _

from plant.transfer.cells.dates import Dates, stamp_of
from plant.transfer.cells.moments import Moment, Moments, joined_date, times_of
from plant.transfer.cells.statuses import Status, status_in
from plant.transfer.cells.times import DAY, MIDNIGHT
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
WORDED = ("kind", "reason", "description", "failure_mode", "cause", "status")
# With no duration to confirm it, a longer stop past midnight may as well be a slip of the hand.
LONGEST_NIGHT = timedelta(hours=12)
NO_MOMENT = Moment(None, None)


class Timing(NamedTuple):
    start: datetime
    end: datetime | None
    date_only: bool
    # What the column of durations says, in seconds.
    stated_seconds: float | None = None
    # That differs from end minus start.
    disagrees: bool = False


class LogTimes:
    def __init__(self, mapped: Mapped, choices: Choices, findings: Findings, rulings: Rulings) -> None:
        self._mapped, self._choices, self._findings = mapped, choices, findings
        starts = [self.start_cell(cells) for _number, cells in mapped.table.rows]
        ends = mapped.cells("end")
        self._has_ends = "end" in mapped.columns or "end_time" in mapped.columns
        self._dates = Dates([*starts, *ends], choices, findings)
        # Starts and ends are written alike, so each tells whether a bare date cell in the other is midnight.
        self._starts = Moments(self._dates, starts, mapped.cells("start_time"), written_like=ends)
        self._ends = Moments(self._dates, ends, mapped.cells("end_time"), written_like=starts)
        carry_dates_down(mapped, findings, self.start_cell, self._start_time)
        self._midnight_means_unknown = self._all_at_midnight(starts, ends)
        self._durations = LogDurations(mapped, self._sampled_lengths(), choices, findings)
        self._of_the_next_day = rows_of_the_next_day(mapped, self._entry, rulings)
        # By field, the rows in which it stood in for the start.
        self._stood_in: dict[str, list[int]] = {field: [] for field in STAND_INS}

    def start_cell(self, cells: list[Cell]) -> Cell:
        if "start" in self._mapped.columns:
            return self._mapped.cell(cells, "start")
        return joined_date(*(self._mapped.cell(cells, field) for field in ("year", "month", "day")))

    def has_start(self, cells: list[Cell]) -> bool:
        return not is_empty(self.start_cell(cells))

    def has_end(self, cells: list[Cell]) -> bool:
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
        if (distrust_start or not self.has_start(cells)) and self._has_stand_in(cells):
            typed_start, typed_end = self._moments_of_stand_in(number, cells, zone)
        else:
            typed_start, typed_end = self._moments(cells)
        if number in self._of_the_next_day:
            typed_start, typed_end = _a_day_later(typed_start, typed_end)
        start = typed_start.at(zone)
        if (end := _exact_end(typed_start, typed_end, start, zone)) is None:
            return self._timing_without_exact_end(cells, typed_start, typed_end, start)

        stated = self._durations.read_beside_end(cells)
        if end < start:
            end = self._end_past_midnight(typed_start, typed_end, zone, stated)
        excess = 0 if stated is None else stated - (end - start).total_seconds()
        # An end with no date may be days later, and only the duration can tell.
        if typed_end.day is None and excess > 0:
            days = round(excess / 86_400)
            if abs(excess - days * 86_400) <= AGREEMENT_SECONDS:
                return Timing(start, end + days * DAY, False, stated)
        return Timing(start, end, False, stated, abs(excess) > AGREEMENT_SECONDS)

    def was_moved_a_day(self, number: int) -> bool:
        return number in self._of_the_next_day

    def ticket_closed(self, cells: list[Cell], zone: tzinfo) -> datetime | None:
        if "ticket_closed" not in self._mapped.columns:
            return None
        cell = self._mapped.cell(cells, "ticket_closed")
        moment = NO_MOMENT if is_empty(cell) else self._other_moments["ticket_closed"].read(cell)
        return moment.at(zone) if moment.day else None

    def conclude(self, events: set[int]) -> None:
        """`events` are the numbers of the rows that became events."""
        for field, numbers in self._stood_in.items():
            if rows := [number for number in numbers if number in events]:
                remark = _("These have no usable start, so %(column)s is taken in its place: %(rows)s.")
                self._findings.remark(
                    remark % {"column": quoted(self._mapped.label(field)), "rows": row_list(rows)}
                )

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
            start = typed_start.at(zone)
            end = Moment(typed_end.day + DAY, typed_end.time).at(zone)
            if stated and abs(stated - (end - start).total_seconds()) <= AGREEMENT_SECONDS:
                return end
            is_apart = "end_time" in self._mapped.columns
            is_at_night = typed_start.time is not None and typed_start.time.elapsed >= EVENING
            if not stated and (is_apart or is_at_night) and end - start <= LONGEST_NIGHT:
                self._findings.remark(_("An end that is earlier in the day than its start is past midnight."))
                return end
        raise CellError(_("The end is before the start."))

    def _moments(self, cells: list[Cell]) -> tuple[Moment, Moment]:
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
            end_time = end.time or (MIDNIGHT if end.day else None)
            return Moment(start.day, start.time or MIDNIGHT), Moment(end.day, end_time)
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
        """A day's subtotal may have a date too, but it says nothing of what happened."""
        mapped = self._mapped
        if not any(stamp_of(mapped.cell(cells, field)) for field in STAND_INS):
            return False
        words = [mapped.name(cells, field) for field in WORDED if field in mapped.columns]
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
        """Apart from the starts and ends, which a column that is hardly used must not put in doubt."""
        cells = [
            cell for field in ("start", *STAND_INS, "ticket_closed") for cell in self._mapped.cells(field)
        ]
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
        cell = self._mapped.cell(cells, f"{field}_time")
        if f"{field}_half" not in self._mapped.columns or not (found := times_of(cell)):
            return cell
        hour, minute = divmod(int(found[0].elapsed.total_seconds()) // 60, 60)
        return f"{hour}:{minute:02} {self._mapped.name(cells, f'{field}_half')}"

    def _all_at_midnight(self, starts: list[Cell], ends: list[Cell]) -> bool:
        """Programs write 00:00 after a date that never had a time."""
        mapped = self._mapped
        times = {stamp.time for cell in {*starts[:5000], *ends[:5000]} if (stamp := stamp_of(cell))}
        for field in ("start_time", "end", "end_time"):
            times.update(found[0] for cell in set(mapped.cells(field)[:5000]) if (found := times_of(cell)))
        if times - {None} != {MIDNIGHT} or len(starts) < 3 or "date_only" in mapped.columns:
            return False
        if any((stamp := stamp_of(cell)) and stamp.time not in (None, MIDNIGHT) for cell in starts[5000:]):
            return False
        # In Rawat's own column a midnight is meant, unless an asset then has two stops at one instant.
        assets = [mapped.cell(cells, "asset") for _number, cells in mapped.table.rows]
        if fold(mapped.label("start")) == "start" and len(set(zip(assets, starts, strict=True))) == len(
            starts
        ):
            return False
        self._findings.remark(_("Every start is at midnight, so the times of day are taken as unknown."))
        return True

    def _sampled_lengths(self) -> Lengths:
        rows = self._mapped.table.rows if "hours" in self._mapped.columns else []
        lengths = []
        for _number, cells in rows[:: max(len(rows) // SAMPLE, 1)]:
            try:
                typed_start, typed_end = self._moments(cells)
                start = typed_start.at(UTC)
                if (end := _exact_end(typed_start, typed_end, start, UTC)) and end > start:
                    lengths.append((cells, (end - start).total_seconds()))
            except (CellError, UnsettledError):
                continue
        return lengths


def _says_that_it_is_open(end: Cell) -> bool:
    """People write "Open" or "In progress" in place of the end."""
    return isinstance(end, str) and end[:1].isalpha() and status_in(end) in (Status.OPEN, Status.BEGUN)


def _day_or_none(dates: Dates, cell: Cell) -> date | None:
    try:
        found = dates.read(cell)
    except (CellError, UnsettledError):
        return None
    return found[0] if found else None


def _a_day_later(start: Moment, end: Moment) -> tuple[Moment, Moment]:
    assert start.day is not None
    later = start.day + DAY
    return start._replace(day=later), end._replace(day=later) if end.day == start.day else end


def _exact_end(typed_start: Moment, typed: Moment, start: datetime, zone: tzinfo) -> datetime | None:
    if typed.time is None or typed_start.day is None or typed_start.time is None:
        return None
    if typed.day is not None:
        return typed.at(zone, after=start)
    # With one date only, an earlier time means that the stop ran past midnight.
    crosses = typed.time.elapsed < typed_start.time.elapsed
    time = typed.time._replace(zone=typed.time.zone or typed_start.time.zone)
    return Moment(typed_start.day + crosses * DAY, time).at(zone, after=start)
