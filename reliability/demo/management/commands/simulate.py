"""The `simulate` command."""

from typing import Any

from django.core.management.base import CommandError, CommandParser

from plant.server import command
from reliability.demo.simulator import simulate

MAX_ASSETS = 100_000
MAX_EVENTS = 5_000_000


class Command(command.Command):
    help = "Adds an invented site whose log runs up to today."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--assets", type=int, default=38, metavar="N", help="Machines and components")
        parser.add_argument("--events", type=int, default=500, metavar="M")
        parser.add_argument("--seed", type=int, default=1, metavar="S")

    def handle(self, *args: Any, assets: int, events: int, seed: int, **options: Any) -> None:
        if not (1 <= assets <= MAX_ASSETS and 0 <= events <= MAX_EVENTS and 0 <= seed < 10**18):
            raise CommandError(
                f"--assets must be from 1 to {MAX_ASSETS:,}, --events from 0 to {MAX_EVENTS:,}, and "
                "--seed not negative."
            )
        site = simulate(assets=assets, events=events, seed=seed)
        self.stdout.write(
            f"Added the site {site.asset.tag}, with {assets} machines and components and {events} events."
        )
