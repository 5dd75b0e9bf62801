from django.apps import AppConfig


class AnalysisConfig(AppConfig):
    name = "reliability.analysis"

    def ready(self) -> None:
        from plant.assets.signals import assets_copied, assets_merging, history_changed

        from .merging import copy_settings, move_settings
        from .on_save import on_history_changed

        history_changed.connect(on_history_changed)
        assets_merging.connect(move_settings)
        assets_copied.connect(copy_settings)
