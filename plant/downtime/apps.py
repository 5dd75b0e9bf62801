from django.apps import AppConfig


class DowntimeConfig(AppConfig):
    name = "plant.downtime"

    def ready(self) -> None:
        from plant.assets.signals import assets_merging, zone_changed

        from .merging import move_events
        from .services import follow_zone

        zone_changed.connect(follow_zone)
        assets_merging.connect(move_events)
