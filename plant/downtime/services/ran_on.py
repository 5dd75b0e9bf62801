"""Keeps an event's times in step with whether the machine ran on. Nothing here makes a query."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.downtime.models import Event


def with_fitting_times(event: Event, changes: Mapping[str, Any]) -> dict[str, Any]:
    """`changes`, and what follows from them. `event` is as it stands, or a blank one with only its start."""
    wanted = {"start": event.start, "date_only": event.date_only, "ran_on": event.ran_on, **changes}
    if not event.ran_on:
        return _becoming_ran_on(event, wanted) if wanted["ran_on"] else dict(changes)

    has_length = wanted.get("end") not in (None, wanted["start"])
    if wanted["ran_on"] and wanted.get("end") == event.end:
        has_length = False  # only its start was moved
    if has_length or wanted.get("still_down"):
        if changes.get("ran_on"):
            raise _contradiction()
        return {**changes, "ran_on": False}
    if wanted["ran_on"]:
        return {**changes, "end": wanted["start"]}
    return _becoming_a_stop(event, wanted)


def _becoming_ran_on(event: Event, wanted: dict[str, Any]) -> dict[str, Any]:
    """What was taken for the end of the stop is kept as the time when its ticket was closed."""
    if wanted.get("still_down") and not event.still_down:
        raise _contradiction()
    closed: datetime | None = wanted.get("ticket_closed", event.ticket_closed)
    end = wanted.get("end") or event.end
    # With only a date, the end is no time of day.
    if closed is None and end and end > wanted["start"] and not wanted["date_only"]:
        closed = end
    return {**wanted, "end": wanted["start"], "still_down": False, "ticket_closed": closed}


def _becoming_a_stop(event: Event, wanted: dict[str, Any]) -> dict[str, Any]:
    """It lasted until its ticket was closed, unless that is not known or its end was emptied."""
    if "end" in wanted and wanted["end"] is None:
        return wanted
    closed: datetime | None = wanted.get("ticket_closed", event.ticket_closed)
    if closed and closed >= wanted["start"] and not wanted["date_only"]:
        return {**wanted, "end": closed, "ticket_closed": None}
    return {**wanted, "end": None}


def _contradiction() -> ValidationError:
    problem = _("If the machine ran on, it has no downtime and cannot be still down. Choose one of the two.")
    return ValidationError({"ran_on": problem})
