from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Q
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn, for_engineers
from plant.assets.models import Asset
from plant.downtime.models import Event
from plant.pages import actions
from plant.pages.addresses import id_parameter
from plant.pages.exports import Rows, export, wants_export
from plant.pages.forms import form_page, posted
from plant.pages.paging import page_of
from plant.stores.forms import PartsUsedForm
from plant.stores.models import Fit, Movement, Part
from plant.stores.quantities import Quantity
from plant.stores.services import note_unused, parts_used
from plant.work import services
from plant.work.compliance import compliance_of
from plant.work.forms import CancelForm, DoingForm, OrderForm
from plant.work.models import Order, OrderQuerySet

COMPLIANCE_DAYS = 90
COLUMNS = ["order", "site", "asset", "job", "due", "state", "closed", "assignee", "work_hours", "notes"]


def _order(request: SignedIn, pk: int) -> Order:
    return get_object_or_404(Order.objects.visible_to(request.user).for_listing(), pk=pk)


def chosen_asset(request: SignedIn) -> Asset | None:
    return Asset.objects.visible_to(request.user).filter(pk=id_parameter(request, "asset") or 0).first()


def order_list(request: SignedIn, show: str = "") -> HttpResponseBase:
    orders: OrderQuerySet = Order.objects.visible_to(request.user).for_listing()
    show = show or ("mine" if request.user.can_log else "open")
    lists = {
        "mine": orders.open()
        .filter(Q(assignee=request.user) | Q(assignee=None))
        .order_by("assignee", "due", "pk"),
        "overdue": orders.overdue(),
        "open": orders.open(),
        "closed": orders.exclude(closed=None).order_by("-closed", "-pk"),
    }
    if wants_export(request):
        rows: Rows = (
            [
                each.number,
                each.site.asset.tag,
                each.asset.tag,
                each.title,
                each.due,
                each.state,
                each.closed_on,
                str(each.assignee or ""),
                each.work_hours,
                each.notes,
            ]
            for each in lists[show].iterator()
        )
        return export(request, "work-orders", COLUMNS, rows)
    tomorrow = timezone.localdate() + timedelta(days=1)  # it is that day already at some sites
    context = {
        "show": show,
        "page": page_of(request, lists[show]),
        "overdue": lists["overdue"].count(),
        "open": lists["open"].count(),
        "compliance": compliance_of(orders, tomorrow - timedelta(days=COMPLIANCE_DAYS), tomorrow),
    }
    return render(request, "work/orders.html", context)


def _expected_parts(order: Order) -> dict[Part, Quantity]:
    """A renewal usually takes the parts that fit its asset."""
    fits = Fit.objects.filter(asset=order.asset_id).select_related("part")
    return {fit.part: fit.quantity for fit in fits} if order.renews else {}


def order_page(request: SignedIn, pk: int) -> HttpResponse:
    order = _order(request, pk)
    if request.method == "POST" and not request.user.can_log:
        raise PermissionDenied
    used = parts_used(order=order)
    form = DoingForm(posted(request), order)
    is_untouched = not Movement.objects.filter(order=order).exists()
    parts = PartsUsedForm(
        posted(request), asset=order.asset, used=used, expected=_expected_parts(order) if is_untouched else {}
    )
    if request.method == "POST" and not order.is_open:
        messages.info(request, _("This order is closed already."))
        return redirect(order)
    if all([form.is_valid(), parts.is_valid()]):
        with form.reporting():
            if "complete" in request.POST:
                services.complete_order(
                    order=order, parts=parts.quantities(as_expected=True), **form.cleaned_data
                )
                messages.success(request, _("Done, and it is in the log."))
            else:
                quantities = parts.quantities()
                services.save_order(order=order, parts=quantities, **form.progress())
                note_unused(order=order, parts=[part for part in parts.expected if quantities.get(part) == 0])
                messages.success(request, _("Saved. The order is still open."))
            return redirect(order)
    context: dict[str, Any] = {"order": order, "form": form, "parts": parts, "used": used}
    return render(request, "work/order.html", context)


@for_engineers
def edit_order(request: SignedIn, pk: int | None = None) -> HttpResponse:
    order = _order(request, pk) if pk else Order(due=timezone.localdate())
    if not pk and (asset := chosen_asset(request)):
        order.asset, order.due = asset, asset.site.today
    return form_page(
        request,
        OrderForm(posted(request), order, user=request.user),
        lambda values: services.save_order(order=order, **values),
        title=str(order) if pk else _("New work order"),
        back=order.get_absolute_url() if pk else reverse("orders"),
    )


def _what_follows(order: Order) -> str:
    if order.task and order.task.by_age and order.task.renews:
        return _(
            "The part is no less worn, so a new order is due in a week. To end it for good, stop its task."
        )
    return _("It counts as not done, and comes round again after another interval.") if order.task else ""


@for_engineers
def cancel(request: SignedIn, pk: int) -> HttpResponse:
    order = _order(request, pk)
    return form_page(
        request,
        CancelForm(posted(request)),
        lambda values: services.cancel_order(order=order, **values),
        title=_("Cancel %(order)s") % {"order": order},
        lead=_what_follows(order),
        back=order.get_absolute_url(),
        button=_("Cancel the order"),
    )


@for_engineers
@require_POST
def raise_corrective(request: SignedIn, pk: int) -> HttpResponse:
    event = get_object_or_404(Event.objects.visible_to(request.user), pk=pk)
    with actions.reporting(request, _("The order is raised.")):
        order = services.raise_corrective(event=event)
        return redirect(order)
    return redirect(event)
