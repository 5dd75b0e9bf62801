from django.apps import AppConfig


class AdoptionConfig(AppConfig):
    name = "reliability.adoption"

    def ready(self) -> None:
        from plant.work.origins import origins_asked

        from .recommendations import recommend_for_tasks

        origins_asked.connect(recommend_for_tasks)
