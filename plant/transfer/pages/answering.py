"""What the form of an import's preview does to the choices when it is sent."""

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
# The control of a column that is not read has this before the column's label, and its value is a field.
USE = "use"
PLAIN = ("site", "asset", "encoding", "sheet", "date_order", "date_cells", "unit", "decimal")
MAX_LETTERS = 250
Posted = Mapping[str, Any]


def with_changes(choices: Choices, posted: Posted) -> Choices:
    """The choices, with each control that the user has changed."""
    changes: dict[str, str] = {}
    for name, shown in _listed_in(posted, "shown").items():
        if name in posted and posted[name] not in (shown, OPEN):
            value = str(posted[name]).strip()
            choice, _colon, label = name.partition(":")
            changes |= {f"columns:{value}": label} if choice == USE else {name: value}
    choices = Choices.from_dict(choices.as_dict())
    if changes.keys() & {"sheet", "header_row", "encoding"}:
        # The columns are other ones now.
        choices = replace(choices, columns={}, header_row=None)
        changes = {name: value for name, value in changes.items() if not name.startswith("columns:")}
    if "sheet" in changes:
        changes.pop("header_row", None)
    _apply(changes, choices)
    _free_columns_given_away(changes, choices)
    return choices


def with_confirmation(choices: Choices, posted: Posted) -> Choices:
    """With the proposed answers, and those beside the Import button. The preview has shown what they lead to."""
    until = ""
    if posted.get("records") == NOW:
        until = NOW
    elif "records" in posted:
        try:
            until = date.fromisoformat(posted.get("records_until", "")).isoformat()
        except ValueError:
            raise ValidationError(_("Enter the last day that the records cover.")) from None
    confirmed = Choices.from_dict(choices.as_dict())
    _apply({name: str(value) for name, value in _listed_in(posted, "proposed").items()}, confirmed)
    return replace(
        confirmed, records_until=until, new_span="new_span" in posted, skip_rejected="skip_rejected" in posted
    )


def without_confirmation(choices: Choices) -> Choices:
    return replace(choices, records_until="", new_span=False, skip_rejected=False)


def digest(choices: Choices) -> str:
    """Of what decides the rows."""
    deciding = json.dumps(without_confirmation(choices).as_dict(), sort_keys=True)
    return hashlib.sha256(deciding.encode()).hexdigest()


def _listed_in(posted: Posted, field: str) -> dict[str, Any]:
    """A hidden field has the names of controls with their values, as JSON."""
    try:
        return {str(name): value for name, value in dict(json.loads(posted.get(field, "{}"))).items()}
    except (ValueError, TypeError):
        return {}


def _apply(changes: dict[str, str], choices: Choices) -> None:
    for name, value in changes.items():
        if "\0" in name + value or len(value) > MAX_LETTERS:
            raise ValidationError(_("That answer is too long, or is not text."))
        choice, _colon, key = name.partition(":")
        if choice in BY_KEY:
            getattr(choices, choice)[key] = value
        elif choice in PLAIN:
            setattr(choices, choice, value)
        elif choice == "header_row":
            if not (value.isascii() and value.isdecimal()):
                raise ValidationError(_("The header row must be a row's number."))
            choices.header_row = int(value)
    for name, allowed in (("date_order", DATE_ORDERS), ("unit", SECONDS_IN), ("decimal", MARKS)):
        if getattr(choices, name) not in ("", *allowed):
            raise ValidationError(_("That is not one of the answers."))


def _free_columns_given_away(changes: dict[str, str], choices: Choices) -> None:
    """A column that is given to one field leaves another."""
    given = {label for name, label in changes.items() if name.startswith("columns:") and label}
    for field, label in list(choices.columns.items()):
        if label in given and f"columns:{field}" not in changes:
            del choices.columns[field]
