from django.apps import AppConfig


class RcmConfig(AppConfig):
    name = "reliability.rcm"

    def ready(self) -> None:
        from plant.assets.signals import assets_merging
        from plant.downtime.services.modes import known_modes
        from plant.transfer.models import Subject
        from plant.transfer.services import IMPORTERS

        from .evidence.coverage import modes_in_study
        from .importing.importer import FmeaImporter
        from .merging import move_studies

        known_modes.connect(modes_in_study)
        assets_merging.connect(move_studies)
        IMPORTERS[Subject.FMEA] = FmeaImporter
