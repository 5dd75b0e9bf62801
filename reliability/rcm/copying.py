"""Copies the contents of one study into the empty study of another machine."""

import copy

from django.utils import timezone

from plant.assets.models import Asset, Site
from plant.assets.names import key_of
from plant.downtime.services.modes import mode_named
from plant.history.tracking import save_changes

from .models import Entry, Function, FunctionalFailure, Study, StudyPiece, Subsystem


def copy_pieces(*, source: Study, target: Study, site: Site) -> None:
    """Copies the subsystems, functions, functional failures and entries. `site` is the target's site."""
    counterparts = _counterparts(source.machine, target.machine)

    def store_copy(original: StudyPiece, **changes: object) -> int:
        """Stores the piece as a new row of the target, and returns its id."""
        piece = copy.copy(original)
        piece.pk = None
        piece._state.adding = True
        stored = save_changes(piece, {"version": 1, "site": site, "study": target, **changes}, version=None)
        return int(stored.pk)

    # Each of these gives the id of a copy for the id of its original.
    subsystem_ids: dict[int | None, int] = {}
    function_ids: dict[int, int] = {}
    failure_ids: dict[int | None, int] = {}

    for subsystem in Subsystem.objects.filter(study=source):
        subsystem_ids[subsystem.pk] = store_copy(subsystem)
    for function in Function.objects.filter(study=source):
        function_ids[function.pk] = store_copy(
            function, subsystem_id=subsystem_ids.get(function.subsystem_id)
        )
    for failure in FunctionalFailure.objects.filter(study=source):
        ticked = [counterparts[pk].pk for pk in failure.component_ids if pk in counterparts]
        failure_ids[failure.pk] = store_copy(
            failure, function_id=function_ids[failure.function_id], component_ids=ticked
        )
    for entry in Entry.objects.filter(study=source).select_related("asset", "mode"):
        counterpart = counterparts.get(entry.asset_id)
        store_copy(
            entry,
            asset=counterpart or target.machine,
            part=entry.part if counterpart else entry.item,
            mode=mode_named(site, entry.mode.name),
            failure_id=failure_ids.get(entry.failure_id),
            # The other machine's log can judge a decision only from today on.
            decided=timezone.now() if entry.decided else None,
        )


def _counterparts(source: Asset, target: Asset) -> dict[int, Asset]:
    """For the id of each asset of the source machine, the asset of the same name in the target, if it has one."""
    in_target = {}
    for asset, names in _name_paths(target).items():
        if not asset.retired:
            in_target[names] = asset
    counterparts = {}
    for asset, names in _name_paths(source).items():
        if names in in_target:
            counterparts[asset.pk] = in_target[names]
    return counterparts


def _name_paths(machine: Asset) -> dict[Asset, tuple[str, ...]]:
    """For each component, the names that lead down to it, such as ("drive", "belt"). The machine's are empty."""
    assets = Asset.objects.within(machine).in_bulk()
    paths = {}
    for asset in assets.values():
        ids_below_machine = asset.path[len(machine.path) :]
        paths[asset] = tuple(key_of(assets[pk].name) for pk in ids_below_machine)
    return paths
