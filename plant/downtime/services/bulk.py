"""Corrects thousands of events at once, with the same checks as for one event, but in a few queries."""

import copy
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Site
from plant.assets.signals import lock_site, touch, touching_once
from plant.downtime.differences import EventDifferences, differences_between
from plant.downtime.models import Changes, Event, FailureMode
from plant.history.bulk import update_many
from plant.history.tracking import ConflictError, check_fields

from .coverage import cover_events
from .modes import mode_named, unsaved_mode
from .ran_on import with_fitting_times
from .validation import (
    FIELDS_THAT_MOVE_A_STOP,
    check_not_down_already,
    check_same_site,
    check_timing,
    check_waiting,
)

# The failure modes that have been looked up so far, by the id of their site and their name.
_KnownModes = dict[tuple[int, str], FailureMode | None]


@dataclass(frozen=True, slots=True)
class Correction:
    """The changes that are asked for in one event."""

    event_id: int
    # An `asset` is an Asset. A `failure_mode` is a FailureMode, a name, or None.
    changes: Changes
    # If this is given and the event has another version by now, the correction is refused as a conflict.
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
        return not self.after.withdrawn and not FIELDS_THAT_MOVE_A_STOP.isdisjoint(self.fields)

    def differences(self) -> EventDifferences:
        """Give what was changed, in the form that is stored for undoing it."""
        return EventDifferences(self.after.pk, differences_between(self.before, self.after, self.fields))


class LockedEvents:
    """Locks the sites of some events, and reads the events and their assets. Use it inside a transaction."""

    def __init__(self, event_ids: Iterable[int], *, other_asset_ids: Iterable[int] = ()) -> None:
        events = Event.objects.filter(pk__in=list(event_ids))
        site_ids = events.order_by("site").values_list("site", flat=True).distinct()
        self.sites: dict[int, Site] = {pk: lock_site(pk) for pk in site_ids}
        self.events: dict[int, Event] = {event.pk: event for event in events}
        self.assets: dict[int, Asset] = {}
        own_asset_ids = {event.asset_id for event in self.events.values()}
        self.read_assets(own_asset_ids.union(other_asset_ids))
        self.now = timezone.now()

    def read_assets(self, asset_ids: Iterable[int]) -> None:
        """Add these assets to `assets`, with all the assets above them."""
        found = Asset.objects.in_bulk(list(asset_ids))
        above = set()
        for asset in found.values():
            above.update(asset.ancestor_ids)
        self.assets |= found | Asset.objects.in_bulk(above)

    def lineage_after(self, event: Event, changes: Changes) -> list[Asset]:
        """Give the assets from the site down to the one that the event will be on."""
        asset_id = changes["asset"].pk if "asset" in changes else event.asset_id
        return [self.assets[pk] for pk in self.assets[asset_id].path]


@transaction.atomic
def correct_events(*, corrections: Sequence[Correction]) -> list[Corrected]:
    """Make all the corrections or none, and return those that changed something. A refusal names its event."""
    event_ids = {each.event_id for each in corrections}
    new_asset_ids = {each.changes["asset"].pk for each in corrections if "asset" in each.changes}
    locked = LockedEvents(event_ids, other_asset_ids=new_asset_ids)
    if len(event_ids) < len(corrections):
        raise ValidationError(_("One change cannot correct the same event twice."))
    known_modes: _KnownModes = {}
    planned = []
    for correction in corrections:
        corrected = _plan(correction, locked, known_modes)
        if corrected:
            planned.append(corrected)
    store_corrected(planned=planned, locked=locked)
    return planned


def _plan(correction: Correction, locked: LockedEvents, known_modes: _KnownModes) -> Corrected | None:
    event = locked.events.get(correction.event_id)
    if event is None:
        raise ValidationError(_("Someone has deleted this record in the meantime."))
    zone = locked.sites[event.site_id].zone
    try:
        changes = _with_stored_records(correction.changes, event, locked, known_modes)
        corrected = check_correction(event, changes, locked.lineage_after(event, changes), zone, locked.now)
    except ValidationError as error:
        raise _naming_the_event(event, error) from None
    if corrected and correction.version is not None and correction.version != event.version:
        raise ConflictError(event, correction.version)
    return corrected


