"""The `create_user` command."""

import getpass
import os
import sys
from typing import Any

from django.core.management.base import CommandError, CommandParser

from plant.accounts.models import Role
from plant.assets.command_line import site_tagged
from plant.operations.users.services import create_user
from plant.server import command


class Command(command.Command):
    help = "Adds a user. The password comes from RAWAT_PASSWORD, or else is asked for."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", metavar="NAME")
        parser.add_argument("--role", required=True, choices=Role.values)
        parser.add_argument(
            "--site", action="append", metavar="TAG", help="A site that they may see; all of them by default"
        )

    def handle(self, *args: Any, name: str, role: str, site: list[str] | None, **options: Any) -> None:
        sites = [site_tagged(tag) for tag in site] if site else None
        password = os.environ.get("RAWAT_PASSWORD") or _ask_for_password()
        user = create_user(username=name, role=role, password=password, sites=sites)
        self.stdout.write(f"Added {user.username} as {role}.")


def _ask_for_password() -> str:
    """Asks twice in a terminal. Without a terminal, it reads one line of standard input."""
    try:
        if not sys.stdin.isatty():
            return input()
        password = getpass.getpass("Password: ")
        if password != getpass.getpass("The password again: "):
            raise CommandError("The two passwords differ.")
    except EOFError:
        raise CommandError("No password was given. Set RAWAT_PASSWORD, or run this in a terminal.") from None
    return password
