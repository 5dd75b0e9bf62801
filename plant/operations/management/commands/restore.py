"""`rawat restore`: brings a backup back."""

from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from plant.server import command
from plant.server.backups.restoring import restore


class Command(command.Command):
    help = "Brings a backup back, into an installation that has no sites and no users."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            restore(file)
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}. Nothing was restored.") from None
        self.stdout.write(f"Restored {file}.")
