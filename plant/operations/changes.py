"""The list of all changes that a user may see."""

from django.apps import apps
from django.http import HttpResponseBase

from plant.accounts.access import SignedIn
from plant.accounts.models import ApiToken, SiteAccess, User
from plant.assets.models import EquipmentClass, Site
from plant.history.changes import states_of
from plant.history.views import change_list


def all_changes(request: SignedIn) -> HttpResponseBase:
    sites = list(Site.objects.visible_to(request.user).values_list("pk", flat=True))
    of_sites = [
        model.objects.filter(site__in=sites)  # type: ignore[attr-defined]
        for model in apps.get_models()
        if hasattr(model, "pgh_tracked_model") and hasattr(model, "site")
        if model.pgh_tracked_model is not SiteAccess
    ]
    states = [states_of(Site, id__in=sites), states_of(EquipmentClass), *of_sites]
    if request.user.is_admin:
        users = User.objects.managed_by(request.user).values("pk")
        states += [
            states_of(User, id__in=users),
            states_of(ApiToken, user__in=users),
            states_of(SiteAccess, user__in=users, site__in=sites),
        ]
    return change_list(request, *states)
