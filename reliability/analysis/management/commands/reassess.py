from typing import Any

from django.core.management.base import CommandError

from plant.assets.models import Asset
from plant.server import command
from reliability.analysis.services import reassess_all


class Command(command.Command):
    help = "Works out every analysis again from the records. The server may keep running."

    def handle(self, *args: Any, **options: Any) -> None:
        if failed := reassess_all():
            tags = ", ".join(Asset.objects.filter(pk__in=failed).values_list("tag", flat=True))
            raise CommandError(f"These could not be assessed: {tags}")
        self.stdout.write(f"Reassessed {Asset.objects.machines().count()} machines and their components.")
