"""How long a stop lasted."""

import re
from collections.abc import Callable
from decimal import Decimal

from django.utils.translation import gettext as _

from plant.transfer.choices import SECONDS_IN, CellError, quoted
from plant.transfer.formats.sheets import Cell, text_of
from plant.transfer.vocabulary import UNITS, fold, is_empty

from .numbers import Numbers, is_number
from .times import elapsed_in, plain

LONGEST_SECONDS = 100_000 * 3600
_CLOCK = re.compile(
    r"(-?)(?:(\d{1,5}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?(?: ?h)?", re.ASCII
)
_PART = re.compile(r"(-?[0-9][0-9.,]*)\s*([^\W\d]*)\.?[\s,]*")


def _parts(text: str) -> list[tuple[str, str]]:
    """The numbers and units in text such as "2 jam 30 menit" or "1h30"."""
    text = plain(text)
    parts = _PART.findall(text)
    if not parts or _PART.sub("", text):
        return []
    units = [UNITS.get(fold(word)) for _number, word in parts]
    if units.count("hours") > 1:  # in "1j 4h", the j is a French day
        units = ["days" if word == "j" else unit for (_number, word), unit in zip(parts, units, strict=True)]
    if units[-2:] == ["hours", None] and not parts[-1][1]:
        units[-1] = "minutes"
    return (
        [(number, str(unit)) for (number, _word), unit in zip(parts, units, strict=True)]
        if all(units)
        else []
    )


def is_duration(cell: Cell) -> bool:
    if is_number(cell) or elapsed_in(cell) is not None:
        return True
    return isinstance(cell, str) and len(cell) < 60 and bool(_CLOCK.fullmatch(cell) or _parts(cell))


def seconds_in(cell: Cell, numbers: Numbers, unit: Callable[[], str]) -> int | None:
    """`unit` is called only for a bare number other than zero, since only that needs one."""
    if is_empty(cell):
        return None
    seconds: float | Decimal
    if (elapsed := elapsed_in(cell)) is not None:
        seconds = elapsed.total_seconds()
    elif is_number(cell):
        amount = numbers.read(cell) or Decimal()
        seconds = amount * SECONDS_IN[unit()] if amount > 0 else amount.min(-1) if amount else 0
    elif not is_duration(cell):
        raise CellError(_("%(value)s is not a length of time.") % {"value": quoted(text_of(cell))})
    elif clock := _CLOCK.fullmatch(str(cell)):
        days, hours, minutes, rest = (int(part or 0) for part in clock.groups()[1:])
        seconds = (((days * 24 + hours) * 60 + minutes) * 60 + rest) * (-1 if clock[1] else 1)
    else:
        seconds = sum((numbers.read(number) or 0) * SECONDS_IN[name] for number, name in _parts(str(cell)))
    if seconds < 0:
        raise CellError(_("The duration %(value)s is negative.") % {"value": quoted(text_of(cell))})
    if seconds > LONGEST_SECONDS:
        raise CellError(
            _("The duration %(value)s is more than ten years.") % {"value": quoted(text_of(cell))}
        )
    return round(seconds)
