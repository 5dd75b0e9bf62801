"""The many ways to write a date, read as far as that is possible without the file's other dates."""

import functools
import re
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from django.utils import timezone

from plant.transfer.formats.sheets import FIRST_SERIAL, LAST_SERIAL, Cell
from plant.transfer.vocabulary import WEEKDAYS, fold, month_named

from .times import LAST_YEAR_OF_A_DURATION, TimeOfDay, plain, range_in, since_midnight, time_in

MAX_LENGTH = 70
# Thailand counts its years from 543 BC. These are 1997 to 2057.
THAI_YEARS = range(2540, 2601)
THAI_OFFSET = 543
# The key in `Stamp.days` for a date whose form leaves no doubt about the order, such as 2024-03-13.
CERTAIN = ""

_AT = "at|jam|pukul|um|à|às|a las|alle ore|alle|ore|om|saat|godz\\.?|o|в"
_YEAR_WORD = r"(?:\s?(?:г|r|года|roku)\.?)?"  # noqa: RUF001
# DB2 writes a hyphen before the time, and SAS a colon.
_BEFORE_TIME = rf"\s*[,@]\s*|\s+-\s+|[t\s_]|,?\s(?:{_AT})\s|[-:](?=\d\d[.:]\d\d)"
_TIME = rf"{_YEAR_WORD}(?:(?:{_BEFORE_TIME})(?P<rest>(?:[ap]m )?[0-9].*))?"
_NUMERIC = re.compile(
    r"(?P<a>\d{1,4})(?P<mark>[-/. ])\s?(?P<b>\d\d?)[-/. ]\s?(?P<c>\d{4}|\d\d?)\.?" + _TIME, re.ASCII
)
_NAME = r"(?P<name>[^\W\d_]{3,12})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|º|°|o(?= ))?"
_GAP = r"(?:\s(?:de|del|of)\s|[-/.,\s]*)"
_NAMED = [
    re.compile(rf"{_DAY}{_GAP}{_NAME}{_GAP}'?(?P<year>\d{{4}}|\d\d){_TIME}"),
    # As C and Java write it: Mar 13 08:00:00 CET 2024.
    re.compile(rf"{_NAME} {_DAY} (?P<rest>\d\d:\d\d:\d\d(?: \S+)?) (?P<year>\d{{4}})"),
    re.compile(rf"{_NAME}{_GAP}{_DAY}[-/.,\s]+(?P<year>\d{{4}}|\d\d){_TIME}"),
    re.compile(rf"(?P<year>\d{{4}}){_GAP}{_NAME}{_GAP}{_DAY}{_TIME}"),
]
_EAST_ASIAN = re.compile(
    r"^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일号] ?(?:(?:星期|周|週).|.(?:曜日|요일))? ?"
)
_IN_BRACKETS = re.compile(r" ?\([^\d()]+\) ?")
_TIME_FIRST = re.compile(r"(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?),? (.*\d)")
_COMPACT = re.compile(
    r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t _-]?(\d\d):?(\d\d)(?::?(\d\d)(?:\.\d+)?)?(z?))?", re.ASCII
)
_NUMBER = re.compile(r"\d{5,13}([.,]\d+)?", re.ASCII)
_FIRST_WORD = re.compile(r"[,.]?\s+|,")
_USUAL_FORM = re.compile(r"(\d{1,4}[-/.]\d\d?[-/.]\d{2,4})[ T](\d\d?:\d\d(?::\d\d)?)", re.ASCII)
# SQL Server writes an offset after a space, as in 08:00:00 -05:00.
_SPACED_OFFSET = re.compile(r"\d\d?:\d\d:\d\d -\d\d:\d\d")


class Stamp(NamedTuple):
    """A date, and perhaps a time, before the order of day and month is known."""

    # The day under each order, such as "dmy", that gives a valid date. The key may also be CERTAIN.
    days: dict[str, date]
    time: TimeOfDay | None = None
    # The end of a range of times.
    until: TimeOfDay | None = None
    # The day if the first number of a date such as 24/03/14 is the year, which it seldom is.
    year_first: date | None = None


def stamp_of(cell: Cell) -> Stamp | None:
    """The date and time in a cell, or None if the cell does not have the form of a date.

    >>> stamp_of("03/04/2024").days
    {'dmy': datetime.date(2024, 4, 3), 'mdy': datetime.date(2024, 3, 4)}
    """
    if isinstance(cell, str):
        return _stamp_in(cell) if len(cell) < MAX_LENGTH else None
    if isinstance(cell, float):
        return _stamp_of_number(cell)
    if not isinstance(cell, date) or cell.year <= LAST_YEAR_OF_A_DURATION:
        return None
    if isinstance(cell, datetime):
        return Stamp({CERTAIN: cell.date()}, since_midnight(cell.time()))
    return Stamp({CERTAIN: cell})


def without_time(text: str) -> str:
    """The date alone, if a time follows it in the usual form. A large log has far fewer dates than times."""
    match = _USUAL_FORM.fullmatch(text)
    return match[1] if match and time_in(match[2]) else text


def _stamp_in(text: str) -> Stamp | None:
    # Dates and times each repeat far more often than they do together, so they are looked up apart.
    match = _USUAL_FORM.fullmatch(text)
    if match:
        day, time = _parse(match[1]), time_in(match[2])
        if day and time:
            return Stamp(day.days, time, None, day.year_first)
    return _parse(text)


