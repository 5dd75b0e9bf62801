"""Every write to the log, shared by forms, imports and commands."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any, Protocol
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
from plant.history.tracking import check_fields, edited
from plant.pages import formats
from plant.timekeeping.local_time import CLOCK_SLACK, end_of_day, same_clock_time, start_of_day

from .modes import mode_named
from .ran_on import with_fitting_times

TIMING = {"asset", "start", "end", "date_only", "still_down"}


class Timed(Protocol):
    """An event, or a row of a file that is to become one."""

    @property
    def start(self) -> datetime: ...
    @property
    def end(self) -> datetime | None: ...
    @property
    def date_only(self) -> bool: ...
    @property
    def still_down(self) -> bool: ...


@transaction.atomic
def log_event(
    *,
    asset: Asset,
    start: datetime,
    failure_mode: str = "",
    records_kept: bool | None = None,
    submission: str = "",
    **details: Any,
) -> Event:
    """Adds an event. A `submission` that has been stored before gives that event back instead."""
    site = lock_site(asset.site_id)
    if submission and (stored := Event.objects.filter(submission=submission).first()):
        return stored
    details = with_fitting_times(Event(start=start), {"start": start, **details})
    event = Event(site=site, asset=_reread(asset), submission=submission, **details)
    event.failure_mode = mode_named(site, failure_mode)
    _store(event, timing_changed=True, records_kept=records_kept)
    return event


@transaction.atomic
def correct_event(
    *, event: Event, version: int | None = None, records_kept: bool | None = None, **changes: Any
) -> Event:
    site = lock_site(event.site_id)
    if "asset" in changes:
        changes["asset"] = _reread(changes["asset"])
        check_same_site(changes["asset"], site.pk)
    if "failure_mode" in changes:
        changes["failure_mode"] = mode_named(site, changes["failure_mode"])
    event, _nothing = edited(event, {}, version=None)
    old_asset = event.asset
    event, changed = edited(event, with_fitting_times(event, changes), version=version)
    if changed:
        with touching_once():
            touch(old_asset)
            recheck = not event.withdrawn and bool(changed & {*TIMING, "withdrawn"})
            _store(event, timing_changed=recheck, records_kept=records_kept)
    return event


def withdraw_event(*, event: Event, reason: str, version: int | None = None) -> Event:
    """Takes an event out of every figure. It stays on record, and can be put back."""
    return correct_event(event=event, version=version, withdrawn=True, withdrawal_reason=reason)


def reinstate_event(*, event: Event) -> Event:
    return correct_event(event=event, records_kept=False, withdrawn=False, withdrawal_reason="")


def end_after(start: datetime, hours: float) -> datetime:
    return start + timedelta(seconds=round(hours * 3600))


def check_timing(event: Timed, lineage: Sequence[Asset], zone: tzinfo, now: datetime) -> None:
    """Refuses times that cannot be. It makes no query, so that an import can afford it for every row."""
    if event.start > now + CLOCK_SLACK:
        raise ValidationError({"start": _("The start is in the future.")})
    if event.end is not None:
        if event.still_down:
            raise ValidationError({"end": _("It has an end, so it cannot be still down.")})
        if event.end < event.start:
            raise ValidationError({"end": _("The end is before the start.")})
        # With only a date, the end is no more than the length counted from midnight.
        if event.end > (
            end_of_day(now.astimezone(zone).date(), zone) if event.date_only else now + CLOCK_SLACK
        ):
            raise ValidationError(
                {"end": _("The end is in the future. If it has not ended, it is still down.")}
            )
    latest_start = _end_of_its_day(event, zone) if event.date_only else event.start
    for asset in lineage:
        if asset.installed and asset.is_equipment and latest_start < asset.installed:
            facts = {"asset": asset, "when": formats.moment(asset.installed, zone)}
            raise ValidationError(
                {"start": _("That is before %(asset)s was installed, on %(when)s.") % facts}
            )
        if asset.retired and (event.start > asset.retired or event.still_down):
            facts = {"asset": asset, "when": formats.moment(asset.retired, zone)}
            raise ValidationError({"start": _("%(asset)s was retired on %(when)s.") % facts})


def check_same_site(asset: Asset, site_id: int) -> None:
    if asset.site_id != site_id:
        raise ValidationError({"asset": _("That is at another site. Withdraw this event, and log it there.")})


def check_waiting(event: Event) -> None:
    """A job on a running machine can wait for parts, although it has no length."""
    if event.ran_on or event.hours is None:
        return
    if event.waiting_hours and event.waiting_hours > event.hours + 0.01:
        raise ValidationError({"waiting_hours": _("That is longer than the whole stop.")})


def stretch_of(event: Timed, zone: tzinfo, now: datetime) -> tuple[datetime, datetime]:
    """The time that the records must cover for this event."""
    end = max(now, event.start) if event.still_down else event.end or event.start
    return event.start, max(end, _end_of_its_day(event, zone)) if event.date_only else end


def follow_zone(*, site: Site, old_zone: ZoneInfo, keep_clock_times: bool, **signal: Any) -> None:
    """Moves events after a change of time zone. Lengths never change, nor does a bare date."""
    events = site.events.all() if keep_clock_times else site.events.filter(date_only=True)
    moved = list(events.only("start", "end", "ticket_closed", "date_only", "version", "site"))
    for event in moved:
        if event.date_only:
            start = start_of_day(event.start.astimezone(old_zone).date(), site.zone)
        else:
            start = same_clock_time(event.start, old_zone, site.zone)
        event.start, event.end = start, event.end and start + (event.end - event.start)
        if event.ticket_closed and keep_clock_times:
            event.ticket_closed = same_clock_time(event.ticket_closed, old_zone, site.zone)
        event.version += 1
    update_many(Event, moved, ["start", "end", "ticket_closed", "version"])


def _end_of_its_day(event: Timed, zone: tzinfo) -> datetime:
    return end_of_day(event.start.astimezone(zone).date(), zone)


def _reread(asset: Asset) -> Asset:
    current = Asset.objects.filter(pk=asset.pk).first()
    if current is None:
        raise ValidationError(
            {"asset": _("Someone has deleted %(asset)s in the meantime.") % {"asset": asset}}
        )
    return current


def _store(event: Event, *, timing_changed: bool, records_kept: bool | None) -> None:
    # Two times in one zone would be compared and subtracted by the wall clock.
    event.start, event.end = (event.start.astimezone(UTC), event.end and event.end.astimezone(UTC))
    check_fields(event)
    check_waiting(event)
    with touching_once():
        if timing_changed:
            now = timezone.now()
            check_timing(event, event.asset.lineage(), event.site.zone, now)
            check_not_down_already(event)
            cover_event(
                event.site,
                *stretch_of(event, event.site.zone, now),
                still_down=event.still_down,
                records_kept=records_kept,
            )
        event.save()
        touch(event.asset)


def check_not_down_already(event: Event) -> None:
    """A second open stop would be left open when the first is closed, and stop the clock for ever."""
    if not event.still_down:
        return
    open_stops = Event.objects.counted().filter(asset=event.asset, kind=event.kind, still_down=True)
    if other := open_stops.exclude(pk=event.pk).first():
        problem = _("It is already logged as down since %(when)s. Close or correct that event instead.")
        raise ValidationError({"asset": problem % {"when": other.start_text}})
