"""A site's list of failure modes, which the log and the studies share."""

from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Count, F, ProtectedError
from django.dispatch import Signal
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Site
from plant.assets.names import key_of, tidy
from plant.assets.signals import lock_site, touch
from plant.downtime.models import Event, FailureMode
from plant.history.tracking import check_fields, saved

MAX_OFFERED = 50
# Sent with `asset`. A receiver returns the names of modes that it knows for that asset.
known_modes = Signal()


def mode_named(site: Site, name: str) -> FailureMode | None:
    """The site's failure mode of that name, made if it is new. None for an empty name."""
    if not tidy(name):
        return None
    try:
        check_fields(FailureMode(name=tidy(name), key=key_of(name)))
    except ValidationError as error:
        raise ValidationError({"failure_mode": error.messages}) from None
    mode = FailureMode.objects.get_or_create(site=site, key=key_of(name), defaults={"name": tidy(name)})[0]
    return mode.merged_into or mode


def modes_by_key(site: Site) -> dict[str, FailureMode]:
    modes = FailureMode.objects.filter(site=site).select_related("merged_into")
    return {mode.key: mode.merged_into or mode for mode in modes}


def modes_to_offer(asset: Asset) -> list[str]:
    """Those logged on the asset, the commonest first, then those of its study, then the site's others."""
    own = Event.objects.counted().within(asset).exclude(failure_mode=None).values_list("failure_mode__name")
    names = [name for name, _count in own.annotate(count=Count("pk")).order_by("-count")[:MAX_OFFERED]]
    names += [name for _receiver, known in known_modes.send(Asset, asset=asset) for name in known or ()]
    others = FailureMode.objects.in_use().filter(site=asset.site_id).exclude(name__in=names).order_by("key")
    return list(dict.fromkeys([*names, *others.values_list("name", flat=True)[:MAX_OFFERED]]))


@transaction.atomic
def rename_mode(*, mode: FailureMode, name: str, version: int | None = None) -> FailureMode:
    lock_site(mode.site_id)
    namesakes = FailureMode.objects.filter(site=mode.site_id, key=key_of(name)).exclude(pk=mode.pk)
    namesakes.filter(merged_into=mode).delete()
    if namesakes.exists():
        raise ValidationError({"name": _("Another mode has that name. Merge the two instead.")})
    return saved(mode, {"name": tidy(name), "key": key_of(name)}, version=version)


@transaction.atomic
def merge_modes(*, mode: FailureMode, into: FailureMode) -> FailureMode:
    """Moves everything to `into`. The old name is kept, and means `into` when it is typed or imported again."""
    lock_site(mode.site_id)
    pair = FailureMode.objects.filter(site=mode.site_id).in_bulk([mode.pk, into.pk])
    if mode.pk in pair and pair[mode.pk].merged_into_id == into.pk:
        return into
    if len(pair) < 2 or any(each.merged_into_id for each in pair.values()):
        raise ValidationError({"into": _("Choose another mode of the same site.")})
    touch(*Asset.objects.filter(pk__in=mode.events.values("asset")))
    for relation in FailureMode._meta.get_fields(include_hidden=True):
        model = relation.related_model
        if relation.one_to_many and not hasattr(model, "pgh_tracked_model"):
            field = relation.remote_field.name  # type: ignore[union-attr]
            model._base_manager.filter(**{field: mode}).update(**{field: into}, version=F("version") + 1)  # type: ignore[union-attr]
    saved(mode, {"merged_into": into}, version=None)
    return into


def delete_unused(modes: Iterable[FailureMode]) -> None:
    for mode in modes:
        try:
            mode.delete()
        except ProtectedError:
            continue
