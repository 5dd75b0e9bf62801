"""The list of spare parts, and the page of one part. Their forms are in `plant.stores`."""

from decimal import Decimal

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn, for_engineers
from plant.assets.models import Site
from plant.assets.names import key_of
from plant.pages import actions
from plant.pages.addresses import id_parameter
from plant.pages.exports import export, wants_export
from plant.pages.paging import page_of
from plant.stores.fields import QuantityFormField
from plant.stores.models import Part
from plant.stores.services import save_part
from plant.stores.views import visible_part

from . import exports
from .levels import SizedPart
from .sizing import size_part, size_parts

MAX_SEARCH_LENGTH = 200


def part_list(request: SignedIn) -> HttpResponseBase:
    """One site's parts: what to order now, and each part's stock levels."""
    sites = list(Site.objects.visible_to(request.user).listed())
    site = _chosen_site(request, sites)
    parts = size_parts(site) if site else []
    to_order = [sized for sized in parts if sized.to_order]
    if wants_export(request) and site:
        listed = to_order if request.GET.get("list") == "order" else parts
        return export(request, "spare-parts", exports.PART_COLUMNS, exports.part_rows(site, listed))

    words = request.GET.get("q", "")[:MAX_SEARCH_LENGTH]
    context = {
        "sites": sites,
        "site": site,
        "words": words,
        "has_parts": bool(parts),
        "page": page_of(request, _search(parts, words)),
        "to_order": to_order,
        "order_value": sum(sized.order_value or 0 for sized in to_order),
        **_key_figures(parts),
    }
    return render(request, "spares/list.html", context)


def _chosen_site(request: SignedIn, sites: list[Site]) -> Site | None:
    """The site that the address names. By default, the one to which a part was added last."""
    newest_first = Part.objects.visible_to(request.user).order_by("-pk")
    wanted_id = id_parameter(request, "site") or newest_first.values_list("site", flat=True).first()
    for site in sites:
        if site.pk == wanted_id:
            return site
    return sites[0] if sites else None


def _search(parts: list[SizedPart], words: str) -> list[SizedPart]:
    """The parts with these words in their name or description, with the highest yearly value first."""
    found = []
    for sized in parts:
        if key_of(words) in key_of(f"{sized.part.name} {sized.part.description}"):
            found.append(sized)
    return sorted(found, key=_yearly_value, reverse=True)


def _yearly_value(sized: SizedPart) -> float:
    return sized.budget or 0


def _key_figures(parts: list[SizedPart]) -> dict[str, float | Decimal]:
    """The yearly budget and the value of the stock, and how many parts each leaves out."""
    budget = 0.0
    stock_value = Decimal(0)
    unbudgeted = uncounted = 0
    for sized in parts:
        budget += _yearly_value(sized)
        stock_value += max(sized.part.stock, 0) * (sized.part.unit_price or 0)
        if sized.budget is None or sized.is_partial:
            unbudgeted += 1
        if not sized.part.is_known:
            uncounted += 1
    return {
        "budget": budget,
        "stock_value": stock_value,
        "unbudgeted": unbudgeted,
        "uncounted": uncounted,
    }


def part_page(request: SignedIn, pk: int) -> HttpResponseBase:
    """One part: its stock levels, the assets that it fits, and its ledger."""
    part = visible_part(request, pk)
    ledger = part.movements.select_related("event__asset__machine", "event__site", "order").order_by("-pk")
    if wants_export(request):
        return export(request, "stock-ledger", exports.LEDGER_COLUMNS, exports.ledger_rows(part, ledger))
    context = {"part": part, "sized": size_part(part), "page": page_of(request, ledger, size=20)}
    return render(request, "spares/part.html", context)


@for_engineers
@require_POST
def mark_ordered(request: SignedIn, pk: int) -> HttpResponse:
    """Notes how much of the part is on order, which takes it off the list of parts to order."""
    part = visible_part(request, pk)
    with actions.showing_result(request, _("The part is marked as on order, until its receipt is entered.")):
        on_order = QuantityFormField().clean(request.POST.get("on_order"))
        save_part(part=part, on_order=on_order)
    return redirect(f"{reverse('parts')}?site={part.site_id}")
