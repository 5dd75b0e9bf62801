"""Every change that a user can make to an FMEA and RCM study."""

from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.models import Asset, Level, Site
from plant.assets.signals import lock_site
from plant.downtime.models import Event, FailureMode
from plant.downtime.services.modes import mode_named
from plant.history.tracking import save_changes, with_changes
from reliability.methods import decide

from .copying import copy_pieces
from .evidence.coverage import unstudied_modes
from .models import Entry, FunctionalFailure, SiteScales, Study, StudyPiece
from .scales import Scales

MAX_ENTRIES = 1000
# A study starts with no more of the log's failure modes than a team will go through.
MAX_ENTRIES_AT_START = 100
# These fields belong to the task that was decided, so they are cleared when an answer changes.
CLEARED_TASK = {
    "task_text": "",
    "every": None,
    "warning_days": None,
    "unavailable_percent": None,
    "mtbf_years": None,
    "surviving_percent": None,
}
Piece = TypeVar("Piece", bound=StudyPiece)


def get_or_create_study(*, machine: Asset) -> tuple[Study, bool]:
    """Returns the machine's study, and whether it is new. A new study is empty."""
    if machine.level != Level.MACHINE:
        raise ValidationError({"machine": _("A study is of one machine. Choose a machine.")})
    return Study.objects.get_or_create(machine=machine, defaults={"site_id": machine.site_id})


@transaction.atomic
def start_study(*, machine: Asset) -> Study:
    """Returns the machine's study. A new one gets an entry for each failure mode in the machine's log."""
    lock_site(machine.site_id)
    study, is_new = get_or_create_study(machine=machine)
    if is_new:
        entries = []
        for logged in unstudied_modes(Event.objects.all().within(machine), limit=MAX_ENTRIES_AT_START):
            entries.append(Entry(site_id=study.site_id, study=study, asset=logged.asset, mode=logged.mode))
        Entry.objects.bulk_create(entries)
    return study


@transaction.atomic
def save_study(*, study: Study, version: int | None = None, **changes: Any) -> Study:
    """Changes the operating context or the boundary."""
    return save_changes(study, changes, version=version)


@transaction.atomic
def copy_study(*, study: Study, machine: Asset) -> Study:
    """Copies a study to a machine that has none, matching the components by name.

    If the machine lacks a component, that component's failure modes go on the machine itself, with the part's name.
    """
    site = lock_site(machine.site_id)
    copy, is_new = get_or_create_study(machine=machine)
    if not is_new:
        raise ValidationError({"machine": _("%(machine)s has a study already.") % {"machine": machine}})
    copy_pieces(source=study, target=copy, site=site)
    return save_changes(copy, {"context": study.context, "boundary": study.boundary}, version=None)


def delete_study(*, study: Study) -> None:
    """Deletes the study with all that it holds. PM tasks that came from its decisions stay."""
    study.delete()


@transaction.atomic
def save_piece(*, piece: Piece, version: int | None = None, **changes: Any) -> Piece:
    """Adds or changes a subsystem, function or functional failure. Adding the same one twice stores it once."""
    piece.site = lock_site(piece.study.site_id)
    if not piece.pk:
        duplicate = type(piece)._base_manager.filter(study=piece.study, **changes).first()
        if duplicate:
            return duplicate
    return save_changes(piece, changes, version=version)


def delete_piece(*, piece: StudyPiece) -> None:
    """Deletes a subsystem, a function with its functional failures, a functional failure or an entry."""
    piece.delete()


@transaction.atomic
def tick_components(*, study: Study, ticks: dict[int, list[int]]) -> None:
    """Notes which components can cause each functional failure. `ticks` has their ids by the failure's id."""
    own_ids = set(Asset.objects.of_machines([study.machine_id]).values_list("pk", flat=True))
    for failure in FunctionalFailure.objects.filter(study=study, pk__in=ticks):
        ticked_ids = own_ids.intersection(ticks[failure.pk])
        save_changes(failure, {"component_ids": sorted(ticked_ids)}, version=None)


@transaction.atomic
def add_logged_mode(*, asset: Asset, mode: FailureMode) -> Entry:
    """Returns the entry for a failure mode of this asset. Starts the study and adds the entry, if need be."""
    study = start_study(machine=asset.machine or asset)
    stored = Entry.objects.filter(study=study, asset=asset, mode=mode).first()
    return stored or save_entry(entry=Entry(study=study), asset=asset, mode=mode.name)


@transaction.atomic
def save_entry(*, entry: Entry, version: int | None = None, **changes: Any) -> Entry:
    """Adds or changes a row of the worksheets. `mode` is a name, and a new name is added to the site's list."""
    site = lock_site(entry.study.site_id)
    if "asset" in changes and changes["asset"].machine_pk != entry.study.machine_id:
        raise ValidationError({"asset": _("That component is not part of this machine.")})
    if "mode" in changes:
        changes["mode"] = mode_named(site, changes["mode"])
        if changes["mode"] is None:
            raise ValidationError({"mode": _("Enter the way in which the component fails.")})
    if not entry.pk and entry.study.entry_set.count() >= MAX_ENTRIES:
        raise ValidationError(_("A study can have at most %(most)s failure modes.") % {"most": MAX_ENTRIES})
    entry = save_piece(piece=entry, version=version, **changes)
    if entry.interval:
        entry.interval.check()
    return entry


@transaction.atomic
def answer(*, entry: Entry, question: str, value: bool | None) -> Entry:
    """Answers the decision diagram's next question, or changes an earlier answer. None takes an answer back.

    The later answers and the task are cleared, because they may have depended on this answer.
    """
    # An edit without changes locks the entry, and reads it again.
    entry, _changed = with_changes(entry, {}, version=None)
    given = entry.decision.path
    if question not in given and question != entry.decision.next:
        raise ValidationError(
            _("Someone has changed the answers since you opened this page. Go on from here.")
        )
    if given.get(question) == value:
        return entry

    answers: dict[str, bool | None] = {}
    for earlier_question, earlier_answer in given.items():
        if earlier_question == question:
            break
        answers[earlier_question] = earlier_answer
    answers[question] = value
    decision = decide(answers)
    decided = timezone.now() if decision.task else None
    return save_changes(entry, {"answers": decision.path, "decided": decided, **CLEARED_TASK}, version=None)


def set_task(*, entry: Entry, version: int | None = None, **changes: Any) -> Entry:
    """Saves the details of the decided task: its description, its interval and who can do it."""
    if changes.get("every") and not entry.has_scheduled_task:
        raise ValidationError({"every": _("This decision has no scheduled task.")})
    return save_entry(entry=entry, version=version, **changes)


@transaction.atomic
def save_scales(*, site: Site, scales: Scales, version: int | None = None) -> None:
    """Gives the site its own rating scales. Ratings that have been given stay as they are."""
    scales.check()
    lock_site(site.pk)
    record = SiteScales.objects.filter(site=site).first() or SiteScales(site=site)
    save_changes(record, scales.stored_fields(), version=version)
