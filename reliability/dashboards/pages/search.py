"""The search box at the top of every page."""

import re

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render

from plant.accounts.access import SignedIn
from plant.accounts.models import User
from plant.assets.models import Asset
from plant.assets.names import key_of
from plant.stores.models import Part
from plant.work.models import Order

SHOWN = 15
MAX_LETTERS = 200
MAX_WORDS = 8
# Such as 12, #12 or WO-12.
ORDER_NUMBER = re.compile(r"(?:wo[- ]?|#)?([0-9]{1,15})", re.IGNORECASE)


def search(request: SignedIn) -> HttpResponse:
    """Where only one record is found, its page opens at once."""
    text = request.GET.get("q", "").strip()[:MAX_LETTERS]
    assets = _find_assets(request.user, text)
    orders = _find_orders(request.user, text)
    parts = _find_parts(request.user, text)
    found: list[Asset | Order | Part] = [*assets, *orders, *parts] if text else []
    if len(found) == 1:
        return redirect(found[0])
    context = {
        "text": text,
        "most": SHOWN,
        "any": bool(found),
        "assets": assets,
        "orders": orders,
        "parts": parts,
    }
    return render(request, "dashboards/search.html", context)


def _find_assets(user: User, text: str) -> list[Asset]:
    """Those with exactly this tag come first."""
    assets = Asset.objects.visible_to(user).select_related("machine", "site__root")
    tagged = list(assets.tagged(text)[:SHOWN])
    matching = assets.matching(text).order_by("-retired", "-machine", "key")[:SHOWN]
    return tagged + [asset for asset in matching if asset not in tagged]


def _find_orders(user: User, text: str) -> list[Order]:
    matches = Q()
    for word in _words_in(text):
        matches &= Q(title__icontains=word) | Q(asset__key__contains=word) | Q(asset__name__icontains=word)
    number = ORDER_NUMBER.fullmatch(text)
    if number:
        matches |= Q(pk=int(number[1]))
    orders = Order.objects.visible_to(user).for_listing()
    return list(orders.filter(matches).order_by("-closed", "-pk")[:SHOWN])


def _find_parts(user: User, text: str) -> list[Part]:
    matches = Q()
    for word in _words_in(text):
        matches &= Q(key__contains=word) | Q(description__icontains=word)
    parts = Part.objects.visible_to(user).with_stock().select_related("site__root")
    return list(parts.filter(matches).order_by("key")[:SHOWN])


def _words_in(text: str) -> list[str]:
    return key_of(text).split()[:MAX_WORDS]
