"""Adds copies of a machine, with its components and settings but none of its history."""

import itertools
from collections.abc import Sequence
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from plant.assets.models import SETTING_FIELDS, Asset, Level
from plant.assets.names import key_of, tidy
from plant.assets.signals import assets_copied, lock_site, touching_once
from plant.pages import formats

from .tree import check_asset, component_tag, reread, store_new_assets

MAX_COPIES = 200
MAX_NEW_ASSETS = 10_000


@transaction.atomic
def copy_machine(
    *, machine: Asset, tags: Sequence[str], names: Sequence[str] = (), installed: datetime | None = None
) -> list[Asset]:
    """Adds one copy for each tag, under the same parent. A copy that has no name is named after its tag."""
    lock_site(machine.site_id)
    machine = reread(machine)
    components = _components_to_copy(machine)
    _check_can_be_copied(machine)
    _check_tags_and_names(tags, names, assets_per_copy=1 + len(components))

    taken_tags = {asset.key: asset for asset in machine.site.assets.all()}
    new_machines = []
    pairs: list[tuple[Asset, Asset]] = []
    for tag, name in itertools.zip_longest(map(tidy, tags), map(tidy, names)):
        try:
            new_machine = _copy_of(machine, machine.parent, tag, name or tag, taken_tags)
            pairs.append((machine, new_machine))
            pairs += _copy_components(components, machine, new_machine, taken_tags)
        except ValidationError as error:
            raise ValidationError({"tags": f"{tag[:60]}: {' '.join(error.messages)}"}) from None
        new_machine.installed = installed
        new_machines.append(new_machine)

    with touching_once():
        store_new_assets([copy for _original, copy in pairs])
        assets_copied.send(Asset, copies=pairs)
    return new_machines


def _components_to_copy(machine: Asset) -> list[Asset]:
    """Parents come before their children. A component that was retired before the machine is left out."""
    components = Asset.objects.filter(machine=machine, retired=machine.retired)
    return sorted(components.select_related("equipment_class"), key=lambda part: (len(part.path), part.pk))


def _check_can_be_copied(machine: Asset) -> None:
    if machine.level != Level.MACHINE:
        raise ValidationError(_("Only a machine can be copied."))
    if machine.parent and machine.parent.retired:
        raise ValidationError(_("%(asset)s is retired.") % {"asset": machine.parent})


def _check_tags_and_names(tags: Sequence[str], names: Sequence[str], *, assets_per_copy: int) -> None:
    max_copies = min(MAX_COPIES, MAX_NEW_ASSETS // assets_per_copy)
    has_empty_tag = any(not tidy(tag) for tag in tags)
    if has_empty_tag or not 1 <= len(tags) <= max_copies:
        problem = _("Give a tag for each copy, and no more than %(most)s at a time.")
        raise ValidationError({"tags": problem % {"most": formats.exact(max_copies)}})
    if len({key_of(tag) for tag in tags}) < len(tags):
        raise ValidationError({"tags": _("Each copy needs a tag of its own.")})
    if names and len(names) != len(tags):
        raise ValidationError({"names": _("Give as many names as tags, or none.")})


def _copy_components(
    components: list[Asset], machine: Asset, new_machine: Asset, taken_tags: dict[str, Asset]
) -> list[tuple[Asset, Asset]]:
    """Pairs each component of `machine` with an unsaved copy under `new_machine`."""
    copies_by_original_id: dict[int | None, Asset] = {machine.pk: new_machine}
    pairs = []
    for component in components:
        parent = copies_by_original_id[component.parent_id]
        tag = _free_component_tag(parent, component.name, taken_tags)
        copy = _copy_of(component, parent, tag, component.name, taken_tags)
        copies_by_original_id[component.pk] = copy
        pairs.append((component, copy))
    return pairs


def _free_component_tag(parent: Asset, name: str, taken_tags: dict[str, Asset]) -> str:
    """Two components may share a name. Their tags are then P-1/Belt and P-1/Belt 2."""
    tag = component_tag(parent, name)
    number = 1
    while key_of(tag) in taken_tags:
        number += 1
        tag = component_tag(parent, f"{name} {number}")
    return tag


def _copy_of(
    original: Asset, parent: Asset | None, tag: str, name: str, taken_tags: dict[str, Asset]
) -> Asset:
    """A checked, unsaved copy of one asset. It is added to `taken_tags`, which has the site's assets by key."""
    copy = Asset(site_id=original.site_id, parent=parent, level=original.level, tag=tag, name=name)
    for field in SETTING_FIELDS:
        setattr(copy, field, getattr(original, field))
    check_asset(copy)
    if copy.key in taken_tags:
        other = taken_tags[copy.key]
        raise ValidationError(_("%(asset)s already has this tag.") % {"asset": other.full_name})
    taken_tags[copy.key] = copy
    return copy
