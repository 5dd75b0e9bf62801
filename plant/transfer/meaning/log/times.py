"""When each row of a log started and ended."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo

from django.utils.translation import gettext as _

from plant.transfer.cells.dates import Dates, stamp_of
from plant.transfer.cells.moments import Moment, Moments, joined_date, times_of
from plant.transfer.cells.times import DAY, MIDNIGHT
from plant.transfer.choices import CellError, Choices, Findings, UnsettledError
from plant.transfer.columns.mapping import Mapped
from plant.transfer.columns.table import SAMPLE
from plant.transfer.formats.sheets import Cell
from plant.transfer.meaning.rows import flag_in
from plant.transfer.vocabulary import fold

from .days import carry_dates_down
from .durations import AGREEMENT_SECONDS, Lengths, LogDurations


@dataclass(frozen=True, slots=True)
class Timing:
    start: datetime
    end: datetime | None
    date_only: bool
    # The duration differs from end minus start.
    disagrees: bool = False


class LogTimes:
    def __init__(self, mapped: Mapped, choices: Choices, findings: Findings) -> None:
        self._mapped, self._findings = mapped, findings
        starts = [self.start_cell(cells) for _number, cells in mapped.table.rows]
        ends = mapped.cells("end")
        dates = Dates([*starts, *ends], choices, findings)
        # Starts and ends are written alike, so each tells whether a bare date cell in the other is midnight.
        self._starts = Moments(dates, starts, mapped.cells("start_time"), written_like=ends)
        self._ends = Moments(dates, ends, mapped.cells("end_time"), written_like=starts)
        carry_dates_down(mapped, findings, self.start_cell, self._start_time)
        self._midnight_means_unknown = self._all_at_midnight(starts, ends)
        self._durations = LogDurations(mapped, self._sampled_lengths(), choices, findings)

    def start_cell(self, cells: list[Cell]) -> Cell:
        if "start" in self._mapped.columns:
            return self._mapped.cell(cells, "start")
        return joined_date(*(self._mapped.cell(cells, field) for field in ("year", "month", "day")))

    def read(self, cells: list[Cell], zone: tzinfo) -> Timing:
        typed_start, typed_end = self._moments(cells)
        assert typed_start.day is not None
        start = typed_start.at(zone)
        end = _exact_end(typed_start, typed_end, start, zone)
        if (end and end < start) or (not end and typed_end.day and typed_end.day < typed_start.day):
            raise CellError(_("The end is before the start."))
        if end is None:
            seconds = self._durations.read(cells)
            if "hours" not in self._mapped.columns and typed_end.day and typed_end.day > typed_start.day:
                seconds = (typed_end.day - typed_start.day).days * 86_400
                self._findings.remark(
                    _("Where a start or an end has no time, the length is counted in whole days.")
                )
            return Timing(
                start,
                None if seconds is None else start + timedelta(seconds=seconds),
                typed_start.time is None,
            )

        stated = self._durations.read_beside_end(cells)
        excess = 0 if stated is None else stated - (end - start).total_seconds()
        # An end with no date may be days later, and only the duration can tell.
        if (
            typed_end.day is None
            and excess > 0
            and abs(excess - (days := round(excess / 86_400)) * 86_400) <= AGREEMENT_SECONDS
        ):
            return Timing(start, end + days * DAY, False)
        return Timing(start, end, False, abs(excess) > AGREEMENT_SECONDS)

    def _moments(self, cells: list[Cell]) -> tuple[Moment, Moment]:
        cell = self._mapped.cell
        start = self._starts.read(self.start_cell(cells), self._time_cell(cells, "start"))
        if start.day is None:
            raise CellError(_("The row has no start date."))
        end = self._ends.read(cell(cells, "end"), self._time_cell(cells, "end"))
        if end == (None, MIDNIGHT, None) and self._mapped.columns.keys() >= {"end", "end_time"}:
            end = Moment(None, None)  # SAP fills the time with 00:00:00 while there is no end
        if end.time is None and start.until:
            end = Moment(end.day, start.until)
        date_only = flag_in(cell(cells, "date_only"))
        if date_only or self._midnight_means_unknown:
            return Moment(start.day, None), end
        if date_only is False:
            return Moment(start.day, start.time or MIDNIGHT), Moment(
                end.day, end.time or (MIDNIGHT if end.day else None)
            )
        return start, end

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
        days = {
            (mapped.cell(cells, "asset"), cell)
            for cell, (_number, cells) in zip(starts, mapped.table.rows, strict=True)
        }
        if fold(mapped.label("start")) == "start" and len(days) == len(starts):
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


def _exact_end(typed_start: Moment, typed: Moment, start: datetime, zone: tzinfo) -> datetime | None:
    if typed.time is None or typed_start.day is None or typed_start.time is None:
        return None
    if typed.day is not None:
        return typed.at(zone, after=start)
    # With one date only, an earlier time means that the stop ran past midnight.
    crosses = typed.time.elapsed < typed_start.time.elapsed
    time = typed.time._replace(zone=typed.time.zone or typed_start.time.zone)
    return Moment(typed_start.day + crosses * DAY, time).at(zone, after=start)
