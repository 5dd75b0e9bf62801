"""Turns the posted form of an import's preview into choices."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.transfer.cells.numbers import MARKS
from plant.transfer.choices import BY_KEY, DATE_ORDERS, NOW, SECONDS_IN, Choices

# The value of a question that has not been answered.
OPEN = "?"
# The control of a column that is not read is named "use:" and the column's label. Its value is a field.
USE = "use"
# The choices that hold one text.
TEXT_CHOICES = ("site", "asset", "encoding", "sheet", "date_order", "date_cells", "unit", "decimal")
MAX_ANSWER_LENGTH = 250
Posted = Mapping[str, Any]


def with_changes(choices: Choices, posted: Posted) -> Choices:
    """A copy of the choices, with the value of each control that the user has changed."""
    changes = _changed_controls(posted)
    choices = choices.copy()
    if changes.keys() & {"sheet", "header_row", "encoding"}:
        # Another sheet, header or encoding gives other columns.
        choices = replace(choices, columns={}, header_row=None)
        changes = {name: value for name, value in changes.items() if not name.startswith("columns:")}
    if "sheet" in changes:
        changes.pop("header_row", None)
    _apply(changes, choices)
    _free_columns_given_away(changes, choices)
    return choices


def _changed_controls(posted: Posted) -> dict[str, str]:
    """The new value of each control that differs from what the page showed, by the name of its choice."""
    changes = {}
    for name, shown in _json_in(posted, "shown").items():
        if name not in posted or posted[name] in (shown, OPEN):
            continue
        value = str(posted[name]).strip()
        choice, _colon, label = name.partition(":")
        if choice == USE:
            changes[f"columns:{value}"] = label
        else:
            changes[name] = value
    return changes


def with_confirmation(choices: Choices, posted: Posted) -> Choices:
    """A copy of the choices, with the proposed answers and the answers beside the Import button."""
    confirmed = choices.copy()
    records_until = _records_until(posted)
    proposed = _json_in(posted, "proposed")
    _apply({name: str(value) for name, value in proposed.items()}, confirmed)
    confirmed.records_until = records_until
    confirmed.new_span = "new_span" in posted
    confirmed.skip_rejected = "skip_rejected" in posted
    return confirmed


def _records_until(posted: Posted) -> str:
    if "records" not in posted:
        return ""
    if posted["records"] == NOW:
        return NOW
    try:
        return date.fromisoformat(posted.get("records_until", "")).isoformat()
    except ValueError:
        raise ValidationError(_("Enter the last day that the records cover.")) from None


def without_confirmation(choices: Choices) -> Choices:
    """The choices without the answers beside the Import button."""
    return replace(choices, records_until="", new_span=False, skip_rejected=False)


def digest(choices: Choices) -> str:
    """A digest of the choices that decide how the rows are read. It shows whether the user has seen their preview."""
    deciding = json.dumps(without_confirmation(choices).as_dict(), sort_keys=True)
    return hashlib.sha256(deciding.encode()).hexdigest()


def _json_in(posted: Posted, field: str) -> dict[str, object]:
    """Reads a hidden field that has the names of controls with their values, as JSON."""
    try:
        return {str(name): value for name, value in dict(json.loads(posted.get(field, "{}"))).items()}
    except (ValueError, TypeError):
        return {}


def _apply(changes: dict[str, str], choices: Choices) -> None:
    """Sets each choice by the name of its control, and refuses values that no control offers."""
    for name, value in changes.items():
        if "\0" in name + value or len(value) > MAX_ANSWER_LENGTH:
            raise ValidationError(_("That answer is too long, or is not text."))
        _set_choice(choices, name, value)
    for name, allowed in (("date_order", DATE_ORDERS), ("unit", SECONDS_IN), ("decimal", MARKS)):
        if getattr(choices, name) not in ("", *allowed):
            raise ValidationError(_("That is not one of the answers."))


def _set_choice(choices: Choices, name: str, value: str) -> None:
    choice, _colon, key = name.partition(":")
    if choice in BY_KEY:
        getattr(choices, choice)[key] = value
    elif choice in TEXT_CHOICES:
        setattr(choices, choice, value)
    elif choice == "header_row":
        if not (value.isascii() and value.isdecimal()):
            raise ValidationError(_("The header row must be a row's number."))
        choices.header_row = int(value)


def _free_columns_given_away(changes: dict[str, str], choices: Choices) -> None:
    """Takes a column away from its earlier field, when the user gives it to another field."""
    given = {label for name, label in changes.items() if name.startswith("columns:") and label}
    for field, label in list(choices.columns.items()):
        if label in given and f"columns:{field}" not in changes:
            del choices.columns[field]
