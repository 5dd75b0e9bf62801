"""The page that lists the changes to all the records that a user may see."""

from collections.abc import Iterator

from django.apps import apps
from django.db.models import Model
from django.http import HttpResponseBase

from plant.accounts.access import SignedIn
from plant.accounts.models import ApiToken, SiteAccess, User
from plant.assets.models import EquipmentClass, Site
from plant.history.changes import states_of
from plant.history.views import change_list


def all_changes(request: SignedIn) -> HttpResponseBase:
    site_ids = list(Site.objects.visible_to(request.user).values_list("pk", flat=True))
    states = [states_of(Site, id__in=site_ids), states_of(EquipmentClass)]
    for model in _tracked_models_with_a_site():
        states.append(states_of(model, site__in=site_ids))
    if request.user.is_admin:
        users = User.objects.managed_by(request.user).values("pk")
        states += [
            states_of(User, id__in=users),
            states_of(ApiToken, user__in=users),
            states_of(SiteAccess, user__in=users, site__in=site_ids),
        ]
    return change_list(request, *states)


def _tracked_models_with_a_site() -> Iterator[type[Model]]:
    """Those of all apps, found by their history tables. SiteAccess is left out, because only admins may see it."""
    for model in apps.get_models():
        tracked_model = getattr(model, "pgh_tracked_model", None)
        if tracked_model and tracked_model is not SiteAccess and hasattr(model, "site"):
            yield tracked_model
