"""Adding, changing, moving and retiring assets."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max, Min, ProtectedError
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Level, Site
from plant.assets.names import key_of, tidy
from plant.assets.signals import lock_site, touch
from plant.history.tracking import check_fields, edited
from plant.pages import formats
from plant.timekeeping.calendars import shifts_of

MAX_LEVELS = 20
LEVELS_UNDER: dict[str, tuple[Level, ...]] = {
    Level.SITE: (Level.MACHINE, Level.GROUP),
    Level.GROUP: (Level.MACHINE, Level.GROUP),
    Level.MACHINE: (Level.COMPONENT,),
    Level.COMPONENT: (Level.COMPONENT,),
}


def component_tag(parent: Asset, name: str) -> str:
    return f"{parent.tag}/{tidy(name)}"


@transaction.atomic
def add_asset(*, parent: Asset, level: str, name: str, tag: str = "", **details: Any) -> Asset:
    """Without a tag, a component's is `PARENT/name` and another asset's is its name."""
    lock_site(parent.site_id)
    parent = reread(parent)
    if parent.retired:
        raise ValidationError(_("%(asset)s is retired.") % {"asset": parent})
    tag = tag or (component_tag(parent, name) if level == Level.COMPONENT else name)
    asset = Asset(site=parent.site, parent=parent, level=level, tag=tag, name=name, **details)
    check_asset(asset)
    check_tag_is_free(asset)
    store_new_assets([asset])
    return asset


def store_new_assets(assets: Sequence[Asset]) -> None:
    """Stores checked assets, whose parents may be among them. The caller holds the site's lock."""
    waiting = list(assets)
    while waiting:
        ready = [asset for asset in waiting if asset.parent is not None and asset.parent.pk]
        assert ready, "new assets must lead up to a stored one"
        waiting = [asset for asset in waiting if asset.parent is None or not asset.parent.pk]
        for asset in ready:
            assert asset.parent is not None
            _place(asset, asset.parent)
        Asset.objects.bulk_create(ready, batch_size=2000)
    touch(*(asset for asset in assets if asset.is_equipment))


@transaction.atomic
def update_asset(*, asset: Asset, version: int | None = None, **changes: Any) -> Asset:
    """A new `parent` moves the asset with everything under it, and its history goes along."""
    lock_site(asset.site_id)
    before = reread(asset)
    if changes.get("parent"):
        changes["parent"] = reread(changes["parent"], field="parent")
    asset, changed = edited(asset, changes, version=version)
    if not changed:
        return asset
    if "level" in changed and Level.SITE in (before.level, asset.level):
        raise ValidationError({"level": _("A site cannot become anything else, nor the reverse.")})
    if "parent" in changed:
        _check_move(asset)
    check_asset(asset)
    check_tag_is_free(asset)
    if "level" in changed:
        _check_new_level(asset)
    if "installed" in changed:
        _check_installed_before_events(asset)

    under = (
        list(Asset.objects.filter(ancestor_ids__contains=[asset.pk])) if changed & {"parent", "level"} else []
    )
    placed = {asset.pk: asset}
    if asset.parent is not None:
        _place(asset, asset.parent)
    for each in sorted(under, key=lambda each: len(each.ancestor_ids)):
        assert each.parent_id is not None
        _place(each, placed[each.parent_id])
        placed[each.pk] = each
    asset.save()
    Asset.objects.bulk_update(under, ["ancestor_ids", "machine"], batch_size=500)
    if changed - {"tag", "name"}:
        touch(before, asset)
    return asset


@transaction.atomic
def retire_asset(*, asset: Asset, at: datetime | None = None) -> None:
    """Stops the clock of the asset and all under it. Their history stays."""
    lock_site(asset.site_id)
    now = timezone.now().replace(microsecond=0)
    at = at or now
    retiring = Asset.objects.within(asset).in_service()
    if at > now:
        raise ValidationError({"retired": _("That is in the future.")})
    if down := retiring.filter(events__still_down=True, events__withdrawn=False).first():
        raise ValidationError(_("%(asset)s is still down. Close that stop first.") % {"asset": down})
    last_event = retiring.filter(events__withdrawn=False).aggregate(at=Max("events__start"))["at"]
    if last_event and last_event > at:
        shown = formats.moment(last_event, asset.site.zone)
        raise ValidationError({"retired": _("It has an event after that, on %(when)s.") % {"when": shown}})
    if retiring.filter(installed__gt=at).exists():
        raise ValidationError({"retired": _("That is before it, or a part of it, was installed.")})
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
    """Only for an asset with nothing under it and no history, such as one added by mistake."""
    lock_site(asset.site_id)
    asset = reread(asset)
    if asset.children.exists():
        raise ValidationError(_("Other assets are part of it. Move or delete those first, or retire it."))
    if delete_unused([asset]):
        raise ValidationError(_("It has history, so it can be retired but not deleted."))


