"""One thing on an import's preview that the user can set, and the words for its options."""

import hashlib
from dataclasses import dataclass

from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from plant.downtime.models import Kind
from plant.transfer.choices import ALL_SHEETS, SKIP

from .example_rows import Examples

# The value of an option, and its label.
Option = tuple[str, StrOrPromise]

# For each choice, the labels of its options.
LABELS: dict[str, dict[str, StrOrPromise]] = {
    "sheet": {ALL_SHEETS: gettext_lazy("All the sheets that hold this kind of log")},
    "date_order": {
        "dmy": gettext_lazy("Day first: 31/12/2024"),
        "mdy": gettext_lazy("Month first: 12/31/2024"),
        "ymd": gettext_lazy("Year first: 24-12-31"),
    },
    "date_cells": {
        "swapped": gettext_lazy("Yes: turn their day and month round"),
        "right": gettext_lazy("No: they are right"),
    },
    "unit": {
        "hours": gettext_lazy("Hours"),
        "minutes": gettext_lazy("Minutes"),
        "days": gettext_lazy("Days"),
        "seconds": gettext_lazy("Seconds"),
    },
    "decimal": {
        "point": gettext_lazy("A decimal point: 1,234.5"),
        "comma": gettext_lazy("A decimal comma: 1.234,5"),
    },
    "kinds": {**dict(Kind.choices), SKIP: gettext_lazy("Leave these rows out")},
    "encoding": {
        "cp1252": gettext_lazy("Western European"),
        "cp1250": gettext_lazy("Central European"),
        "cp1251": gettext_lazy("Cyrillic"),
        "cp1254": gettext_lazy("Turkish"),
        "cp874": gettext_lazy("Thai"),
        "gb18030": gettext_lazy("Chinese"),
        "cp932": gettext_lazy("Japanese"),
        "cp949": gettext_lazy("Korean"),
    },
}


@dataclass(frozen=True)
class Control:
    """A list to choose from, or a box to type in."""

    # A choice, or a choice and a key with a colon between.
    name: str
    label: str
    value: str
    # None for a box to type in.
    options: list[Option] | None = None
    hint: str = ""
    examples: Examples | None = None
    # For a code of the kind column, how many rows have it.
    count: int = 0
    # For a column that is not read, the label of the field that it may hold.
    guess: str = ""

    @property
    def id(self) -> str:
        """An id for the page. The name cannot serve, because it may hold any text from the file."""
        return "c" + hashlib.sha256(self.name.encode()).hexdigest()[:10]
