import re

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render

from plant.accounts.access import SignedIn
from plant.assets.models import Asset
from plant.assets.names import key_of
from plant.stores.models import Part
from plant.work.models import Order

SHOWN = 15


def search(request: SignedIn) -> HttpResponse:
    """A single find opens at once."""
    text = request.GET.get("q", "").strip()[:200]
    orders, parts = (
        Order.objects.visible_to(request.user).for_listing(),
        Part.objects.visible_to(request.user).with_stock(),
    )
    in_order, in_part = Q(), Q()
    for word in key_of(text).split()[:8]:
        in_order &= Q(title__icontains=word) | Q(asset__key__contains=word) | Q(asset__name__icontains=word)
        in_part &= Q(key__contains=word) | Q(description__icontains=word)
    if number := re.fullmatch(r"(?:wo[- ]?|#)?([0-9]{1,15})", text, re.IGNORECASE):
        in_order |= Q(pk=int(number[1]))
    assets = Asset.objects.visible_to(request.user).select_related("machine", "site__root")
    exact = list(assets.tagged(text)[:SHOWN])
    found = {
        "assets": list(
            dict.fromkeys([*exact, *assets.matching(text).order_by("-retired", "-machine", "key")[:SHOWN]])
        ),
        "orders": list(orders.filter(in_order).order_by("-closed", "-pk")[:SHOWN]),
        "parts": list(parts.filter(in_part).select_related("site__root").order_by("key")[:SHOWN]),
    }
    every = [each for listed in found.values() for each in listed] if text else []
    if len(every) == 1:
        return redirect(every[0])
    return render(
        request, "dashboards/search.html", {"text": text, "most": SHOWN, "any": bool(every), **found}
    )
