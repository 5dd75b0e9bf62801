"""Makes one asset of two that are the same machine, or the same component."""

import itertools
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Q
from django.utils.translation import gettext as _

from plant.assets.models import MAX_TAG_LENGTH, MONEY_FIELDS, Asset, FormerTag, MeterReading
from plant.assets.names import key_of
from plant.assets.signals import assets_merging, lock_site, touch, touching_once
from plant.history.tracking import saved

from .meters import check_reading
from .tree import reread, update_asset

SETTINGS = ("equipment_class", "calendar", *MONEY_FIELDS, "planned_hours")


@dataclass(frozen=True)
class Merged:
    asset: Asset
    events: int
    merged_components: int
    moved_components: int


@transaction.atomic
def merge_assets(*, asset: Asset, into: Asset, dry_run: bool = False) -> Merged:
    """Moves all that `asset` has to `into`, and deletes it. A `dry_run` refuses and counts, and changes nothing."""
    lock_site(asset.site_id)
    asset, into = reread(asset), reread(into, field="into")
    _check_pair(asset, into)
    before = Asset.objects.within(asset)
    size, events = before.count(), before.filter(events__withdrawn=False).count()
    pairs = _pairs(asset, into)

    with touching_once():
        touch(asset, into)
        for source, twin in pairs:
            _widen_retirement(reread(source), reread(twin))
            _widen_installation(reread(source), reread(twin))
            _fill_in_settings(source, reread(twin))
        _move_readings(asset, into)
        kept = {source.pk: twin.pk for source, twin in pairs}
        for source, twin in pairs:
            for child in source.children.exclude(pk__in=kept):
                _move_component(child, source, twin)
        assets_merging.send(Asset, asset=asset, into=into, kept=kept)
        for source, twin in reversed(pairs):
            source.former_tags.update(asset=twin)
            _remember_tag(source, twin, former_id=source.pk)
            Asset.objects.filter(pk=source.pk).delete()

    merged = Merged(reread(into), events, len(pairs) - 1, size - len(pairs))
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


def _pairs(source: Asset, twin: Asset) -> list[tuple[Asset, Asset]]:
    """These two, and then the components that have the same name in the same place."""
    pairs = [(source, twin)]
    theirs = _by_name(list(twin.children.exclude(pk__in=source.path)))
    for name, namesakes in _by_name(list(source.children.all())).items():
        # Where two share a name, there is no telling which is which, and all of them are kept.
        if len(namesakes) == len(theirs[name]) == 1:
            pairs += _pairs(namesakes[0], theirs[name][0])
    return pairs


def _by_name(assets: list[Asset]) -> defaultdict[str, list[Asset]]:
    by_name = defaultdict(list)
    for asset in assets:
        by_name[key_of(asset.name)].append(asset)
    return by_name


def _widen_retirement(source: Asset, twin: Asset) -> None:
    """A retirement stands unless the source was there later. What was retired with an asset follows its date."""
    for above in twin.lineage():
        if above.retired is None or not _was_there_after(source, above.retired):
            continue
        if not above.is_equipment:
            problem = _("%(asset)s was in service after %(group)s was retired. Bring that back first.")
            raise ValidationError({"into": problem % {"asset": source, "group": above}})
        _set_retirement(above, source.retired)
    _set_retirement(source, reread(twin).retired)


def _was_there_after(asset: Asset, moment: datetime) -> bool:
    if asset.retired:
        return asset.retired > moment
    later_event = Q(events__start__gt=moment) | Q(events__still_down=True)
    later = Q(installed__gt=moment) | Q(readings__at__gt=moment)
    parts = Asset.objects.within(asset)
    return parts.filter(later_event, events__withdrawn=False).exists() or parts.filter(later).exists()


def _set_retirement(asset: Asset, retired: datetime | None) -> None:
    if retired != asset.retired:
        with_it = Asset.objects.within(asset).filter(retired=asset.retired)
        with_it.update(retired=retired, version=F("version") + 1)


def _widen_installation(source: Asset, twin: Asset) -> None:
    """The earlier date counts. If an event comes before that, it is no longer known when the asset was new."""
    installed = min(filter(None, [twin.installed, source.installed]), default=None)
    if installed and (_has_event_before(source, installed) or _has_event_before(twin, installed)):
        installed = None
    saved(twin, {"installed": installed}, version=None)
    for above in twin.lineage()[:-1]:
        if above.is_equipment and above.installed and _has_event_before(source, above.installed):
            saved(above, {"installed": None}, version=None)


def _has_event_before(asset: Asset, moment: datetime) -> bool:
    timed = Q(events__date_only=False, events__start__lt=moment)
    on_an_earlier_day = Q(events__start__lte=moment - timedelta(days=1))
    return Asset.objects.within(asset).filter(timed | on_an_earlier_day, events__withdrawn=False).exists()


def _fill_in_settings(source: Asset, twin: Asset) -> None:
    missing = [name for name in SETTINGS if getattr(twin, name) in (None, "")]
    saved(twin, {name: getattr(source, name) for name in missing}, version=None)


def _move_readings(source: Asset, twin: Asset) -> None:
    """One machine has one meter, so the two sets of readings must fit together."""
    for at, hours in set(source.readings.values_list("at", "hours")) & set(
        twin.readings.values_list("at", "hours")
    ):
        source.readings.filter(at=at, hours=hours).delete()
    readings = MeterReading.objects.filter(machine__in=[source, twin]).select_related("machine__site")
    for earlier, later in itertools.pairwise(readings):
        if earlier.machine_id == later.machine_id:
            continue
        try:
            check_reading(later, before=earlier, after=None)
        except ValidationError as error:
            problem = _("Their hour meters do not fit together, at the reading “%(reading)s”. %(reason)s")
            facts = {"reading": later, "reason": " ".join(error.messages)}
            raise ValidationError({"into": problem % facts}) from None
    source.readings.update(machine=twin, version=F("version") + 1)


def _move_component(component: Asset, source: Asset, twin: Asset) -> None:
    """With all under it. A tag such as OLD/Belt becomes NEW/Belt, where that is free."""
    try:
        update_asset(asset=component, parent=twin)
    except ValidationError as error:
        raise ValidationError({"into": f"{component}: {' '.join(error.messages)}"}) from None
    for part in Asset.objects.within(component):
        if not part.tag.startswith(f"{source.tag}/"):
            continue
        tag = twin.tag + part.tag.removeprefix(source.tag)
        if len(tag) <= MAX_TAG_LENGTH and not Asset.objects.filter(site=part.site_id).tagged(tag).exists():
            _remember_tag(part, part, former_id=None)
            update_asset(asset=part, tag=tag)


def _remember_tag(old: Asset, new: Asset, *, former_id: int | None) -> None:
    FormerTag.objects.create(
        site_id=old.site_id, asset=new, tag=old.tag, key=old.key, name=old.name, former_id=former_id
    )
