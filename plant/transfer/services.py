"""Previewing, running and undoing an import. The pages and the commands share all of it."""

from dataclasses import replace
from operator import attrgetter

from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.utils.translation import gettext as _

from plant.accounts.models import User
from plant.assets.signals import touching_once

from .choices import Choices, Findings, Question
from .columns.file_kinds import FILE_KINDS
from .columns.mapping import Mapped, map_columns
from .columns.sheets import choose_table
from .formats.files import read_sheets
from .formats.sheets import Sheet, UnreadableError
from .models import Import, State, Subject
from .outcome import Outcome
from .proposals import with_proposal
from .remembering import forget_answers, remember_answers, remembered_answers
from .reports import summary_to_store
from .storing.base import Importer, Progress
from .storing.effects import Effects
from .storing.hierarchy import HierarchyImporter
from .storing.log import LogImporter
from .storing.readings import ReadingsImporter
from .storing.undo import undo_effects

# What stores each kind of file. An app that imports this one adds its own importer in its `ready`.
IMPORTERS: dict[str, type[Importer]] = {
    Subject.LOG: LogImporter,
    Subject.ASSETS: HierarchyImporter,
    Subject.READINGS: ReadingsImporter,
}
# How far along the progress bar each stage ends.
PROGRESS_STARTED = 0.05
PROGRESS_READ = 0.2
PROGRESS_STORED = 0.75
# How often a preview reads the file, at most.
MAX_ROUNDS = 8
_IMPORT_LOCK = 0x494D504F5254  # "IMPORT"


def may_import(user: User, subject: str) -> bool:
    """Whether the user's role allows importing this kind of file."""
    return user.is_admin if FILE_KINDS[subject].for_admins_only else user.can_log


def may_undo(user: User, record: Import) -> bool:
    """An admin may undo any import, and others only their own."""
    return may_import(user, record.subject) and (user.is_admin or record.user_id == user.pk)


def start_import(*, user: User, subject: str, filename: str, content: bytes, choices: Choices) -> Import:
    """Keeps an uploaded file as a draft, unless it cannot be read at all."""
    choose_table(read_sheets(content), subject, choices, Findings())
    return Import.objects.create(
        user=user, subject=subject, filename=filename, content=content, choices=choices.as_dict()
    )


def save_choices(*, record: Import, choices: Choices) -> None:
    """Keeps the user's choices with a draft, and clears the problem of its last attempt."""
    Import.objects.filter(pk=record.pk, state=State.DRAFT).update(choices=choices.as_dict(), problem="")


def mark_as_queued(*, record: Import, choices: Choices) -> bool:
    """Confirms a draft with its final choices. Returns False if it is not a draft, as after a second click."""
    draft = Import.objects.filter(pk=record.pk, state=State.DRAFT)
    return bool(draft.update(state=State.QUEUED, choices=choices.as_dict(), problem=""))


def discard_draft(*, record: Import) -> None:
    """Deletes an uploaded file, unless it has been confirmed meanwhile."""
    Import.objects.filter(pk=record.pk, state=State.DRAFT).delete()


def preview(*, content: bytes, subject: str, choices: Choices, user: User | None = None) -> Outcome:
    """What importing would do. Nothing is stored."""
    return _previewed(read_sheets(content, choices.encoding), subject, choices, user)


def preview_as_proposed(
    *, content: bytes, subject: str, choices: Choices, user: User | None = None
) -> Outcome:
    """What importing would do if each question got its proposed answer.

    One answer can lead to further questions, so the file is read again until there are no new ones.
    """
    sheets = read_sheets(content, choices.encoding)
    answered: list[Question] = []
    for _round in range(MAX_ROUNDS):
        outcome = _previewed(sheets, subject, choices.with_answers(answered), user)
        mapped, findings = outcome.importer.mapped, outcome.importer.findings
        asked = [with_proposal(question, mapped) for question in findings.questions + findings.doubts]
        answerable = _newly_answerable(asked, answered)
        first = _first_to_answer(answerable, mapped)
        if not first:
            answered += answerable
            break
        answered += first
    findings.questions = [question for question in asked if question not in answered]
    findings.doubts = []
    return replace(outcome, proposals=tuple(answered))


def _newly_answerable(asked: list[Question], answered: list[Question]) -> list[Question]:
    names = {question.name for question in answered}
    return [question for question in asked if question.proposed is not None and question.name not in names]


