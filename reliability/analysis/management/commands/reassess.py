import contextlib
from typing import Any

from django.core.management.base import CommandError

from plant.assets.models import Asset
from plant.server import command
from plant.server.cores import across_cores
from reliability.analysis.refresh.refreshing import outdate_all, settle

# For fewer, starting more processes takes longer than it saves.
MANY_MACHINES = 200


class Command(command.Command):
    help = "Works out every analysis again from the records. The server may keep running."

    def handle(self, *args: Any, **options: Any) -> None:
        count = outdate_all()
        with across_cores() if count >= MANY_MACHINES else contextlib.nullcontext(map) as spread:
            failed = settle(Asset.objects.all(), spread=spread)
        if failed:
            tags = ", ".join(Asset.objects.filter(pk__in=failed).values_list("tag", flat=True))
            raise CommandError(f"These could not be assessed: {tags}")
        self.stdout.write(f"Reassessed {count} machines and their components.")
