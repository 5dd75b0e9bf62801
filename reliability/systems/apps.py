from django.apps import AppConfig


class SystemsConfig(AppConfig):
    name = "reliability.systems"

    def ready(self) -> None:
        from plant.assets.signals import assets_merging

        from .merging import move_plans, move_studies

        assets_merging.connect(move_plans)
        assets_merging.connect(move_studies)
