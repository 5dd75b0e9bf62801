"""What the commands that read a file share."""

import argparse
import itertools
from collections.abc import Mapping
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
from .outcome import Outcome, ruling_in_words
from .reports import Report, error_report
from .services import preview, preview_as_proposed, run_import

SHOWN_ROWS = 20
SHOWN_CHARACTERS = 40
MAX_FILENAME_LENGTH = 255
# For each option that takes pairs, the field of `Choices` that it fills.
CHOICE_FOR = {"column": "columns", "kind": "kinds", "same_as": "same_as", "answer": "answers"}


def pair(text: str) -> tuple[str, str]:
    """Reads an option's value that has an equals sign.

    >>> pair("start = Date reported")
    ('start', 'Date reported')
    """
    left, equals, right = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f'"{text}" needs an equals sign')
    return left.strip(), right.strip()


def last_day(text: str) -> str:
    """Reads the value of --records-until."""
    try:
        return text if text == NOW else date.fromisoformat(text).isoformat()
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is neither a date like 2024-12-31 nor "{NOW}"') from None


class FileCommand(command.Command):
    """A command that reads a table from a file."""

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
        """The bytes of the file with this name."""
        try:
            with Path(name).open("rb") as file:
                content = file.read(MAX_BYTES + 1)
        except OSError as error:
            raise CommandError(f"Cannot read {name}: {error.strerror}.") from None
        if len(content) > MAX_BYTES:
            raise too_large()
        return content

    def choices_in(self, options: Mapping[str, Any]) -> Choices:
        """The choices that the command's options give."""
        values = dict(options)
        for option, choice in CHOICE_FOR.items():
            values[choice] = dict(options.get(option) or [])
        choices = Choices.from_dict(values)
        choices.kinds = {code: kind.lower() for code, kind in choices.kinds.items()}
        if options.get("all_sheets"):
            if choices.sheet:
                raise CommandError("Give either --sheet or --all-sheets.")
            choices.sheet = ALL_SHEETS
        return choices

    def tell(self, findings: Findings) -> None:
        """Prints the findings to standard error. Each question comes with the option that answers it."""
        for ruling in (*findings.rulings, *findings.doubts):
            self.remark(f"{ruling_in_words(ruling)} To say otherwise, add {_option_for(ruling)}")
        for remark in findings.remarks:
            self.remark(remark)
        for each in findings.rejected[:SHOWN_ROWS]:
            self.remark(f"Row {each.row}: {each.reason}")
        if len(findings.rejected) > SHOWN_ROWS:
            self.remark(f"And {len(findings.rejected) - SHOWN_ROWS} more rejected rows, which --json lists.")
        for question in findings.questions:
            proposal = f" Rawat proposes: {question.proposed}." if question.proposed else ""
            self.remark(f"{question.text}{proposal} Answer with {_option_for(question)}")

    def refuse(self, findings: Findings, what: str) -> CommandError:
        """The error to raise when the findings stop the command. `what` is such as "Nothing was imported"."""
        if findings.questions:
            return CommandError(f"{what}, because of the open questions above.")
        return CommandError(
            f"{what}, because of the rejected rows above. Correct them, or add --skip-rejected."
        )


class ImportCommand(FileCommand):
    """A command that imports one kind of file."""

    subject: str
    # What the rows are called, such as "events". A dry run's JSON lists them under this key.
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
                outcome = self._import(file, content, choices)
        except (ValidationError, CommandError) as error:
            if json:
                sentences = error.messages if isinstance(error, ValidationError) else error.args
                self.print_json(error_report(" ".join(sentences)))
            raise
        self._print_outcome(outcome, dry_run=dry_run, as_json=json)
        if outcome.importer.blocked:
            raise self.refuse(outcome.importer.findings, "Nothing was imported")

    def _import(self, file: str, content: bytes, choices: Choices) -> Outcome:
        # A file's name may have bytes that are not text, which the database would refuse.
        name = Path(file).name.encode(errors="replace").decode()[:MAX_FILENAME_LENGTH]
        record = Import(subject=self.subject, filename=name, content=content, choices=choices.as_dict())
        return run_import(record=record)

    def _with_proposed_answers(self, content: bytes, choices: Choices) -> Choices:
        outcome = preview_as_proposed(content=content, subject=self.subject, choices=choices)
        for question in outcome.proposals:
            self.remark(f"{question.text} Taken as proposed: {question.proposed or 'none'}.")
        return choices.with_answers(outcome.proposals)

    def _print_outcome(self, outcome: Outcome, *, dry_run: bool, as_json: bool) -> None:
        importer = outcome.importer
        report = outcome.report()
        remark_on_unread(importer.mapped, importer.findings)
        self.tell(importer.findings)
        self._point_out_similar_tags(report)
        if as_json and dry_run:
            rows = [{**row, **place_of(row["row"])} for row in importer.preview()]
            self.print_json({**report, self.things: rows})
        elif as_json:
            self.print_json(report)
        elif not importer.blocked:
            self._print_text(outcome, report, dry_run=dry_run)

    def _point_out_similar_tags(self, report: Report) -> None:
        for asset in report.get("new_assets", []):
            tag, like = asset["tag"], asset["like"]
            if like:
                self.remark(
                    f'"{tag}" looks like "{like}". If they are one asset, add --same-as "{tag}={like}".'
                )

    def _print_text(self, outcome: Outcome, report: Report, *, dry_run: bool) -> None:
        headline = outcome.importer.headline()
        if headline:
            self.stdout.write(headline)
        if dry_run:
            self._print_first_rows(outcome)
        counts = [
            f"{report['imported']} new {self.things}",
            f"{report['updated']} updated",
            f"{report['duplicates']} stored already",
            f"{len(report['rejected'])} rejected",
        ]
        if report.get("new_assets"):
            counts.append(f"{len(report['new_assets'])} new assets")
        title = "Would import" if dry_run else f"Import {report['import']}"
        self.stdout.write(f"{title}: {', '.join(counts)}.")

    def _print_first_rows(self, outcome: Outcome) -> None:
        table = []
        for row in itertools.islice(outcome.importer.preview(), SHOWN_ROWS):
            table.append({name: _shown(value) for name, value in row.items()})
        if table:
            self.print_table(table)


def _shown(value: object) -> str:
    """A value as one short line, for a table."""
    if isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, float):
        return f"{value:g}"
    if not value:
        return ""
    return " ".join(str(value).split())[:SHOWN_CHARACTERS]


def _option_for(question: Question) -> str:
    """The option that answers a question, with the values that it may take."""
    alternatives = "|".join(question.options)
    match question.choice:
        case "columns" if question.about == "asset":
            return "--column asset=HEADER, or name one machine with --asset TAG"
        case "columns":
            return f"--column {question.about}=HEADER"
        case "kinds":
            return f'--kind "{question.about}=KIND" ({", ".join(question.options)})'
        case "answers":
            return f"--answer {question.about}={alternatives}"
        case "asset":
            return "--asset TAG"
    if ALL_SHEETS in question.options:
        return "--sheet NAME, or --all-sheets"
    return f"--{question.choice.replace('_', '-')} {alternatives}"
