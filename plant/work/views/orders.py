"""The lists of work orders, and the pages on which an order is written, done or cancelled."""

from datetime import timedelta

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
from plant.pages.exports import Value, export, wants_export
from plant.pages.forms import form_page, post_data
from plant.pages.paging import page_of
from plant.stores.forms import PartsUsedForm
from plant.stores.services import parts_used
from plant.work import services
from plant.work.compliance import compliance_of
from plant.work.forms import CancelForm, OrderForm, ProgressForm
from plant.work.models import Order

COMPLIANCE_DAYS = 90
COLUMNS = ["order", "site", "asset", "job", "due", "state", "closed", "assignee", "work_hours", "notes"]


def _visible_order(request: SignedIn, pk: int) -> Order:
    return get_object_or_404(Order.objects.visible_to(request.user).for_listing(), pk=pk)


def chosen_asset(request: SignedIn) -> Asset | None:
    """The asset in `?asset=`, if the user may see it."""
    return Asset.objects.visible_to(request.user).filter(pk=id_parameter(request, "asset") or 0).first()


def order_list(request: SignedIn, show: str = "") -> HttpResponseBase:
    """One of the lists of orders. By default it is "mine", or "open" for a manager, who is never given work."""
    if not show:
        show = "mine" if request.user.can_log else "open"
    orders = Order.objects.visible_to(request.user).for_listing()
    mine_or_unassigned = Q(assignee=request.user) | Q(assignee=None)
    lists = {
        "mine": orders.open().filter(mine_or_unassigned).order_by("assignee", "due", "pk"),
        "overdue": orders.overdue(),
        "open": orders.open(),
        "closed": orders.exclude(closed=None).order_by("-closed", "-pk"),
    }
    if wants_export(request):
        return export(request, "work-orders", COLUMNS, map(_export_row, lists[show].iterator()))
    # At a site east of the server, it may be tomorrow already.
    tomorrow = timezone.localdate() + timedelta(days=1)
    context = {
        "show": show,
        "page": page_of(request, lists[show]),
        "overdue": lists["overdue"].count(),
        "open": lists["open"].count(),
        "compliance": compliance_of(orders, tomorrow - timedelta(days=COMPLIANCE_DAYS), tomorrow),
    }
    return render(request, "work/orders.html", context)


def _export_row(order: Order) -> list[Value]:
    return [
        order.number,
        order.site.asset.tag,
        order.asset.tag,
        order.title,
        order.due,
        order.state,
        order.closed_on,
        str(order.assignee) if order.assignee else "",
        order.work_hours,
        order.notes,
    ]


def order_page(request: SignedIn, pk: int) -> HttpResponse:
    """Shows an order. While it is open, an engineer can save their progress on it, or complete it."""
    order = _visible_order(request, pk)
    if request.method == "POST":
        if not request.user.can_log:
            raise PermissionDenied
        if not order.is_open:
            messages.info(request, _("This order is closed already."))
            return redirect(order)

    used = parts_used(order=order)
    form = ProgressForm(post_data(request), order)
    expected = services.expected_parts(order)
    parts_form = PartsUsedForm(post_data(request), asset=order.asset, used=used, expected=expected)
    # Both forms are checked, so that the page shows all the errors at once.
    if all([form.is_valid(), parts_form.is_valid()]):
        with form.showing_errors():
            if "complete" in request.POST:
                _complete(request, order, form, parts_form)
            else:
                _save_progress(request, order, form, parts_form)
            return redirect(order)
    return render(
        request, "work/order.html", {"order": order, "form": form, "parts": parts_form, "used": used}
    )


def _complete(request: SignedIn, order: Order, form: ProgressForm, parts_form: PartsUsedForm) -> None:
    services.complete_order(order=order, parts=parts_form.quantities(as_expected=True), **form.cleaned_data)
    messages.success(request, _("The order is done, and the job is in the log."))


def _save_progress(request: SignedIn, order: Order, form: ProgressForm, parts_form: PartsUsedForm) -> None:
    typed = form.cleaned_data
    services.save_progress(
        order=order,
        parts=parts_form.quantities(),
        expected=parts_form.expected,
        version=typed["version"],
        ticked=typed["ticked"],
        notes=typed["notes"],
        work_hours=typed["work_hours"],
    )
    messages.success(request, _("Saved. The order is still open."))


@for_engineers
def add_order(request: SignedIn) -> HttpResponse:
    asset = chosen_asset(request)
    order = Order(asset=asset, due=asset.site.today) if asset else Order(due=timezone.localdate())
    return _order_form(request, order, title=_("New work order"), back=reverse("orders"))


@for_engineers
def edit_order(request: SignedIn, pk: int) -> HttpResponse:
    order = _visible_order(request, pk)
    return _order_form(request, order, title=str(order), back=order.get_absolute_url())


def _order_form(request: SignedIn, order: Order, *, title: str, back: str) -> HttpResponse:
    form = OrderForm(post_data(request), order, user=request.user)
    return form_page(
        request, form, lambda values: services.save_order(order=order, **values), title=title, back=back
    )


@for_engineers
def cancel(request: SignedIn, pk: int) -> HttpResponse:
    order = _visible_order(request, pk)
    return form_page(
        request,
        CancelForm(post_data(request)),
        lambda values: services.cancel_order(order=order, **values),
        title=_("Cancel %(order)s") % {"order": order},
        lead=_effect_of_cancelling(order),
        back=order.get_absolute_url(),
        button=_("Cancel the order"),
    )


def _effect_of_cancelling(order: Order) -> str:
    if order.task is None:
        return ""
    if order.task.by_age and order.task.renews:
        return _(
            "The part is still worn, so a new order will be due in a week. To get no more orders, stop the PM task."
        )
    return _("This order will count as not done. The job will be due again after another interval.")


@for_engineers
@require_POST
def raise_corrective(request: SignedIn, pk: int) -> HttpResponse:
    event = get_object_or_404(Event.objects.visible_to(request.user), pk=pk)
    with actions.showing_result(request, _("The order is raised.")):
        order = services.raise_corrective(event=event)
        return redirect(order)
    return redirect(event)
