"""A point in time that may be spread over several columns: a date and a time, or year, month and day."""

import functools
import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.timekeeping.local_time import instant, start_of_day
from plant.transfer.choices import CellError, quoted
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import is_empty, month_named

from .dates import Dates
from .stamps import stamp_of
from .times import DAY, MIDNIGHT, TimeOfDay, elapsed_in, plain, range_in, time_in

MAX_LENGTH_OF_TIMES = 40
# How a date starts, and no time does. "08.30.00" may be either.
_DATE = re.compile(r"\d{4}|\d\d?(?:[-/]\d\d?[-/]|\.\d\d?\.\d{4})")


class Moment(NamedTuple):
    day: date | None
    time: TimeOfDay | None
    # The end of a range of times.
    until: TimeOfDay | None = None

    def at(self, zone: tzinfo, *, after: datetime | None = None) -> datetime:
        assert self.day is not None
        try:
            if self.time is None:
                return start_of_day(self.day, zone)
            if self.time.zone is None and (midnight := _steady_midnight(self.day, zone)):
                return midnight + self.time.elapsed
            clock_time = datetime.combine(self.day, time.min, self.time.zone) + self.time.elapsed
            return instant(clock_time, zone, after=after)
        except ValidationError as error:
            raise CellError(" ".join(error.messages)) from None
        except OverflowError:
            raise CellError(
                _("The year %(year)s is too far in the future.") % {"year": self.day.year}
            ) from None


_NO_MOMENT = Moment(None, None)


@functools.lru_cache(maxsize=16_384)
def _steady_midnight(day: date, zone: tzinfo) -> datetime | None:
    """When the day starts, unless the clocks change on or beside it. Its times are then a simple sum."""
    midnight = start_of_day(day, zone)
    offsets = {(midnight + days * DAY).astimezone(zone).utcoffset() for days in (-1, 0, 1, 2)}
    return midnight if len(offsets) == 1 else None


def times_of(cell: Cell) -> tuple[TimeOfDay, TimeOfDay | None] | None:
    """The time, or range of times, in a cell that holds nothing else. A bare number is none."""
    if isinstance(cell, str):
        if not cell or len(cell) > MAX_LENGTH_OF_TIMES or _DATE.match(cell):
            return None
        return _times_in(cell)
    elapsed = elapsed_in(cell)
    if elapsed is None:
        return None
    return TimeOfDay(elapsed if elapsed == DAY else elapsed % DAY), None


@functools.lru_cache(maxsize=8192)
def _times_in(text: str) -> tuple[TimeOfDay, TimeOfDay | None] | None:
    text = plain(text)
    if times := range_in(text):
        return times
    single = time_in(text)
    return (single, None) if single else None


class Moments:
    """Reads one date column, with the time column that goes with it."""

    def __init__(
        self, dates: Dates, date_cells: list[Cell], time_cells: list[Cell], written_like: Sequence[Cell] = ()
    ) -> None:
        self._dates = dates
        # A workbook's cell at midnight comes back as a bare date, and so does a whole serial number.
        have_times = _have_times(date_cells)
        if len(have_times) < 5:
            have_times += _have_times(written_like)
        self._bare_is_midnight = not time_cells and 2 * sum(have_times) >= max(len(have_times), 1)
        numbers = [cell for cell in time_cells if isinstance(cell, float)]
        self._in_days = bool(numbers) and max(numbers) <= 1
        # 20.3 is a time typed as "20.30", unless the column could as well hold hours with decimals.
        hundredths = {round(number % 1 * 100) for number in numbers}
        self._typed_with_point = bool(hundredths - {0, 25, 50}) and max(hundredths) < 60

    def read(self, date_cell: Cell, time_cell: Cell = "") -> Moment:
        if date_cell == "" and time_cell == "":
            return _NO_MOMENT
        if only_times := times_of(date_cell):
            return Moment(None, *only_times)
        day, stamp = self._dates.read(date_cell) or (None, None)
        if not is_empty(time_cell):
            return Moment(day, *self._times(time_cell))
        if stamp is None:
            return _NO_MOMENT
        if stamp.time is None and self._bare_is_midnight and _is_date_cell(date_cell):
            return Moment(day, MIDNIGHT)
        return Moment(day, stamp.time, stamp.until)

    def _times(self, cell: Cell) -> tuple[TimeOfDay, TimeOfDay | None]:
        if found := times_of(cell):
            return found
        text = text_of(cell)
        if isinstance(cell, float) and self._in_days and cell >= 0:
            return TimeOfDay(timedelta(seconds=round(cell * 86_400))), None
        if isinstance(cell, float) and self._typed_with_point:
            text = f"{cell:.2f}"
        elif text.isascii() and text.isdecimal() and len(text) <= 6:  # 7, 0730 or 073000
            digits = text.zfill(len(text) + len(text) % 2).ljust(6, "0")
            text = f"{digits[:2]}:{digits[2:4]}:{digits[4:]}"
        elif text[:-1].isdecimal() and text[-1] in "hH":
            text = f"{text[:-1]}:00"
        elif (stamp := stamp_of(cell)) and stamp.time:
            return stamp.time, stamp.until
        else:
            text = text.replace(",", ":") if isinstance(cell, str) else ""
        if single := time_in(text):
            return single, None
        raise CellError(
            _("%(value)s is not a time of day. Write it like 14:30.") % {"value": quoted(text_of(cell))}
        )


def _is_date_cell(cell: Cell) -> bool:
    """A workbook's date, or the serial number of one."""
    return not isinstance(cell, str) or (cell[:5].isdecimal() and cell[5:6] in ("", ".", ","))


def _have_times(cells: Sequence[Cell]) -> list[bool]:
    return [bool(stamp.time) for cell in cells[:2000] if _is_date_cell(cell) and (stamp := stamp_of(cell))]


def joined_date(year: Cell, month: Cell, day: Cell) -> Cell:
    """The cell that three columns make together."""
    parts = [text_of(each) for each in (year, month, day)]
    if all(map(is_empty, parts)):
        return ""
    parts[1] = str(month_named(parts[1]) or parts[1])
    if len(parts[0]) == 2:
        parts[0] = f"20{parts[0]}"
    return "-".join(parts)
