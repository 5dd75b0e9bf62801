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
from .stamps import Stamp, stamp_of
from .times import DAY, MIDNIGHT, TimeOfDay, elapsed_in, plain, range_in, time_in

MAX_LENGTH_OF_TIMES = 40
SAMPLE_CELLS = 2000
# With fewer dates than this, a column is judged together with the column that is written like it.
MIN_DATES_TO_JUDGE = 5
# A date starts like this, and a time never does. "08.30.00" may be either, so it does not match.
_START_OF_A_DATE = re.compile(r"\d{4}|\d\d?(?:[-/]\d\d?[-/]|\.\d\d?\.\d{4})")


class Moment(NamedTuple):
    """A day and a time on the local clock. Either may be missing."""

    day: date | None
    time: TimeOfDay | None
    # The end of a range of times.
    until: TimeOfDay | None = None

    def at(self, zone: tzinfo, *, after: datetime | None = None) -> datetime:
        """The instant in a time zone. Without a time, it is the start of the day.

        When the clocks go back, a time occurs twice. `after` then helps to choose between the two.
        """
        assert self.day is not None
        try:
            if self.time is None:
                return start_of_day(self.day, zone)
            if self.time.zone is None:
                midnight = _midnight_without_clock_change(self.day, zone)
                if midnight:
                    return midnight + self.time.elapsed
            clock_time = datetime.combine(self.day, time.min, self.time.zone) + self.time.elapsed
            return instant(clock_time, zone, after=after)
        except ValidationError as error:
            raise CellError(" ".join(error.messages)) from None
        except OverflowError:
            problem = _("The year %(year)s is too far in the future.")
            raise CellError(problem % {"year": self.day.year}) from None


_NO_MOMENT = Moment(None, None)


@functools.lru_cache(maxsize=16_384)
def _midnight_without_clock_change(day: date, zone: tzinfo) -> datetime | None:
    """The start of the day, or None if the clocks change on or beside it. Adding a time to this is quick."""
    midnight = start_of_day(day, zone)
    offsets = {(midnight + days * DAY).astimezone(zone).utcoffset() for days in (-1, 0, 1, 2)}
    return midnight if len(offsets) == 1 else None


def times_of(cell: Cell) -> tuple[TimeOfDay, TimeOfDay | None] | None:
    """The time in a cell that holds nothing else, and the end if it is a range. A bare number is not a time."""
    if isinstance(cell, str):
        if not cell or len(cell) > MAX_LENGTH_OF_TIMES or _START_OF_A_DATE.match(cell):
            return None
        return _times_in(cell)
    elapsed = elapsed_in(cell)
    if elapsed is None:
        return None
    if elapsed != DAY:  # A whole day is 24:00, which stays.
        elapsed %= DAY
    return TimeOfDay(elapsed), None


@functools.lru_cache(maxsize=8192)
def _times_in(text: str) -> tuple[TimeOfDay, TimeOfDay | None] | None:
    text = plain(text)
    times = range_in(text)
    if times:
        return times
    return _single_time(text)