def _first_to_answer(questions: list[Question], mapped: Mapped) -> list[Question]:
    """The questions whose answers change how the rows are read. The sheet comes first, and then the columns."""
    changing = [question for question in questions if not question.assumed]
    if changing:
        return _answered_by("sheet", changing) or _answered_by("columns", changing) or changing
    # An answer for a code also overrules the reasons beside it, and the preview must show that.
    if mapped.columns.keys() >= {"kind", "reason"}:
        return _answered_by("kinds", questions)
    return []


def _answered_by(choice: str, questions: list[Question]) -> list[Question]:
    return [question for question in questions if question.choice == choice]


def _previewed(sheets: list[Sheet], subject: str, choices: Choices, user: User | None) -> Outcome:
    with transaction.atomic():
        outcome = _planned(sheets, subject, choices, user, writing=False)
        transaction.set_rollback(True)
    return outcome


def _ignore_progress(share: float) -> None:
    pass


@transaction.atomic
def run_import(*, record: Import, progress: Progress = _ignore_progress) -> Outcome:
    """Stores all the rows of a file, or none if a question is open or a row is rejected.

    The analyses are fresh when it returns. `progress` is called with the share of the work that is done.
    """
    _wait_for_other_imports()
    if record.pk and Import.objects.filter(pk=record.pk, state__in=[State.DONE, State.UNDONE]).exists():
        raise ValidationError(_("This file has been imported already."))

    def progress_of_storing(share: float) -> None:
        progress(PROGRESS_READ + share * (PROGRESS_STORED - PROGRESS_READ))

    progress(PROGRESS_STARTED)
    with touching_once(wait=True):
        choices = record.get_choices()
        sheets = read_sheets(bytes(record.content), choices.encoding)
        outcome = _planned(sheets, record.subject, choices, record.user, writing=True)
        importer = outcome.importer
        if not importer.blocked:
            importer.write(progress_of_storing)
    if importer.blocked:
        transaction.set_rollback(True)
        return outcome
    _save_as_done(record, outcome)
    return replace(outcome, record=record)


def _save_as_done(record: Import, outcome: Outcome) -> None:
    importer = outcome.importer
    record.site_ids = [site.pk for site in importer.sites.values() if site.pk]
    remember_answers(importer=importer, site_ids=record.site_ids)
    shape = importer.mapped.table.shape
    record.summary = summary_to_store(outcome.report(), shape=shape, headline=importer.headline())
    record.rejected = outcome.rejected_rows()
    record.effects = importer.effects.as_json()
    record.state = State.DONE
    record.problem = ""
    record.content = b""
    # An upload's page goes on showing progress while the advice is worked out. A command's record is new.
    record.progress = PROGRESS_STORED if record.pk else 1
    record.save()


@transaction.atomic
def undo_import(*, record: Import, by: User | None = None) -> list[str]:
    """Takes back all that an import did. Returns sentences about what had to stay."""
    _wait_for_other_imports()
    record = Import.objects.get(pk=record.pk)
    if record.state != State.DONE:
        raise ValidationError(_("This import has been undone already, or never ran."))
    with touching_once(wait=by is None):
        remarks = undo_effects(effects_of(record), record.site_ids, IMPORTERS[record.subject].take_back)
    summary = record.get_summary()
    summary["undo_remarks"] = remarks
    record.state = State.UNDONE
    record.effects = {}
    record.progress = 1
    record.save()
    # Its answers may be why it was wrong.
    forget_answers(shape=summary.get("shape", ""), site_ids=record.site_ids)
    return remarks


def effects_of(record: Import) -> Effects:
    """What an import that is done has added and changed."""
    return Effects.from_json(record.effects)


def _wait_for_other_imports() -> None:
    """Imports run one at a time, because two may add the same site, or lock two sites in opposite orders."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_IMPORT_LOCK])


def _planned(
    sheets: list[Sheet], subject: str, choices: Choices, user: User | None, *, writing: bool
) -> Outcome:
    """Takes the sheets through every step but the writing."""
    findings = Findings()
    table = choose_table(sheets, subject, choices, findings)
    if not table.rows:
        problem = _("There are no rows under the header, which was taken to be row %(row)s.")
        raise UnreadableError(problem % {"row": table.header_row})
    remembered = remembered_answers(table.shape, choices, user)
    if remembered:
        same_as = remembered.get("same_as", {}) | choices.same_as
        choices = replace(choices, remembered=remembered, same_as=same_as)
        findings.remark(_("The answers given for the last file with these columns are used again."))
    mapped = map_columns(table, choices, findings)
    importer = IMPORTERS[subject](mapped, choices, findings, user, writing=writing)
    if not mapped.missing(choices):
        importer.plan()
        findings.rejected.sort(key=attrgetter("row"))
    return Outcome(importer, [sheet.name for sheet in sheets if sheet.name])
