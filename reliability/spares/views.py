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
from plant.pages.exports import Rows, Value, export, wants_export
from plant.pages.paging import page_of
from plant.stores.fields import QuantityFormField
from plant.stores.models import Part
from plant.stores.services import save_part
from plant.stores.views import visible_part
from plant.transfer.meaning.parts import NOT_SET

from .sizing import Sized, size_part, size_parts

OWN = ["description", "unit_price", "order_cost", "lead_time_days", "yearly_use", "on_order"]
SIZES = ["demand", "abc", "order_quantity", "reorder_point", "to_order", "budget"]
COLUMNS = [
    "site",
    "part",
    "fits",
    "per_renewal",
    *OWN,
    "holding_rate",
    "service_level",
    "stock",
    *SIZES,
    "unit",
]


def _row(site: Site, sized: Sized) -> list[Value]:
    part, quantities = sized.part, [use.fit.quantity for use in sized.uses]
    return [
        site.asset.tag,
        part.name,
        "; ".join(use.fit.asset.tag for use in sized.uses),
        "; ".join(map(str, quantities)) if len(set(quantities)) > 1 else next(iter(quantities), None),
        *(getattr(part, name) for name in OWN),
        *(f"{share:g}%" if share else NOT_SET for share in (part.holding_percent, part.service_percent)),
        max(part.stock, 0) if part.is_known else None,
        *(getattr(sized, name) for name in SIZES),
        part.unit,
    ]


def part_list(request: SignedIn) -> HttpResponseBase:
    sites = list(Site.objects.visible_to(request.user).listed())
    stocked = Part.objects.visible_to(request.user).order_by("-pk").values_list("site", flat=True).first()
    wanted = id_parameter(request, "site") or stocked
    site = next((each for each in sites if each.pk == wanted), next(iter(sites), None))
    every = size_parts(site) if site else []
    to_order = [each for each in every if each.to_order]
    if wants_export(request) and site:
        listed = to_order if request.GET.get("list") == "order" else every
        return export(request, "spare-parts", COLUMNS, (_row(site, each) for each in listed))
    words = request.GET.get("q", "")[:200]
    found = [each for each in every if key_of(words) in key_of(f"{each.part.name} {each.part.description}")]
    context = {
        "sites": sites,
        "site": site,
        "words": words,
        "has_parts": bool(every),
        "page": page_of(request, sorted(found, key=lambda each: -(each.budget or 0))),
        "to_order": to_order,
        "order_value": sum(each.order_value or 0 for each in to_order),
        "budget": sum(each.budget or 0 for each in every),
        "stock_value": sum(max(each.part.stock, 0) * (each.part.unit_price or 0) for each in every),
        "unbudgeted": sum(each.budget is None or each.is_partial for each in every),
        "uncounted": sum(not each.part.is_known for each in every),
    }
    return render(request, "spares/list.html", context)


def part_page(request: SignedIn, pk: int) -> HttpResponseBase:
    part = visible_part(request, pk)
    ledger = part.movements.select_related("event__asset__machine", "event__site", "order").order_by("-pk")
    if wants_export(request):
        zone = part.site.zone
        rows: Rows = (
            [
                each.at.astimezone(zone).replace(tzinfo=None),
                each.kind,
                each.quantity,
                str(each.order or each.event or ""),
                each.note,
            ]
            for each in ledger
        )
        return export(request, "stock-ledger", ["at", "kind", "quantity", "used_on", "note"], rows)
    context = {"part": part, "sized": size_part(part), "page": page_of(request, ledger, size=20)}
    return render(request, "spares/part.html", context)


@for_engineers
@require_POST
def mark_ordered(request: SignedIn, pk: int) -> HttpResponse:
    part = visible_part(request, pk)
    with actions.reporting(request, _("It is marked as on order, until its receipt is entered.")):
        save_part(part=part, on_order=QuantityFormField().clean(request.POST.get("on_order")))
    return redirect(f"{reverse('parts')}?site={part.site_id}")
