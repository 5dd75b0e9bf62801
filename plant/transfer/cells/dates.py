"""Dates, whose order of day and month is told from all the dates in the file."""

from collections.abc import Iterable
from datetime import date, datetime

from django.utils.translation import gettext as _

from plant.transfer.choices import DATE_ORDERS, CellError, Choices, Findings, Question, UnsettledError, quoted
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import is_empty

from .stamps import CERTAIN, Stamp, stamp_of, without_time
from .times import LAST_YEAR_OF_A_DURATION, MIDNIGHT

__all__ = ["Dates", "Stamp", "stamp_of"]

MIN_DATES_FOR_SWAP = 4
# Where a database cannot leave a date empty, it writes the first or the last day that it knows.
_FIRST_DAYS = {date(1753, 1, 1), date(1899, 12, 30), date(1899, 12, 31), date(1900, 1, 1)}


class Dates:
    """Reads the dates of a file. One date such as 13/04/2024 tells the order of all the others.

    >>> dates = Dates(["03/04/2024", "13/04/2024"], Choices(), Findings())
    >>> day, _stamp = dates.read("03/04/2024")
    >>> day
    datetime.date(2024, 4, 3)
    """

    def __init__(self, cells: Iterable[Cell], choices: Choices, findings: Findings) -> None:
        self._choices = choices
        self._findings = findings
        self._is_swapped = choices.date_cells == "swapped"
        texts, real_days = _texts_and_real_days(cells)
        stamps = _stamps_with_open_order(texts)
        self._is_year_first = choices.date_order == "ymd" or _seem_year_first(stamps)

        # The orders under which every date that is written as text is a valid date.
        self._possible_orders = set(DATE_ORDERS)
        has_ambiguous_text = False
        for stamp in stamps:
            days = self._days_of(stamp)
            if days:
                self._possible_orders &= days.keys()
            if len(set(days.values())) > 1:
                has_ambiguous_text = True

        self._order = choices.date_order or self._only_possible_order()
        if self._order:
            findings.settled["date_order"] = self._order
        if self._only_possible_order() and not has_ambiguous_text and _seem_swapped(real_days):
            self._ask_about_swap()

    def read(self, cell: Cell) -> tuple[date, Stamp] | None:
        """The cell's day, and its stamp, which may hold a time. None if the cell stands for no date."""
        if is_empty(cell):
            return None
        stamp = stamp_of(cell)
        days = self._days_of(stamp) if stamp else {}
        if stamp is None or not days:
            raise CellError(_("%(value)s is not a date.") % {"value": quoted(text_of(cell))})
        day = days.get(CERTAIN) or days.get(self._order)
        if not _is_ordinary(day) and _stands_for_no_date(stamp):
            return None
        if day is None:
            return self._day_in_other_order(text_of(cell), days), stamp
        if self._is_swapped:
            day = _swapped_back(day, cell)
        return day, stamp

    def _only_possible_order(self) -> str:
        if len(self._possible_orders) != 1:
            return ""
        [order] = self._possible_orders
        return order

    def _days_of(self, stamp: Stamp) -> dict[str, date]:
        if self._is_year_first and stamp.year_first:
            return stamp.days | {"ymd": stamp.year_first}
        return stamp.days

    def _day_in_other_order(self, text: str, days: dict[str, date]) -> date:
        """The day of a date that the file's order does not fit, or of one in a file whose order is unknown."""
        different_days = set(days.values())
        if not self._order and len(different_days) == 1:
            return different_days.pop()
        order = self._order or self._remembered_order_or_ask(text, days)
        if order in days:
            return days[order]
        problem = _(
            "%(value)s is not a date in the order of day and month that the other dates have (%(order)s)."
        )
        raise CellError(problem % {"value": quoted(text), "order": self._order})

    def _remembered_order_or_ask(self, text: str, days: dict[str, date]) -> str:
        remembered = self._choices.remembered.get("date_order", "")
        if remembered in self._possible_orders:
            self._order = self._findings.settled["date_order"] = remembered
            return remembered
        question = _("In which order are day and month in %(value)s?") % {"value": quoted(text)}
        self._findings.ask(Question("date_order", question, "date_order", options=tuple(days)))
        raise UnsettledError

    def _ask_about_swap(self) -> None:
        if self._choices.date_cells:
            return
        question = _(
            "In this file, the dates after the 12th of a month are stored as text, and the others as real"
            " dates. This happens when a spreadsheet mixes up day and month, and then the real dates are "
            "wrong. Are their day and month swapped?"
        )
        self._findings.ask(Question("date_order", question, "date_cells", options=("swapped", "right")))


def _texts_and_real_days(cells: Iterable[Cell]) -> tuple[set[str], set[date]]:
    """The different texts, and the days of the cells that a workbook stores as dates."""
    texts, real_days = set(), set()
    for cell in cells:
        if isinstance(cell, str):
            texts.add(without_time(cell))
        elif isinstance(cell, date) and cell.year > LAST_YEAR_OF_A_DURATION:
            real_days.add(cell.date() if isinstance(cell, datetime) else cell)
    return texts, real_days


def _stamps_with_open_order(texts: Iterable[str]) -> list[Stamp]:
    """The dates such as 03/04/2024, whose form does not show the order of day and month."""
    stamps = []
    for text in texts:
        stamp = None if is_empty(text) else stamp_of(text)
        if stamp and CERTAIN not in stamp.days and not _stands_for_no_date(stamp):
            stamps.append(stamp)
    return stamps


def _is_ordinary(day: date | None) -> bool:
    return day is not None and 1900 < day.year < 9999


def _stands_for_no_date(stamp: Stamp) -> bool:
    days = set(stamp.days.values())
    if date.max in days:
        return True
    return not days.isdisjoint(_FIRST_DAYS) and stamp.time in (None, MIDNIGHT)


def _seem_year_first(stamps: list[Stamp]) -> bool:
    """Whether dates such as 24/03/14 lie far closer together when the first number is taken as the year."""
    year_first, usual = set(), set()
    for stamp in stamps:
        if not stamp.days:
            continue
        if stamp.year_first is None:
            return False
        year_first.add(stamp.year_first)
        usual.add(next(iter(stamp.days.values())))
    return len(year_first) > 2 and 3 * (max(year_first) - min(year_first)) < max(usual) - min(usual)


def _seem_swapped(real_days: set[date]) -> bool:
    """A spreadsheet that mixes up day and month can only make dates whose day is 12 or less."""
    days_of_month = [day.day for day in real_days if day.day != day.month]
    return len(days_of_month) >= MIN_DATES_FOR_SWAP and max(days_of_month) <= 12


def _swapped_back(day: date, cell: Cell) -> date:
    if isinstance(cell, date) and day.day <= 12:
        return date(day.year, day.day, day.month)
    return day