def check_correction(
    event: Event, changes: Changes, lineage: Sequence[Asset], zone: tzinfo, now: datetime
) -> Corrected | None:
    """Work out what the changes would make of the event, and refuse what is impossible. None means no change.

    It makes no query, and leaves `event` as it is. `lineage` leads to the asset that the event will be on. That
    asset and the failure mode need not be stored yet. Only storing can tell that an asset is down already.
    """
    return check_values(event, with_fitting_times(event, changes), lineage, zone, now)


def check_values(
    event: Event, values: Changes, lineage: Sequence[Asset], zone: tzinfo, now: datetime
) -> Corrected | None:
    """Do as `check_correction` does, but set exactly these values, and none that would follow from them."""
    corrected = _with_values(event, values)
    if not corrected.fields:
        return None
    after = corrected.after
    if "asset" in corrected.fields:
        check_same_site(after.asset, event.site_id)
    check_fields(after, only=corrected.fields)
    check_waiting(after)
    if corrected.moves_a_stop:
        check_timing(after, lineage, zone, now)
    elif after.end and (after.end < after.start or after.still_down):
        check_timing(after, [], zone, now)  # not even a withdrawn event can have such times
    return corrected


def _with_values(event: Event, values: Changes) -> Corrected:
    after = copy.copy(event)
    after.version += 1
    fields = []
    for name, value in values.items():
        if name == "failure_mode" and isinstance(value, str):
            value = unsaved_mode(value)
        if not _differs(event, name, value):
            continue
        if isinstance(value, datetime):
            # Python compares two times of one zone by the wall clock, which is wrong when the clocks change.
            value = value.astimezone(UTC)
        setattr(after, name, value)
        fields.append(name)
    return Corrected(event, after, fields)


def store_corrected(*, planned: Sequence[Corrected], locked: LockedEvents) -> None:
    """Store checked corrections in one statement, widen the sites' records, and mark the assets as changed."""
    fields: set[str] = set()
    asset_ids: set[int] = set()
    for each in planned:
        fields.update(each.fields)
        asset_ids.update((each.before.asset_id, each.after.asset_id))
    update_many(Event, [each.after for each in planned], [*sorted(fields), "version"])

    moved_by_site = defaultdict(list)
    for each in planned:
        if not each.moves_a_stop:
            continue
        moved_by_site[each.after.site_id].append(each.after)
        try:
            check_not_down_already(each.after)
        except ValidationError as error:
            raise _naming_the_event(each.before, error) from None

    with touching_once():
        for site_id, events in moved_by_site.items():
            cover_events(site=locked.sites[site_id], events=events, now=locked.now)
        touch(*[locked.assets[pk] for pk in asset_ids])


def _with_stored_records(
    changes: Changes, event: Event, locked: LockedEvents, known_modes: _KnownModes
) -> Changes:
    """Replace the asset with the locked one, and the name of a failure mode with the mode."""
    changes = dict(changes)
    asset = changes.get("asset")
    if asset:
        if asset.pk not in locked.assets:
            problem = _("Someone has deleted %(asset)s in the meantime.")
            raise ValidationError({"asset": problem % {"asset": asset}})
        changes["asset"] = locked.assets[asset.pk]
    name = changes.get("failure_mode")
    if isinstance(name, str):
        if (event.site_id, name) not in known_modes:
            known_modes[event.site_id, name] = mode_named(locked.sites[event.site_id], name)
        changes["failure_mode"] = known_modes[event.site_id, name]
    return changes


def _differs(event: Event, name: str, value: Any) -> bool:
    """Compare a related record by its id, so that it is not fetched. One that is not stored yet always differs."""
    if name not in ("asset", "failure_mode"):
        return bool(getattr(event, name) != value)
    stored_id = getattr(event, f"{name}_id")
    if value is None:
        return stored_id is not None
    return value.pk is None or value.pk != stored_id


def _naming_the_event(event: Event, error: ValidationError) -> ValidationError:
    by_field = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
    text = _("Event %(number)s (%(event)s): %(reason)s")
    named = {}
    for field, reasons in by_field.items():
        named[field] = text % {"number": event.pk, "event": event, "reason": " ".join(reasons)}
    return ValidationError(named)
