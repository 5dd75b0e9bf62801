"""What the commands that read a file share."""

import argparse
import itertools
from datetime import date
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import CommandError, CommandParser

from plant.server import command
from plant.transfer.cells.numbers import MARKS
from plant.transfer.formats.sheets import MAX_BYTES, too_large

from .choices import ALL_SHEETS, DATE_ORDERS, NOW, Choices, Findings, Question
from .columns.joining import place_of
from .columns.unread import remark_on_unread
from .models import Import
from .rulings import ruling_in_words
from .services import Outcome, preview, preview_as_proposed, run_import

SHOWN_ROWS = 20
OPTION_FOR = {"columns": "--column", "kinds": "--kind", "answers": "--answer"}
CHOICE_FOR = {"column": "columns", "kind": "kinds", "same_as": "same_as", "answer": "answers"}


def pair(text: str) -> tuple[str, str]:
    left, equals, right = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f'"{text}" needs an equals sign')
    return left.strip(), right.strip()


def last_day(text: str) -> str:
    try:
        return text if text == NOW else date.fromisoformat(text).isoformat()
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is neither a date like 2024-12-31 nor "{NOW}"') from None


class FileCommand(command.Command):
    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", help="CSV, TSV, XLSX, XLS or ODS")
        parser.add_argument("--json", action="store_true", help="Print the result as JSON")
        parser.add_argument("--sheet", metavar="NAME")
        parser.add_argument("--header-row", type=int, metavar="N", help="0 if there is no header")
        parser.add_argument(
            "--column",
            type=pair,
            action="append",
            metavar="FIELD=HEADER",
            help="An empty HEADER leaves the field out",
        )
        parser.add_argument(
            "--decimal", choices=list(MARKS), help="The decimal mark, for numbers such as 1.234"
        )
        parser.add_argument("--encoding", metavar="NAME", help="Of a text file, such as cp1250")
        parser.add_argument(
            "--skip-rejected", action="store_true", help="Go on without the rows that are wrong"
        )

    def content_of(self, name: str) -> bytes:
        try:
            with Path(name).open("rb") as file:
                content = file.read(MAX_BYTES + 1)
        except OSError as error:
            raise CommandError(f"Cannot read {name}: {error.strerror}.") from None
        if len(content) > MAX_BYTES:
            raise too_large()
        return content

    def choices_in(self, options: dict[str, Any]) -> Choices:
        pairs = {choice: dict(options.get(name) or []) for name, choice in CHOICE_FOR.items()}
        pairs["kinds"] = {code: kind.lower() for code, kind in pairs["kinds"].items()}
        choices = Choices.from_dict({**options, **pairs})
        if options.get("all_sheets"):
            if choices.sheet:
                raise CommandError("Give either --sheet or --all-sheets.")
            choices.sheet = ALL_SHEETS
        return choices

    def tell(self, findings: Findings) -> None:
        for ruling in (*findings.rulings, *findings.doubts):
            self.remark(f"{ruling_in_words(ruling)} To say otherwise, add {_answer_to(ruling)}")
        for remark in findings.remarks:
            self.remark(remark)
        for each in findings.rejected[:SHOWN_ROWS]:
            self.remark(f"Row {each.row}: {each.reason}")
        if len(findings.rejected) > SHOWN_ROWS:
            self.remark(f"And {len(findings.rejected) - SHOWN_ROWS} more rejected rows, which --json lists.")
        for question in findings.questions:
            proposal = f" Rawat proposes: {question.proposed}." if question.proposed else ""
            self.remark(f"{question.text}{proposal} Answer with {_answer_to(question)}")

    def refuse(self, findings: Findings, what: str) -> CommandError:
        if findings.questions:
            return CommandError(f"{what}, because of the open questions above.")
        return CommandError(f"{what}, because of the rejected rows above. Mend them, or add --skip-rejected.")


