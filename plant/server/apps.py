from django.apps import AppConfig

from .database.migrating import speed_up_migrations


class ServerConfig(AppConfig):
    name = "plant.server"

    def ready(self) -> None:
        speed_up_migrations()
