from django.apps import AppConfig
from django.core import checks


class DowntimeConfig(AppConfig):
    name = "plant.downtime"

    def ready(self) -> None:
        from plant.assets.signals import assets_merging, zone_changed
        from plant.downtime.services.events import follow_zone

        from .checks import check_event_fields
        from .merging import move_events

        zone_changed.connect(follow_zone)
        assets_merging.connect(move_events)
        checks.register(check_event_fields)
