"""Previewing, running and undoing an import. The pages and the commands share all of it."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.utils.translation import gettext as _

from plant.accounts.models import User
from plant.assets.names import key_of
from plant.assets.signals import touching_once
from plant.transfer.columns.joining import place_of
from plant.transfer.columns.mapping import map_columns
from plant.transfer.columns.sheets import choose_table
from plant.transfer.columns.unread import remarks_on_unread, unread_columns
from plant.transfer.formats.files import read_sheets
from plant.transfer.formats.sheets import Sheet, UnreadableError, text_of
from plant.transfer.storing.base import Importer, Progress
from plant.transfer.storing.effects import Effects
from plant.transfer.storing.hierarchy import HierarchyImporter
from plant.transfer.storing.log import LogImporter
from plant.transfer.storing.readings import ReadingsImporter
from plant.transfer.storing.undo import undo_effects

from .choices import BY_KEY, Choices, Findings, Question
from .models import Import, Layout, State, Subject
from .proposals import with_proposal
from .rulings import ruling_in_words

# Other apps add theirs.
IMPORTERS: dict[str, type[Importer]] = {
    Subject.LOG: LogImporter,
    Subject.ASSETS: HierarchyImporter,
    Subject.READINGS: ReadingsImporter,
}
REMEMBERED = ("date_order", "unit", "decimal")
# How far along the progress bar these stages end.
READ, STORED = 0.2, 0.75
MAX_ROUNDS = 8
_IMPORT_LOCK = 0x494D504F5254  # "IMPORT"


@dataclass(frozen=True)
class Outcome:
    importer: Importer
    sheet_names: list[str]
    # The record of the import, once it has stored something.
    record: Import | None = None
    # The questions to which the proposed answer was taken.
    proposals: tuple[Question, ...] = ()

    @property
    def remarks(self) -> list[str]:
        """With what was concluded and what is in doubt, for those who see no controls for them."""
        findings = self.importer.findings
        return [
            *map(ruling_in_words, findings.rulings),
            *map(ruling_in_words, findings.doubts),
            *findings.remarks,
            *remarks_on_unread(self.importer.mapped),
        ]

    def as_dict(self) -> dict[str, Any]:
        findings = self.importer.findings
        return {
            **self.importer.summary(),
            "rejected": [{**place_of(each.row), "reason": each.reason} for each in findings.rejected],
            "asks": list(dict.fromkeys(question.code for question in findings.questions)),
            "questions": [question.text for question in findings.questions],
            "remarks": self.remarks,
            "unread": [asdict(each) for each in unread_columns(self.importer.mapped)],
            "import": self.record and self.record.pk,
        }

    def rejected_rows(self) -> list[list[str]]:
        """A header and the rejected rows as the file had them, each followed by its row number and reason."""
        table = self.importer.mapped.table
        cells_of = dict(table.rows)
        rows = [[*(column.label for column in table.columns), _("Row in the file"), _("Why it was rejected")]]
        for each in self.importer.findings.rejected:
            cells = cells_of[each.row]
            own = [
                text_of(cells[column.index]) if column.index < len(cells) else "" for column in table.columns
            ]
            rows.append([*own, str(each.row), each.reason])
        return rows


def may_import(user: User, subject: str) -> bool:
    return user.is_admin if subject == Subject.ASSETS else user.can_log


def may_undo(user: User, record: Import) -> bool:
    return may_import(user, record.subject) and (user.is_admin or record.user_id == user.pk)


def start_import(*, user: User, subject: str, filename: str, content: bytes, choices: Choices) -> Import:
    """Keeps an uploaded file as a draft, unless it cannot be read at all."""
    choose_table(read_sheets(content), subject, choices, Findings())
    return Import.objects.create(
        user=user, subject=subject, filename=filename, content=content, choices=choices.as_dict()
    )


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
    taken: list[Question] = []
    for _round in range(MAX_ROUNDS):
        outcome = _previewed(sheets, subject, choices.with_answers(taken), user)
        findings = outcome.importer.findings
        asked = [
            with_proposal(each, outcome.importer.mapped) for each in (*findings.questions, *findings.doubts)
        ]
        answerable = [
            each
            for each in asked
            if each.proposed is not None and each.name not in {one.name for one in taken}
        ]
        changing = _first_to_answer(answerable)
        # An answer for a code also overrules the reasons beside it, and the preview must show that.
        if not changing and outcome.importer.mapped.columns.keys() >= {"kind", "reason"}:
            changing = [each for each in answerable if each.choice == "kinds"]
        if not changing:
            taken += answerable
            break
        taken += changing
    findings.questions = [each for each in asked if each not in taken]
    findings.doubts = []
    return replace(outcome, proposals=tuple(taken))


def _first_to_answer(questions: list[Question]) -> list[Question]:
    """Those whose answers change how the rows are read. The sheet and the columns come before what is in them."""
    changing = [each for each in questions if not each.assumed]
    for choice in ("sheet", "columns"):
        if first := [each for each in changing if each.choice == choice]:
            return first
    return changing


def _previewed(sheets: list[Sheet], subject: str, choices: Choices, user: User | None) -> Outcome:
    with transaction.atomic():
        outcome = _planned(sheets, subject, choices, user, writing=False)
        transaction.set_rollback(True)
    return outcome


@transaction.atomic
def run_import(*, record: Import, progress: Progress = lambda share: None) -> Outcome:
    """All or nothing. The analyses are fresh when it returns."""
    _take_turns()
    if record.pk and Import.objects.filter(pk=record.pk, state__in=[State.DONE, State.UNDONE]).exists():
        raise ValidationError(_("This file has been imported already."))
    progress(READ / 4)
    with touching_once(wait=True):
        choices = Choices.from_dict(record.choices)
        sheets = read_sheets(bytes(record.content), choices.encoding)
        outcome = _planned(sheets, record.subject, choices, record.user, writing=True)
        importer = outcome.importer
        if not importer.blocked:
            importer.write(lambda share: progress(READ + share * (STORED - READ)))
    if importer.blocked:
        transaction.set_rollback(True)
        return outcome

    record.site_ids = [site.pk for site in importer.sites.values() if site.pk]
    _remember(importer, record.site_ids)
    summary = outcome.as_dict()
    record.summary = {
        **summary,
        "rejected": len(summary["rejected"]),
        "new_assets": len(summary.get("new_assets", [])),
        "shape": importer.mapped.table.shape,
        "headline": importer.headline(),
    }
    record.rejected, record.effects = outcome.rejected_rows(), vars(importer.effects)
    record.state, record.problem, record.content = State.DONE, "", b""
    record.progress = STORED if record.pk else 1
    record.save()
    return replace(outcome, record=record)


@transaction.atomic
def undo_import(*, record: Import, by: User | None = None) -> list[str]:
    """Returns what had to stay, in sentences."""
    _take_turns()
    record = Import.objects.get(pk=record.pk)
    if record.state != State.DONE:
        raise ValidationError(_("This import has been undone already, or never ran."))
    with touching_once(wait=by is None):
        remarks = undo_effects(
            Effects(**record.effects), record.site_ids, IMPORTERS[record.subject].take_back
        )
    record.state, record.effects, record.progress = State.UNDONE, {}, 1
    record.summary["undo_remarks"] = remarks
    record.save()
    # Its answers may be why it was wrong.
    Layout.objects.filter(site__in=record.site_ids, shape=record.summary.get("shape", "")).delete()
    return remarks


def _take_turns() -> None:
    """Two imports may add the same site, or lock two sites in opposite orders."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_IMPORT_LOCK])


