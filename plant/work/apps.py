"""Connects the receivers for changed histories and merged assets."""

from django.apps import AppConfig


class WorkConfig(AppConfig):
    name = "plant.work"

    def ready(self) -> None:
        from plant.assets.signals import assets_merging, history_changed

        from .merging import move_work
        from .schedule import on_history_changed

        history_changed.connect(on_history_changed)
        assets_merging.connect(move_work)
