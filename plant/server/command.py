"""What Rawat's own commands share."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import pghistory
from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError


class Command(BaseCommand):
    """Results go to standard output and remarks to standard error. A refusal is a sentence."""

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
        try:
            with pghistory.context() as context:
                # One that another command calls would else leave its name on all that the caller does next.
                context.metadata.setdefault("command", type(self).__module__.rpartition(".")[2])
                return super().execute(*args, **options)
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from None

    def remark(self, text: str) -> None:
        self.stderr.write(text, style_func=str)

    def print_json(self, value: Any) -> None:
        self.stdout.write(json.dumps(value, allow_nan=False))

    def print_table(self, rows: Sequence[Mapping[str, str]]) -> None:
        lines = [list(rows[0]), *(list(row.values()) for row in rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        for cells in lines:
            line = "  ".join(cell.ljust(width) for cell, width in zip(cells, widths, strict=True))
            self.stdout.write(line.replace("\N{NO-BREAK SPACE}", " ").rstrip())
