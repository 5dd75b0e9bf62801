"""The log, an event's page, and the forms that log, correct, close and withdraw one event."""

from django.contrib import messages
from django.db import transaction
from django.db.models import BigIntegerField, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn, for_engineers
from plant.assets.models import Asset, AssetQuerySet, FormerTag
from plant.downtime.exports import EVENT_COLUMNS, event_rows
from plant.downtime.filters import EventFilter
from plant.downtime.models import DETAILS, Event
from plant.downtime.services import events
from plant.downtime.services.photos import add_photos
from plant.history.changes import describe, newest_first, states_of
from plant.pages import actions
from plant.pages.addresses import id_parameter
from plant.pages.exports import export, wants_export
from plant.pages.forms import post_data
from plant.pages.paging import page_of

from .forms import CloseForm, EventForm, WithdrawForm

# A browser keeps an unsaved form this long.
DRAFT_SECONDS = 48 * 3600
MAX_CHANGES_SHOWN = 100


def _event(request: SignedIn, pk: int) -> Event:
    return get_object_or_404(Event.objects.visible_to(request.user).for_listing(), pk=pk)


def event_list(request: SignedIn) -> HttpResponseBase:
    """Show the log, or export it."""
    filters = EventFilter(request.GET, user=request.user)
    if wants_export(request):
        return export(request, "events", EVENT_COLUMNS, event_rows(filters.events()))
    page = page_of(request, filters.events())
    filtered = any(value for name, value in request.GET.items() if name != "page")
    return render(request, "downtime/list.html", {"filters": filters, "page": page, "filtered": filtered})


def event_page(request: SignedIn, pk: int) -> HttpResponse:
    event = _event(request, pk)
    changes = describe(list(newest_first(states_of(Event, pgh_obj=event))[:MAX_CHANGES_SHOWN]))
    context = {
        "event": event,
        "main_details": _filled_details(event, main=True),
        "more_details": _filled_details(event, main=False),
        "changes": changes,
        "photos": event.photos.order_by("pk").values_list("pk", flat=True),
    }
    return render(request, "downtime/event.html", context)


def _filled_details(event: Event, *, main: bool) -> list[tuple[str, str]]:
    """Give the label and the text of each detail that is filled in: the main ones, or the others."""
    filled = []
    for name, detail in DETAILS.items():
        value = getattr(event, name)
        if detail.is_main == main and value != detail.empty:
            filled.append((str(detail.label_on_page()), detail.as_text(value, event.site.currency)))
    return filled


@for_engineers
def log(request: SignedIn) -> HttpResponse:
    """Show and save the form for a new event."""
    assets = Asset.objects.visible_to(request.user)
    asset = _asset_in_address(request, assets)
    form = EventForm(post_data(request), request.FILES or None, user=request.user, asset=asset)
    if form.is_valid():
        with form.showing_errors():
            with transaction.atomic():
                event = events.log_event(**form.new_event())
                add_photos(event=event, pictures=form.pictures)
            response = _saved(request, event)
            # The cookie tells the browser which of its drafts is saved, and can be deleted.
            response.set_cookie(
                "saved",
                str(form.cleaned_data["submission"]),
                max_age=DRAFT_SECONDS,
                path=request.path,
                samesite="Lax",
            )
            return response
    return render(request, "downtime/form.html", {"form": form, "has_assets": assets.exists()})


def _asset_in_address(request: SignedIn, assets: AssetQuerySet) -> Asset | None:
    """A printed label may name an asset that has been merged since. It then means the asset that stayed."""
    pk = id_parameter(request, "asset") or 0
    merged_into = FormerTag.objects.filter(former_id=pk).values("asset")
    return assets.filter(pk=Coalesce(Subquery(merged_into), pk, output_field=BigIntegerField())).first()


@for_engineers
def correct(request: SignedIn, pk: int) -> HttpResponse:
    event = _event(request, pk)
    form = EventForm(post_data(request), request.FILES or None, user=request.user, event=event)
    if form.is_valid():
        with form.showing_errors():
            with transaction.atomic():
                event = events.correct_event(event=event, **form.corrections())
                add_photos(event=event, pictures=form.pictures)
            return _saved(request, event)
    return render(request, "downtime/form.html", {"form": form, "event": event, "has_assets": True})


@for_engineers
def close(request: SignedIn, pk: int) -> HttpResponse:
    """Show and save the form that ends a stop which is still down."""
    event = _event(request, pk)
    if not event.still_down and request.method != "POST":
        messages.info(request, _("This stop has been closed already."))
        return redirect(event)
    form = CloseForm(post_data(request), event=event)
    if form.is_valid():
        with form.showing_errors():
            closed = events.correct_event(event=event, records_kept=False, **form.corrections())
            return _saved(request, closed)
    title = _("%(asset)s is running again") % {"asset": event.asset.full_name}
    return _small_form(request, form, event, title, _("Close the stop"))


@for_engineers
def withdraw(request: SignedIn, pk: int) -> HttpResponse:
    event = _event(request, pk)
    form = WithdrawForm(post_data(request), initial={"version": event.version})
    if form.is_valid():
        with form.showing_errors():
            events.withdraw_event(event=event, **form.cleaned_data)
            messages.success(request, _("The event is withdrawn."))
            return redirect(event)
    return _small_form(request, form, event, _("Withdraw this event"), _("Withdraw"))


@for_engineers
@require_POST
def reinstate(request: SignedIn, pk: int) -> HttpResponse:
    event = _event(request, pk)
    with actions.showing_result(request, _("The event is included in the figures again.")):
        events.reinstate_event(event=event)
    return redirect(event)


def _saved(request: SignedIn, event: Event) -> HttpResponse:
    """Say that the event is saved, and go to its asset's page."""
    if event.still_down:
        done = _("Saved. Close the stop when the machine is running again.")
    elif event.end is None:
        done = _("Saved, with its length unknown. If you find out the length, correct the event.")
    else:
        done = _("Saved. The figures below include it.")
    messages.success(request, done)
    return redirect(event.asset)


def _small_form(
    request: SignedIn, form: CloseForm | WithdrawForm, event: Event, title: str, button: str
) -> HttpResponse:
    context = {
        "form": form,
        "title": title,
        "lead": f"{event.get_kind_display()}: {event}",
        "button": button,
        "back": event.get_absolute_url(),
    }
    return render(request, "pages/form_page.html", context)