def _planned(
    sheets: list[Sheet], subject: str, choices: Choices, user: User | None, *, writing: bool
) -> Outcome:
    findings = Findings()
    table = choose_table(sheets, subject, choices, findings)
    if not table.rows:
        raise UnreadableError(
            _("There are no rows under the header, which was taken to be row %(row)s.")
            % {"row": table.header_row}
        )
    if remembered := _remembered(table.shape, choices, user):
        choices = replace(
            choices, remembered=remembered, same_as=remembered.get("same_as", {}) | choices.same_as
        )
        findings.remark(_("The answers given for the last file with these columns are used again."))
    importer = IMPORTERS[subject](
        map_columns(table, choices, findings), choices, findings, user, writing=writing
    )
    if not importer.mapped.missing(choices):
        importer.plan()
        findings.rejected.sort(key=lambda each: each.row)
    return Outcome(importer, [sheet.name for sheet in sheets if sheet.name])


def _remembered(shape: str, choices: Choices, user: User | None) -> dict[str, Any]:
    """A person checks the preview, so another site's answers serve too. A command has no one to check."""
    layouts = (
        (Layout.objects.visible_to(user) if user else Layout.objects.all())
        .filter(shape=shape)
        .order_by("-used")
    )
    found = layouts.filter(site__root__key=key_of(choices.site)).first()
    if found is None and (user or not choices.site):
        found = layouts.first()
    return found.answers if found else {}


def _remember(importer: Importer, site_ids: list[int]) -> None:
    choices, before = importer.choices, importer.choices.remembered
    answers: dict[str, Any] = {
        name: getattr(choices, name) or importer.findings.settled.get(name) or before.get(name)
        for name in REMEMBERED
    }
    if importer.mapped.columns.get("hours") and importer.mapped.columns["hours"].unit == answers["unit"]:
        answers["unit"] = None  # the header says so every time
    answers |= {name: before.get(name, {}) | getattr(choices, name) for name in BY_KEY}
    # The next file may have too few rows to show that a number tells its machines apart.
    if importer.mapped.columns.keys() >= {"asset", "asset_number"}:
        answers["columns"] |= {field: importer.mapped.label(field) for field in ("asset", "asset_number")}
    if answers := {name: value for name, value in answers.items() if value}:
        for site_id in site_ids:
            Layout.objects.update_or_create(
                site_id=site_id, shape=importer.mapped.table.shape, defaults={"answers": answers}
            )
