"""Keeps an event's times in step with whether the machine ran on. Nothing here makes a query.

An event in which the machine ran on has no length, so its end is its start. If it had a later end, that is kept as
the time when its ticket was closed, and it becomes the end again if the machine turns out to have stopped.
"""

from datetime import datetime
from typing import TypedDict, cast

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.downtime.models import Changes, Event


class _Times(TypedDict, total=False):
    """The changes that matter here. A field that is not being changed has no key."""

    start: datetime
    end: datetime | None
    date_only: bool
    still_down: bool
    ran_on: bool
    ticket_closed: datetime | None


def with_fitting_times(event: Event, changes: Changes) -> Changes:
    """Add to `changes` what follows from them. `event` is the stored one, or a blank one with only its start."""
    asked = cast(_Times, changes)
    if event.ran_on:
        return {**changes, **_after_running_on(event, asked)}
    if asked.get("ran_on"):
        return {**changes, **_becoming_ran_on(event, asked)}
    return dict(changes)


def _after_running_on(event: Event, asked: _Times) -> _Times:
    """For an event that is stored as one in which the machine ran on."""
    start = asked.get("start", event.start)
    still_ran_on = asked.get("ran_on", True)
    only_start_moved = still_ran_on and asked.get("end") == event.end
    gets_a_length = asked.get("end") not in (None, start) and not only_start_moved
    if gets_a_length or asked.get("still_down"):
        if asked.get("ran_on"):
            raise _contradiction()
        return {"ran_on": False}
    if still_ran_on:
        return {"end": start}
    return _becoming_a_stop(event, asked)


def _becoming_ran_on(event: Event, asked: _Times) -> _Times:
    if asked.get("still_down") and not event.still_down:
        raise _contradiction()
    start = asked.get("start", event.start)
    end = asked.get("end") or event.end
    closed = asked.get("ticket_closed", event.ticket_closed)
    # With only a date, the end is no real time of day.
    if closed is None and end and end > start and not asked.get("date_only", event.date_only):
        closed = end
    return {"end": start, "still_down": False, "ticket_closed": closed}


def _becoming_a_stop(event: Event, asked: _Times) -> _Times:
    """The stop lasted until its ticket was closed, unless that time is unknown or the user emptied the end."""
    if "end" in asked and asked["end"] is None:
        return {}
    start = asked.get("start", event.start)
    closed = asked.get("ticket_closed", event.ticket_closed)
    if closed and closed >= start and not asked.get("date_only", event.date_only):
        return {"end": closed, "ticket_closed": None}
    return {"end": None}


def _contradiction() -> ValidationError:
    problem = _("If the machine ran on, it has no downtime and cannot be still down. Choose one of the two.")
    return ValidationError({"ran_on": problem})
