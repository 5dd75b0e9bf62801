"""Times of day and ranges of them, as they are typed."""

import functools
import re
import unicodedata
from datetime import date, datetime, time, timedelta, timezone
from typing import NamedTuple

from plant.transfer.formats.sheets import Cell
from plant.transfer.vocabulary import ZONES

DAY = timedelta(days=1)
_TIME = re.compile(
    r"(?P<hour>\d\d?)(?:(?:[:.h]|\s:\s)(?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?|h)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|uhr|hrs?|h)?"
    r"\s*(?P<zone>[a-z]{1,4})?(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?",
    re.ASCII,
)
_RANGE = re.compile(
    r"(?P<start>\d\d?[:.h]\d\d(?:[:.]\d\d)?\s*(?:[ap]\.?m\.?)?)\s*(?:-|~|to|s/d|s\.?d\.?|sampai|a|bis)\s*(?P<end>.+)",
    re.ASCII,
)


class TimeOfDay(NamedTuple):
    # Since midnight; a whole day for 24:00.
    elapsed: timedelta
    zone: timezone | None = None


MIDNIGHT = TimeOfDay(timedelta())


def plain(text: str) -> str:
    if not text.isascii():
        text = re.sub("[\N{EN DASH}\N{EM DASH}\N{MINUS SIGN}]", "-", unicodedata.normalize("NFKC", text))
    return " ".join(text.lower().split())


@functools.lru_cache(maxsize=8192)
def time_in(text: str) -> TimeOfDay | None:
    """Takes `plain` text. A bare number is no time."""
    match = _TIME.fullmatch(text.rstrip(". "))
    if match is None or not (match["minute"] or match["half"]) or match["zone"] not in (None, *ZONES):
        return None
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if match["half"] and hour <= 12:
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    elapsed = timedelta(hours=hour, minutes=minute, seconds=second)
    if minute > 59 or second > 59 or elapsed > DAY or (match["half"] == "a" and hour > 12):
        return None
    if match["sign"]:
        offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
        if offset > timedelta(hours=14):
            return None
        return TimeOfDay(elapsed, timezone(-offset if match["sign"] == "-" else offset))
    return TimeOfDay(elapsed, timezone(timedelta(hours=ZONES[match["zone"]])) if match["zone"] else None)


def range_in(text: str) -> tuple[TimeOfDay, TimeOfDay] | None:
    """Such as "20.00-22.00". Takes `plain` text."""
    if match := _RANGE.fullmatch(text):
        # A slip of the hand, as in "19.00-19-16".
        start, end = (
            time_in(match["start"].strip()),
            time_in(re.sub(r"^(\d\d?)[-,](\d\d)\.?$", r"\1:\2", match["end"])),
        )
        if start and end:
            if start.zone is None:
                start = start._replace(zone=end.zone)
            return start, end
    return None


def elapsed_in(cell: Cell) -> timedelta | None:
    """The time in a workbook's time cell. One of 24 hours or more shows as a date early in 1900."""
    if isinstance(cell, timedelta):
        return timedelta(seconds=round(cell.total_seconds()))
    if isinstance(cell, time):
        return elapsed_in(datetime.combine(date(1899, 12, 31), cell))
    if isinstance(cell, date) and cell.year <= 1904:
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time.min)
        # Spreadsheets count a 29 February 1900 that never was, and old Macs start in 1904.
        if moment.year == 1904:
            origin = date(1904, 1, 1)
        else:
            origin = (
                date(1899, 12, 31)
                if date(1899, 12, 31) <= moment.date() < date(1900, 3, 1)
                else date(1899, 12, 30)
            )
        return elapsed_in(moment - datetime.combine(origin, time.min))
    return None