def delete_unused(assets: Sequence[Asset]) -> list[Asset]:
    """Deletes those that nothing refers to, and returns the others. The caller holds their sites' locks."""
    kept = []
    touch(*assets)
    for depth in sorted({len(asset.path) for asset in assets}, reverse=True):
        kept += _delete_or_keep([asset for asset in assets if len(asset.path) == depth])
    return kept


def _delete_or_keep(assets: list[Asset]) -> list[Asset]:
    ids = [asset.pk for asset in assets]
    try:
        with transaction.atomic():
            sites = list(Site.objects.filter(root__in=ids).values_list("pk", flat=True))
            Site.objects.filter(pk__in=sites).update(root=None)
            Asset.objects.filter(pk__in=ids).delete()
            Site.objects.filter(pk__in=sites).delete()
    except ProtectedError:
        half = len(assets) // 2
        return _delete_or_keep(assets[:half]) + _delete_or_keep(assets[half:]) if half else assets
    return []


def check_asset(asset: Asset) -> None:
    """Tidies an asset and checks all that can be checked without a query."""
    asset.tag, asset.name, asset.calendar = tidy(asset.tag), tidy(asset.name), tidy(asset.calendar)
    asset.key = key_of(asset.tag) or "-"
    check_fields(asset)
    if asset.parent is None:
        if asset.level != Level.SITE:
            raise ValidationError({"parent": _("Only a site can stand alone.")})
    elif asset.level not in LEVELS_UNDER[asset.parent.level]:
        raise ValidationError({"parent": _misplaced(asset.level)})
    if asset.needs and asset.level != Level.GROUP:
        raise ValidationError({"needs": _("Only a group can run without some of its members.")})
    if asset.installed and asset.retired and asset.retired < asset.installed:
        raise ValidationError({"installed": _("That is after it was retired.")})
    if asset.calendar:
        if asset.level == Level.COMPONENT:
            raise ValidationError({"calendar": _("A component runs when its machine runs: set it there.")})
        try:
            shifts_of(asset.calendar)
        except ValidationError as error:
            raise ValidationError({"calendar": error}) from None


def check_tag_is_free(asset: Asset) -> None:
    rivals = Asset.objects.filter(key=asset.key).exclude(pk=asset.pk)
    if rival := rivals.filter(site=asset.site_id).first():
        raise ValidationError({"tag": _("%(asset)s already has this tag.") % {"asset": rival.full_name}})
    if asset.level == Level.SITE and rivals.filter(level=Level.SITE).exists():
        raise ValidationError({"tag": _("Another site already has this tag.")})


def _misplaced(level: str) -> str:
    if level == Level.SITE:
        return _("A site cannot be part of anything.")
    if level == Level.COMPONENT:
        return _("A component must be part of a machine or of another component.")
    return _("A machine or group must be part of a site or of a group.")


def _place(asset: Asset, parent: Asset) -> None:
    asset.ancestor_ids = parent.path
    asset.machine_id = parent.machine_pk if asset.level == Level.COMPONENT else None
    if len(asset.ancestor_ids) >= MAX_LEVELS:
        raise ValidationError({"parent": _("The tree can be %(most)s levels deep.") % {"most": MAX_LEVELS}})


def reread(asset: Asset, field: str = "__all__") -> Asset:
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
    if child := asset.children.exclude(level__in=LEVELS_UNDER[asset.level]).first():
        raise ValidationError({"level": f"{child}: {_misplaced(child.level)}"})
    if asset.readings.exists():
        raise ValidationError({"level": _("It has meter readings, so it must stay a machine.")})


def _check_installed_before_events(asset: Asset) -> None:
    if asset.installed is None or not asset.is_equipment:
        return
    first = (
        Asset.objects.within(asset).filter(events__withdrawn=False).aggregate(at=Min("events__start"))["at"]
    )
    zone = asset.site.zone
    if first and first.astimezone(zone).date() < asset.installed.astimezone(zone).date():
        problem = _("It has an event before that, on %(when)s. If it was replaced, log a renewal instead.")
        raise ValidationError({"installed": problem % {"when": formats.day(first, zone)}})
