"""What becomes of FMEA and RCM studies when two assets are merged. Only empty duplicates are lost."""

from typing import Any

from django.db.models import F
from django.forms import model_to_dict

from plant.assets.models import Asset
from plant.assets.names import key_of
from plant.history.tracking import save_changes

from .models import MAX_TEXT_LENGTH, Entry, Function, FunctionalFailure, Study, Subsystem
from .services import get_or_create_study


def move_studies(*, asset: Asset, into: Asset, kept: dict[int, int], **signal: Any) -> None:
    """Moves the study and the entries of `asset` to `into`. `kept` gives the id that stays for each id that goes."""
    study = Study.objects.filter(machine=asset).first()
    if study:
        _move_study(study, into)
    for old_id, new_id in kept.items():
        _delete_empty_duplicates(old_id, new_id)
        Entry.objects.filter(asset=old_id).update(asset=new_id, version=F("version") + 1)
    if into.machine and into.machine_id != asset.machine_id:
        _follow_to_another_machine(into, into.machine)
    _move_ticks(asset.site_id, kept)


def _move_study(study: Study, machine: Asset) -> None:
    """Gives the study to the machine. If that has a study already, the two become one."""
    staying = Study.objects.filter(machine=machine).first()
    if staying is None:
        save_changes(study, {"machine": machine}, version=None)
        return
    for model in (Subsystem, Function, FunctionalFailure, Entry):
        model.objects.filter(study=study).update(study=staying, version=F("version") + 1)
    texts = {
        "context": _join_texts(staying.context, study.context),
        "boundary": _join_texts(staying.boundary, study.boundary),
    }
    save_changes(staying, texts, version=None)
    study.delete()


def _join_texts(first: str, second: str) -> str:
    if first and second and first != second:
        return f"{first}\n\n{second}"[:MAX_TEXT_LENGTH]
    return first or second


def _delete_empty_duplicates(old_id: int, new_id: int) -> None:
    """A study starts with an empty entry for each logged failure mode, so two studies often have the same ones."""
    entries = list(Entry.objects.filter(asset__in=[old_id, new_id]))
    covered = {_subject_of(entry) for entry in entries if not _is_empty(entry)}
    empty = [entry for entry in entries if _is_empty(entry)]
    # Of two empty entries, the one of the asset that stays is kept.
    empty.sort(key=lambda entry: entry.asset_id == old_id)
    for entry in empty:
        if _subject_of(entry) in covered:
            entry.delete()
        covered.add(_subject_of(entry))


def _subject_of(entry: Entry) -> tuple[int, str]:
    return entry.mode_id, key_of(entry.part)


def _is_empty(entry: Entry) -> bool:
    """Whether the entry says nothing but what fails, and how."""
    identity = ["id", "asset", "part", "mode"]
    return model_to_dict(entry, exclude=identity) == model_to_dict(Entry(), exclude=identity)


def _follow_to_another_machine(component: Asset, machine: Asset) -> None:
    """Moves a component's entries to its new machine's study. Their functional failures stay in the old study."""
    entries = Entry.objects.filter(asset__in=Asset.objects.within(component)).exclude(study__machine=machine)
    if entries.exists():
        study, _is_new = get_or_create_study(machine=machine)
        entries.update(study=study, failure=None, version=F("version") + 1)


def _move_ticks(site_id: int, kept: dict[int, int]) -> None:
    """Ticks the component that stays in place of the one that goes, if it is part of the study's machine."""
    failures = FunctionalFailure.objects.filter(site=site_id, component_ids__overlap=list(kept))
    for failure in failures.select_related("study"):
        new_ids = [kept.get(pk, pk) for pk in failure.component_ids]
        ticked = Asset.objects.of_machines([failure.study.machine_id]).filter(pk__in=new_ids)
        save_changes(failure, {"component_ids": sorted(ticked.values_list("pk", flat=True))}, version=None)
