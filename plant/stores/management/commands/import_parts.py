"""The `import_parts` command."""

from plant.transfer.command import ImportCommand
from plant.transfer.models import Subject


class Command(ImportCommand):
    help = "Adds or updates the spare parts in a file, and takes its stock as a count."
    subject = Subject.PARTS
    things = "parts"
