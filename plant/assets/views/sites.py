"""The pages of a site's settings, the spans of its records, and its holidays."""

from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn, for_admins, for_admins_of_all_sites
from plant.assets.forms.sites import HolidayForm, NewSiteForm, SiteForm, SpanForm
from plant.assets.models import Holiday, RecordSpan, Site
from plant.assets.services import sites, spans
from plant.pages import actions
from plant.pages.forms import form_page, post_data
from plant.timekeeping.calendars import public_holidays


def _visible_site(request: SignedIn, pk: int) -> Site:
    return get_object_or_404(Site.objects.visible_to(request.user), pk=pk)


@for_admins_of_all_sites
def add_site(request: SignedIn) -> HttpResponse:
    form = NewSiteForm(post_data(request))
    if form.is_valid():
        with form.showing_errors():
            details = dict(form.cleaned_data)
            del details["version"]
            site = sites.create_site(**details)
            messages.success(request, _("Added %(site)s. Now add its machines.") % {"site": site})
            return redirect(f"{reverse('tree')}?show={site.root_id}")
    context = {"form": form, "title": _("Add a site"), "back": reverse("tree")}
    return render(request, "pages/form_page.html", context)


@for_admins
def site_settings(request: SignedIn, pk: int) -> HttpResponse:
    """The page has two forms. Only the holiday form has a field called `first`."""
    site = _visible_site(request, pk)
    adding_holiday = "first" in request.POST
    form = SiteForm(None if adding_holiday else post_data(request), site=site)
    holiday_form = HolidayForm(request.POST if adding_holiday else None)
    if form.is_valid():
        with form.showing_errors():
            sites.update_site(site=site, **form.cleaned_data)
            return _saved(request, site)
    if holiday_form.is_valid():
        with holiday_form.showing_errors():
            sites.add_holidays(site=site, **holiday_form.cleaned_data)
            return _saved(request, site)
    context = {
        "site": site,
        "form": form,
        "holiday_form": holiday_form,
        "public_holidays": public_holidays(site.holiday_region, timezone.now().year),
    }
    return render(request, "assets/site.html", context)


@for_admins
def add_span(request: SignedIn, pk: int) -> HttpResponse:
    return _span_form(request, _visible_site(request, pk), None)


@for_admins
def edit_span(request: SignedIn, pk: int) -> HttpResponse:
    span = get_object_or_404(RecordSpan.objects.visible_to(request.user), pk=pk)
    if "join" in request.POST:
        spans.join_with_next(span=span)
        return _saved(request, span.site)
    return _span_form(request, span.site, span)


def _span_form(request: SignedIn, site: Site, span: RecordSpan | None) -> HttpResponse:
    def save(values: Mapping[str, Any]) -> None:
        # A span has no page of its own to go to, so nothing is returned.
        spans.save_span(site=site, span=span, **values)

    warning = _("Delete this span? Its events stay in the log, but they are left out of every figure.")
    return form_page(
        request,
        SpanForm(post_data(request), site=site, span=span),
        save,
        title=_("A span of the records of %(site)s") % {"site": site},
        back=reverse("site", args=[site.pk]),
        delete=(warning, lambda: spans.delete_span(span=span)) if span else None,
    )


@for_admins
@require_POST
def remove_holiday(request: SignedIn, pk: int) -> HttpResponse:
    holiday = get_object_or_404(Holiday.objects.visible_to(request.user), pk=pk)
    with actions.showing_result(request, _("Deleted %(record)s.") % {"record": holiday}):
        sites.remove_holiday(holiday=holiday)
    return redirect("site", holiday.site_id)


def _saved(request: SignedIn, site: Site) -> HttpResponse:
    messages.success(request, _("Saved %(record)s.") % {"record": site})
    return redirect("site", site.pk)
