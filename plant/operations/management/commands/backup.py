"""`rawat backup`: writes all records to one file."""

from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from plant.assets.models import Site
from plant.downtime.models import Event
from plant.server import command
from plant.server.backups.manifest import is_a_backup
from plant.server.backups.writing import back_up


class Command(command.Command):
    help = "Writes all records and photos to one file. The server can go on running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        sites = Site.objects.count()
        events = Event.objects.count()
        try:
            _check_target(file, has_records=sites > 0)
            back_up(file.resolve())
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}.") from None
        self.stdout.write(f"Backed up {sites} site(s) and {events:,} event(s) to {file}.")


def _check_target(file: Path, *, has_records: bool) -> None:
    """Refuses to overwrite anything but an earlier backup, or to overwrite that with an empty installation."""
    if str(file) == "-":
        raise CommandError("Give the name of a file. A backup cannot go to standard output.")
    if not file.exists():
        return
    if file.is_file() and file.stat().st_size == 0:
        return
    if not (file.is_file() and is_a_backup(file)):
        raise CommandError(f"{file} exists and is not a backup of Rawat. Choose another name.")
    if not has_records:
        raise CommandError(
            f"This installation has no site, so {file} was left as it is. Check RAWAT_DATA_DIR and DATABASE_URL."
        )
