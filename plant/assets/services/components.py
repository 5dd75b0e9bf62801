"""Finds or adds the component with a given name on each of many machines."""

from collections import defaultdict
from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from plant.assets.models import Asset, FormerTag, Level
from plant.assets.names import key_of, tidy
from plant.pages.field_errors import errors_on

from .tree import check_asset, component_tag, store_new_assets


def components_named(
    *, machines: Sequence[Asset], name: str, may_add: bool
) -> tuple[dict[int, Asset], list[Asset]]:
    """Returns each machine's component by the machine's id, and a list of the components that had to be added.

    The caller must hold the locks of the machines' sites.
    """
    candidates = _candidates_by_machine(machines, key_of(name))
    found, added = {}, []
    for machine in machines:
        matches = candidates.get(machine.pk)
        if matches:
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


def _candidates_by_machine(machines: Sequence[Asset], key: str) -> dict[int | None, list[Asset]]:
    """The components that have this tag or name. For a machine with none, those that had it before a merge."""
    current: dict[int | None, list[Asset]] = defaultdict(list)
    for component in Asset.objects.filter(machine__in=machines):
        if key in (component.key, key_of(component.name)):
            current[component.machine_id].append(component)

    former: dict[int | None, list[Asset]] = defaultdict(list)
    for former_tag in FormerTag.objects.filter(asset__machine__in=machines).select_related("asset"):
        component = former_tag.asset
        if key in (former_tag.key, key_of(former_tag.name)) and component not in former[component.machine_id]:
            former[component.machine_id].append(component)
    return former | current


def _only_one(matches: list[Asset], machine: Asset) -> Asset:
    """A retired component counts only if no match is in service."""
    in_service = [component for component in matches if not component.retired]
    if in_service:
        matches = in_service
    if len(matches) > 1:
        problem = _("%(machine)s has several components of that name (%(tags)s). Give the tag.")
        tags = ", ".join(component.tag for component in matches[:5])
        raise ValidationError({"component": problem % {"machine": machine, "tags": tags}})
    return matches[0]


def _new_component(machine: Asset, name: str) -> Asset:
    component = Asset(
        site_id=machine.site_id,
        parent=machine,
        level=Level.COMPONENT,
        tag=component_tag(machine, name),
        name=name,
        retired=machine.retired,
    )
    with errors_on("component"):
        check_asset(component)
    return component


def _check_tags_are_free(components: list[Asset]) -> None:
    wanted = {(component.site_id, component.key) for component in components}
    for other in Asset.objects.filter(key__in=[component.key for component in components]):
        if (other.site_id, other.key) in wanted:
            problem = _("The tag %(tag)s is taken by %(asset)s.")
            raise ValidationError({"component": problem % {"tag": other.tag, "asset": other.full_name}})
