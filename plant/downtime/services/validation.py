"""The rules that an event must keep, whether it comes from a form, the API, a bulk change or a file."""

from collections.abc import Sequence
from datetime import datetime, tzinfo
from typing import Protocol

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.assets.models import Asset
from plant.downtime.models import Event
from plant.pages import formats
from plant.timekeeping.local_time import CLOCK_TOLERANCE, end_of_day

# After a change to one of these fields, the event's times must be checked again.
FIELDS_THAT_MOVE_A_STOP = {"asset", "start", "end", "date_only", "still_down", "withdrawn"}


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


def check_timing(event: Timed, lineage: Sequence[Asset], zone: tzinfo, now: datetime) -> None:
    """Refuse times that are impossible. `lineage` is the event's asset and the assets above it.

    It makes no query, so that an import can afford it for every row.
    """
    if event.start > now + CLOCK_TOLERANCE:
        raise ValidationError({"start": _("The start is in the future.")})
    _check_end(event, zone, now)
    _check_in_service(event, lineage, zone)


def _check_end(event: Timed, zone: tzinfo, now: datetime) -> None:
    if event.end is None:
        return
    if event.still_down:
        raise ValidationError({"end": _("The stop has an end, so it cannot be still down.")})
    if event.end < event.start:
        raise ValidationError({"end": _("The end is before the start.")})
    # With only a date, the end is just the length counted from midnight, so it may be later today.
    latest_end = _end_of_its_day(now, zone) if event.date_only else now + CLOCK_TOLERANCE
    if event.end > latest_end:
        problem = _("The end is in the future. If the stop has not ended, mark it as still down.")
        raise ValidationError({"end": problem})


def _check_in_service(event: Timed, lineage: Sequence[Asset], zone: tzinfo) -> None:
    latest_start = _end_of_its_day(event.start, zone) if event.date_only else event.start
    for asset in lineage:
        if asset.installed and asset.is_equipment and latest_start < asset.installed:
            facts = {"asset": asset, "when": formats.moment(asset.installed, zone)}
            problem = _("That is before %(asset)s was installed, on %(when)s.")
            raise ValidationError({"start": problem % facts})
        if asset.retired and (event.start > asset.retired or event.still_down):
            facts = {"asset": asset, "when": formats.moment(asset.retired, zone)}
            raise ValidationError({"start": _("%(asset)s was retired on %(when)s.") % facts})


def check_same_site(asset: Asset, site_id: int) -> None:
    """Refuse to move an event to an asset of another site."""
    if asset.site_id != site_id:
        problem = _("That asset is at another site. Withdraw this event, and log it there.")
        raise ValidationError({"asset": problem})


def check_waiting(event: Event) -> None:
    """Refuse a wait that is longer than the stop. A job on a running machine has no length, but can still wait."""
    if event.ran_on or event.hours is None:
        return
    if event.waiting_hours and event.waiting_hours > event.hours + 0.01:
        raise ValidationError({"waiting_hours": _("The waiting time is longer than the whole stop.")})


def check_not_down_already(event: Event) -> None:
    """Refuse a second open stop. It would stay open when the first is closed, and stop the clock for ever."""
    if not event.still_down:
        return
    open_stops = Event.objects.counted().filter(asset=event.asset, kind=event.kind, still_down=True)
    other = open_stops.exclude(pk=event.pk).first()
    if other:
        problem = _(
            "This asset is already logged as down since %(when)s. Close or correct that event instead."
        )
        raise ValidationError({"asset": problem % {"when": other.start_text}})


def time_to_cover(event: Timed, zone: tzinfo, now: datetime) -> tuple[datetime, datetime]:
    """Give the start and the end of the time that the site's records must cover for this event."""
    end = event.end or event.start
    if event.still_down:
        end = max(now, event.start)
    if event.date_only:
        end = max(end, _end_of_its_day(event.start, zone))
    return event.start, end


def _end_of_its_day(moment: datetime, zone: tzinfo) -> datetime:
    return end_of_day(moment.astimezone(zone).date(), zone)
