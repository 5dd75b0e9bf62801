"""Adds machines like one that is there: its components and settings, and none of its history."""

from collections.abc import Sequence
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Level
from plant.assets.names import key_of, tidy
from plant.assets.signals import assets_copied, lock_site, touching_once
from plant.pages import formats

from .merging import SETTINGS
from .tree import check_asset, component_tag, reread, store_new_assets

MAX_COPIES = 200
MAX_NEW_ASSETS = 10_000


@transaction.atomic
def copy_machine(
    *, machine: Asset, tags: Sequence[str], names: Sequence[str] = (), installed: datetime | None = None
) -> list[Asset]:
    """One copy beside it for each tag. Without a name of its own, a copy is called by its tag."""
    lock_site(machine.site_id)
    machine = reread(machine)
    # Those that were retired before the machine was are no longer part of it.
    parts = Asset.objects.filter(machine=machine, retired=machine.retired).select_related("equipment_class")
    components = sorted(parts, key=lambda part: (len(part.path), part.pk))
    _check_request(machine, tags, names, len(components))

    taken = {asset.key: asset for asset in machine.site.assets.all()}
    copies: list[tuple[Asset, Asset]] = []
    for tag, name in zip(tags, names or [""] * len(tags), strict=True):
        try:
            copies += _one_copy(machine, components, tidy(tag), tidy(name), taken)
        except ValidationError as error:
            raise ValidationError({"tags": f"{tidy(tag)[:60]}: {' '.join(error.messages)}"}) from None
    new_machines = [copy for original, copy in copies if original == machine]
    for copy in new_machines:
        copy.installed = installed
    with touching_once():
        store_new_assets([copy for _original, copy in copies])
        assets_copied.send(Asset, copies=copies)
    return new_machines


def _check_request(machine: Asset, tags: Sequence[str], names: Sequence[str], components: int) -> None:
    if machine.level != Level.MACHINE:
        raise ValidationError(_("Only a machine can be copied."))
    if machine.parent and machine.parent.retired:
        raise ValidationError(_("%(asset)s is retired.") % {"asset": machine.parent})
    most = min(MAX_COPIES, MAX_NEW_ASSETS // (components + 1))
    if not 1 <= len(tags) <= most or not all(map(tidy, tags)):
        problem = _("Give a tag for each copy, and no more than %(most)s at a time.")
        raise ValidationError({"tags": problem % {"most": formats.exact(most)}})
    if len({key_of(tag) for tag in tags}) < len(tags):
        raise ValidationError({"tags": _("Each copy needs a tag of its own.")})
    if names and len(names) != len(tags):
        raise ValidationError({"names": _("Give as many names as tags, or none.")})


def _one_copy(
    machine: Asset, components: list[Asset], tag: str, name: str, taken: dict[str, Asset]
) -> list[tuple[Asset, Asset]]:
    """Each original with its unsaved copy. `taken` has the site's assets by key, and gains the copies."""
    copies = {machine.pk: _like(machine, machine.parent, tag, name or tag, taken)}
    for part in components:
        parent = copies[part.parent_id or machine.pk]
        part_tag, number = component_tag(parent, part.name), 1
        # Two components of one machine may share a name.
        while key_of(part_tag) in taken:
            number += 1
            part_tag = component_tag(parent, f"{part.name} {number}")
        copies[part.pk] = _like(part, parent, part_tag, part.name, taken)
    return [(original, copies[original.pk]) for original in (machine, *components)]


def _like(original: Asset, parent: Asset | None, tag: str, name: str, taken: dict[str, Asset]) -> Asset:
    settings = {field: getattr(original, field) for field in SETTINGS}
    copy = Asset(
        site_id=original.site_id, parent=parent, level=original.level, tag=tag, name=name, **settings
    )
    check_asset(copy)
    if rival := taken.get(copy.key):
        raise ValidationError(_("%(asset)s already has this tag.") % {"asset": rival.full_name})
    taken[copy.key] = copy
    return copy
