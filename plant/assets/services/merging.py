"""Merges two assets that are really the same machine, or the same component.

The *source* is the asset that is deleted. The *target* is the asset that stays, and takes over its records.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Q
from django.utils.translation import gettext as _

from plant.assets.models import MAX_TAG_LENGTH, SETTING_FIELDS, Asset, FormerTag, MeterReading
from plant.assets.names import key_of
from plant.assets.signals import assets_merging, lock_site, touch, touching_once
from plant.history.tracking import save_changes

from .meters import check_reading
from .tree import reread, update_asset


@dataclass(frozen=True)
class Merged:
    """The asset that stays, and how much it took over."""

    asset: Asset
    events: int
    # Components that were merged with one of the same name, and those that only moved.
    merged_components: int
    moved_components: int


@transaction.atomic
def merge_assets(*, asset: Asset, into: Asset, dry_run: bool = False) -> Merged:
    """Moves all the records and components of `asset` to `into`, and deletes `asset`.

    A `dry_run` gives the same result or the same error, but changes nothing.
    """
    lock_site(asset.site_id)
    asset = reread(asset)
    into = reread(into, field="into")
    _check_pair(asset, into)
    subtree = Asset.objects.within(asset)
    subtree_size = subtree.count()
    event_count = subtree.filter(events__withdrawn=False).count()
    pairs = _pairs(asset, into)
    kept = {source.pk: target.pk for source, target in pairs}

    with touching_once():
        touch(asset, into)
        for source, target in pairs:
            # Each step may change either asset, so the next step reads them again.
            _merge_retirement(reread(source), reread(target))
            _merge_installation(reread(source), reread(target))
            _fill_in_settings(source, reread(target))
        _move_readings(asset, into)
        for source, target in pairs:
            for child in source.children.exclude(pk__in=kept):
                _move_component(child, source, target)
        assets_merging.send(Asset, asset=asset, into=into, kept=kept)
        # Children must be deleted before their parents.
        for source, target in reversed(pairs):
            _delete_source(source, target)

    merged = Merged(
        asset=reread(into),
        events=event_count,
        merged_components=len(pairs) - 1,
        moved_components=subtree_size - len(pairs),
    )
    if dry_run:
        transaction.set_rollback(True)
    return merged


def _check_pair(asset: Asset, into: Asset) -> None:
    if asset == into:
        problem = _("Choose another asset than %(asset)s itself.")
    elif asset.site_id != into.site_id:
        problem = _("%(into)s is at another site, so it cannot be the same as %(asset)s.")
    elif asset.pk in into.path:
        problem = _("%(into)s is part of %(asset)s. An asset cannot be merged into a part of itself.")
    elif not asset.is_equipment:
        problem = _("Only machines and components can be merged. Move what is in %(asset)s instead.")
    elif asset.level != into.level:
        problem = _("A machine can be merged only into a machine, and a component only into a component.")
    else:
        return
    raise ValidationError({"into": problem % {"asset": asset, "into": into}})


def _pairs(source: Asset, target: Asset) -> list[tuple[Asset, Asset]]:
    """All that is to be merged: these two, and then their components that have the same name in the same place."""
    pairs = [(source, target)]
    targets_by_name = _by_name(target.children.exclude(pk__in=source.path))
    for name, sources in _by_name(source.children.all()).items():
        targets = targets_by_name[name]
        # If two components of one asset share a name, nobody can tell which is which. All of them are kept.
        if len(sources) == 1 and len(targets) == 1:
            pairs += _pairs(sources[0], targets[0])
    return pairs


def _by_name(assets: Iterable[Asset]) -> defaultdict[str, list[Asset]]:
    by_name = defaultdict(list)
    for asset in assets:
        by_name[key_of(asset.name)].append(asset)
    return by_name


def _merge_retirement(source: Asset, target: Asset) -> None:
    """The target keeps its retirement date, unless the source was in service after that date.

    The same holds for the machine and the components that the target is part of.
    """
    for asset in target.lineage():
        if asset.retired is None or not _was_in_service_after(source, asset.retired):
            continue
        if not asset.is_equipment:
            problem = _("%(asset)s was in service after %(group)s was retired. Bring back %(group)s first.")
            raise ValidationError({"into": problem % {"asset": source, "group": asset}})
        _set_retirement(asset, source.retired)
    _set_retirement(source, reread(target).retired)


def _was_in_service_after(asset: Asset, moment: datetime) -> bool:
    """For an asset that is not retired, this needs evidence: a later event, installation or meter reading."""
    if asset.retired:
        return asset.retired > moment
    subtree = Asset.objects.within(asset)
    later_event = Q(events__start__gt=moment) | Q(events__still_down=True)
    if subtree.filter(later_event, events__withdrawn=False).exists():
        return True
    return subtree.filter(Q(installed__gt=moment) | Q(readings__at__gt=moment)).exists()


def _set_retirement(asset: Asset, retired: datetime | None) -> None:
    """Sets the date on the asset, and on everything under it that has the same date as the asset."""
    if retired != asset.retired:
        with_same_date = Asset.objects.within(asset).filter(retired=asset.retired)
        with_same_date.update(retired=retired, version=F("version") + 1)


def _merge_installation(source: Asset, target: Asset) -> None:
    """The target takes the earlier installation date. A date that comes after an event is wrong, and is cleared."""
    known_dates = [asset.installed for asset in (target, source) if asset.installed]
    installed = min(known_dates, default=None)
    if installed and (_has_event_before(source, installed) or _has_event_before(target, installed)):
        installed = None
    save_changes(target, {"installed": installed}, version=None)

    *ancestors, _target = target.lineage()
    for ancestor in ancestors:
        if ancestor.is_equipment and ancestor.installed and _has_event_before(source, ancestor.installed):
            save_changes(ancestor, {"installed": None}, version=None)


def _has_event_before(asset: Asset, moment: datetime) -> bool:
    """An event that has only a date counts if its whole day is before the moment."""
    timed = Q(events__date_only=False, events__start__lt=moment)
    on_an_earlier_day = Q(events__start__lte=moment - timedelta(days=1))
    return Asset.objects.within(asset).filter(timed | on_an_earlier_day, events__withdrawn=False).exists()


def _fill_in_settings(source: Asset, target: Asset) -> None:
    """The target keeps its own settings, and takes from the source those that it lacks."""
    changes = {}
    for field in SETTING_FIELDS:
        if getattr(target, field) in (None, ""):
            changes[field] = getattr(source, field)
    save_changes(target, changes, version=None)


def _move_readings(source: Asset, target: Asset) -> None:
    """One machine has one meter, so the two sets of readings must fit together."""
    of_source = set(source.readings.values_list("at", "hours"))
    of_target = set(target.readings.values_list("at", "hours"))
    for at, hours in of_source & of_target:
        source.readings.filter(at=at, hours=hours).delete()
    readings = MeterReading.objects.filter(machine__in=[source, target]).select_related("machine__site")
    for earlier, later in itertools.pairwise(readings):
        if earlier.machine_id == later.machine_id:
            continue
        try:
            check_reading(later, before=earlier, after=None)
        except ValidationError as error:
            problem = _(
                "The hour meters of the two machines do not fit together, at the reading “%(reading)s”. %(reason)s"
            )
            facts = {"reading": later, "reason": " ".join(error.messages)}
            raise ValidationError({"into": problem % facts}) from None
    source.readings.update(machine=target, version=F("version") + 1)


def _move_component(component: Asset, source: Asset, target: Asset) -> None:
    """Moves a component with everything under it. A tag such as OLD/Belt becomes NEW/Belt, if that tag is free."""
    try:
        update_asset(asset=component, parent=target)
    except ValidationError as error:
        raise ValidationError({"into": f"{component}: {' '.join(error.messages)}"}) from None
    for part in Asset.objects.within(component):
        if not part.tag.startswith(f"{source.tag}/"):
            continue
        tag = target.tag + part.tag.removeprefix(source.tag)
        with_that_tag = Asset.objects.filter(site=part.site_id).tagged(tag)
        if len(tag) <= MAX_TAG_LENGTH and not with_that_tag.exists():
            _remember_tag(part, part, former_id=None)
            update_asset(asset=part, tag=tag)


def _delete_source(source: Asset, target: Asset) -> None:
    """From here on, the source's tag and its former tags mean the target."""
    source.former_tags.update(asset=target)
    _remember_tag(source, target, former_id=source.pk)
    Asset.objects.filter(pk=source.pk).delete()


def _remember_tag(old: Asset, new: Asset, *, former_id: int | None) -> None:
    FormerTag.objects.create(
        site_id=old.site_id, asset=new, tag=old.tag, key=old.key, name=old.name, former_id=former_id
    )
