"""The list of failure modes, and the page that renames or merges one."""

from typing import Any

from django.db.models import Count
from django.http import HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from plant.accounts.access import SignedIn, for_engineers
from plant.assets.models import Asset
from plant.assets.names import key_of
from plant.downtime.models import Event, FailureMode
from plant.downtime.services import modes
from plant.pages.addresses import id_parameter
from plant.pages.exports import export, wants_export
from plant.pages.forms import form_page, post_data
from plant.pages.paging import page_of

from .forms import ModeForm


def mode_suggestions(request: SignedIn) -> JsonResponse:
    """Give the names that the event form suggests for an asset."""
    asset = get_object_or_404(Asset.objects.visible_to(request.user), pk=id_parameter(request, "asset"))
    return JsonResponse({"items": modes.modes_to_offer(asset)})


def mode_list(request: SignedIn) -> HttpResponseBase:
    words = request.GET.get("q", "").replace("\0", "")[:200]
    listed = (
        FailureMode.objects.visible_to(request.user)
        .in_use()
        .filter(key__contains=key_of(words))
        .select_related("site__root")
        .order_by("key", "site")
    )
    if wants_export(request):
        rows = ((mode.site.asset.tag, mode.name, count) for mode, count in _with_event_counts(list(listed)))
        return export(request, "failure-modes", ["site", "failure_mode", "events"], rows)
    page = page_of(request, listed)
    return render(
        request, "downtime/modes.html", {"page": page, "rows": _with_event_counts(list(page)), "words": words}
    )


def _with_event_counts(listed: list[FailureMode]) -> list[tuple[FailureMode, int]]:
    events = Event.objects.counted().filter(failure_mode__in=listed)
    counts = dict(events.values_list("failure_mode").annotate(Count("pk")))
    return [(mode, counts.get(mode.pk, 0)) for mode in listed]


@for_engineers
def edit_mode(request: SignedIn, pk: int) -> HttpResponse:
    mode = get_object_or_404(FailureMode.objects.visible_to(request.user).in_use(), pk=pk)

    def save(values: dict[str, Any]) -> None:
        into = values.pop("into")
        if into:
            modes.merge_modes(mode=mode, into=into)
        else:
            modes.rename_mode(mode=mode, **values)

    title = _("Rename or merge “%(mode)s”") % {"mode": mode}
    return form_page(request, ModeForm(post_data(request), mode), save, title=title, back=reverse("modes"))