class ImportCommand(FileCommand):
    subject: str
    # What the rows are called, and the key under which a dry run lists them.
    things: str

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--site", metavar="TAG")
        parser.add_argument(
            "--dry-run", action="store_true", help="Show what would be stored, and store nothing"
        )
        parser.add_argument("--time-zone", metavar="ZONE", help="Of a new site; UTC by default")
        parser.add_argument("--date-order", choices=DATE_ORDERS)
        parser.add_argument(
            "--date-cells",
            choices=["swapped", "right"],
            help="Whether a spreadsheet turned day and month round",
        )

    def handle(self, *args: Any, file: str, dry_run: bool, json: bool, **options: Any) -> None:
        choices = self.choices_in(options)
        try:
            content = self.content_of(file)
            if options.get("as_proposed"):
                choices = self._with_proposed_answers(content, choices)
            if dry_run:
                outcome = preview(content=content, subject=self.subject, choices=choices)
            else:
                name = Path(file).name.encode(errors="replace").decode()[:255]
                record = Import(
                    subject=self.subject, filename=name, content=content, choices=choices.as_dict()
                )
                outcome = run_import(record=record)
        except (ValidationError, CommandError) as error:
            if json:
                nothing = {
                    "imported": 0,
                    "hours": 0,
                    "duplicates": 0,
                    "disagreements": 0,
                    "rejected": [],
                    "asks": [],
                }
                self.print_json({**nothing, "error": " ".join(getattr(error, "messages", error.args))})
            raise
        self._report(outcome, dry_run=dry_run, as_json=json)

    def _with_proposed_answers(self, content: bytes, choices: Choices) -> Choices:
        outcome = preview_as_proposed(content=content, subject=self.subject, choices=choices)
        for question in outcome.proposals:
            self.remark(f"{question.text} Taken as proposed: {question.proposed or 'none'}.")
        return choices.with_answers(outcome.proposals)

    def _report(self, outcome: Outcome, *, dry_run: bool, as_json: bool) -> None:
        importer, answer = outcome.importer, outcome.as_dict()
        remark_on_unread(importer.mapped, importer.findings)
        self.tell(importer.findings)
        for each in answer.get("new_assets", []):
            if each["like"]:
                tag, like = each["tag"], each["like"]
                self.remark(
                    f'"{tag}" looks like "{like}". If they are one asset, add --same-as "{tag}={like}".'
                )
        if as_json:
            if dry_run:
                answer[self.things] = [row | place_of(row["row"]) for row in importer.preview()]
            self.print_json(answer)
        elif not importer.blocked:
            if headline := importer.headline():
                self.stdout.write(headline)
            if dry_run and (rows := list(itertools.islice(importer.preview(), SHOWN_ROWS))):
                self.print_table([{name: _shown(value) for name, value in row.items()} for row in rows])
            counts = [
                f"{answer['imported']} new {self.things}",
                f"{answer['updated']} updated",
                f"{answer['duplicates']} stored already",
                f"{len(answer['rejected'])} rejected",
            ]
            if new_assets := answer.get("new_assets"):
                counts.append(f"{len(new_assets)} new assets")
            title = "Would import" if dry_run else f"Import {answer['import']}"
            self.stdout.write(f"{title}: {', '.join(counts)}.")
        if importer.blocked:
            raise self.refuse(importer.findings, "Nothing was imported")


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else ""
    return f"{value:g}" if isinstance(value, float) else " ".join(str(value or "").split())[:40]


def _answer_to(question: Question) -> str:
    option = OPTION_FOR.get(question.choice, f"--{question.choice.replace('_', '-')}")
    if question.choice == "columns":
        return f"{option} {question.about}=HEADER" + (
            ", or name one machine with --asset TAG" if question.about == "asset" else ""
        )
    if question.choice == "kinds":
        return f'{option} "{question.about}=KIND" ({", ".join(question.options)})'
    if question.choice == "answers":
        return f"{option} {question.about}={'|'.join(question.options)}"
    if question.choice == "asset":
        return "--asset TAG"
    if ALL_SHEETS in question.options:
        return "--sheet NAME, or --all-sheets"
    return f"{option} {'|'.join(question.options)}"
