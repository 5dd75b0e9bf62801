"""The `create_token` command."""

from typing import Any

from django.core.management.base import CommandError, CommandParser

from plant.accounts.models import User
from plant.accounts.tokens import create_token
from plant.server import command


class Command(command.Command):
    help = "Prints a new API token for a user. It cannot be shown again."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", metavar="NAME", help="The user's name")
        parser.add_argument("--label", default="Made with create_token", help="What the token is for")

    def handle(self, *args: Any, name: str, label: str, **options: Any) -> None:
        user = User.objects.filter(username__iexact=name, is_active=True).first()
        if user is None:
            raise CommandError(f'There is no user "{name}" who can sign in. Add one with create_user.')
        self.stdout.write(create_token(user=user, name=label[:100]))
