"""Every write to a study."""

from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Level, Site
from plant.assets.names import key_of
from plant.assets.signals import lock_site
from plant.downtime.models import Event, FailureMode
from plant.downtime.services.modes import mode_named
from plant.history.tracking import edited, saved
from reliability.methods import decide
from reliability.methods.rcm import QUESTIONS
from reliability.rcm.evidence.coverage import unstudied
from reliability.rcm.evidence.proposals import UNSCHEDULED

from .models import Entry, Function, FunctionalFailure, OfStudy, SiteScales, Study, Subsystem
from .scales import Scales

MAX_ENTRIES = 1000
# A study starts with no more of the log's modes than a team will go through.
MAX_AT_THE_START = 100
TASK_FIELDS = ("every", "warning_days", "unavailable_percent", "mtbf_years", "surviving_percent")
Piece = TypeVar("Piece", bound=OfStudy)


def study_of(machine: Asset) -> tuple[Study, bool]:
    """An empty one if it has none, and whether it is new."""
    if machine.level != Level.MACHINE:
        raise ValidationError({"machine": _("A study is of one machine. Choose a machine.")})
    return Study.objects.get_or_create(machine=machine, defaults={"site_id": machine.site_id})


@transaction.atomic
def start_study(*, machine: Asset) -> Study:
    lock_site(machine.site_id)
    study, is_new = study_of(machine)
    if is_new:
        Entry.objects.bulk_create(
            Entry(site_id=study.site_id, study=study, asset=each.asset, mode=each.mode)
            for each in unstudied(Event.objects.all().within(machine), MAX_AT_THE_START)
        )
    return study


@transaction.atomic
def study_mode(*, asset: Asset, mode: FailureMode) -> Entry:
    """The row of a logged mode, added to its machine's study if need be."""
    study = start_study(machine=asset.machine or asset)
    found = Entry.objects.filter(study=study, asset=asset, mode=mode).first()
    return found or save_entry(entry=Entry(study=study), asset=asset, mode=mode.name)


@transaction.atomic
def save_study(*, study: Study, version: int | None = None, **changes: Any) -> Study:
    return saved(study, changes, version=version)


@transaction.atomic
def save_piece(*, piece: Piece, version: int | None = None, **changes: Any) -> Piece:
    """A subsystem, function or functional failure, new or stored."""
    piece.site = lock_site(piece.study.site_id)
    if not piece.pk and (twin := type(piece)._base_manager.filter(study=piece.study, **changes).first()):
        return twin
    return saved(piece, changes, version=version)


@transaction.atomic
def save_entry(*, entry: Entry, version: int | None = None, **changes: Any) -> Entry:
    site = lock_site(entry.study.site_id)
    if "asset" in changes and changes["asset"].machine_pk != entry.study.machine_id:
        raise ValidationError({"asset": _("That is not part of this machine.")})
    if "mode" in changes:
        changes["mode"] = mode_named(site, changes["mode"])
        if changes["mode"] is None:
            raise ValidationError({"mode": _("Say how it fails.")})
    if not entry.pk and entry.study.entry_set.count() >= MAX_ENTRIES:
        raise ValidationError(_("A study can have %(most)s failure modes.") % {"most": MAX_ENTRIES})
    entry = save_piece(piece=entry, version=version, **changes)
    if entry.interval:
        entry.interval.check()
    return entry


@transaction.atomic
def answer(*, entry: Entry, question: str, value: bool | None) -> Entry:
    """Sets one answer on the path, or takes it back. Later answers go, as they may have depended on it."""
    entry, _changed = edited(entry, {}, version=None)
    before = decide(entry.answers)
    if question not in (*before.path, before.next):
        raise ValidationError(_("The answers have changed meanwhile. Go on from here."))
    if before.path.get(question) == value:
        return entry
    earlier = QUESTIONS[: QUESTIONS.index(question)]
    after = decide({**{name: each for name, each in before.path.items() if name in earlier}, question: value})
    changes: dict[str, Any] = {"answers": after.path, "decided": after.task and timezone.now()}
    # An interval belongs to the task that it was set for.
    changes |= dict.fromkeys(TASK_FIELDS) | {"task_text": ""}
    return saved(entry, changes, version=None)


def set_task(*, entry: Entry, version: int | None = None, **changes: Any) -> Entry:
    if entry.decision.task in UNSCHEDULED and changes.get("every"):
        raise ValidationError({"every": _("This decision has no scheduled task.")})
    return save_entry(entry=entry, version=version, **changes)


@transaction.atomic
def tick_components(*, study: Study, ticks: dict[int, list[int]]) -> None:
    own = set(Asset.objects.of_machines([study.machine_id]).values_list("pk", flat=True))
    for failure in FunctionalFailure.objects.filter(study=study, pk__in=ticks):
        saved(failure, {"component_ids": sorted(own.intersection(ticks[failure.pk]))}, version=None)


@transaction.atomic
def copy_study(*, study: Study, machine: Asset) -> Study:
    """Components are matched by name. A mode of one that the machine lacks is kept, on the machine itself."""
    site = lock_site(machine.site_id)
    copy, is_new = study_of(machine)
    if not is_new:
        raise ValidationError({"machine": _("%(machine)s has a study already.") % {"machine": machine}})
    theirs = {names: asset for asset, names in _names_within(machine).items() if not asset.retired}
    twins = {asset.pk: theirs.get(names) for asset, names in _names_within(study.machine).items()}
    copies: dict[tuple[type, int | None], int] = {}

    def clone(piece: OfStudy, **changes: Any) -> None:
        key = (type(piece), piece.pk)
        piece.pk, piece._state.adding, piece.version, piece.site, piece.study = None, True, 1, site, copy
        copies[key] = saved(piece, changes, version=None).pk

    for subsystem in Subsystem.objects.filter(study=study):
        clone(subsystem)
    for function in Function.objects.filter(study=study):
        clone(function, subsystem_id=copies.get((Subsystem, function.subsystem_id)))
    for failure in FunctionalFailure.objects.filter(study=study):
        ticked = [twin.pk for pk in failure.component_ids if (twin := twins.get(pk))]
        clone(failure, function_id=copies[Function, failure.function_id], component_ids=ticked)
    for entry in Entry.objects.filter(study=study).select_related("asset", "mode"):
        twin = twins.get(entry.asset_id)
        clone(
            entry,
            asset=twin or machine,
            part=entry.part if twin else entry.item,
            mode=mode_named(site, entry.mode.name),
            failure_id=copies.get((FunctionalFailure, entry.failure_id)),
            decided=entry.decided and timezone.now(),
        )
    return saved(copy, {"context": study.context, "boundary": study.boundary}, version=None)


def _names_within(machine: Asset) -> dict[Asset, tuple[str, ...]]:
    """For the machine and each of its components, the names that lead down to it."""
    assets = Asset.objects.within(machine).in_bulk()
    depth = len(machine.path)
    return {asset: tuple(key_of(assets[pk].name) for pk in asset.path[depth:]) for asset in assets.values()}


@transaction.atomic
def save_scales(*, site: Site, scales: Scales, version: int | None = None) -> None:
    scales.check()
    lock_site(site.pk)
    saved(
        SiteScales.objects.filter(site=site).first() or SiteScales(site=site), vars(scales), version=version
    )
