import copy
from collections import Counter
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn, for_engineers
from plant.pages.exports import export_sheets, wants_export
from plant.pages.typed_numbers import as_typed
from reliability.rcm import services, wording
from reliability.rcm.evidence.findings import on_wear_out
from reliability.rcm.evidence.proposals import UNSCHEDULED, ProposedInterval, interval_for
from reliability.rcm.models import Entry

from . import exports
from .fmea import visible_entry
from .forms import TaskForm
from .studies import heading_of, visible_study
from .worksheets import Row, Worksheets


def decision_sheet(request: SignedIn, pk: int) -> HttpResponseBase:
    sheet = Worksheets(visible_study(request, pk))
    if wants_export(request):
        return export_sheets(request, "rcm-decisions", exports.sheets_of(sheet, "decisions"))
    decided = [row for row in sheet.rows if row.entry.decision.task]
    context = {
        "columns": [(header, wording.QUESTIONS[name].text) for name, header in wording.COLUMNS.items()],
        "decided": len(decided),
        "findings": Counter(row.evidence[0].finding for row in decided),
        "next": next((row.entry for row in sheet.ranked if not row.entry.decision.task), None),
    }
    return render(request, "rcm/decisions.html", {**heading_of(sheet), **context})


def decide(request: SignedIn, pk: int) -> HttpResponse:
    entry = visible_entry(request, pk)
    return _page(request, entry, TaskForm(None, entry))


@for_engineers
@require_POST
def answer(request: SignedIn, pk: int) -> HttpResponse:
    entry = visible_entry(request, pk)
    value = {"yes": True, "no": False}.get(request.POST.get("answer", ""))
    try:
        services.answer(entry=entry, question=request.POST.get("question", "-"), value=value)
    except ValidationError as refusal:
        messages.error(request, " ".join(refusal.messages))
    return redirect(entry)


@for_engineers
@require_POST
def set_task(request: SignedIn, pk: int) -> HttpResponse:
    entry = visible_entry(request, pk)
    form = TaskForm(request.POST, entry)
    if form.is_valid() and "propose" not in request.POST:
        with form.reporting():
            services.set_task(entry=entry, **form.cleaned_data)
            messages.success(request, _("Saved."))
            return redirect(f"{reverse('rcm-decisions', args=[entry.study.machine_id])}#mode-{entry.pk}")
    return _page(request, entry, form)


def _page(request: SignedIn, entry: Entry, form: TaskForm) -> HttpResponse:
    sheet = Worksheets(entry.study)
    row, decision = sheet.row_of(entry), entry.decision
    context: dict[str, Any] = {
        "row": row,
        "entry": entry,
        "form": form,
        "answered": [(name, wording.QUESTIONS[name].text, value) for name, value in decision.path.items()],
    }
    if decision.next:
        context["question"] = wording.QUESTIONS[decision.next]
        context["worth"] = wording.worth_doing(decision.next, decision.consequence)
        if decision.next in ("restoration", "discard") and row.seen:
            context["wear"] = on_wear_out(row.seen)
    elif decision.task not in UNSCHEDULED:
        context["proposal"] = _propose(row, form)
    return render(request, "rcm/decide.html", {**heading_of(sheet), **context})


def _propose(row: Row, form: TaskForm) -> ProposedInterval:
    """Fills the interval in when it is asked for, or none has been set."""
    trial = copy.copy(row.entry)
    for name in form.inputs if form.is_valid() else ():
        setattr(trial, name, form.cleaned_data[name])
    proposal = interval_for(trial, row.seen)
    if proposal.interval:
        values = {"every": as_typed(f"{proposal.interval.every:.10g}"), "unit": proposal.interval.unit.value}
        if "propose" in form.data:
            form.data = {**form.data.dict(), **values}  # type: ignore[attr-defined]
        elif not row.entry.every:
            form.initial.update(values)
    return proposal
