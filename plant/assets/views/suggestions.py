"""The assets that the asset picker suggests while the user types."""

from typing import TypedDict

from django.db.models import Case, When
from django.db.models.functions import Length
from django.http import JsonResponse

from plant.accounts.access import SignedIn
from plant.assets.models import Asset, AssetQuerySet, Level
from plant.assets.names import key_of
from plant.pages.addresses import id_parameter

from .tree import MAX_SEARCH_LENGTH

MAX_SUGGESTIONS = 12


class Suggestion(TypedDict):
    id: int
    label: str
    where: str
    zone: str


def suggestions(request: SignedIn) -> JsonResponse:
    """The best matches for `?q=`: the exact tag, then machines, then components, each with short names first."""
    text = request.GET.get("q", "")[:MAX_SEARCH_LENGTH]
    exact_tag_first = Case(When(key=key_of(text), then=0), default=1)
    machines_first = Case(When(level=Level.MACHINE, then=0), When(level=Level.COMPONENT, then=1), default=2)
    matches = _assets_in_scope(request).matching(text).select_related("site__root", "machine", "parent")
    best = matches.order_by(exact_tag_first, machines_first, Length("name"), "key")[:MAX_SUGGESTIONS]
    return JsonResponse({"items": [_suggestion(asset) for asset in best]})


def _assets_in_scope(request: SignedIn) -> AssetQuerySet:
    """Applies the filters that the form gave to `AssetField.offer`."""
    assets = Asset.objects.visible_to(request.user)
    if not request.GET.get("retired"):
        assets = assets.in_service()
    site_id = id_parameter(request, "site")
    if site_id:
        assets = assets.filter(site=site_id)
    level = request.GET.get("level")
    if level:
        assets = assets.filter(level=level)
    excluded_id = id_parameter(request, "without")
    if excluded_id:
        assets = assets.exclude(pk=excluded_id)
    return assets


def _suggestion(asset: Asset) -> Suggestion:
    where = [asset.get_level_display()]
    if asset.parent:
        where.append(str(asset.site))
        if asset.parent.level == Level.GROUP:
            where.append(asset.parent.name)
    return Suggestion(id=asset.pk, label=asset.full_name, where=" · ".join(where), zone=asset.site.time_zone)
