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
THAI_YEARS, THAI_OFFSET = range(2540, 2601), 543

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

    # The day under each order in which it is one. The key is empty where the order is not in doubt.
    days: dict[str, date]
    time: TimeOfDay | None = None
    # The end of a range of times.
    until: TimeOfDay | None = None
    # Of a date such as 24/03/14, which is seldom meant so.
    year_first: date | None = None


def stamp_of(cell: Cell) -> Stamp | None:
    """None for a cell that does not have the form of a date."""
    if isinstance(cell, str):
        return _stamp_in(cell) if len(cell) < MAX_LENGTH else None
    if isinstance(cell, float):
        return _stamp_of_number(cell)
    if not isinstance(cell, date) or cell.year <= LAST_YEAR_OF_A_DURATION:
        return None
    if isinstance(cell, datetime):
        return Stamp({"": cell.date()}, since_midnight(cell.time()))
    return Stamp({"": cell})


def without_time(text: str) -> str:
    """The date alone, where a time follows it in the usual form. A large log has far fewer of these."""
    match = _USUAL_FORM.fullmatch(text)
    return match[1] if match and time_in(match[2]) else text


def _stamp_in(text: str) -> Stamp | None:
    # Dates and times each repeat far more often than they do together, so they are looked up apart.
    if match := _USUAL_FORM.fullmatch(text):
        day, time = _parsed(match[1]), time_in(match[2])
        if day and time:
            return Stamp(day.days, time, None, day.year_first)
    return _parsed(text)


@functools.lru_cache(maxsize=16_384)
def _parsed(text: str) -> Stamp | None:
    text = _in_usual_order(plain(text))
    if match := _NUMERIC.fullmatch(text):
        return _numeric(match)
    for pattern in _NAMED:
        match = pattern.fullmatch(text)
        if match and (month := month_named(match["name"])):
            return _with_time({"": _date(int(match["year"]), month, int(match["day"]))}, match["rest"])
    if match := _COMPACT.fullmatch(text):
        year, month_digits, day, hour, minute, second, zone = match.groups()
        rest = hour and f"{hour}:{minute}:{second or '00'}{zone}"
        return _with_time({"": _date(int(year), int(month_digits), int(day))}, rest)
    if _NUMBER.fullmatch(text):
        return _stamp_of_number(float(text.replace(",", ".")))
    return None


def _in_usual_order(text: str) -> str:
    """The date and then the time, without the day of the week."""
    if "(" in text and (match := _IN_BRACKETS.search(text)) and _is_weekday(match[0]):
        text = f"{text[: match.start()]} {text[match.end() :]}".strip()
    if not text.isascii():
        text = _EAST_ASIAN.sub(r"\1-\2-\3 ", text).strip()
    if text[:1].isalpha():
        first, *others = _FIRST_WORD.split(text, maxsplit=1)
        if others and _is_weekday(first):
            text = others[0]
    elif text[-1:].isalpha():
        before, _space, last = text.rpartition(" ")
        if before and _is_weekday(last):
            text = before.rstrip(",")
    if match := _TIME_FIRST.fullmatch(text):
        return f"{match[2]} {match[1]}"
    return text


def _is_weekday(word: str) -> bool:
    return fold(word) in WEEKDAYS


def _numeric(match: re.Match[str]) -> Stamp | None:
    first, second, third = int(match["a"]), int(match["b"]), int(match["c"])
    if len(match["a"]) == 4:
        return _with_time({"": _date(first, second, third)}, match["rest"])
    if len(match["c"]) == 1:
        return None
    days = {"dmy": _date(third, second, first), "mdy": _date(third, first, second)}
    year_first = _date(first, second, third) if len(match["a"]) == len(match["c"]) == 2 else None
    if match["mark"] == "-":
        days["ymd"] = year_first
    stamp = _with_time(days, match["rest"])
    return stamp and stamp._replace(year_first=year_first)


def _date(year: int, month: int, day: int) -> date | None:
    if year < 100:
        year += 2000 if 2000 + year <= timezone.now().year + 10 else 1900
    elif year in THAI_YEARS:
        year -= THAI_OFFSET
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _with_time(days: dict[str, date | None], rest: str | None) -> Stamp | None:
    valid = {order: day for order, day in days.items() if day}
    if not rest:
        return Stamp(valid)
    times, single = range_in(rest), time_in(rest)
    # After a date, "10:00-05:00" ends in an offset only in the ISO form. Elsewhere it is a range.
    is_iso = "" in days and " " not in rest and "." not in rest[:5]
    if single and (not times or is_iso or _SPACED_OFFSET.fullmatch(rest)):
        return Stamp(valid, single)
    return Stamp(valid, *times) if times else None


def _stamp_of_number(number: float) -> Stamp | None:
    if FIRST_SERIAL <= number <= LAST_SERIAL:
        return _stamp_of_serial(number)
    if number % 1 == 0 and (19_000_101 <= number <= 20_991_231 or 19e12 <= number < 21e12):
        return _parsed(str(int(number))) if _COMPACT.fullmatch(str(int(number))) else None
    for per_second in (1, 1000):  # since 1970
        if 6e8 <= number / per_second < 4e9:
            moment = datetime.fromtimestamp(round(number / per_second), UTC)
            return Stamp({"": moment.date()}, since_midnight(moment.time())._replace(zone=UTC))
    return None


def _stamp_of_serial(number: float) -> Stamp:
    whole, fraction = divmod(number, 1)
    days = {"": date(1899, 12, 30) + timedelta(days=whole)}
    if not fraction:
        return Stamp(days)
    # Five decimals of a day are good to a second only.
    seconds, near_minute = fraction * 86_400, round(fraction * 1440) * 60
    is_whole_minute = abs(seconds - near_minute) < 1
    return Stamp(days, TimeOfDay(timedelta(seconds=near_minute if is_whole_minute else round(seconds))))