@functools.lru_cache(maxsize=16_384)
def _parse(text: str) -> Stamp | None:
    text = _in_usual_order(plain(text))
    match = _NUMERIC.fullmatch(text)
    if match:
        return _numeric_stamp(match)
    for pattern in _NAMED:
        match = pattern.fullmatch(text)
        month = month_named(match["name"]) if match else None
        if match and month:
            day = _date(int(match["year"]), month, int(match["day"]))
            return _with_time({CERTAIN: day}, match["rest"])
    match = _COMPACT.fullmatch(text)
    if match:
        return _compact_stamp(match)
    if _NUMBER.fullmatch(text):
        return _stamp_of_number(float(text.replace(",", ".")))
    return None


def _compact_stamp(match: re.Match[str]) -> Stamp | None:
    """Reads a date such as 20240313 or 20240313T0800."""
    year, month, day, hour, minute, second, zone = match.groups()
    time_text = f"{hour}:{minute}:{second or '00'}{zone}" if hour else None
    return _with_time({CERTAIN: _date(int(year), int(month), int(day))}, time_text)


def _in_usual_order(text: str) -> str:
    """The date and then the time, without the day of the week.

    >>> _in_usual_order("wed, 08:00 13/03/2024")
    '13/03/2024 08:00'
    """
    text = _without_weekday_in_brackets(text)
    if not text.isascii():
        text = _EAST_ASIAN.sub(r"\1-\2-\3 ", text).strip()
    text = _without_weekday_at_either_end(text)
    match = _TIME_FIRST.fullmatch(text)
    if match:
        time_text, date_text = match.groups()
        return f"{date_text} {time_text}"
    return text


def _without_weekday_in_brackets(text: str) -> str:
    match = _IN_BRACKETS.search(text) if "(" in text else None
    if match and _is_weekday(match[0]):
        return f"{text[: match.start()]} {text[match.end() :]}".strip()
    return text


def _without_weekday_at_either_end(text: str) -> str:
    if text[:1].isalpha():
        first, *others = _FIRST_WORD.split(text, maxsplit=1)
        if others and _is_weekday(first):
            return others[0]
    elif text[-1:].isalpha():
        before, _space, last = text.rpartition(" ")
        if before and _is_weekday(last):
            return before.rstrip(",")
    return text


def _is_weekday(word: str) -> bool:
    return fold(word) in WEEKDAYS


def _numeric_stamp(match: re.Match[str]) -> Stamp | None:
    """Reads a date of three numbers, in each order that they can have."""
    first, second, third = int(match["a"]), int(match["b"]), int(match["c"])
    if len(match["a"]) == 4:
        return _with_time({CERTAIN: _date(first, second, third)}, match["rest"])
    if len(match["c"]) == 1:
        return None
    days = {"dmy": _date(third, second, first), "mdy": _date(third, first, second)}
    year_first = _date(first, second, third) if len(match["a"]) == len(match["c"]) == 2 else None
    if match["mark"] == "-":
        days["ymd"] = year_first
    stamp = _with_time(days, match["rest"])
    if stamp is None:
        return None
    return stamp._replace(year_first=year_first)


def _date(year: int, month: int, day: int) -> date | None:
    """The date, or None if there is no such day. A year of two digits is at most ten years ahead."""
    if year < 100:
        year += 2000 if 2000 + year <= timezone.now().year + 10 else 1900
    elif year in THAI_YEARS:
        year -= THAI_OFFSET
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _with_time(days: dict[str, date | None], time_text: str | None) -> Stamp | None:
    """The stamp of a date and the text after it, or None if that text is not a time."""
    valid = {order: day for order, day in days.items() if day}
    if not time_text:
        return Stamp(valid)
    single = time_in(time_text)
    times = range_in(time_text)
    if times and not (single and _ends_in_offset(time_text, is_iso_date=CERTAIN in days)):
        return Stamp(valid, *times)
    return Stamp(valid, single) if single else None


def _ends_in_offset(time_text: str, *, is_iso_date: bool) -> bool:
    """After a date, "10:00-05:00" ends in an offset from UTC only in the ISO form. Elsewhere it is a range."""
    if is_iso_date and " " not in time_text and "." not in time_text[:5]:
        return True
    return bool(_SPACED_OFFSET.fullmatch(time_text))


def _stamp_of_number(number: float) -> Stamp | None:
    """Reads a spreadsheet's serial number, a number such as 20240313, or a Unix time."""
    if FIRST_SERIAL <= number <= LAST_SERIAL:
        return _stamp_of_serial(number)
    if number % 1 == 0 and (19_000_101 <= number <= 20_991_231 or 19e12 <= number < 21e12):
        digits = str(int(number))
        return _parse(digits) if _COMPACT.fullmatch(digits) else None
    for per_second in (1, 1000):  # A Unix time counts seconds or milliseconds.
        if 6e8 <= number / per_second < 4e9:
            moment = datetime.fromtimestamp(round(number / per_second), UTC)
            return Stamp({CERTAIN: moment.date()}, since_midnight(moment.time())._replace(zone=UTC))
    return None


def _stamp_of_serial(number: float) -> Stamp:
    whole, fraction = divmod(number, 1)
    days = {CERTAIN: date(1899, 12, 30) + timedelta(days=whole)}
    if not fraction:
        return Stamp(days)
    # Five decimals of a day are good to a second only.
    seconds = fraction * 86_400
    nearest_minute = round(fraction * 1440) * 60
    if abs(seconds - nearest_minute) < 1:
        seconds = nearest_minute
    return Stamp(days, TimeOfDay(timedelta(seconds=round(seconds))))
