"""Undoes corrections of events, for bulk changes and imports alike.

An event is left alone if someone has since edited one of the fields that the correction changed.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, cast

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.assets.models import Asset, FormerTag
from plant.downtime.differences import Difference, Differences, EventDifferences, StoredValue
from plant.downtime.models import Changes, Event, FailureMode

from .bulk import Corrected, LockedEvents, check_values, store_corrected

# The remarks name this many events, and count the rest.
MAX_NAMED = 5


@dataclass(frozen=True)
class Undone:
    # The number of events that were changed back.
    restored: int
    # What had to stay, in sentences.
    remarks: list[str]


class _Refusal(NamedTuple):
    event: Event
    reason: str


@transaction.atomic
def undo_corrections(*, corrections: Iterable[EventDifferences]) -> Undone:
    """Change the events back. The corrections must be in the order in which they were made."""
    by_event = _combined_by_event(corrections)
    locked = LockedEvents(by_event, other_asset_ids=_former_asset_ids(by_event.values()))
    values = _StoredValues(locked)

    planned, edited, refused = [], [], []
    for event in locked.events.values():
        if _was_edited_since(event, by_event[event.pk], values):
            edited.append(event)
            continue
        try:
            corrected = _changed_back(event, by_event[event.pk], values, locked)
        except ValidationError as error:
            refused.append(_Refusal(event, " ".join(error.messages)))
            continue
        if corrected:
            planned.append(corrected)

    for corrected in _second_open_stops(planned):
        planned.remove(corrected)
        refused.append(_Refusal(corrected.before, _("Its asset has another stop that is still down.")))
    store_corrected(planned=planned, locked=locked)
    return Undone(len(planned), _remarks_on_edited(edited) + _remarks_on_refused(refused))


class _StoredValues:
    """Reads stored values back. An asset or a failure mode may have been merged into another since."""

    def __init__(self, locked: LockedEvents) -> None:
        self._locked = locked
        self._modes = FailureMode.objects.filter(site__in=locked.sites).in_bulk()
        former = FormerTag.objects.filter(site__in=locked.sites).exclude(former_id=None)
        self._merged_assets = dict(former.values_list("former_id", "asset"))
        locked.read_assets(self._merged_assets.values())

    def for_comparing(self, name: str, stored: StoredValue) -> object:
        """Give the value as an event's row holds it, which for a related record is its id."""
        if name == "asset":
            return self._asset_id(stored)
        if name == "failure_mode":
            mode = self._mode(stored)
            return mode.pk if mode else None
        return Event._meta.get_field(name).to_python(stored)  # type: ignore[union-attr]

    def for_setting(self, name: str, stored: StoredValue) -> object:
        """Give the value as it is assigned to an event, which for a related record is the record."""
        if name == "asset":
            return self._asset(stored)
        if name == "failure_mode":
            return self._mode(stored)
        return self.for_comparing(name, stored)

    def _asset_id(self, stored: StoredValue) -> int:
        asset_id = cast(int, stored)
        return self._merged_assets.get(asset_id, asset_id)

    def _asset(self, stored: StoredValue) -> Asset:
        asset = self._locked.assets.get(self._asset_id(stored))
        if asset is None:
            raise ValidationError(_("The asset that it was on has been deleted."))
        return asset

    def _mode(self, stored: StoredValue) -> FailureMode | None:
        mode = self._modes.get(stored)
        if mode and mode.merged_into_id:
            return self._modes[mode.merged_into_id]
        return mode


def _combined_by_event(corrections: Iterable[EventDifferences]) -> dict[int, Differences]:
    """Of a field that was corrected twice, this keeps the first value and the last."""
    by_event: dict[int, Differences] = {}
    for event_id, differences in corrections:
        combined = by_event.setdefault(event_id, {})
        for name, (before, after) in differences.items():
            first = combined[name].before if name in combined else before
            combined[name] = Difference(first, after)
    return by_event


def _former_asset_ids(all_differences: Iterable[Differences]) -> set[int]:
    asset_ids = set()
    for differences in all_differences:
        if "asset" in differences:
            asset_ids.add(cast(int, differences["asset"].before))
    return asset_ids


def _was_edited_since(event: Event, differences: Differences, values: _StoredValues) -> bool:
    for name, difference in differences.items():
        if event.serializable_value(name) != values.for_comparing(name, difference.after):
            return True
    return False


def _changed_back(
    event: Event, differences: Differences, values: _StoredValues, locked: LockedEvents
) -> Corrected | None:
    changes: Changes = {}
    for name, difference in differences.items():
        changes[name] = values.for_setting(name, difference.before)
    lineage = locked.lineage_after(event, changes)
    corrected = check_values(event, changes, lineage, locked.sites[event.site_id].zone, locked.now)
    if corrected and corrected.after.ran_on and corrected.after.end != corrected.after.start:
        raise ValidationError(_("It is now marked as “ran on”, so it cannot get its old times back."))
    return corrected


def _second_open_stops(planned: list[Corrected]) -> list[Corrected]:
    """Find the corrections that would give an asset two open stops of one kind."""
    reopened = [each for each in planned if each.moves_a_stop and each.after.still_down]
    if not reopened:
        return []
    asset_ids = [each.after.asset_id for each in reopened]
    events = Event.objects.counted().filter(still_down=True, asset__in=asset_ids).in_bulk()
    for each in planned:
        events[each.after.pk] = each.after

    open_stops: Counter[tuple[int, str]] = Counter()
    for event in events.values():
        if event.still_down and not event.withdrawn:
            open_stops[event.asset_id, event.kind] += 1
    return _with_several(open_stops, reopened)


def _with_several(open_stops: Counter[tuple[int, str]], reopened: list[Corrected]) -> list[Corrected]:
    return [each for each in reopened if open_stops[each.after.asset_id, each.after.kind] > 1]


def _remarks_on_edited(events: list[Event]) -> list[str]:
    if not events:
        return []
    remark = ngettext(
        "%(count)s event has been edited since, and stays as it is: %(events)s.",
        "%(count)s events have been edited since, and stay as they are: %(events)s.",
        len(events),
    )
    names = [str(event) for event in events[:MAX_NAMED]]
    if len(events) > MAX_NAMED:
        names.append("…")
    return [remark % {"count": len(events), "events": "; ".join(names)}]


def _remarks_on_refused(refused: list[_Refusal]) -> list[str]:
    remarks = []
    for event, reason in refused[:MAX_NAMED]:
        remark = _("%(record)s could not be changed back: %(reason)s")
        remarks.append(remark % {"record": event, "reason": reason})
    unnamed = len(refused) - MAX_NAMED
    if unnamed > 0:
        remark = ngettext(
            "%(count)s more event could not be changed back.",
            "%(count)s more events could not be changed back.",
            unnamed,
        )
        remarks.append(remark % {"count": unnamed})
    return remarks
