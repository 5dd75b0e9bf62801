from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django_htmx.http import HttpResponseClientRedirect, HttpResponseClientRefresh

from plant.accounts.access import SignedIn, for_engineers
from plant.pages.addresses import id_parameter
from plant.pages.exports import export_sheets, wants_export
from plant.pages.forms import posted
from reliability.rcm import services
from reliability.rcm.models import Entry

from . import exports
from .forms import EntryForm
from .studies import heading_of, unstudied_on, visible_study
from .worksheets import Worksheets


def visible_entry(request: SignedIn, pk: int) -> Entry:
    entries = Entry.objects.visible_to(request.user).select_related("study__machine__site", "asset", "mode")
    return get_object_or_404(entries, pk=pk)


def fmea_page(request: SignedIn, pk: int) -> HttpResponseBase:
    sheet = Worksheets(visible_study(request, pk))
    if wants_export(request):
        return export_sheets(request, "fmea", exports.sheets_of(sheet, "fmea"))
    studied = {entry.asset_id for entry in sheet.entries}
    context = {
        "unstudied": unstudied_on(sheet.study.machine),
        "bare": [each for each in sheet.record.critical() if each.pk not in studied],
        "severe": [entry for entry in sheet.entries if entry.is_severe],
        "is_rated": any(entry.severity and entry.occurrence for entry in sheet.entries),
    }
    return render(request, "rcm/fmea.html", {**heading_of(sheet), **context})


@for_engineers
def add_entry(request: SignedIn, pk: int) -> HttpResponse:
    study = visible_study(request, pk)
    asset = study.site.assets.within(study.machine).filter(pk=id_parameter(request, "asset") or 0).first()
    return _entry_form(request, Entry(study=study, asset=asset or study.machine))


@for_engineers
def edit_entry(request: SignedIn, pk: int) -> HttpResponse:
    entry = visible_entry(request, pk)
    if "delete" in request.POST:
        entry.delete()
        return _back_to_the_sheet(request, entry)
    return _entry_form(request, entry)


def _entry_form(request: SignedIn, entry: Entry) -> HttpResponse:
    """In its row of the worksheet, or as a page of its own."""
    sheet = Worksheets(entry.study)
    form = EntryForm(
        posted(request), entry, sheet=sheet, proposed=sheet.row_of(entry).proposed if entry.pk else {}
    )
    in_place = "HX-Request" in request.headers
    if form.is_valid():
        with form.reporting():
            stored = services.save_entry(entry=entry, **form.cleaned_data)
            if "decide" in request.POST:
                return HttpResponseClientRedirect(stored.get_absolute_url()) if in_place else redirect(stored)
            return _back_to_the_sheet(request, stored)
    context = {**heading_of(sheet), "form": form, "entry": entry, "in_place": in_place}
    return render(request, "rcm/entry_row.html" if in_place else "rcm/entry.html", context)


def _back_to_the_sheet(request: SignedIn, entry: Entry) -> HttpResponse:
    if "HX-Request" in request.headers:
        return HttpResponseClientRefresh()  # the ranking and the matrix follow
    return redirect(f"{reverse('rcm-fmea', args=[entry.study.machine_id])}#mode-{entry.pk}")
