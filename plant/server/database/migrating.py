"""Makes Django's migrations about five times as quick, with the same result.

After each operation of a migration, Django builds the class of the changed model again, and also the classes of
the models near it. Nearly all of Rawat's models are near each other, through the asset and the user. So each of
the hundreds of tables, indexes, constraints and triggers would build them all again.
"""

from django.db.migrations.state import ProjectState

reload_with_related_models = ProjectState.reload_model


def speed_up_migrations() -> None:
    """Replaces one method of Django. The `migrate` command has no other way to take a different state."""
    ProjectState.reload_model = _reload_model  # type: ignore[method-assign]


def _reload_model(self: ProjectState, app_label: str, model_name: str, delay: bool = False) -> None:
    """Builds only the changed model again, if the change cannot affect another one.

    That is true of a new model, and of any change for which Django passes `delay`: it touches no relation.
    """
    if "apps" not in vars(self):  # no class has been built yet
        return
    is_new = model_name not in self.apps.all_models[app_label]
    if not (is_new or delay):
        reload_with_related_models(self, app_label, model_name)
        return
    # This mark makes Django build every class afresh before a migration's own Python code runs.
    self.is_delayed = True
    self._reload({(app_label, model_name)})  # type: ignore[attr-defined]
