"""Adds, changes, moves, retires and deletes assets."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.db.models import Max, Min, ProtectedError
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import Asset, EquipmentClass, Level, Site
from plant.assets.names import key_of, tidy
from plant.assets.signals import lock_site, touch
from plant.history.tracking import check_fields, with_changes
from plant.pages import formats
from plant.pages.field_errors import errors_on
from plant.timekeeping.calendars import shifts_of

from .classes import class_named

MAX_LEVELS = 20
# The levels that the children of an asset may have. A form offers the first by default.
LEVELS_UNDER: dict[str, tuple[Level, ...]] = {
    Level.SITE: (Level.MACHINE, Level.GROUP),
    Level.GROUP: (Level.MACHINE, Level.GROUP),
    Level.MACHINE: (Level.COMPONENT,),
    Level.COMPONENT: (Level.COMPONENT,),
}


def component_tag(parent: Asset, name: str) -> str:
    """The tag that a component gets if it is given none.

    >>> component_tag(Asset(tag="P-1"), "Seal")
    'P-1/Seal'
    """
    return f"{parent.tag}/{tidy(name)}"


@transaction.atomic
def add_asset(
    *,
    parent: Asset,
    level: str,
    name: str,
    tag: str = "",
    equipment_class: EquipmentClass | str | None = None,
    **details: Any,
) -> Asset:
    """Adds an asset under `parent`. `details` are other fields of `Asset`.

    Without a tag, a component gets `PARENT/name`, and any other asset gets its name. `equipment_class` may be a
    name, and the class is then added if it is new.
    """
    details["equipment_class"] = _as_class(equipment_class)
    lock_site(parent.site_id)
    parent = reread(parent)
    if parent.retired:
        raise ValidationError(_("%(asset)s is retired.") % {"asset": parent})
    if not tag:
        tag = component_tag(parent, name) if level == Level.COMPONENT else name
    asset = Asset(site=parent.site, parent=parent, level=level, tag=tag, name=name, **details)
    check_asset(asset)
    check_tag_is_free(asset)
    store_new_assets([asset])
    return asset


def _as_class(class_or_name: EquipmentClass | str | None) -> EquipmentClass | None:
    return class_named(class_or_name) if isinstance(class_or_name, str) else class_or_name


def store_new_assets(assets: Sequence[Asset]) -> None:
    """Stores new assets that have passed `check_asset`. The caller must hold the site's lock.

    Their parents may be among them. An asset needs its parent's id, so each round stores one level.
    """
    waiting = list(assets)
    while waiting:
        ready, still_waiting = [], []
        for asset in waiting:
            if asset.parent is not None and asset.parent.pk:
                _set_ancestry(asset, asset.parent)
                ready.append(asset)
            else:
                still_waiting.append(asset)
        assert ready, "new assets must lead up to a stored one"
        Asset.objects.bulk_create(ready, batch_size=2000)
        waiting = still_waiting
    equipment = [asset for asset in assets if asset.is_equipment]
    touch(*equipment)


@transaction.atomic
def update_asset(*, asset: Asset, version: int | None = None, **changes: Any) -> Asset:
    """Changes fields of an asset. `equipment_class` may be a name, as in `add_asset`.

    A new `parent` moves the asset, together with everything under it and all their history.
    """
    if "equipment_class" in changes:
        changes["equipment_class"] = _as_class(changes["equipment_class"])
    lock_site(asset.site_id)
    before = reread(asset)
    if changes.get("parent"):
        changes["parent"] = reread(changes["parent"], field="parent")
    asset, changed = with_changes(asset, changes, version=version)
    if not changed:
        return asset
    _check_changes(before, asset, changed)

    if asset.parent is not None:
        _set_ancestry(asset, asset.parent)
    descendants = _descendants_with_new_ancestry(asset) if changed & {"parent", "level"} else []
    asset.save()
    Asset.objects.bulk_update(descendants, ["ancestor_ids", "machine"], batch_size=500)
    is_only_renamed = changed <= {"tag", "name"}
    if not is_only_renamed:
        touch(before, asset)
    return asset


def _check_changes(before: Asset, asset: Asset, changed: set[str]) -> None:
    if "level" in changed and Level.SITE in (before.level, asset.level):
        problem = _("A site must stay a site, and no other asset can become a site.")
        raise ValidationError({"level": problem})
    if "parent" in changed:
        _check_move(asset)
    check_asset(asset)
    check_tag_is_free(asset)
    if "level" in changed:
        _check_new_level(asset)
    if "installed" in changed:
        _check_installed_before_events(asset)


def _descendants_with_new_ancestry(asset: Asset) -> list[Asset]:
    """Everything under an asset that has a new parent or level, brought up to date but not saved."""
    descendants = list(Asset.objects.filter(ancestor_ids__contains=[asset.pk]))
    done: dict[int | None, Asset] = {asset.pk: asset}
    for descendant in sorted(descendants, key=_depth):
        _set_ancestry(descendant, done[descendant.parent_id])
        done[descendant.pk] = descendant
    return descendants


def _depth(asset: Asset) -> int:
    return len(asset.ancestor_ids)


@transaction.atomic
def retire_asset(*, asset: Asset, at: datetime | None = None) -> None:
    """Takes an asset, and everything under it, out of service. They gain no more hours, and their history stays."""
    lock_site(asset.site_id)
    now = timezone.now().replace(microsecond=0)
    at = at or now
    if at > now:
        raise ValidationError({"retired": _("That is in the future.")})

    retiring = Asset.objects.within(asset).in_service()
    still_down = retiring.filter(events__still_down=True, events__withdrawn=False).first()
    if still_down:
        raise ValidationError(_("%(asset)s is still down. Close that stop first.") % {"asset": still_down})
    last_event = retiring.filter(events__withdrawn=False).aggregate(at=Max("events__start"))["at"]
    if last_event and last_event > at:
        problem = _("The asset has an event after that, on %(when)s.")
        raise ValidationError({"retired": problem % {"when": formats.moment(last_event, asset.site.zone)}})
    if retiring.filter(installed__gt=at).exists():
        raise ValidationError({"retired": _("That is before the asset, or a part of it, was installed.")})
    retiring.update(retired=at)
    touch(asset)


@transaction.atomic
def restore_asset(*, asset: Asset) -> None:
    """Undoes a retirement, for the asset and for what was retired with it."""
    lock_site(asset.site_id)
    asset = reread(asset)
    if asset.parent and asset.parent.retired:
        raise ValidationError(_("Bring back %(asset)s first.") % {"asset": asset.parent})
    Asset.objects.within(asset).filter(retired=asset.retired).update(retired=None)
    touch(asset)


@transaction.atomic
def delete_asset(*, asset: Asset) -> None:
    """Deletes an asset that has no children and no history, such as one that was added by mistake."""
    lock_site(asset.site_id)
    asset = reread(asset)
    if asset.children.exists():
        raise ValidationError(
            _("Other assets are part of this one. Move or delete those first, or retire this asset.")
        )
    still_in_use = delete_unused([asset])
    if still_in_use:
        raise ValidationError(_("This asset has history, so it can be retired but not deleted."))


def delete_unused(assets: Sequence[Asset]) -> list[Asset]:
    """Deletes the assets that no record refers to, and returns the others. The caller must hold the sites' locks."""
    touch(*assets)
    by_depth = defaultdict(list)
    for asset in assets:
        by_depth[_depth(asset)].append(asset)
    kept = []
    # Children must be deleted before their parents.
    for depth in sorted(by_depth, reverse=True):
        kept += _delete_or_keep(by_depth[depth])
    return kept


