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
# Days come before it as in "1 day, 2:30:00", as in Oracle's "+01 02:30:00", or as in .NET's "1.02:30:00".
_CLOCK = re.compile(
    r"(?P<sign>[-+]?)"
    r"(?:(?P<days>[0-9]{1,9})(?: ?(?P<day_word>[^\W\d]+)\.?,? |[ .](?=[0-9]{2}:[0-9]{2}:)))?"
    r"(?P<hours>[0-9]{1,6}):(?P<minutes>[0-5][0-9])(?::(?P<seconds>[0-5][0-9])(?:[.,][0-9]+|:[0-9]{3})?)?"
    r"(?: ?(?P<hour_word>[^\W\d]+)\.?)?"
)
_AMOUNT = r"[0-9]{1,9}(?:[.,][0-9]+)?"
# Years and months have no fixed length, so only none of them will do.
_ISO = re.compile(
    rf"(?P<sign>-?)p(?=.*[0-9])(?:0y)?(?:0m)?(?:(?P<weeks>{_AMOUNT})w)?(?:(?P<days>{_AMOUNT})d)?"
    rf"(?:t(?:(?P<hours>{_AMOUNT})h)?(?:(?P<minutes>{_AMOUNT})m)?(?:(?P<seconds>{_AMOUNT})s)?)?"
)
_PART = re.compile(r"(-?[0-9][0-9.,]*)\s*([^\W\d]*)(?:\(s\))?\.?[\s,]*")


def is_duration(cell: Cell) -> bool:
    if is_number(cell) or elapsed_in(cell) is not None:
        return True
    if not isinstance(cell, str) or len(cell) >= MAX_LENGTH:
        return False
    return _fixed_seconds(cell) is not None or bool(_parts(cell))


def seconds_in(cell: Cell, numbers: Numbers, unit: Callable[[], str]) -> int | None:
    """`unit` is called only for a bare number above zero, since only that needs one."""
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
    if (elapsed := elapsed_in(cell)) is not None:
        return elapsed.total_seconds()
    if not is_duration(cell):
        raise CellError(_("%(value)s is not a length of time.") % {"value": quoted(text_of(cell))})
    if (seconds := _fixed_seconds(str(cell))) is not None:
        return seconds
    total = Decimal()
    for number, name in _parts(str(cell)):
        total += (numbers.read(number) or 0) * SECONDS_IN[name]
    return total


@functools.lru_cache(maxsize=8192)
def _fixed_seconds(text: str) -> float | None:
    """Of the forms that need no decimal mark from the rest of the column, such as 1:30 and PT1H30M."""
    text = plain(text)
    match = _CLOCK.fullmatch(text) or _ISO.fullmatch(text)
    if match is None:
        return None
    found = match.groupdict()
    for group, name in (("day_word", "days"), ("hour_word", "hours")):
        if found.get(group) and UNITS_IN_CELLS.get(fold(found[group])) != name:
            return None
    seconds = 0.0
    for name, length in {**SECONDS_IN, "weeks": 7 * SECONDS_IN["days"]}.items():
        seconds += float((found.get(name) or "0").replace(",", ".")) * length
    return -seconds if match["sign"] == "-" else seconds


@functools.lru_cache(maxsize=8192)
def _parts(text: str) -> tuple[tuple[str, str], ...]:
    """The numbers and units in text such as "2 jam 30 menit" or "1h30"."""
    text = " ".join(word for word in plain(text).split() if word not in AND)
    if _PART.sub("", text):
        return ()
    written = _PART.findall(text)
    units = [UNITS_IN_CELLS.get(fold(word)) for _number, word in written]
    parts: list[tuple[str, str]] = []
    for place, ((number, word), unit) in enumerate(zip(written, units, strict=True)):
        if word == "j" and units.count("hours") > 1:  # in "1j 4h", the j is a French day
            unit = "days"
        elif not word and parts and parts[-1][1] == "hours" and place == len(written) - 1:
            unit = "minutes"
        if unit is None:
            return ()
        parts.append((number, unit))
    return tuple(parts)
