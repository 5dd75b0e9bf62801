"""What Rawat's own commands share."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import pghistory
from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError


class Command(BaseCommand):
    """The base of Rawat's commands.

    Results go to standard output, and remarks to standard error. A ValidationError is shown as a sentence.
    """

    requires_system_checks: Any = []
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }

    def execute(self, *args: Any, **options: Any) -> Any:
        """Runs the command, and notes its name in the history of each record that it changes."""
        name = type(self).__module__.split(".")[-1]
        try:
            with pghistory.context() as context:
                # When one command calls another, the history keeps the name of the first.
                context.metadata.setdefault("command", name)
                return super().execute(*args, **options)
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from None

    def remark(self, text: str) -> None:
        """Writes to standard error, without the red in which Django writes errors."""
        self.stderr.write(text, style_func=str)

    def print_json(self, value: object) -> None:
        """Writes strict JSON on one line."""
        self.stdout.write(json.dumps(value, allow_nan=False))

    def print_table(self, rows: Sequence[Mapping[str, str]]) -> None:
        """Writes the rows in aligned columns, under the keys of the first row as headings."""
        lines = [list(rows[0].keys())]
        for row in rows:
            lines.append(list(row.values()))
        columns = zip(*lines, strict=True)
        widths = [len(max(column, key=len)) for column in columns]
        for cells in lines:
            line = "  ".join(cell.ljust(width) for cell, width in zip(cells, widths, strict=True))
            self.stdout.write(line.replace("\N{NO-BREAK SPACE}", " ").rstrip())
