"""Dates, whose order of day and month is told from all the dates in the file."""

import functools
import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from django.utils import timezone
from django.utils.translation import gettext as _

from plant.transfer.choices import DATE_ORDERS, CellError, Choices, Findings, Question, UnsettledError, quoted
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import WEEKDAYS, fold, is_empty, month_named

from .times import TimeOfDay, elapsed_in, plain, range_in, time_in

_AFTER = r"(?:(?:\s*[,@]\s*|\s+-\s+|[t\s_]|\s(?:at|jam|pukul|um|à|às|a las)\s)(?P<rest>\d.*))?"
_NUMERIC = re.compile(
    r"(?P<a>\d{1,4})(?P<mark>[-/. ])\s?(?P<b>\d\d?)[-/. ]\s?(?P<c>\d{4}|\d\d?)\.?" + _AFTER, re.ASCII
)
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_GAP = r"(?:\sde\s|[-/.,\s]*)"
_NAMED = [
    re.compile(rf"{_DAY}{_GAP}{_NAME}{_GAP}'?(?P<year>\d{{4}}|\d\d){_AFTER}"),
    re.compile(rf"{_NAME}{_GAP}{_DAY}[-/.,\s]+(?P<year>\d{{4}}|\d\d){_AFTER}"),
    re.compile(rf"(?P<year>\d{{4}}){_GAP}{_NAME}{_GAP}{_DAY}{_AFTER}"),
]
_DATE_AND_TIME = re.compile(r"(\d{1,4}[-/.]\d\d?[-/.]\d{2,4})[ T](\d\d?:\d\d(?::\d\d)?)", re.ASCII)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t ]?(\d\d):?(\d\d)(?::?(\d\d))?(z?))?", re.ASCII)
_SERIALS = (18_264, 73_050)  # 1950 to 2099, in a spreadsheet's count of days
FEWEST_FOR_SWAP = 4


class Stamp(NamedTuple):
    """A date, and perhaps a time, before the order of day and month is known."""

    # The day under each order in which it is one. The key is empty where the order is not in doubt.
    days: dict[str, date]
    time: TimeOfDay | None = None
    # The end of a range of times.
    until: TimeOfDay | None = None
    # Of a date such as 24/03/14, which is seldom meant so.
    year_first: date | None = None


def _date(year: int, month: int, day: int) -> date | None:
    if year < 100:
        year += 2000 if 2000 + year <= timezone.now().year + 10 else 1900
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _with_time(days: dict[str, date | None], rest: str | None) -> Stamp | None:
    valid = {order: day for order, day in days.items() if day}
    if not rest:
        return Stamp(valid)
    # After a date, "10:00-05:00" is an offset only in the ISO form.
    times, single = range_in(rest), time_in(rest)
    if single and (not times or ("" in days and " " not in rest and "." not in rest[:5])):
        return Stamp(valid, single)
    return Stamp(valid, *times) if times else None


def _stamp_in(text: str) -> Stamp | None:
    # Dates and times each repeat far more often than they do together, so they are looked up apart.
    if (
        (match := _DATE_AND_TIME.fullmatch(text))
        and (stamp := _parsed(match[1]))
        and (when := time_in(match[2]))
    ):
        return stamp._replace(time=when)
    return _parsed(text)


@functools.lru_cache(maxsize=16_384)
def _parsed(text: str) -> Stamp | None:
    text = plain(text)
    first, *others = re.split(r"[,.]?\s+|,", text, maxsplit=1)
    if others and fold(first) in WEEKDAYS:
        text = others[0]
    if match := _NUMERIC.fullmatch(text):
        a, b, c = (int(match[part]) for part in "abc")
        if len(match["a"]) == 4:
            return _with_time({"": _date(a, b, c)}, match["rest"])
        if len(match["c"]) == 1:
            return None
        days = {"dmy": _date(c, b, a), "mdy": _date(c, a, b)}
        year_first = _date(a, b, c) if len(match["a"]) == len(match["c"]) == 2 else None
        if match["mark"] == "-":
            days["ymd"] = year_first
        stamp = _with_time(days, match["rest"])
        return stamp and stamp._replace(year_first=year_first)
    for pattern in _NAMED:
        if (match := pattern.fullmatch(text)) and (month := month_named(match["name"])):
            return _with_time({"": _date(int(match["year"]), month, int(match["day"]))}, match["rest"])
    if match := _COMPACT.fullmatch(text):
        rest = match[4] and f"{match[4]}:{match[5]}:{match[6] or '00'}{match[7]}"
        return _with_time({"": _date(int(match[1]), int(match[2]), int(match[3]))}, rest)
    if re.fullmatch(r"\d{5,13}([.,]\d+)?", text, re.ASCII):
        return _stamp_of_number(float(text.replace(",", ".")))
    return None


