"""Corrects thousands of events in one go, with the checks that correcting one of them has."""

import bisect
import copy
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Site
from plant.assets.names import key_of, tidy
from plant.assets.services.spans import LONG_SILENCE, cover_event
from plant.assets.signals import lock_site, touch, touching_once
from plant.downtime.models import Event, FailureMode
from plant.history.bulk import update_many
from plant.history.tracking import ConflictError, check_fields

from .events import TIMING, check_not_down_already, check_same_site, check_timing, check_waiting, stretch_of
from .modes import mode_named
from .ran_on import with_fitting_times


@dataclass(frozen=True, slots=True)
class Correction:
    event_id: int
    # By field. An `asset` is an Asset, and a `failure_mode` is a FailureMode, a name, or None.
    changes: Mapping[str, Any]
    # If given, the correction is a conflict when the event has moved on.
    version: int | None = None


@dataclass(frozen=True, slots=True)
class Corrected:
    """An event before and after, and the names of the fields that differ."""

    before: Event
    after: Event
    fields: list[str]

    @property
    def moves_a_stop(self) -> bool:
        """Whether it puts an event that counts at a time, or on an asset, where it did not count before."""
        return not self.after.withdrawn and not {*TIMING, "withdrawn"}.isdisjoint(self.fields)


class LockedEvents:
    """Events with their sites and assets, read in a few queries. Use it inside a transaction."""

    def __init__(self, event_ids: Iterable[int], *, other_asset_ids: Iterable[int] = ()) -> None:
        events = Event.objects.filter(pk__in=list(event_ids))
        site_ids = events.order_by("site").values_list("site", flat=True).distinct()
        self.sites: dict[int, Site] = {pk: lock_site(pk) for pk in site_ids}
        self.events: dict[int, Event] = {event.pk: event for event in events}
        self.assets: dict[int, Asset] = {}
        self.read_assets({*other_asset_ids, *(event.asset_id for event in self.events.values())})
        self.now = timezone.now()

    def read_assets(self, asset_ids: Iterable[int]) -> None:
        """Adds these to `assets`, with all that is above them."""
        found = Asset.objects.in_bulk(list(asset_ids))
        above = {pk for asset in found.values() for pk in asset.ancestor_ids}
        self.assets |= found | Asset.objects.in_bulk(above)

    def lineage(self, asset_id: int) -> list[Asset]:
        return [self.assets[pk] for pk in self.assets[asset_id].path]


@transaction.atomic
def correct_events(corrections: Sequence[Correction]) -> list[Corrected]:
    """All or nothing. Returns those that changed something. A refusal names the event that caused it."""
    new_assets = {each.changes["asset"].pk for each in corrections if "asset" in each.changes}
    locked = LockedEvents((each.event_id for each in corrections), other_asset_ids=new_assets)
    if len({each.event_id for each in corrections}) < len(corrections):
        raise ValidationError(_("One change cannot correct the same event twice."))
    modes: dict[tuple[int, str], FailureMode | None] = {}
    planned = []
    for correction in corrections:
        event = locked.events.get(correction.event_id)
        if event is None:
            raise ValidationError(_("Someone has deleted this record in the meantime."))
        try:
            changes = _with_stored_records(correction.changes, event, locked, modes)
            asset_id = changes["asset"].pk if "asset" in changes else event.asset_id
            zone = locked.sites[event.site_id].zone
            corrected = check_correction(event, changes, locked.lineage(asset_id), zone, locked.now)
        except ValidationError as error:
            raise _naming(event, error) from None
        if corrected and correction.version not in (None, event.version):
            raise ConflictError(event, correction.version or 0)
        if corrected:
            planned.append(corrected)
    store_corrected(planned, locked)
    return planned


def check_correction(
    event: Event, changes: Mapping[str, Any], lineage: Sequence[Asset], zone: tzinfo, now: datetime
) -> Corrected | None:
    """What the changes would make of the event, or None if they change nothing. It refuses what cannot be.

    It makes no query, and leaves `event` as it is. `lineage` leads to the asset that the event will be on. That
    asset and the failure mode need not be stored yet. Only storing can tell that an asset is down already.
    """
    return check_values(event, with_fitting_times(event, changes), lineage, zone, now)


