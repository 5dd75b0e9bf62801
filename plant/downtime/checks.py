"""A system check, so that a field which is only half added to an event cannot go unnoticed."""

from collections.abc import Iterable
from typing import Any

from django.core import checks

from .models import DETAILS, Event

# These fields are no details. The form, the API, the export and the import each have code of their own for them.
SPECIAL_FIELDS = {
    "id",
    "version",
    "site",
    "asset",
    "kind",
    "start",
    "date_only",
    "end",
    "still_down",
    "ran_on",
    "ticket_closed",
    "failure_mode",
    "withdrawn",
    "withdrawal_reason",
    "submission",
    "fingerprint",
}


def check_event_fields(**options: Any) -> list[checks.Error]:
    return undeclared_fields(field.name for field in Event._meta.fields)


def undeclared_fields(names: Iterable[str]) -> list[checks.Error]:
    """Report each of these fields that is neither a detail nor known to be special."""
    errors = []
    for name in names:
        if name in DETAILS or name in SPECIAL_FIELDS:
            continue
        problem = f"Event.{name} is not declared as a detail, so no form, page, API, export or import has it."
        hint = (
            f"Declare it like this: {name} = details.ShortText(...).field(). plant/downtime/details.py has the "
            "other types. If it needs code of its own in all those places, write that code, and add its name to "
            "SPECIAL_FIELDS in plant/downtime/checks.py."
        )
        errors.append(checks.Error(problem, hint=hint, obj=Event, id="downtime.E001"))
    return errors
