from django.apps import AppConfig


class AdoptionConfig(AppConfig):
    name = "reliability.adoption"

    def ready(self) -> None:
        from plant.work.origins import origins_asked

        from .sources import recommendations_for

        origins_asked.connect(recommendations_for)