class Moments:
    """Reads one date column, with the time column that goes with it."""

    def __init__(
        self, dates: Dates, date_cells: list[Cell], time_cells: list[Cell], written_like: Sequence[Cell] = ()
    ) -> None:
        """`written_like` holds the cells of another column of the same form, such as the starts for the ends."""
        self._dates = dates
        # A workbook's cell at midnight comes back as a bare date, and so does a whole serial number.
        self._bare_date_is_midnight = not time_cells and _mostly_have_times(date_cells, written_like)
        numbers = [cell for cell in time_cells if isinstance(cell, float)]
        self._times_are_fractions_of_a_day = bool(numbers) and max(numbers) <= 1
        self._times_are_typed_with_point = _seem_typed_with_point(numbers)

    def read(self, date_cell: Cell, time_cell: Cell = "") -> Moment:
        """The moment that the two cells give together."""
        if date_cell == "" and time_cell == "":
            return _NO_MOMENT
        only_times = times_of(date_cell)
        if only_times:
            return Moment(None, *only_times)
        day, stamp = self._dates.read(date_cell) or (None, None)
        if not is_empty(time_cell):
            return Moment(day, *self._times(time_cell))
        if stamp is None:
            return _NO_MOMENT
        if stamp.time is None and self._bare_date_is_midnight and _is_date_cell(date_cell):
            return Moment(day, MIDNIGHT)
        return Moment(day, stamp.time, stamp.until)

    def _times(self, cell: Cell) -> tuple[TimeOfDay, TimeOfDay | None]:
        """Reads a cell of the time column, where a bare number is a time too."""
        times = times_of(cell) or self._unusual_times(cell)
        if times:
            return times
        problem = _("%(value)s is not a time of day. Write it like 14:30.")
        raise CellError(problem % {"value": quoted(text_of(cell))})

    def _unusual_times(self, cell: Cell) -> tuple[TimeOfDay, TimeOfDay | None] | None:
        if isinstance(cell, float):
            if self._times_are_fractions_of_a_day and cell >= 0:
                return TimeOfDay(timedelta(seconds=round(cell * 86_400))), None
            if self._times_are_typed_with_point:
                return _single_time(f"{cell:.2f}")
        clock_text = _with_colons(text_of(cell))
        if clock_text:
            return _single_time(clock_text)
        stamp = stamp_of(cell)
        if stamp and stamp.time:
            return stamp.time, stamp.until
        if isinstance(cell, str):
            return _single_time(cell.replace(",", ":"))
        return None


def _single_time(text: str) -> tuple[TimeOfDay, None] | None:
    single = time_in(text)
    return (single, None) if single else None


def _with_colons(text: str) -> str:
    """A time that was typed without colons, in the usual form. Other text gives "".

    >>> _with_colons("7"), _with_colons("730"), _with_colons("7h")
    ('07:00:00', '07:30:00', '7:00')
    """
    if text.isascii() and text.isdecimal() and len(text) <= 6:
        digits = f"0{text}" if len(text) % 2 else text
        digits = digits.ljust(6, "0")
        return f"{digits[:2]}:{digits[2:4]}:{digits[4:]}"
    if text[:-1].isdecimal() and text[-1] in "hH":
        return f"{text[:-1]}:00"
    return ""


def _seem_typed_with_point(numbers: list[float]) -> bool:
    """20.3 is a time that was typed as "20.30", unless the column could as well hold hours with decimals."""
    hundredths = {round(number % 1 * 100) for number in numbers}
    return bool(hundredths - {0, 25, 50}) and max(hundredths) < 60


def _is_date_cell(cell: Cell) -> bool:
    """Whether the cell is a workbook's date, or the serial number of one."""
    return not isinstance(cell, str) or (cell[:5].isdecimal() and cell[5:6] in ("", ".", ","))


def _mostly_have_times(cells: Sequence[Cell], written_like: Sequence[Cell]) -> bool:
    stamps = _stamps_of_date_cells(cells)
    if len(stamps) < MIN_DATES_TO_JUDGE:
        stamps += _stamps_of_date_cells(written_like)
    with_time = [stamp for stamp in stamps if stamp.time]
    return bool(with_time) and len(with_time) >= len(stamps) / 2


def _stamps_of_date_cells(cells: Sequence[Cell]) -> list[Stamp]:
    stamps = []
    for cell in cells[:SAMPLE_CELLS]:
        stamp = stamp_of(cell) if _is_date_cell(cell) else None
        if stamp:
            stamps.append(stamp)
    return stamps


def joined_date(year: Cell, month: Cell, day: Cell) -> Cell:
    """The date that three columns give together, as one cell.

    >>> joined_date(24.0, "March", 13.0)
    '2024-3-13'
    """
    year_text, month_text, day_text = text_of(year), text_of(month), text_of(day)
    if is_empty(year_text) and is_empty(month_text) and is_empty(day_text):
        return ""
    if len(year_text) == 2:
        year_text = f"20{year_text}"
    month_number = month_named(month_text) or month_text
    return f"{year_text}-{month_number}-{day_text}"
