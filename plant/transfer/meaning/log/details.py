"""Reads the details of an event from a row's cells, each by the type that it is declared with."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import assert_never
from unicodedata import normalize

from django.utils.translation import gettext as _

from plant.assets.names import tidy
from plant.downtime.details import (
    AnyDetail,
    DetailValue,
    Hours,
    LongText,
    Money,
    Number,
    ShortText,
    TextDetail,
    WholeNumber,
    YesNo,
)
from plant.downtime.models import DETAILS
from plant.pages import formats
from plant.transfer.cells.durations import seconds_in
from plant.transfer.cells.numbers import Numbers
from plant.transfer.choices import CellError, Choices, Findings
from plant.transfer.columns.log.fields import LOG_FIELDS
from plant.transfer.columns.mapping import Mapped
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.meaning.money import Amounts
from plant.transfer.meaning.rows import flag_in

from .durations import ask_unit

# The details that a row of totals may add up.
SUMMED_DETAILS = tuple(name for name, detail in DETAILS.items() if isinstance(detail, Money | Hours))


@dataclass(frozen=True, slots=True)
class _DetailColumn:
    name: str
    read: Callable[[list[Cell]], DetailValue]


class DetailReader:
    """Reads the details that the file has a column for.

    They are read in three groups, because the first problem in a row is the one that the user is told about.
    """

    def __init__(self, mapped: Mapped, choices: Choices, findings: Findings) -> None:
        self._mapped, self._choices, self._findings = mapped, choices, findings
        self._texts: list[_DetailColumn] = []
        self._numbers: list[_DetailColumn] = []
        self._durations: list[_DetailColumn] = []
        self._amounts: dict[str, Amounts] = {}
        for name, detail in DETAILS.items():
            if name in mapped.columns:
                self._add_column(detail)

    def texts(self, cells: list[Cell]) -> dict[str, DetailValue]:
        return {column.name: column.read(cells) for column in self._texts}

    def numbers(self, cells: list[Cell]) -> dict[str, DetailValue]:
        """Read the numbers, the amounts of money, and the cells of yes or no."""
        return {column.name: column.read(cells) for column in self._numbers}

    def durations(self, cells: list[Cell]) -> dict[str, DetailValue]:
        return {column.name: column.read(cells) for column in self._durations}

    def currencies(self, cells: list[Cell], details: dict[str, DetailValue]) -> tuple[str, ...]:
        """Give the currencies in which the row writes its amounts. An amount of zero needs none."""
        currencies: tuple[str, ...] = ()
        for name, amounts in self._amounts.items():
            if details[name]:
                currencies += amounts.currencies(cells)
        return currencies

    def _add_column(self, detail: AnyDetail) -> None:
        name = detail.name
        match detail:
            case ShortText() | LongText():
                self._texts.append(_DetailColumn(name, partial(self._text, detail)))
            case WholeNumber():
                read_count = partial(self._whole_number, detail, self._numbers_under(name))
                self._numbers.append(_DetailColumn(name, read_count))
            case Number():
                read_number = partial(self._number, detail, self._numbers_under(name))
                self._numbers.append(_DetailColumn(name, read_number))
            case Money():
                self._amounts[name] = Amounts(self._mapped, name, self._choices, self._findings)
                self._numbers.append(_DetailColumn(name, self._amounts[name].rounded))
            case YesNo():
                self._numbers.append(_DetailColumn(name, partial(self._yes_or_no, name)))
            case Hours():
                read_hours = partial(self._hours, name, self._numbers_under(name))
                self._durations.append(_DetailColumn(name, read_hours))
            case _:
                assert_never(detail)

    def _numbers_under(self, name: str) -> Numbers:
        mapped = self._mapped
        mark = mapped.table.usual_decimal_mark
        return Numbers(mapped.label(name), mapped.cells(name), self._choices, self._findings, usual_mark=mark)

    def _text(self, detail: TextDetail, cells: list[Cell]) -> str:
        text = normalize("NFC", text_of(self._mapped.cell(cells, detail.name)))
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        if isinstance(detail, ShortText):
            text = tidy(text)
        if len(text) > detail.max_length:
            raise too_long(detail.name, detail.max_length)
        return text

    def _whole_number(self, detail: WholeNumber, numbers: Numbers, cells: list[Cell]) -> int | None:
        number = numbers.read(self._mapped.cell(cells, detail.name))
        if number is None:
            return None
        if not 0 <= number <= detail.at_most or number != int(number):
            problem = _(
                "“%(field)s” must be a whole number from 0 to %(most)s, but this cell reads as %(number)s."
            )
            facts = {"most": formats.exact(detail.at_most), "number": formats.exact(number)}
            raise CellError(problem % {"field": LOG_FIELDS[detail.name], **facts})
        return int(number)

    def _number(self, detail: Number, numbers: Numbers, cells: list[Cell]) -> float | None:
        number = numbers.read(self._mapped.cell(cells, detail.name))
        if number is None:
            return None
        if not detail.at_least <= float(number) <= detail.at_most:
            problem = _("“%(field)s” must be a number from %(least)s to %(most)s.")
            least, most = formats.exact(detail.at_least), formats.exact(detail.at_most)
            raise CellError(problem % {"field": LOG_FIELDS[detail.name], "least": least, "most": most})
        return float(number)

    def _yes_or_no(self, name: str, cells: list[Cell]) -> bool:
        return bool(flag_in(self._mapped.cell(cells, name)))

    def _hours(self, name: str, numbers: Numbers, cells: list[Cell]) -> float | None:
        seconds = seconds_in(self._mapped.cell(cells, name), numbers, partial(self._unit_under, name))
        return None if seconds is None else seconds / 3600

    def _unit_under(self, name: str) -> str:
        """The unit of a bare number: the header's, or the user's, or that of the stop's own duration."""
        unit = self._mapped.columns[name].unit or self._choices.unit or self._findings.settled.get("unit")
        if not unit:
            ask_unit(self._mapped, name, self._findings)
        return str(unit)


def too_long(field: str, max_length: int) -> CellError:
    problem = _("“%(field)s” is longer than %(most)s characters.")
    return CellError(problem % {"field": LOG_FIELDS[field], "most": max_length})
