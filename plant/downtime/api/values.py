"""Turns the fields of a request into the values that the services take."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta, tzinfo
from typing import Any, TypedDict, cast

from django.core.exceptions import ValidationError

from plant.api.types import instant_of
from plant.downtime.models import DETAILS, Changes, Event
from plant.downtime.services.events import end_after

from .details import value_to_store


class _SentTimes(TypedDict, total=False):
    """A request's times. Each is a bare date or a date with a time. A field that was not sent has no key."""

    start: date
    end: date | None
    hours: float | None
    still_down: bool


def service_values(sent: Mapping[str, Any], zone: tzinfo, stored: Event | None) -> Changes:
    """Give the arguments for a service. `stored` is the event that is being corrected, if there is one."""
    values = dict(sent)
    values.pop("hours", None)
    if "failure_mode" in sent:
        values["failure_mode"] = sent["failure_mode"] or ""
    for name in sent.keys() & DETAILS.keys():
        values[name] = value_to_store(DETAILS[name], sent[name])

    times = cast(_SentTimes, sent)
    values |= _start_and_end(times, zone, stored)
    if stored and values.get("end") and "still_down" not in times:
        values["still_down"] = False  # an end closes a stop that was still down
    elif stored and _reopens(times):
        values["end"] = None
    return values


def _reopens(sent: _SentTimes) -> bool:
    return sent.get("still_down", False) and "end" not in sent and "hours" not in sent


def _start_and_end(sent: _SentTimes, zone: tzinfo, stored: Event | None) -> Changes:
    values: Changes = {}
    if "start" in sent:
        start = instant_of(sent["start"], zone, "start")
        date_only = not isinstance(sent["start"], datetime)
        values = {"start": start, "date_only": date_only}
    else:
        assert stored is not None, "A new event always has a start."
        start, date_only = stored.start, stored.date_only

    if sent.get("end") is not None:
        values["end"] = _sent_end(sent, start, zone, date_only=date_only)
        _check_hours_agree(sent.get("hours"), start, values["end"], stored)
    elif "hours" in sent:
        values["end"] = None if sent["hours"] is None else end_after(start, sent["hours"])
    elif stored and "end" not in sent:
        values |= _end_that_keeps_the_length(stored, start, date_only=date_only)
    return values


def _sent_end(sent: _SentTimes, start: datetime, zone: tzinfo, *, date_only: bool) -> datetime:
    end = sent["end"]
    if date_only or not isinstance(end, datetime):
        problem = "An end needs a time of day, and so does the start. Without them, give hours."
        raise ValidationError({"end": problem})
    return instant_of(end, zone, "end", after=start)


def _check_hours_agree(hours: float | None, start: datetime, end: datetime, stored: Event | None) -> None:
    # An event that is sent back whole still has its old hours beside a new end.
    if hours is None or (stored and hours == stored.hours):
        return
    if abs(end - end_after(start, hours)) > timedelta(minutes=1):
        raise ValidationError({"hours": "That is not the end minus the start. Send only one of the two."})


def _end_that_keeps_the_length(stored: Event, start: datetime, *, date_only: bool) -> Changes:
    """With a bare date, the end only gives the length, so it must move with the start."""
    if (date_only or stored.date_only) and stored.hours is not None:
        return {"end": end_after(start, stored.hours)}
    return {}
