from django.apps import AppConfig


class DowntimeConfig(AppConfig):
    name = "plant.downtime"

    def ready(self) -> None:
        from plant.assets.signals import assets_merging, zone_changed
        from plant.downtime.services.events import follow_zone

        from .merging import move_events

        zone_changed.connect(follow_zone)
        assets_merging.connect(move_events)
