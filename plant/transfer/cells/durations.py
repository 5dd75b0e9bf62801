"""How long a stop lasted."""

import functools
import re
from collections.abc import Callable
from decimal import Decimal

from django.utils.translation import gettext as _

from plant.transfer.choices import SECONDS_IN, CellError, quoted
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import AND, UNITS_IN_CELLS, fold, is_empty

from .numbers import Numbers, is_number
from .times import elapsed_in, plain

MAX_SECONDS = 100_000 * 3600
MAX_LENGTH = 60
_SECONDS_IN_FIXED_FORMS = SECONDS_IN | {"weeks": 7 * SECONDS_IN["days"]}
# Hours and minutes. Days may come first, as in "1 day, 2:30:00", Oracle's "+01 02:30:00" or .NET's "1.02:30:00".
_CLOCK = re.compile(
    r"(?P<sign>[-+]?)"
    r"(?:(?P<days>[0-9]{1,9})(?: ?(?P<day_word>[^\W\d]+)\.?,? |[ .](?=[0-9]{2}:[0-9]{2}:)))?"
    r"(?P<hours>[0-9]{1,6}):(?P<minutes>[0-5][0-9])(?::(?P<seconds>[0-5][0-9])(?:[.,][0-9]+|:[0-9]{3})?)?"
    r"(?: ?(?P<hour_word>[^\W\d]+)\.?)?"
)
_AMOUNT = r"[0-9]{1,9}(?:[.,][0-9]+)?"
# ISO 8601, as in PT1H30M. Years and months have no fixed length, so they must be zero.
_ISO = re.compile(
    rf"(?P<sign>-?)p(?=.*[0-9])(?:0y)?(?:0m)?(?:(?P<weeks>{_AMOUNT})w)?(?:(?P<days>{_AMOUNT})d)?"
    rf"(?:t(?:(?P<hours>{_AMOUNT})h)?(?:(?P<minutes>{_AMOUNT})m)?(?:(?P<seconds>{_AMOUNT})s)?)?"
)
_AMOUNT_WITH_UNIT = re.compile(r"(-?[0-9][0-9.,]*)\s*([^\W\d]*)(?:\(s\))?\.?[\s,]*")


def is_duration(cell: Cell) -> bool:
    """Whether the cell can be a length of time.

    >>> is_duration("2 jam 30 menit"), is_duration("1:30"), is_duration("belt torn")
    (True, True, False)
    """
    if is_number(cell) or elapsed_in(cell) is not None:
        return True
    if not isinstance(cell, str) or len(cell) >= MAX_LENGTH:
        return False
    return _fixed_seconds(cell) is not None or bool(_amounts_with_units(cell))


def seconds_in(cell: Cell, numbers: Numbers, unit: Callable[[], str]) -> int | None:
    """The duration in a cell, or None if the cell is empty.

    `unit` gives the unit of the column. It may ask the user, so it is called only for a bare number above zero.
    """
    if is_empty(cell):
        return None
    seconds = _seconds(cell, numbers, unit)
    if seconds < 0:
        raise CellError(_("The duration %(value)s is negative.") % {"value": quoted(text_of(cell))})
    if seconds > MAX_SECONDS:
        problem = _("The duration %(value)s is more than ten years.")
        raise CellError(problem % {"value": quoted(text_of(cell))})
    return round(seconds)


def _seconds(cell: Cell, numbers: Numbers, unit: Callable[[], str]) -> float | Decimal:
    if is_number(cell):
        amount = numbers.read(cell) or Decimal()
        return amount * SECONDS_IN[unit()] if amount > 0 else amount
    elapsed = elapsed_in(cell)
    if elapsed is not None:
        return elapsed.total_seconds()
    if not is_duration(cell):
        raise CellError(_("%(value)s is not a length of time.") % {"value": quoted(text_of(cell))})
    seconds = _fixed_seconds(str(cell))
    if seconds is not None:
        return seconds
    total = Decimal()
    for number, name in _amounts_with_units(str(cell)):
        total += (numbers.read(number) or 0) * SECONDS_IN[name]
    return total


@functools.lru_cache(maxsize=8192)
def _fixed_seconds(text: str) -> float | None:
    """Reads the forms that need no decimal mark from the rest of the column. Other text gives None.

    >>> _fixed_seconds("1:30"), _fixed_seconds("PT1H30M")
    (5400.0, 5400.0)
    """
    text = plain(text)
    match = _CLOCK.fullmatch(text) or _ISO.fullmatch(text)
    if match is None:
        return None
    found = match.groupdict()
    for group, name in (("day_word", "days"), ("hour_word", "hours")):
        if found.get(group) and UNITS_IN_CELLS.get(fold(found[group])) != name:
            return None
    seconds = 0.0
    for name, length in _SECONDS_IN_FIXED_FORMS.items():
        if found.get(name):
            seconds += float(found[name].replace(",", ".")) * length
    return -seconds if match["sign"] == "-" else seconds


@functools.lru_cache(maxsize=8192)
def _amounts_with_units(text: str) -> tuple[tuple[str, str], ...]:
    """Each number in the text with its unit, or nothing if the text holds anything else.

    >>> _amounts_with_units("1h30")
    (('1', 'hours'), ('30', 'minutes'))
    """
    text = " ".join(word for word in plain(text).split() if word not in AND)
    if _AMOUNT_WITH_UNIT.sub("", text):
        return ()
    written = _AMOUNT_WITH_UNIT.findall(text)
    units = _units_of([word for _number, word in written])
    amounts = []
    for (number, _word), unit in zip(written, units, strict=True):
        if unit is None:
            return ()
        amounts.append((number, unit))
    return tuple(amounts)


def _units_of(words: list[str]) -> list[str | None]:
    units = [UNITS_IN_CELLS.get(fold(word)) for word in words]
    # A "j" is an Indonesian hour, but beside other hours, as in "1j 4h", it is a French day.
    if units.count("hours") > 1:
        for index, word in enumerate(words):
            if word == "j":
                units[index] = "days"
    # A last number without a unit, after hours, is minutes.
    if len(words) > 1 and not words[-1] and units[-2] == "hours":
        units[-1] = "minutes"
    return units
