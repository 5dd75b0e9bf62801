"""The forms that describe what a machine does: its subsystems, functions and functional failures."""

from dataclasses import dataclass

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST
from django_stubs_ext import StrOrPromise

from plant.accounts.access import SignedIn, for_engineers
from plant.history.forms import RecordForm
from plant.pages.addresses import id_in, id_parameter
from plant.pages.forms import form_page, post_data
from reliability.rcm import services
from reliability.rcm.models import Function, FunctionalFailure, StudyPiece, Subsystem

from . import forms
from .opening import visible_study


@dataclass(frozen=True)
class PieceKind:
    model: type[StudyPiece]
    form: type[RecordForm]
    delete_question: StrOrPromise


# Each key is part of the addresses and route names of that kind.
PIECE_KINDS = {
    "subsystem": PieceKind(
        Subsystem, forms.SubsystemForm, gettext_lazy("Delete this subsystem? Its functions stay.")
    ),
    "function": PieceKind(
        Function,
        forms.FunctionForm,
        gettext_lazy("Delete this function and its functional failures? Their failure modes stay."),
    ),
    "failure": PieceKind(
        FunctionalFailure,
        forms.FailureForm,
        gettext_lazy("Delete this functional failure? Its failure modes stay."),
    ),
}


@for_engineers
def edit_piece(request: SignedIn, pk: int, kind: PieceKind, piece_id: int | None = None) -> HttpResponse:
    """Adds, edits or deletes a subsystem, a function or a functional failure."""
    study = visible_study(request, pk)
    if piece_id:
        piece = get_object_or_404(kind.model, study=study, pk=piece_id)
        delete = (kind.delete_question, lambda: services.delete_piece(piece=piece))
    else:
        piece = kind.model(study=study)
        delete = None
    form = kind.form(post_data(request), piece)
    if not form.initial.get("function"):
        # The link that adds a functional failure names its function.
        form.initial["function"] = id_parameter(request, "function")
    return form_page(
        request,
        form,
        lambda values: services.save_piece(piece=piece, **values),
        title=str(kind.model._meta.verbose_name).capitalize(),
        lead=str(study),
        back=study.get_absolute_url(),
        delete=delete,
    )


@for_engineers
@require_POST
def tick_components(request: SignedIn, pk: int) -> HttpResponse:
    """Saves which components can cause each functional failure."""
    study = visible_study(request, pk)
    ticks = {}
    for failure_id in _posted_ids(request, "failures"):
        ticks[failure_id] = _posted_ids(request, f"failure_{failure_id}")
    services.tick_components(study=study, ticks=ticks)
    messages.success(request, _("Saved."))
    return redirect(f"{study.get_absolute_url()}#matrix")


def _posted_ids(request: SignedIn, name: str) -> list[int]:
    """The values posted under that name. One that is not an id is left out."""
    ids = [id_in(text) for text in request.POST.getlist(name)]
    return [pk for pk in ids if pk]