def _delete_or_keep(assets: list[Asset]) -> list[Asset]:
    """Returns the assets that are in use. It tries to delete all at once, and then each half if that fails."""
    ids = [asset.pk for asset in assets]
    try:
        with transaction.atomic():
            site_ids = list(Site.objects.filter(root__in=ids).values_list("pk", flat=True))
            Site.objects.filter(pk__in=site_ids).update(root=None)
            Asset.objects.filter(pk__in=ids).delete()
            Site.objects.filter(pk__in=site_ids).delete()
    except ProtectedError:
        if len(assets) == 1:
            return assets
        half = len(assets) // 2
        return _delete_or_keep(assets[:half]) + _delete_or_keep(assets[half:])
    return []


def check_asset(asset: Asset) -> None:
    """Tidies the asset's texts, sets its key, and checks all that can be checked without a query."""
    asset.tag = tidy(asset.tag)
    asset.name = tidy(asset.name)
    asset.calendar = tidy(asset.calendar)
    # With an empty tag, the error should be about the tag only, and not about the key too.
    asset.key = key_of(asset.tag) or "-"
    check_fields(asset)
    _check_parent(asset)
    if asset.needs and asset.level != Level.GROUP:
        raise ValidationError({"needs": _("Only a group can run without some of its members.")})
    if asset.installed and asset.retired and asset.retired < asset.installed:
        raise ValidationError({"installed": _("That is after the asset was retired.")})
    if asset.calendar:
        _check_calendar(asset)


