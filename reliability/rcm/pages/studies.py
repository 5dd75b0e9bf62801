"""The list of studies, and a study's context, diagram and functions."""

from typing import Any

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn, for_admins, for_engineers
from plant.assets.models import Asset, Site
from plant.assets.views.tree import visible_asset
from plant.downtime.models import Event, FailureMode
from plant.pages import actions
from plant.pages.addresses import id_in, id_parameter
from plant.pages.exports import export, export_sheets, wants_export
from plant.pages.forms import form_page, posted
from plant.pages.paging import page_of
from reliability.rcm import services
from reliability.rcm.evidence.coverage import Unstudied, unstudied
from reliability.rcm.evidence.observed import MachineRecord
from reliability.rcm.models import Entry, Function, FunctionalFailure, SiteScales, Study, Subsystem
from reliability.rcm.scales import Scales

from . import exports, forms
from .worksheets import Worksheets

SHOWN_UNSTUDIED = 20
PIECES: dict[str, tuple[Any, Any, Any]] = {
    "subsystem": (Subsystem, forms.SubsystemForm, gettext_lazy("Delete this subsystem? Its functions stay.")),
    "function": (
        Function,
        forms.FunctionForm,
        gettext_lazy("Delete this function and its functional failures? Their failure modes stay."),
    ),
    "failure": (
        FunctionalFailure,
        forms.FailureForm,
        gettext_lazy("Delete this functional failure? Its failure modes stay."),
    ),
}


def visible_study(request: SignedIn, pk: int) -> Study:
    """By its machine's id."""
    return get_object_or_404(
        Study.objects.visible_to(request.user).select_related("machine__site"), machine=pk
    )


def heading_of(sheet: Worksheets) -> dict[str, Any]:
    machine = sheet.study.machine
    return {"asset": machine, "lineage": machine.lineage(), "study": sheet.study, "sheet": sheet}


def unstudied_on(machine: Asset) -> list[Unstudied]:
    return unstudied(Event.objects.all().within(machine), SHOWN_UNSTUDIED)


def study_list(request: SignedIn) -> HttpResponseBase:
    events = Event.objects.visible_to(request.user)
    if wants_export(request):
        rows = (
            (each.machine.tag, each.asset.name, each.mode.name, each.breakdowns) for each in unstudied(events)
        )
        return export(request, "modes-in-no-study", ["machine", "asset", "failure_mode", "breakdowns"], rows)
    studies = (
        Study.objects.visible_to(request.user)
        .select_related("machine", "site__root")
        .annotate(
            modes=Count("entry_set"), decided=Count("entry_set", filter=Q(entry_set__decided__isnull=False))
        )
        .order_by("-decided", "machine__name", "pk")
    )
    context = {
        "page": page_of(request, studies, size=25),
        "unstudied": unstudied(events, SHOWN_UNSTUDIED),
    }
    return render(request, "rcm/list.html", context)


@for_engineers
def start(request: SignedIn) -> HttpResponse:
    form = forms.MachineForm(posted(request), user=request.user)
    return form_page(
        request,
        form,
        lambda values: services.start_study(**values),
        title=_("Start a study"),
        back=reverse("rcm"),
        button=_("Start the study"),
    )


def study_page(request: SignedIn, pk: int) -> HttpResponseBase:
    asset = visible_asset(request, pk)
    if asset.machine_pk != asset.pk:
        return redirect("rcm-study", asset.machine_id) if asset.machine_id else redirect("rcm")
    if not Study.objects.filter(machine=asset).exists():
        context = {"asset": asset, "lineage": asset.lineage(), "critical": MachineRecord(asset).critical()}
        return render(request, "rcm/no_study.html", {**context, "unstudied": unstudied_on(asset)})
    sheet = Worksheets(visible_study(request, pk))
    if wants_export(request):
        return export_sheets(request, "rcm-study", exports.sheets_of(sheet, "functions"))
    return render(request, "rcm/study.html", heading_of(sheet))


@for_engineers
def edit_study(request: SignedIn, pk: int) -> HttpResponse:
    study = visible_study(request, pk)
    return form_page(
        request,
        forms.StudyForm(posted(request), study),
        lambda values: services.save_study(study=study, **values),
        title=_("Study of %(machine)s") % {"machine": study.machine},
        back=study.get_absolute_url(),
        delete=(_("Delete the whole study, with its worksheets?"), study.delete),
    )


@for_engineers
def copy_study(request: SignedIn, pk: int) -> HttpResponse:
    study = visible_study(request, pk)
    return form_page(
        request,
        forms.MachineForm(posted(request), user=request.user),
        lambda values: services.copy_study(study=study, **values),
        title=_("Copy the study of %(machine)s") % {"machine": study.machine},
        lead=_(
            "Components are matched by name. Check the copy: another duty may call for other ratings and tasks."
        ),
        back=study.get_absolute_url(),
        button=_("Copy"),
    )


@for_engineers
def edit_piece(request: SignedIn, pk: int, kind: str, piece_id: int | None = None) -> HttpResponse:
    study, (model, form_class, warning) = visible_study(request, pk), PIECES[kind]
    piece = get_object_or_404(model, study=study, pk=piece_id) if piece_id else model(study=study)
    form = form_class(posted(request), piece)
    form.initial["function"] = form.initial.get("function") or id_parameter(request, "function")
    return form_page(
        request,
        form,
        lambda values: services.save_piece(piece=piece, **values),
        title=model._meta.verbose_name.capitalize(),
        lead=str(study),
        back=study.get_absolute_url(),
        delete=(warning, piece.delete) if piece_id else None,
    )


@for_engineers
@require_POST
def tick_components(request: SignedIn, pk: int) -> HttpResponse:
    study = visible_study(request, pk)

    def ids(name: str) -> list[int]:
        return list(filter(None, map(id_in, request.POST.getlist(name))))

    services.tick_components(study=study, ticks={each: ids(f"failure_{each}") for each in ids("failures")})
    messages.success(request, _("Saved."))
    return redirect(f"{study.get_absolute_url()}#matrix")


@for_engineers
@require_POST
def study_mode(request: SignedIn, pk: int, mode_id: int) -> HttpResponse:
    asset = visible_asset(request, pk)
    mode = get_object_or_404(FailureMode.objects.in_use(), site=asset.site_id, pk=mode_id)
    entry: Entry | None = None
    with actions.reporting(request, _("It is in the study. Describe and rate it, and then decide its task.")):
        entry = services.study_mode(asset=asset, mode=mode)
    return redirect("rcm-entry", entry.pk) if entry else redirect("rcm")


@for_admins
def edit_scales(request: SignedIn, pk: int) -> HttpResponse:
    site = get_object_or_404(Site.objects.visible_to(request.user), pk=pk)
    version = SiteScales.objects.filter(site=site).values_list("version", flat=True).first()
    form = forms.ScalesForm(posted(request), scales=Scales.of(site.pk), version=version)
    if form.is_valid():
        with form.reporting():
            services.save_scales(site=site, scales=form.scales(), version=form.cleaned_data["version"])
            messages.success(request, _("Saved. Ratings that have been given stay as they are."))
            return redirect("rcm-scales", site.pk)
    return render(request, "rcm/scales.html", {"form": form, "site": site})
