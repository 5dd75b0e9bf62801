from django.core.management.base import CommandParser

from plant.transfer.choices import SECONDS_IN
from plant.transfer.command import ImportCommand, last_day, pair
from plant.transfer.models import Subject


class Command(ImportCommand):
    help = "Adds the events in a file, with the site, machines and components that are missing."
    subject = Subject.LOG
    things = "events"

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--asset", metavar="TAG", help="For a file with no asset column")
        parser.add_argument(
            "--kind",
            type=pair,
            action="append",
            metavar="VALUE=KIND",
            help="breakdown, renewal, planned, other or skip",
        )
        parser.add_argument("--unit", choices=list(SECONDS_IN), help="Of the durations")
        parser.add_argument(
            "--same-as", type=pair, action="append", metavar="SPELLING=TAG", help="Two spellings of one asset"
        )
        parser.add_argument(
            "--records-until", type=last_day, metavar="DATE", help='The last day of the records, or "now"'
        )
        parser.add_argument(
            "--new-span",
            action="store_true",
            help="No records were kept between these rows and the stored ones",
        )
