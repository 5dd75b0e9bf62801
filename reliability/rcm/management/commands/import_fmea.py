"""The `import_fmea` command."""

from django.core.management.base import CommandParser

from plant.transfer.command import ImportCommand
from plant.transfer.models import Subject


class Command(ImportCommand):
    help = "Adds the rows of an FMEA worksheet to its machines' studies."
    subject = Subject.FMEA
    things = "modes"

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--asset", metavar="TAG", help="For a file with no machine column")
