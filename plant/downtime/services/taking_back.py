"""Takes back corrections of events, and leaves alone each event in which the same fields were edited since."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from plant.assets.models import FormerTag
from plant.downtime.models import Event, FailureMode

from .bulk import Corrected, LockedEvents, check_values, store_corrected

MAX_NAMED = 5
# For each field, its value before and after a correction, as JSON holds them.
Differences = Mapping[str, Sequence[Any]]


@dataclass(frozen=True)
class TakenBack:
    restored: int
    # What had to stay, in sentences.
    remarks: list[str]


def differences_of(corrected: Corrected) -> dict[str, tuple[Any, Any]]:
    return {
        name: (_as_json(_value(corrected.before, name)), _as_json(_value(corrected.after, name)))
        for name in corrected.fields
    }


@transaction.atomic
def take_back_corrections(corrections: Iterable[tuple[int, Differences]]) -> TakenBack:
    """Each is an event's id and what was changed in it, in the order in which they were made."""
    by_event = _by_event(corrections)
    asset_ids = {pair["asset"][0] for pair in by_event.values() if "asset" in pair}
    locked = LockedEvents(by_event, other_asset_ids=asset_ids)
    records = _Records(locked)

    planned, edited, refused = [], [], []
    for event in locked.events.values():
        pairs = by_event[event.pk]
        if any(_value(event, name) != records.value(name, after) for name, (_before, after) in pairs.items()):
            edited.append(event)
            continue
        try:
            if corrected := _changed_back(event, pairs, records, locked):
                planned.append(corrected)
        except ValidationError as error:
            refused.append((event, " ".join(error.messages)))

    for corrected in _second_open_stops(planned):
        planned.remove(corrected)
        refused.append((corrected.before, _("Its asset has another stop that is still down.")))
    store_corrected(planned, locked)
    return TakenBack(len(planned), [*_on_edited(edited), *_on_refused(refused)])


class _Records:
    """Finds the assets and failure modes that stored ids mean today, since some may have been merged."""

    def __init__(self, locked: LockedEvents) -> None:
        self._locked = locked
        self._modes = FailureMode.objects.filter(site__in=locked.sites).in_bulk()
        former = FormerTag.objects.filter(site__in=locked.sites).exclude(former_id=None)
        self._merged_assets = dict(former.values_list("former_id", "asset"))
        locked.read_assets(self._merged_assets.values())

    def value(self, name: str, stored: Any) -> Any:
        """As the event holds it, which for a related record is its id."""
        if name == "asset":
            return self._merged_assets.get(stored, stored)
        if name == "failure_mode":
            mode = self._modes.get(stored)
            return (mode.merged_into_id or mode.pk) if mode else None
        return Event._meta.get_field(name).to_python(stored)  # type: ignore[union-attr]

    def record_or_value(self, name: str, stored: Any) -> Any:
        value = self.value(name, stored)
        if name == "failure_mode":
            return self._modes.get(value)
        if name != "asset":
            return value
        if value not in self._locked.assets:
            raise ValidationError(_("The asset that it was on has been deleted."))
        return self._locked.assets[value]


def _by_event(corrections: Iterable[tuple[int, Differences]]) -> dict[int, dict[str, tuple[Any, Any]]]:
    """Of a field that was corrected twice, the first value and the last."""
    by_event: dict[int, dict[str, tuple[Any, Any]]] = {}
    for event_id, differences in corrections:
        pairs = by_event.setdefault(event_id, {})
        for name, (before, after) in differences.items():
            pairs[name] = (pairs[name][0] if name in pairs else before, after)
    return by_event


def _changed_back(
    event: Event, pairs: Differences, records: _Records, locked: LockedEvents
) -> Corrected | None:
    values = {name: records.record_or_value(name, before) for name, (before, _after) in pairs.items()}
    lineage = locked.lineage(values["asset"].pk if "asset" in values else event.asset_id)
    corrected = check_values(event, values, lineage, locked.sites[event.site_id].zone, locked.now)
    if corrected and corrected.after.ran_on and corrected.after.end != corrected.after.start:
        raise ValidationError(_("Its times no longer fit with a machine that ran on."))
    return corrected


def _second_open_stops(planned: list[Corrected]) -> list[Corrected]:
    """Those that would leave their asset down twice over."""
    reopened = [each for each in planned if each.moves_a_stop and each.after.still_down]
    if not reopened:
        return []
    after = {each.after.pk: each.after for each in planned}
    stored = Event.objects.counted().filter(
        still_down=True, asset__in=[each.after.asset_id for each in reopened]
    )
    open_stops: Counter[tuple[int, str]] = Counter()
    for event in {**stored.in_bulk(), **after}.values():
        if event.still_down and not event.withdrawn:
            open_stops[event.asset_id, event.kind] += 1
    return [each for each in reopened if open_stops[each.after.asset_id, each.after.kind] > 1]


def _on_edited(events: list[Event]) -> list[str]:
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


def _on_refused(refused: list[tuple[Event, str]]) -> list[str]:
    remark = _("%(record)s could not be changed back: %(reason)s")
    remarks = [remark % {"record": event, "reason": reason} for event, reason in refused[:MAX_NAMED]]
    if (more := len(refused) - MAX_NAMED) > 0:
        remark = ngettext(
            "%(count)s more event could not be changed back.",
            "%(count)s more events could not be changed back.",
            more,
        )
        remarks.append(remark % {"count": more})
    return remarks


def _value(event: Event, name: str) -> Any:
    return getattr(event, f"{name}_id" if name in ("asset", "failure_mode") else name)


def _as_json(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.isoformat()
    return str(value) if isinstance(value, Decimal) else value
