"""Finds the component of one name on each of many machines."""

from collections import defaultdict
from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.assets.models import Asset, FormerTag, Level
from plant.assets.names import key_of, tidy

from .tree import check_asset, component_tag, store_new_assets


def components_named(
    *, machines: Sequence[Asset], name: str, may_add: bool
) -> tuple[dict[int, Asset], list[Asset]]:
    """Each machine's by the machine's id, and those that were added. The caller holds the sites' locks."""
    candidates = _candidates(machines, key_of(name))
    found, added = {}, []
    for machine in machines:
        if matches := candidates.get(machine.pk):
            found[machine.pk] = _only_one(matches, machine)
        elif may_add:
            found[machine.pk] = _new_component(machine, name)
            added.append(found[machine.pk])
        else:
            problem = _("%(machine)s has no component “%(name)s”. An admin can add it.")
            raise ValidationError({"component": problem % {"machine": machine, "name": tidy(name)}})
    _check_tags_are_free(added)
    store_new_assets(added)
    return found, added


def _candidates(machines: Sequence[Asset], key: str) -> dict[int | None, list[Asset]]:
    """By machine: those with that tag or name. Failing that, those into which one of that name was merged."""
    current: dict[int | None, list[Asset]] = defaultdict(list)
    former: dict[int | None, list[Asset]] = defaultdict(list)
    for component in Asset.objects.filter(machine__in=machines):
        if key in (component.key, key_of(component.name)):
            current[component.machine_id].append(component)
    for merged in FormerTag.objects.filter(asset__machine__in=machines).select_related("asset"):
        if key in (merged.key, key_of(merged.name)) and merged.asset not in former[merged.asset.machine_id]:
            former[merged.asset.machine_id].append(merged.asset)
    return former | current


def _only_one(matches: list[Asset], machine: Asset) -> Asset:
    in_service = [each for each in matches if not each.retired] or matches
    if len(in_service) > 1:
        problem = _("%(machine)s has several components of that name (%(tags)s). Give the tag.")
        tags = ", ".join(each.tag for each in in_service[:5])
        raise ValidationError({"component": problem % {"machine": machine, "tags": tags}})
    return in_service[0]


def _new_component(machine: Asset, name: str) -> Asset:
    component = Asset(
        site_id=machine.site_id,
        parent=machine,
        level=Level.COMPONENT,
        tag=component_tag(machine, name),
        name=name,
        retired=machine.retired,
    )
    try:
        check_asset(component)
    except ValidationError as error:
        raise ValidationError({"component": error.messages}) from None
    return component


def _check_tags_are_free(components: list[Asset]) -> None:
    wanted = {(each.site_id, each.key) for each in components}
    for rival in Asset.objects.filter(key__in=[each.key for each in components]):
        if (rival.site_id, rival.key) in wanted:
            problem = _("The tag %(tag)s is taken by %(asset)s.")
            raise ValidationError({"component": problem % {"tag": rival.tag, "asset": rival.full_name}})
