from django.apps import AppConfig
from django.core import checks


class TransferConfig(AppConfig):
    name = "plant.transfer"

    def ready(self) -> None:
        from .columns.log.details import add_headers_of_details, check_details

        add_headers_of_details()
        checks.register(check_details)
