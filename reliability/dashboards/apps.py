from django.apps import AppConfig


class DashboardsConfig(AppConfig):
    name = "reliability.dashboards"

    def ready(self) -> None:
        from plant.transfer.signals import lessons_asked

        from .lessons import lessons_of

        lessons_asked.connect(lessons_of)
