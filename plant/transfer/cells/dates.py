"""Dates, whose order of day and month is told from all the dates in the file."""

from collections.abc import Iterable
from datetime import date, datetime

from django.utils.translation import gettext as _

from plant.transfer.choices import DATE_ORDERS, CellError, Choices, Findings, Question, UnsettledError, quoted
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import is_empty

from .stamps import Stamp, stamp_of, without_time
from .times import LAST_YEAR_OF_A_DURATION, MIDNIGHT

__all__ = ["Dates", "Stamp", "stamp_of"]

MIN_DATES_FOR_SWAP = 4
# Where a database cannot leave a date empty, it writes the first or the last day that it knows.
_FIRST_DAYS = {date(1753, 1, 1), date(1899, 12, 30), date(1899, 12, 31), date(1900, 1, 1)}


def _stands_for_no_date(stamp: Stamp) -> bool:
    days = set(stamp.days.values())
    return date.max in days or (bool(days & _FIRST_DAYS) and stamp.time in (None, MIDNIGHT))


def _seem_year_first(stamps: list[Stamp]) -> bool:
    """Whether they lie far closer together when read so."""
    year_first, usual = set(), set()
    for stamp in stamps:
        if stamp.year_first is None:
            return False
        year_first.add(stamp.year_first)
        usual.add(next(iter(stamp.days.values())))
    return len(year_first) > 2 and 3 * (max(year_first) - min(year_first)) < max(usual) - min(usual)


def _evidence_in(cells: Iterable[Cell]) -> tuple[list[Stamp], set[date]]:
    """The dates in text whose order is open, and the days of a workbook's real dates."""
    texts, real_days = set(), set()
    for cell in cells:
        if isinstance(cell, str):
            texts.add(without_time(cell))
        elif isinstance(cell, date) and cell.year > LAST_YEAR_OF_A_DURATION:
            real_days.add(cell.date() if isinstance(cell, datetime) else cell)
    stamps = []
    for text in texts:
        stamp = None if is_empty(text) else stamp_of(text)
        if stamp and "" not in stamp.days and not _stands_for_no_date(stamp):
            stamps.append(stamp)
    return stamps, real_days


class Dates:
    """Reads the dates of a file."""

    def __init__(self, cells: Iterable[Cell], choices: Choices, findings: Findings) -> None:
        self._choices, self._findings = choices, findings
        self._swapped = choices.date_cells == "swapped"
        stamps, real_days = _evidence_in(cells)
        valid = [stamp for stamp in stamps if stamp.days]
        self._year_first = choices.date_order == "ymd" or _seem_year_first(valid)

        # The orders under which all the dates that are text are dates.
        self._possible = set(DATE_ORDERS)
        in_doubt = False
        for stamp in stamps:
            if days := self._days_of(stamp):
                self._possible &= days.keys()
                in_doubt = in_doubt or len(set(days.values())) > 1
        is_told = len(self._possible) == 1
        self._order = choices.date_order or (next(iter(self._possible)) if is_told else "")
        if self._order:
            findings.settled["date_order"] = self._order

        telling = [day.day for day in real_days if day.day != day.month]
        if is_told and not in_doubt and len(telling) >= MIN_DATES_FOR_SWAP and max(telling) <= 12:
            self._ask_about_swap()

    def read(self, cell: Cell) -> tuple[date, Stamp] | None:
        if is_empty(cell):
            return None
        stamp = stamp_of(cell)
        days = self._days_of(stamp) if stamp else {}
        if stamp is None or not days:
            raise CellError(_("%(value)s is not a date.") % {"value": quoted(text_of(cell))})
        day = days.get("") or days.get(self._order)
        if (day is None or not 1900 < day.year < 9999) and _stands_for_no_date(stamp):
            return None
        if day is None:
            return self._day_in_other_order(text_of(cell), days), stamp
        if self._swapped and isinstance(cell, date) and day.day <= 12:
            return date(day.year, day.day, day.month), stamp
        return day, stamp

    def _days_of(self, stamp: Stamp) -> dict[str, date]:
        if self._year_first and stamp.year_first:
            return {**stamp.days, "ymd": stamp.year_first}
        return stamp.days

    def _day_in_other_order(self, text: str, days: dict[str, date]) -> date:
        """Where the file's order is not known yet, or does not fit this date."""
        if not self._order and len(set(days.values())) == 1:
            return next(iter(days.values()))
        if day := days.get(self._order or self._order_in_doubt(text, days)):
            return day
        problem = _("%(value)s is not a date in the order of the others (%(order)s).")
        raise CellError(problem % {"value": quoted(text), "order": self._order})

    def _order_in_doubt(self, text: str, days: dict[str, date]) -> str:
        remembered = self._choices.remembered.get("date_order")
        if remembered in self._possible:
            self._order = self._findings.settled["date_order"] = str(remembered)
            return self._order
        question = _("In which order are day and month in %(value)s?") % {"value": quoted(text)}
        self._findings.ask(Question("date_order", question, "date_order", options=tuple(days)))
        raise UnsettledError

    def _ask_about_swap(self) -> None:
        if not self._choices.date_cells:
            question = _(
                "Dates after the 12th are text, and the others are real dates. A spreadsheet does that when it "
                "expects day and month the other way round, and then the real dates are wrong. Are they?"
            )
            self._findings.ask(Question("date_order", question, "date_cells", options=("swapped", "right")))
