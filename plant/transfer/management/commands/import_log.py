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
            help="breakdown, renewal, planned, other or skip. A VALUE of * stands for all that are in doubt",
        )
        parser.add_argument(
            "--all-sheets", action="store_true", help="Read every sheet that holds the same kind of log"
        )
        parser.add_argument(
            "--answer",
            type=pair,
            action="append",
            metavar="NAME=ANSWER",
            help="What the rows mean, where Rawat has asked or has concluded otherwise",
        )
        parser.add_argument(
            "--as-proposed", action="store_true", help="Take the proposed answer to each question"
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
