"""The `load_demo` command."""

from typing import Any

from plant.server import command
from plant.server.models import is_demo
from reliability.demo.loading import load_demo


class Command(command.Command):
    help = "Loads the demo, unless it is there already. --demo runs this before any command."

    def handle(self, *args: Any, **options: Any) -> None:
        if not is_demo():
            self.remark("Loading the demo")
            load_demo()