def _stamp_of_number(number: float) -> Stamp | None:
    if _SERIALS[0] <= number <= _SERIALS[1]:
        moment = datetime.combine(date(1899, 12, 30), time.min) + timedelta(days=number)
        # Five decimals of a day are good to a second only.
        near_minute = timedelta(minutes=round(number % 1 * 1440))
        if abs(timedelta(days=number % 1) - near_minute) < timedelta(seconds=1):
            return Stamp(
                {"": date(1899, 12, 30) + timedelta(days=int(number))},
                TimeOfDay(near_minute) if number % 1 else None,
            )
        return stamp_of(moment)
    if 19_000_101 <= number <= 20_991_231 and number % 1 == 0:
        return _stamp_in(str(int(number)))
    for per_second in (1, 1000):  # since 1970
        if 6e8 <= number / per_second < 4e9:
            moment = datetime.fromtimestamp(round(number / per_second), UTC)
            return Stamp({"": moment.date()}, TimeOfDay(_since_midnight(moment), UTC))
    return None


def _since_midnight(moment: datetime) -> timedelta:
    return timedelta(
        hours=moment.hour, minutes=moment.minute, seconds=round(moment.second + moment.microsecond / 1e6)
    )


def stamp_of(cell: Cell) -> Stamp | None:
    """None for a cell that does not have the form of a date."""
    if isinstance(cell, str):
        return _stamp_in(cell) if len(cell) < 60 else None
    if isinstance(cell, float):
        return _stamp_of_number(cell)
    if not isinstance(cell, date) or elapsed_in(cell) is not None:
        return None
    return (
        Stamp({"": cell.date()}, TimeOfDay(_since_midnight(cell)))
        if isinstance(cell, datetime)
        else Stamp({"": cell})
    )


def _seem_year_first(cells: set[Cell]) -> bool:
    """Whether they lie far closer together when read so."""
    ways: dict[str, set[date]] = {"ymd": set(), "usual": set()}
    for cell in cells:
        if isinstance(cell, str) and (stamp := stamp_of(cell)) and stamp.days and "" not in stamp.days:
            if stamp.year_first is None:
                return False
            ways["ymd"].add(stamp.year_first)
            ways["usual"].add(next(iter(stamp.days.values())))
    return len(ways["ymd"]) > 2 and 3 * (max(ways["ymd"]) - min(ways["ymd"])) < max(ways["usual"]) - min(
        ways["usual"]
    )


class Dates:
    """Reads the dates of a file."""

    def __init__(self, cells: Iterable[Cell], choices: Choices, findings: Findings) -> None:
        self._choices, self._findings = choices, findings
        # The orders under which all the dates that are text are dates.
        possible = set(DATE_ORDERS)
        real_days, in_doubt = set(), False
        distinct = set(cells)
        self._year_first = choices.date_order == "ymd" or _seem_year_first(distinct)
        for cell in distinct:
            if isinstance(cell, date) and cell.year > 1904:
                real_days.add((cell.year, cell.month, cell.day))
            elif (stamp := self._stamp(cell)) and stamp.days and "" not in stamp.days:
                possible &= set(stamp.days)
                in_doubt = in_doubt or len(set(stamp.days.values())) > 1
        self._order = choices.date_order or (next(iter(possible)) if len(possible) == 1 else "")
        self._possible = possible
        if self._order:
            findings.settled["date_order"] = self._order
        self._swapped = choices.date_cells == "swapped"
        telling = [day for _year, month, day in real_days if day != month]
        if len(possible) == 1 and not in_doubt and len(telling) >= FEWEST_FOR_SWAP and max(telling) <= 12:
            self._ask_about_swap()

    def read(self, cell: Cell) -> tuple[date, Stamp] | None:
        if is_empty(cell):
            return None
        stamp = self._stamp(cell)
        if stamp is None or not stamp.days:
            raise CellError(_("%(value)s is not a date.") % {"value": quoted(text_of(cell))})
        if day := stamp.days.get(""):
            swap = self._swapped and isinstance(cell, date) and day.day <= 12
            return date(day.year, day.day, day.month) if swap else day, stamp
        if not self._order and len(set(stamp.days.values())) == 1:
            return next(iter(stamp.days.values())), stamp
        if day := stamp.days.get(self._order or self._order_in_doubt(text_of(cell), stamp)):
            return day, stamp
        problem = _("%(value)s is not a date in the order of the others (%(order)s).")
        raise CellError(problem % {"value": quoted(text_of(cell)), "order": self._order})

    def _stamp(self, cell: Cell) -> Stamp | None:
        stamp = stamp_of(cell)
        if self._year_first and stamp and stamp.year_first:
            return stamp._replace(days={**stamp.days, "ymd": stamp.year_first})
        return stamp

    def _order_in_doubt(self, text: str, stamp: Stamp) -> str:
        remembered = self._choices.remembered.get("date_order")
        if remembered in self._possible:
            self._order = self._findings.settled["date_order"] = str(remembered)
            return self._order
        question = _("In which order are day and month in %(value)s?") % {"value": quoted(text)}
        self._findings.ask(Question("date_order", question, "date_order", options=tuple(stamp.days)))
        raise UnsettledError

    def _ask_about_swap(self) -> None:
        if not self._choices.date_cells:
            question = _(
                "Dates after the 12th are text, and the others are real dates. A spreadsheet does that when it "
                "expects day and month the other way round, and then the real dates are wrong. Are they?"
            )
            self._findings.ask(Question("date_order", question, "date_cells", options=("swapped", "right")))
