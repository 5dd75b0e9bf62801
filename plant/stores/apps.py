"""Registers the importer of parts, and the receivers for merged and copied assets."""

from django.apps import AppConfig


class StoresConfig(AppConfig):
    name = "plant.stores"

    def ready(self) -> None:
        from plant.assets.signals import assets_copied, assets_merging
        from plant.transfer.models import Subject
        from plant.transfer.services import IMPORTERS

        from .importing import PartsImporter
        from .merging import copy_fits, move_fits

        IMPORTERS[Subject.PARTS] = PartsImporter
        assets_merging.connect(move_fits)
        assets_copied.connect(copy_fits)