def check_values(
    event: Event, values: Mapping[str, Any], lineage: Sequence[Asset], zone: tzinfo, now: datetime
) -> Corrected | None:
    """As `check_correction`, but it sets these values and no others."""
    after, fields = copy.copy(event), []
    for name, value in values.items():
        if name == "failure_mode" and isinstance(value, str):
            value = _unsaved_mode(value)
        if _differs(event, name, value):
            # Two times in one zone would be compared and subtracted by the wall clock.
            setattr(after, name, value.astimezone(UTC) if isinstance(value, datetime) else value)
            fields.append(name)
    if not fields:
        return None
    after.version += 1
    corrected = Corrected(event, after, fields)
    if "asset" in fields:
        check_same_site(after.asset, event.site_id)
    check_fields(after, only=fields)
    check_waiting(after)
    if corrected.moves_a_stop:
        check_timing(after, lineage, zone, now)
    elif after.end and (after.end < after.start or after.still_down):
        check_timing(after, [], zone, now)  # not even a withdrawn event can have such times
    return corrected


def store_corrected(planned: Sequence[Corrected], locked: LockedEvents) -> None:
    fields = {name for each in planned for name in each.fields}
    update_many(Event, [each.after for each in planned], [*sorted(fields), "version"])
    moved = defaultdict(list)
    for each in planned:
        if each.moves_a_stop:
            moved[each.after.site_id].append(each.after)
            try:
                check_not_down_already(each.after)
            except ValidationError as error:
                raise _naming(each.before, error) from None
    with touching_once():
        for site_id, events in moved.items():
            _cover(locked.sites[site_id], events, locked.now)
        asset_ids = {event.asset_id for each in planned for event in (each.before, each.after)}
        touch(*(locked.assets[pk] for pk in asset_ids))


def _with_stored_records(
    changes: Mapping[str, Any],
    event: Event,
    locked: LockedEvents,
    modes: dict[tuple[int, str], FailureMode | None],
) -> dict[str, Any]:
    """With the asset as it is now, and a failure mode in place of its name. `modes` keeps those found so far."""
    found = dict(changes)
    if asset := changes.get("asset"):
        if asset.pk not in locked.assets:
            problem = _("Someone has deleted %(asset)s in the meantime.")
            raise ValidationError({"asset": problem % {"asset": asset}})
        found["asset"] = locked.assets[asset.pk]
    if isinstance(name := changes.get("failure_mode"), str):
        if (event.site_id, name) not in modes:
            modes[event.site_id, name] = mode_named(locked.sites[event.site_id], name)
        found["failure_mode"] = modes[event.site_id, name]
    return found


def _unsaved_mode(name: str) -> FailureMode | None:
    if not tidy(name):
        return None
    mode = FailureMode(name=tidy(name), key=key_of(name))
    try:
        check_fields(mode)
    except ValidationError as error:
        raise ValidationError({"failure_mode": error.messages}) from None
    return mode


def _differs(event: Event, name: str, value: Any) -> bool:
    if name not in ("asset", "failure_mode"):
        return bool(getattr(event, name) != value)
    stored_id = getattr(event, f"{name}_id")
    if value is None:
        return stored_id is not None
    return value.pk is None or value.pk != stored_id


def _naming(event: Event, error: ValidationError) -> ValidationError:
    by_field = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
    text = _("Event %(number)s (%(event)s): %(reason)s")
    named = {}
    for field, reasons in by_field.items():
        named[field] = text % {"number": event.pk, "event": event, "reason": " ".join(reasons)}
    return ValidationError(named)


def _cover(site: Site, events: list[Event], now: datetime) -> None:
    """Brings the events inside the site's records. Strays that lie near each other get one span, not one each."""
    spans = list(site.spans.all())
    span_starts = [span.start for span in spans]
    stretches: list[tuple[datetime, datetime, bool]] = []
    last_place = None
    for event in sorted(events, key=lambda event: event.start):
        start, end = stretch_of(event, site.zone, now)
        index = bisect.bisect_right(span_starts, start) - 1
        span_end = spans[index].end if index >= 0 else None
        starts_inside = index >= 0 and (span_end is None or start <= span_end)
        if starts_inside and (span_end is None or (end <= span_end and not event.still_down)):
            continue
        if last_place == (index, starts_inside) and start - stretches[-1][1] <= LONG_SILENCE:
            first, last, still_down = stretches.pop()
            stretches.append((first, max(last, end), still_down or event.still_down))
        else:
            stretches.append((start, end, event.still_down))
        last_place = (index, starts_inside)
    for start, end, still_down in stretches:
        cover_event(site, start, end, still_down=still_down, records_kept=False)
