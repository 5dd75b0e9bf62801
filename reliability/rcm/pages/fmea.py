"""The FMEA worksheet, and the form for one of its rows."""

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django_htmx.http import HttpResponseClientRedirect, HttpResponseClientRefresh

from plant.accounts.access import SignedIn, for_engineers
from plant.pages.addresses import id_parameter
from plant.pages.exports import export_sheets, wants_export
from plant.pages.forms import post_data
from reliability.rcm import services
from reliability.rcm.models import Entry

from . import exports
from .forms import EntryForm
from .opening import study_context, visible_entry, visible_study
from .studies import unstudied_on
from .worksheets import Worksheets


def fmea_page(request: SignedIn, pk: int) -> HttpResponseBase:
    """A machine's failure modes by risk, and what its log shows to be missing from them."""
    sheet = Worksheets(visible_study(request, pk))
    if wants_export(request):
        return export_sheets(request, "fmea", exports.sheets_of(sheet, first="fmea"))
    studied_ids = {entry.asset_id for entry in sheet.entries}
    critical = sheet.history.critical_components()
    context = {
        **study_context(sheet),
        "unstudied": unstudied_on(sheet.study.machine),
        "critical_without_mode": [analysis for analysis in critical if analysis.asset_id not in studied_ids],
        "severe": [entry for entry in sheet.entries if entry.is_severe],
        "is_rated": any(entry.severity and entry.occurrence for entry in sheet.entries),
    }
    return render(request, "rcm/fmea.html", context)


@for_engineers
def add_entry(request: SignedIn, pk: int) -> HttpResponse:
    """Adds a failure mode to the machine's study. The address may say which component it is for."""
    study = visible_study(request, pk)
    asset_id = id_parameter(request, "asset") or 0
    component = study.site.assets.within(study.machine).filter(pk=asset_id).first()
    return _entry_form(request, Entry(study=study, asset=component or study.machine))


@for_engineers
def edit_entry(request: SignedIn, pk: int) -> HttpResponse:
    entry = visible_entry(request, pk)
    if "delete" in request.POST:
        services.delete_piece(piece=entry)
        return _back_to_worksheet(request, entry)
    return _entry_form(request, entry)


def _entry_form(request: SignedIn, entry: Entry) -> HttpResponse:
    """Shows or saves the form, which stands either in its row of the worksheet or on a page of its own."""
    sheet = Worksheets(entry.study)
    proposed = sheet.row_of(entry).proposed if entry.pk else {}
    form = EntryForm(post_data(request), entry, sheet=sheet, proposed=proposed)
    if form.is_valid():
        with form.showing_errors():
            stored = services.save_entry(entry=entry, **form.cleaned_data)
            if "decide" in request.POST:
                return _on_to_decision(request, stored)
            return _back_to_worksheet(request, stored)
    in_place = _is_in_place(request)
    context = {**study_context(sheet), "form": form, "entry": entry, "in_place": in_place}
    return render(request, "rcm/entry_row.html" if in_place else "rcm/entry.html", context)


def _is_in_place(request: SignedIn) -> bool:
    """Whether htmx sent the request, from a row of the worksheet."""
    return "HX-Request" in request.headers


def _on_to_decision(request: SignedIn, entry: Entry) -> HttpResponse:
    if _is_in_place(request):
        return HttpResponseClientRedirect(entry.get_absolute_url())
    return redirect(entry)


def _back_to_worksheet(request: SignedIn, entry: Entry) -> HttpResponse:
    if _is_in_place(request):
        # The whole page is loaded again, because the ranking and the risk matrix change too.
        return HttpResponseClientRefresh()
    worksheet_url = reverse("rcm-fmea", args=[entry.study.machine_id])
    return redirect(f"{worksheet_url}#mode-{entry.pk}")
