"""A site's list of failure modes, which the log and the studies share."""

from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Count, F, ManyToOneRel, ProtectedError
from django.dispatch import Signal
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Site
from plant.assets.names import key_of, tidy
from plant.assets.signals import lock_site, touch
from plant.downtime.models import Event, FailureMode
from plant.history.tracking import check_fields, save_changes

MAX_OFFERED = 50
# Sent with `asset`. A receiver returns the names of modes that it knows for that asset.
known_modes = Signal()


def mode_named(site: Site, name: str) -> FailureMode | None:
    """Find the site's failure mode of that name, or add it. An empty name gives None."""
    new = unsaved_mode(name)
    if new is None:
        return None
    mode, _created = FailureMode.objects.get_or_create(site=site, key=new.key, defaults={"name": new.name})
    return mode.merged_into or mode


def unsaved_mode(name: str) -> FailureMode | None:
    """Check the name, and make a failure mode of it without storing that. An empty name gives None."""
    if not tidy(name):
        return None
    mode = FailureMode(name=tidy(name), key=key_of(name))
    try:
        check_fields(mode)
    except ValidationError as error:
        raise ValidationError({"failure_mode": error.messages}) from None
    return mode


def modes_by_key(site: Site) -> dict[str, FailureMode]:
    """Give the site's failure modes. The key of a merged mode leads to the mode that took its place."""
    modes = FailureMode.objects.filter(site=site).select_related("merged_into")
    return {mode.key: mode.merged_into or mode for mode in modes}


def modes_to_offer(asset: Asset) -> list[str]:
    """List the names to suggest: those logged on the asset, commonest first, then its FMEA's, then the rest."""
    own = Event.objects.counted().within(asset).exclude(failure_mode=None).values_list("failure_mode__name")
    names = [name for name, _count in own.annotate(count=Count("pk")).order_by("-count")[:MAX_OFFERED]]
    for _receiver, known in known_modes.send(Asset, asset=asset):
        names += known or []
    others = FailureMode.objects.in_use().filter(site=asset.site_id).exclude(name__in=names).order_by("key")
    names += others.values_list("name", flat=True)[:MAX_OFFERED]
    return list(dict.fromkeys(names))


@transaction.atomic
def rename_mode(*, mode: FailureMode, name: str, version: int | None = None) -> FailureMode:
    """Give a failure mode another name. It may take back the name of a mode that was merged into it."""
    lock_site(mode.site_id)
    namesakes = FailureMode.objects.filter(site=mode.site_id, key=key_of(name)).exclude(pk=mode.pk)
    namesakes.filter(merged_into=mode).delete()
    if namesakes.exists():
        raise ValidationError({"name": _("Another mode has that name. Merge the two instead.")})
    return save_changes(mode, {"name": tidy(name), "key": key_of(name)}, version=version)


@transaction.atomic
def merge_modes(*, mode: FailureMode, into: FailureMode) -> FailureMode:
    """Move all records of `mode` to `into`. The old name means `into` when it is typed or imported again."""
    lock_site(mode.site_id)
    pair = FailureMode.objects.filter(site=mode.site_id).in_bulk([mode.pk, into.pk])
    if mode.pk in pair and pair[mode.pk].merged_into_id == into.pk:
        return into
    if len(pair) < 2 or any(each.merged_into_id for each in pair.values()):
        raise ValidationError({"into": _("Choose another mode of the same site.")})
    touch(*Asset.objects.filter(pk__in=mode.events.values("asset")))
    _move_related_records(mode, into)
    save_changes(mode, {"merged_into": into}, version=None)
    return into


def _move_related_records(mode: FailureMode, into: FailureMode) -> None:
    """This finds the records of every app, but leaves the change history as it is."""
    for relation in FailureMode._meta.get_fields(include_hidden=True):
        if not isinstance(relation, ManyToOneRel):
            continue
        model: Any = relation.related_model
        is_history = hasattr(model, "pgh_tracked_model")
        if relation.one_to_many and not is_history:
            field = relation.field.name
            model._base_manager.filter(**{field: mode}).update(**{field: into}, version=F("version") + 1)


def delete_unused(modes: Iterable[FailureMode]) -> None:
    """Delete those of the failure modes that no record refers to."""
    for mode in modes:
        try:
            mode.delete()
        except ProtectedError:
            continue
