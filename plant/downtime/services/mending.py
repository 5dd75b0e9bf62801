"""A bulk change: one change to many events, which is kept on record so that it can be undone."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.accounts.models import User
from plant.assets.models import Asset, Site
from plant.assets.services import tree
from plant.assets.services.components import components_named
from plant.assets.signals import lock_site, touching_once
from plant.downtime.differences import StoredValue
from plant.downtime.models import BulkChange, Event, FailureMode
from plant.pages import formats

from . import modes
from .bulk import Corrected, Correction, correct_events
from .undoing import undo_corrections

MAX_EVENTS = 50_000


@dataclass(frozen=True)
class Mending:
    """What a user asks of a bulk change."""

    corrections: Sequence[Correction]
    # What was set, by field, as the record of the change will show it.
    asked: Mapping[str, StoredValue]
    # Moves each event to the component of this name on its machine. An empty name means the machine itself.
    component: str | None = None


@dataclass(frozen=True)
class Outcome:
    """What a bulk change did, or would do."""

    changed: int
    unchanged: int
    new_components: list[Asset]
    # A hash of the events and the values, by which a preview can be confirmed.
    digest: str
    # None when nothing was stored.
    record: BulkChange | None = None


def _check_count(count: int) -> None:
    if count > MAX_EVENTS:
        problem = _(
            "One change can cover at most %(most)s events. Narrow the filters, and make several changes."
        )
        raise ValidationError(problem % {"most": formats.exact(MAX_EVENTS)})


@transaction.atomic
def mend_events(*, mending: Mending, by: User, previewed: str | None = None) -> Outcome:
    """Change all the events or none, and keep a record of it.

    With `previewed`, the change is stored only if its outcome has that digest. Otherwise it is only reported, so an
    empty `previewed` gives a preview.
    """
    _check_count(len(mending.corrections))
    site_ids = _lock_sites_of(mending.corrections)
    known_modes = list(FailureMode.objects.filter(site__in=site_ids).values_list("pk", flat=True))

    corrections = mending.corrections
    new_components: list[Asset] = []
    with touching_once():
        if mending.component is not None:
            corrections, new_components = _on_component(corrections, mending.component, may_add=by.is_admin)
        corrected = correct_events(corrections=corrections)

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
        corrections=[each.differences() for each in corrected],
        added_asset_ids=[asset.pk for asset in new_components],
        added_mode_ids=list(new_modes.values_list("pk", flat=True)),
    )
    return replace(outcome, record=record)


@transaction.atomic
def undo_change(*, change: BulkChange, by: User) -> BulkChange:
    """Undo a bulk change. Its `remarks` then say what had to stay. Undoing it again changes nothing."""
    for site in Site.objects.filter(pk__in=change.site_ids).order_by("pk"):
        lock_site(site.pk)
    change = BulkChange.objects.select_for_update().get(pk=change.pk)
    if change.undone:
        return change
    with touching_once():
        undone = undo_corrections(corrections=change.corrected_events)
        modes.delete_unused(FailureMode.objects.filter(pk__in=change.added_mode_ids, merged_into=None))
        tree.delete_unused(list(Asset.objects.filter(pk__in=change.added_asset_ids)))
    change.undone, change.undone_by = timezone.now(), by
    change.restored, change.remarks = undone.restored, undone.remarks
    change.save(update_fields=["undone", "undone_by", "restored", "remarks"])
    return change


def _lock_sites_of(corrections: Sequence[Correction]) -> list[int]:
    """Sites are always locked in the order of their ids, so that two changes cannot wait for each other."""
    events = Event.objects.filter(pk__in=[each.event_id for each in corrections])
    site_ids = list(events.order_by("site").values_list("site", flat=True).distinct())
    for site_id in site_ids:
        lock_site(site_id)
    return site_ids


def _on_component(
    corrections: Sequence[Correction], name: str, *, may_add: bool
) -> tuple[list[Correction], list[Asset]]:
    """Give the corrections, each with the component as its new asset, and the components that had to be added."""
    by_machine = _by_machine(corrections, needs_a_machine=bool(name))
    targets = Asset.objects.in_bulk(by_machine)
    added: list[Asset] = []
    if name:
        targets, added = components_named(machines=list(targets.values()), name=name, may_add=may_add)
    if by_machine.keys() - targets.keys():
        raise ValidationError(_("Someone has deleted this record in the meantime."))
    moved = []
    for machine_id, target in targets.items():
        for correction in by_machine[machine_id]:
            moved.append(replace(correction, changes={**correction.changes, "asset": target}))
    return moved, added


def _by_machine(corrections: Sequence[Correction], *, needs_a_machine: bool) -> dict[int, list[Correction]]:
    """Group the corrections by the id of the machine that each event will be on."""
    events = Event.objects.filter(pk__in=[each.event_id for each in corrections])
    asset_of_event = dict(events.values_list("pk", "asset"))
    assets = Asset.objects.in_bulk(set(asset_of_event.values()))
    by_machine = defaultdict(list)
    for correction in corrections:
        if correction.event_id not in asset_of_event:
            raise ValidationError(_("Someone has deleted this record in the meantime."))
        asset = correction.changes.get("asset") or assets[asset_of_event[correction.event_id]]
        if needs_a_machine and not asset.is_equipment:
            problem = _("%(asset)s is not a machine, so it cannot have a component.")
            raise ValidationError({"component": problem % {"asset": asset}})
        by_machine[asset.machine_pk or asset.pk].append(correction)
    return by_machine


def _digest(corrected: list[Corrected], asked: Mapping[str, StoredValue]) -> str:
    versions = sorted((each.before.pk, each.before.version) for each in corrected)
    return hashlib.sha256(repr((versions, sorted(asked.items()))).encode()).hexdigest()
