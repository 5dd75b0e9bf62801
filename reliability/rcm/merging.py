"""What becomes of FMEA and RCM studies when two assets are merged. No row that says anything is lost."""

from typing import Any

from django.db.models import F
from django.forms import model_to_dict

from plant.assets.models import Asset
from plant.assets.names import key_of
from plant.history.tracking import saved

from .models import Entry, Function, FunctionalFailure, Study, Subsystem
from .services import study_of


def move_studies(*, asset: Asset, into: Asset, kept: dict[int, int], **signal: Any) -> None:
    if study := Study.objects.filter(machine=asset).first():
        _move_study(study, into)
    for old_id, new_id in kept.items():
        _drop_empty_doubles(old_id, new_id)
        Entry.objects.filter(asset=old_id).update(asset=new_id, version=F("version") + 1)
    if into.machine and into.machine_id != asset.machine_id:
        _follow_to_another_machine(into, into.machine)
    _move_ticks(asset.site_id, kept)


def _move_study(study: Study, machine: Asset) -> None:
    other = Study.objects.filter(machine=machine).first()
    if other is None:
        saved(study, {"machine": machine}, version=None)
        return
    for model in (Subsystem, Function, FunctionalFailure, Entry):
        model.objects.filter(study=study).update(study=other, version=F("version") + 1)
    texts = {name: _joined(other, study, name) for name in ("context", "boundary")}
    saved(other, texts, version=None)
    study.delete()


def _joined(first: Study, second: Study, name: str) -> str:
    texts = dict.fromkeys(filter(None, [getattr(first, name), getattr(second, name)]))
    return "\n\n".join(texts)[: Study._meta.get_field(name).max_length]  # type: ignore[union-attr]


def _drop_empty_doubles(old_id: int, new_id: int) -> None:
    """A study starts with an empty row for each logged mode, so two studies often have the same ones."""
    rows = Entry.objects.filter(asset__in=[old_id, new_id])
    empty = model_to_dict(Entry(), exclude=["id", "asset", "part", "mode"])
    seen = set()
    is_empty = {row.pk: model_to_dict(row, fields=list(empty)) == empty for row in rows}
    for row in sorted(rows, key=lambda row: (is_empty[row.pk], row.asset_id == old_id)):
        subject = (row.mode_id, key_of(row.part))
        if is_empty[row.pk] and subject in seen:
            row.delete()
        seen.add(subject)


def _follow_to_another_machine(component: Asset, machine: Asset) -> None:
    """A row belongs to its own machine's study. Its functional failure stays behind in the other one."""
    strays = Entry.objects.filter(asset__in=Asset.objects.within(component)).exclude(study__machine=machine)
    if strays.exists():
        strays.update(study=study_of(machine)[0], failure=None, version=F("version") + 1)


def _move_ticks(site_id: int, kept: dict[int, int]) -> None:
    ticked = FunctionalFailure.objects.filter(site=site_id, component_ids__overlap=list(kept))
    for failure in ticked.select_related("study"):
        own = Asset.objects.of_machines([failure.study.machine_id])
        ids = own.filter(pk__in=[kept.get(pk, pk) for pk in failure.component_ids]).values_list(
            "pk", flat=True
        )
        saved(failure, {"component_ids": sorted(ids)}, version=None)
