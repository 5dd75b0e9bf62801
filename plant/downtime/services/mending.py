"""One change to many events, kept on record so that it can be undone."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.accounts.models import User
from plant.assets.models import Asset, Site
from plant.assets.services import tree
from plant.assets.services.components import components_named
from plant.assets.signals import lock_site, touching_once
from plant.downtime.models import BulkChange, Event, FailureMode
from plant.pages import formats

from . import modes
from .bulk import Corrected, Correction, correct_events
from .taking_back import differences_of, take_back_corrections

MAX_EVENTS = 50_000


@dataclass(frozen=True)
class Mending:
    corrections: Sequence[Correction]
    # What was set, by field, as the record of the change will show it.
    asked: Mapping[str, Any]
    # Moves each event to the component of this name on its machine. An empty name means the machine itself.
    component: str | None = None


@dataclass(frozen=True)
class Outcome:
    changed: int
    unchanged: int
    new_components: list[Asset]
    # Differs as soon as other events, or other values, would be changed.
    digest: str
    # None when nothing was stored.
    record: BulkChange | None = None


def check_count(count: int) -> None:
    if count > MAX_EVENTS:
        problem = _("One change can take %(most)s events. Narrow the filters, and go in several steps.")
        raise ValidationError(problem % {"most": formats.exact(MAX_EVENTS)})


@transaction.atomic
def mend_events(*, mending: Mending, by: User, previewed: str | None = None) -> Outcome:
    """All or nothing. With `previewed`, it stores only an outcome with that digest, and else just reports it."""
    check_count(len(mending.corrections))
    events = Event.objects.filter(pk__in=[each.event_id for each in mending.corrections])
    site_ids = [lock_site(pk).pk for pk in events.order_by("site").values_list("site", flat=True).distinct()]
    known_modes = list(FailureMode.objects.filter(site__in=site_ids).values_list("pk", flat=True))

    corrections, new_components = mending.corrections, list[Asset]()
    with touching_once():
        if mending.component is not None:
            corrections, new_components = _on_component(corrections, mending.component, may_add=by.is_admin)
        corrected = correct_events(corrections)

    digest = _digest(corrected, mending.asked)
    outcome = Outcome(len(corrected), len(corrections) - len(corrected), new_components, digest)
    if not corrected or previewed not in (None, digest):
        transaction.set_rollback(True)
        return outcome
    new_modes = FailureMode.objects.filter(site__in=site_ids).exclude(pk__in=known_modes)
    record = BulkChange.objects.create(
        user=by,
        site_ids=sorted({each.after.site_id for each in corrected}),
        asked=mending.asked,
        count=len(corrected),
        corrections=[(each.after.pk, differences_of(each)) for each in corrected],
        added_asset_ids=[asset.pk for asset in new_components],
        added_mode_ids=list(new_modes.values_list("pk", flat=True)),
    )
    return replace(outcome, record=record)


@transaction.atomic
def undo_change(*, change: BulkChange, by: User) -> BulkChange:
    """Its `remarks` then say what had to stay. Undoing it again changes nothing."""
    for site in Site.objects.filter(pk__in=change.site_ids).order_by("pk"):
        lock_site(site.pk)
    change = BulkChange.objects.select_for_update().get(pk=change.pk)
    if change.undone:
        return change
    with touching_once():
        taken_back = take_back_corrections(change.corrections)
        modes.delete_unused(FailureMode.objects.filter(pk__in=change.added_mode_ids, merged_into=None))
        tree.delete_unused(list(Asset.objects.filter(pk__in=change.added_asset_ids)))
    change.undone, change.undone_by = timezone.now(), by
    change.restored, change.remarks = taken_back.restored, taken_back.remarks
    change.save(update_fields=["undone", "undone_by", "restored", "remarks"])
    return change


def _on_component(
    corrections: Sequence[Correction], name: str, *, may_add: bool
) -> tuple[list[Correction], list[Asset]]:
    """The corrections, each with its new asset, and the components that had to be added."""
    events = Event.objects.filter(pk__in=[each.event_id for each in corrections])
    asset_of_event = dict(events.values_list("pk", "asset"))
    assets = Asset.objects.in_bulk(set(asset_of_event.values()))
    by_machine = defaultdict(list)
    for correction in corrections:
        if correction.event_id not in asset_of_event:
            raise ValidationError(_("Someone has deleted this record in the meantime."))
        asset = correction.changes.get("asset") or assets[asset_of_event[correction.event_id]]
        if name and not asset.is_equipment:
            problem = _("%(asset)s is not a machine, so it cannot have a component.")
            raise ValidationError({"component": problem % {"asset": asset}})
        by_machine[asset.machine_pk or asset.pk].append(correction)

    targets, added = Asset.objects.in_bulk(by_machine), list[Asset]()
    if name:
        targets, added = components_named(machines=list(targets.values()), name=name, may_add=may_add)
    moved = []
    for machine_id, target in targets.items():
        moved += [
            replace(each, changes={**each.changes, "asset": target}) for each in by_machine.pop(machine_id)
        ]
    if by_machine:
        raise ValidationError(_("Someone has deleted this record in the meantime."))
    return moved, added


def _digest(corrected: list[Corrected], asked: Mapping[str, Any]) -> str:
    versions = sorted((each.before.pk, each.before.version) for each in corrected)
    return hashlib.sha256(repr((versions, sorted(asked.items()))).encode()).hexdigest()
