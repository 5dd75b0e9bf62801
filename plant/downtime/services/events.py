"""Logs, corrects and withdraws one event. The forms, the API and work orders all write through these functions."""

from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Site
from plant.assets.services.spans import cover_event
from plant.assets.signals import lock_site, touch, touching_once
from plant.downtime.models import Event
from plant.history.bulk import update_many
from plant.history.tracking import check_fields, with_changes
from plant.timekeeping.local_time import same_clock_time, start_of_day

from .modes import mode_named
from .ran_on import with_fitting_times
from .validation import (
    FIELDS_THAT_MOVE_A_STOP,
    check_not_down_already,
    check_same_site,
    check_timing,
    check_waiting,
    time_to_cover,
)


@transaction.atomic
def log_event(
    *,
    asset: Asset,
    start: datetime,
    failure_mode: str = "",
    records_kept: bool | None = None,
    submission: str = "",
    **values: Any,
) -> Event:
    """Add an event. `values` are its other fields, such as its end, its kind and its details.

    If this `submission` has been stored before, that event is returned and nothing is added. For an event outside
    the site's records, `records_kept` says whether every stop in between was logged. Without that answer, a long
    gap raises RecordsGapError.
    """
    site = lock_site(asset.site_id)
    if submission:
        stored = Event.objects.filter(submission=submission).first()
        if stored:
            return stored
    values = with_fitting_times(Event(start=start), {"start": start, **values})
    event = Event(site=site, asset=_reread(asset), submission=submission, **values)
    event.failure_mode = mode_named(site, failure_mode)
    _store(event, timing_changed=True, records_kept=records_kept)
    return event


@transaction.atomic
def correct_event(
    *, event: Event, version: int | None = None, records_kept: bool | None = None, **changes: Any
) -> Event:
    """Change some fields of an event. With a `version`, it raises ConflictError if someone else changed it first."""
    site = lock_site(event.site_id)
    if "asset" in changes:
        changes["asset"] = _reread(changes["asset"])
        check_same_site(changes["asset"], site.pk)
    if "failure_mode" in changes:
        changes["failure_mode"] = mode_named(site, changes["failure_mode"])
    event, _nothing = with_changes(event, {}, version=None)  # locks the event, and reads it as it is now
    old_asset = event.asset
    event, changed = with_changes(event, with_fitting_times(event, changes), version=version)
    if changed:
        with touching_once():
            touch(old_asset)
            moves_a_stop = not event.withdrawn and not FIELDS_THAT_MOVE_A_STOP.isdisjoint(changed)
            _store(event, timing_changed=moves_a_stop, records_kept=records_kept)
    return event


def withdraw_event(*, event: Event, reason: str, version: int | None = None) -> Event:
    """Take an event out of every figure. It stays on record, and can be put back."""
    return correct_event(event=event, version=version, withdrawn=True, withdrawal_reason=reason)


def reinstate_event(*, event: Event) -> Event:
    """Put a withdrawn event back."""
    return correct_event(event=event, records_kept=False, withdrawn=False, withdrawal_reason="")


def end_after(start: datetime, hours: float) -> datetime:
    """Give the end of a stop of this length, to the nearest second.

    >>> end_after(datetime(2024, 3, 1, 23, 0, tzinfo=UTC), 1.5).isoformat()
    '2024-03-02T00:30:00+00:00'
    """
    return start + timedelta(seconds=round(hours * 3600))


def follow_zone(*, site: Site, old_zone: ZoneInfo, keep_clock_times: bool, **signal: Any) -> None:
    """Move a site's events after its time zone has changed. Their lengths stay, and so do bare dates."""
    events = site.events.all() if keep_clock_times else site.events.filter(date_only=True)
    moved = list(events.only("start", "end", "ticket_closed", "date_only", "version", "site"))
    for event in moved:
        if event.date_only:
            start = start_of_day(event.start.astimezone(old_zone).date(), site.zone)
        else:
            start = same_clock_time(event.start, old_zone, site.zone)
        if event.end:
            event.end = start + (event.end - event.start)
        event.start = start
        if event.ticket_closed and keep_clock_times:
            event.ticket_closed = same_clock_time(event.ticket_closed, old_zone, site.zone)
        event.version += 1
    update_many(Event, moved, ["start", "end", "ticket_closed", "version"])


def _reread(asset: Asset) -> Asset:
    current = Asset.objects.filter(pk=asset.pk).first()
    if current is None:
        raise ValidationError(
            {"asset": _("Someone has deleted %(asset)s in the meantime.") % {"asset": asset}}
        )
    return current


def _store(event: Event, *, timing_changed: bool, records_kept: bool | None) -> None:
    # Python compares two times of one zone by the wall clock, which is wrong when the clocks change.
    event.start = event.start.astimezone(UTC)
    if event.end:
        event.end = event.end.astimezone(UTC)
    check_fields(event)
    check_waiting(event)
    with touching_once():
        if timing_changed:
            now = timezone.now()
            check_timing(event, event.asset.lineage(), event.site.zone, now)
            check_not_down_already(event)
            start, end = time_to_cover(event, event.site.zone, now)
            cover_event(event.site, start, end, still_down=event.still_down, records_kept=records_kept)
        event.save()
        touch(event.asset)
