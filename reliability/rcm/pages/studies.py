"""The list of studies, a study's first page, and starting, copying and deleting a study."""

from django.db.models import Count, Q
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn, for_engineers
from plant.assets.models import Asset
from plant.assets.views.tree import visible_asset
from plant.downtime.models import Event, EventQuerySet, FailureMode
from plant.pages import actions
from plant.pages.exports import export, export_sheets, wants_export
from plant.pages.forms import form_page, post_data
from plant.pages.paging import page_of
from reliability.rcm import services
from reliability.rcm.evidence.coverage import UnstudiedMode, unstudied_modes
from reliability.rcm.evidence.histories import MachineHistory
from reliability.rcm.models import Study

from . import exports, forms
from .opening import study_context, visible_study
from .worksheets import Worksheets

MAX_UNSTUDIED_SHOWN = 20


def unstudied_on(machine: Asset) -> list[UnstudiedMode]:
    """The machine's commonest failure modes that are logged, but are not in its study."""
    return unstudied_modes(Event.objects.all().within(machine), limit=MAX_UNSTUDIED_SHOWN)


def study_list(request: SignedIn) -> HttpResponseBase:
    """Every study with its progress, and the logged failure modes that no study has."""
    events = Event.objects.visible_to(request.user)
    if wants_export(request):
        return _export_unstudied(request, events)
    is_decided = Q(entry_set__decided__isnull=False)
    studies = (
        Study.objects.visible_to(request.user)
        .select_related("machine", "site__root")
        .annotate(modes=Count("entry_set"), decided=Count("entry_set", filter=is_decided))
        .order_by("-decided", "machine__name", "pk")
    )
    context = {
        "page": page_of(request, studies, size=25),
        "unstudied": unstudied_modes(events, limit=MAX_UNSTUDIED_SHOWN),
    }
    return render(request, "rcm/list.html", context)


def _export_unstudied(request: SignedIn, events: EventQuerySet) -> HttpResponseBase:
    rows = []
    for unstudied in unstudied_modes(events):
        rows.append((unstudied.machine.tag, unstudied.asset.name, unstudied.mode.name, unstudied.breakdowns))
    return export(request, "modes-in-no-study", ["machine", "asset", "failure_mode", "breakdowns"], rows)


@for_engineers
def start_study(request: SignedIn) -> HttpResponse:
    return form_page(
        request,
        forms.MachineForm(post_data(request), user=request.user),
        lambda values: services.start_study(**values),
        title=_("Start a study"),
        lead=_("A study lists the ways in which one machine can fail, and chooses a task for each of them."),
        back=reverse("rcm"),
        button=_("Start the study"),
    )


def study_page(request: SignedIn, pk: int) -> HttpResponseBase:
    """A machine's operating context, functional block diagram and functions."""
    asset = visible_asset(request, pk)
    if not asset.is_equipment:
        return redirect("rcm")
    if asset.machine_id:
        # A component is studied as a part of its machine.
        return redirect("rcm-study", asset.machine_id)
    if not Study.objects.filter(machine=asset).exists():
        return _no_study_page(request, asset)

    sheet = Worksheets(visible_study(request, pk))
    if wants_export(request):
        return export_sheets(request, "rcm-study", exports.sheets_of(sheet, first="functions"))
    return render(request, "rcm/study.html", study_context(sheet))


def _no_study_page(request: SignedIn, machine: Asset) -> HttpResponse:
    context = {
        "asset": machine,
        "lineage": machine.lineage(),
        "critical": MachineHistory(machine).critical_components(),
        "unstudied": unstudied_on(machine),
    }
    return render(request, "rcm/no_study.html", context)


@for_engineers
def edit_study(request: SignedIn, pk: int) -> HttpResponse:
    study = visible_study(request, pk)
    return form_page(
        request,
        forms.StudyForm(post_data(request), study),
        lambda values: services.save_study(study=study, **values),
        title=_("Study of %(machine)s") % {"machine": study.machine},
        back=study.get_absolute_url(),
        delete=(
            _("Delete the whole study, with its worksheets?"),
            lambda: services.delete_study(study=study),
        ),
    )


@for_engineers
def copy_study(request: SignedIn, pk: int) -> HttpResponse:
    study = visible_study(request, pk)
    return form_page(
        request,
        forms.MachineForm(post_data(request), user=request.user),
        lambda values: services.copy_study(study=study, **values),
        title=_("Copy the study of %(machine)s") % {"machine": study.machine},
        lead=_(
            "Components are matched by name. Check the copy afterwards: a machine that is used differently may "
            "need other ratings and tasks."
        ),
        back=study.get_absolute_url(),
        button=_("Copy"),
    )


@for_engineers
@require_POST
def study_mode(request: SignedIn, pk: int, mode_id: int) -> HttpResponse:
    """Adds a logged failure mode to its machine's study, and opens its form."""
    asset = visible_asset(request, pk)
    mode = get_object_or_404(FailureMode.objects.in_use(), site=asset.site_id, pk=mode_id)
    done = _("The failure mode is in the study. Describe and rate it, and then decide its task.")
    with actions.showing_result(request, done):
        entry = services.add_logged_mode(asset=asset, mode=mode)
        return redirect("rcm-entry", entry.pk)
    return redirect("rcm")
