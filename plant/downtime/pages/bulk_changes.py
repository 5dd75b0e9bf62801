"""The pages that change many events at once, list such changes, and undo them."""

from datetime import UTC, tzinfo

from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn, for_engineers
from plant.assets.models import Site
from plant.downtime.filters import EventFilter
from plant.downtime.models import BulkChange, Event, EventQuerySet, describe_values
from plant.downtime.services.mending import MAX_EVENTS, mend_events, undo_change
from plant.pages import actions
from plant.pages.addresses import id_in
from plant.pages.forms import post_data
from plant.pages.paging import page_of

from .bulk_form import BulkChangeForm

MAX_EXAMPLES = 5


@for_engineers
def change_events(request: SignedIn) -> HttpResponse:
    """Change the events that the address selects. A first post gives a preview, and a second one confirms it."""
    events = _selected(request)
    event_ids = list(events.values_list("pk", flat=True)[: MAX_EVENTS + 1])
    form = BulkChangeForm(post_data(request), events=events)
    outcome = new_values = None
    if 0 < len(event_ids) <= MAX_EVENTS and form.is_valid():
        with form.showing_errors():
            previewed = request.POST.get("previewed", "")
            outcome = mend_events(mending=form.mending(event_ids), by=request.user, previewed=previewed)
            if outcome.record:
                return redirect(f"{outcome.record.get_absolute_url()}?{_filters(request).urlencode()}")
            new_values = describe_values(form.asked())
    context = {
        "form": form,
        "count": len(event_ids),
        "most": MAX_EVENTS,
        "examples": events[:MAX_EXAMPLES],
        "outcome": outcome,
        "new_values": new_values,
        "has_moved": "previewed" in request.POST,
        "back": _log_address(request),
    }
    return render(request, "downtime/mend.html", context)


def change_list(request: SignedIn) -> HttpResponse:
    page = page_of(request, BulkChange.objects.visible_to(request.user).for_listing())
    sites = Site.objects.in_bulk()
    rows = [(change, _zone(change, sites)) for change in page]
    return render(request, "downtime/bulk_changes.html", {"page": page, "rows": rows})


def change_page(request: SignedIn, pk: int) -> HttpResponse:
    change = get_object_or_404(BulkChange.objects.visible_to(request.user), pk=pk)
    event_ids = [each.event_id for each in change.corrected_events]
    events = Event.objects.visible_to(request.user).filter(pk__in=event_ids).for_listing()
    context = {
        "change": change,
        "zone": _zone(change, Site.objects.in_bulk(change.site_ids)),
        "page": page_of(request, events),
        "back": _log_address(request),
    }
    return render(request, "downtime/bulk_change.html", context)


@for_engineers
@require_POST
def undo(request: SignedIn, pk: int) -> HttpResponse:
    change = get_object_or_404(BulkChange.objects.visible_to(request.user).for_listing(), pk=pk)
    with actions.showing_result(request, _("The change is undone.")):
        undo_change(change=change, by=request.user)
    return redirect(f"{change.get_absolute_url()}?{_filters(request).urlencode()}")


def _zone(change: BulkChange, sites: dict[int, Site]) -> tzinfo:
    """The time of a change is shown in the zone of its first site."""
    site = sites.get(change.site_ids[0])
    return site.zone if site else UTC


def _selected(request: SignedIn) -> EventQuerySet:
    """The address has either the ids of the ticked events, or `all` and the filters of the log."""
    if "all" in request.GET:
        return EventFilter(request.GET, user=request.user).events()
    ticked = [id_in(text) or 0 for text in request.GET.getlist("id")]
    return Event.objects.visible_to(request.user).filter(pk__in=ticked).for_listing()


def _filters(request: SignedIn) -> QueryDict:
    """Give the filters of the log that the user came from."""
    filters = request.GET.copy()
    for name in ("id", "all", "page"):
        filters.pop(name, None)
    return filters


def _log_address(request: SignedIn) -> str:
    return f"{reverse('events')}?{_filters(request).urlencode()}".removesuffix("?")
