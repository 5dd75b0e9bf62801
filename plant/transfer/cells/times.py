"""Times of day and ranges of them, as they are typed."""

import functools
import re
import unicodedata
from datetime import date, datetime, time, timedelta, timezone
from typing import NamedTuple

from plant.transfer.formats.sheets import Cell
from plant.transfer.vocabulary import ZONES

DAY = timedelta(days=1)
MAX_OFFSET = timedelta(hours=14)
# A workbook shows a duration of a day or more as a date early in 1900, and one from an old Mac in 1904.
LAST_YEAR_OF_A_DURATION = 1904
_TIME = re.compile(
    r"(?:(?P<half_first>[ap])m )?"
    r"(?P<hour>\d\d?)(?:(?:[:.hu]|\s:\s)(?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+|:\d{3})?)?|h)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|uhr|uur|hrs?|hs|h)?"
    r"\s*(?P<zone>[a-z]{1,4})?(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?",
    re.ASCII,
)
_DASH = re.compile("[\N{EN DASH}\N{EM DASH}\N{MINUS SIGN}]")
_MORNING = re.compile("上午|午前|오전")
_AFTERNOON = re.compile("下午|午後|오후")
_EAST_ASIAN = re.compile(r"(\d\d?) ?[时時点點시] ?(\d\d?) ?[分분](?: ?(\d\d?) ?[秒초])?")
# A slip of the hand at the end of a range, as in "19.00-19-16".
_SLIP = re.compile(r"^(\d\d?)[-,](\d\d)\.?$")
_RANGE = re.compile(
    r"(?P<start>\d\d?[:.h]\d\d(?:[:.]\d\d)?\s*(?:[ap]\.?m\.?)?)\s*(?:-|~|to|s/d|s\.?d\.?|sampai|a|bis|tot|às|à|até)\s*(?P<end>.+)",
    re.ASCII,
)


class TimeOfDay(NamedTuple):
    """A time on the clock, with the offset from UTC if the cell gives one."""

    # Since midnight; a whole day for 24:00.
    elapsed: timedelta
    zone: timezone | None = None


MIDNIGHT = TimeOfDay(timedelta())


def plain(text: str) -> str:
    """The text in lower case, with single spaces, ordinary dashes, and AM and PM for their East Asian words."""
    if not text.isascii():
        text = _DASH.sub("-", unicodedata.normalize("NFKC", text))
        text = text.replace("\N{LATIN CAPITAL LETTER I WITH DOT ABOVE}", "i")
        text = _AFTERNOON.sub(" pm ", _MORNING.sub(" am ", text))
    return " ".join(text.lower().split())


@functools.lru_cache(maxsize=8192)
def since_midnight(clock: time) -> TimeOfDay:
    """A workbook's time as a `TimeOfDay`, rounded to the second."""
    seconds = round(clock.second + clock.microsecond / 1e6)
    return TimeOfDay(timedelta(hours=clock.hour, minutes=clock.minute, seconds=seconds))


@functools.lru_cache(maxsize=8192)
def time_in(text: str) -> TimeOfDay | None:
    """The time in a text that has been through `plain`. A bare number is not a time.

    >>> print(time_in("2:30 pm").elapsed)
    14:30:00
    """
    if not text.isascii():
        text = _EAST_ASIAN.sub(_east_asian_time_with_colons, text)
    match = _TIME.fullmatch(text.rstrip(". "))
    if match is None or match["zone"] not in (None, *ZONES):
        return None
    elapsed = _elapsed(match)
    if elapsed is None:
        return None
    offset = _offset(match)
    if offset is None:
        return TimeOfDay(elapsed)
    if abs(offset) > MAX_OFFSET:
        return None
    return TimeOfDay(elapsed, timezone(offset))


def _east_asian_time_with_colons(match: re.Match[str]) -> str:
    hour, minute, second = match.groups(default="")
    return f"{hour}:{minute:0>2}:{second:0>2}"


def _offset(match: re.Match[str]) -> timedelta | None:
    """The offset from UTC, which may be written as +07:00 or as the name of a zone."""
    if match["sign"]:
        offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
        return -offset if match["sign"] == "-" else offset
    if match["zone"]:
        return timedelta(hours=ZONES[match["zone"]])
    return None


def _elapsed(match: re.Match[str]) -> timedelta | None:
    """The time since midnight, or None if no clock shows these numbers."""
    half = match["half"] or match["half_first"]
    if not (match["minute"] or half):
        return None
    hour = _hour_of_24(int(match["hour"]), half)
    written = match.groupdict(default="0")
    minute, second = int(written["minute"]), int(written["second"])
    if hour is None or minute > 59 or second > 59:
        return None
    elapsed = timedelta(hours=hour, minutes=minute, seconds=second)
    return elapsed if elapsed <= DAY else None


def _hour_of_24(hour: int, half: str | None) -> int | None:
    """`half` is "a" for AM and "p" for PM. People write "14:30 PM", but "14:30 AM" is a mistake."""
    if half == "a":
        return hour % 12 if hour <= 12 else None
    if half == "p" and hour < 12:
        return hour + 12
    return hour


def range_in(text: str) -> tuple[TimeOfDay, TimeOfDay] | None:
    """The start and end of a range such as "20.00-22.00", in a text that has been through `plain`."""
    match = _RANGE.fullmatch(text)
    if match is None:
        return None
    start = time_in(match["start"].strip())
    end = time_in(_SLIP.sub(r"\1:\2", match["end"]))
    if start is None or end is None:
        return None
    return TimeOfDay(start.elapsed, end.zone), end


def elapsed_in(cell: Cell) -> timedelta | None:
    """The length of time in a workbook's time cell, or None for any other cell."""
    if isinstance(cell, str):
        return None
    if isinstance(cell, time):
        return since_midnight(cell).elapsed
    if isinstance(cell, timedelta):
        return timedelta(seconds=round(cell.total_seconds()))
    if isinstance(cell, date) and cell.year <= LAST_YEAR_OF_A_DURATION:
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time.min)
        return elapsed_in(moment - datetime.combine(_day_zero(moment.date()), time.min))
    return None


def _day_zero(day: date) -> date:
    """The day from which the workbook counted, when it turned a duration into this date."""
    if day.year == 1904:
        return date(1904, 1, 1)
    # Spreadsheets count a 29 February 1900 that never was.
    if date(1899, 12, 31) <= day < date(1900, 3, 1):
        return date(1899, 12, 31)
    return date(1899, 12, 30)