def _check_parent(asset: Asset) -> None:
    if asset.parent is None:
        if asset.level != Level.SITE:
            raise ValidationError({"parent": _("Only a site can have no parent.")})
    elif asset.level not in LEVELS_UNDER[asset.parent.level]:
        raise ValidationError({"parent": _where_it_belongs(asset.level)})


def _check_calendar(asset: Asset) -> None:
    if asset.level == Level.COMPONENT:
        problem = _("A component runs when its machine runs. Set the calendar on the machine.")
        raise ValidationError({"calendar": problem})
    with errors_on("calendar"):
        shifts_of(asset.calendar)


def check_tag_is_free(asset: Asset) -> None:
    """A tag must be unique within its site. The tag of a site must also be unique among the sites."""
    with_same_tag = Asset.objects.filter(key=asset.key).exclude(pk=asset.pk)
    other = with_same_tag.filter(site=asset.site_id).first()
    if other:
        raise ValidationError({"tag": _("%(asset)s already has this tag.") % {"asset": other.full_name}})
    if asset.level == Level.SITE and with_same_tag.filter(level=Level.SITE).exists():
        raise ValidationError({"tag": _("Another site already has this tag.")})


def _where_it_belongs(level: str) -> str:
    if level == Level.SITE:
        return _("A site cannot be part of anything.")
    if level == Level.COMPONENT:
        return _("A component must be part of a machine or of another component.")
    return _("A machine or group must be part of a site or of a group.")


def _set_ancestry(asset: Asset, parent: Asset) -> None:
    """Sets the two fields that follow from the asset's place in the tree."""
    asset.ancestor_ids = parent.path
    asset.machine_id = parent.machine_pk if asset.level == Level.COMPONENT else None
    if len(asset.ancestor_ids) >= MAX_LEVELS:
        raise ValidationError({"parent": _("The tree can be %(most)s levels deep.") % {"most": MAX_LEVELS}})


def reread(asset: Asset, field: str = NON_FIELD_ERRORS) -> Asset:
    """The asset as it is stored. If someone has deleted it, this raises a ValidationError for `field`."""
    current = Asset.objects.select_related("site").filter(pk=asset.pk).first()
    if current is None:
        raise ValidationError({field: _("Someone has deleted %(asset)s in the meantime.") % {"asset": asset}})
    return current


def _check_move(asset: Asset) -> None:
    parent = asset.parent
    if parent is None:
        return
    if asset.pk in parent.path:
        problem = _("%(asset)s cannot be moved into itself, or into something that is part of it.")
    elif parent.site_id != asset.site_id:
        problem = _("%(asset)s cannot move to another site: retire it here, and add it there.")
    elif parent.retired and not asset.retired:
        problem = _("%(asset)s cannot be moved into something that is retired.")
    else:
        return
    raise ValidationError({"parent": problem % {"asset": asset}})


def _check_new_level(asset: Asset) -> None:
    child = asset.children.exclude(level__in=LEVELS_UNDER[asset.level]).first()
    if child:
        raise ValidationError({"level": f"{child}: {_where_it_belongs(child.level)}"})
    if asset.readings.exists():
        raise ValidationError({"level": _("This asset has meter readings, so it must stay a machine.")})


def _check_installed_before_events(asset: Asset) -> None:
    if asset.installed is None or not asset.is_equipment:
        return
    with_events = Asset.objects.within(asset).filter(events__withdrawn=False)
    first = with_events.aggregate(at=Min("events__start"))["at"]
    zone = asset.site.zone
    if first and first.astimezone(zone).date() < asset.installed.astimezone(zone).date():
        problem = _(
            "The asset has an event before that, on %(when)s. If it was replaced, log a renewal instead."
        )
        raise ValidationError({"installed": problem % {"when": formats.day(first, zone)}})
