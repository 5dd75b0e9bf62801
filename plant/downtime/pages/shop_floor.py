"""What logging from a phone needs: labels to scan, photos, and a check before the form is sent."""

from typing import Any
from urllib.parse import urlsplit

import segno
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn, for_engineers
from plant.assets.models import Asset, Level
from plant.assets.views.tree import visible_asset
from plant.downtime.models import Photo
from plant.downtime.services.photos import delete_photo
from plant.pages.paging import page_of

LABELS_PER_PAGE = 105


def labels(request: SignedIn, pk: int) -> HttpResponse:
    """Show a sheet of labels to print. Each has a QR code that opens the event form for its asset."""
    top = visible_asset(request, pk)
    levels = [Level.MACHINE]
    if top.is_equipment or "components" in request.GET:
        levels.append(Level.COMPONENT)
    assets = Asset.objects.within(top).in_service().filter(level__in=levels)
    page = page_of(request, assets.select_related("machine").order_by("key"), size=LABELS_PER_PAGE)

    server = settings.PUBLIC_URL or request.build_absolute_uri("/").rstrip("/")
    address = server + reverse("event-add")
    codes = [(asset, _qr_code(f"{address}?asset={asset.pk}")) for asset in page]
    is_local = urlsplit(address).hostname in ("localhost", "127.0.0.1", "::1")
    context = {"asset": top, "page": page, "codes": codes, "address": address, "is_local": is_local}
    return render(request, "downtime/labels.html", context)


def _qr_code(address: str) -> str:
    """At the error level "q", a code can still be read when a quarter of it is dirty."""
    return mark_safe(segno.make_qr(address, error="q").svg_inline(omitsize=True))


def photo(request: SignedIn, pk: int) -> HttpResponse:
    size = "thumbnail" if "small" in request.GET else "image"
    content: Any = get_object_or_404(
        Photo.objects.visible_to(request.user).values_list(size, flat=True), pk=pk
    )
    return HttpResponse(bytes(content), content_type="image/jpeg")


@for_engineers
@require_POST
def remove_photo(request: SignedIn, pk: int) -> HttpResponse:
    stored = get_object_or_404(Photo.objects.visible_to(request.user).only("event"), pk=pk)
    delete_photo(photo=stored)
    messages.success(request, _("Deleted."))
    return redirect(stored.event)


@login_not_required
@never_cache
def ready(request: HttpRequest) -> JsonResponse:
    """Tell the event form whether its user is still signed in. It gives the CSRF token, which a sign-in changes."""
    return JsonResponse({"token": get_token(request) if request.user.is_authenticated else None})
