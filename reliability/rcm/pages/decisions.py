"""The decision worksheet, and the page that leads one failure mode through the RCM II decision diagram."""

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
from reliability.rcm import services, wording
from reliability.rcm.evidence.findings import evidence_on_wear_out
from reliability.rcm.evidence.proposals import ProposedInterval, propose_interval
from reliability.rcm.models import RENEWING_TASKS, Entry

from . import exports
from .forms import TaskForm
from .opening import study_context, visible_entry, visible_study
from .worksheets import Row, Worksheets


def decision_sheet(request: SignedIn, pk: int) -> HttpResponseBase:
    """Every decision of a machine's study, and whether the log supports it."""
    sheet = Worksheets(visible_study(request, pk))
    if wants_export(request):
        return export_sheets(request, "rcm-decisions", exports.sheets_of(sheet, first="decisions"))
    decided = [row for row in sheet.rows if row.entry.decision.task]
    undecided = [row.entry for row in sheet.ranked if not row.entry.decision.task]
    context = {
        **study_context(sheet),
        "columns": [(header, wording.QUESTIONS[name].text) for name, header in wording.COLUMNS.items()],
        "decided": len(decided),
        "findings": Counter(row.evidence[0].finding for row in decided),
        "next": undecided[0] if undecided else None,
    }
    return render(request, "rcm/decisions.html", context)


def decide(request: SignedIn, pk: int) -> HttpResponse:
    """Asks the next question about a failure mode. After the last one, shows its task."""
    entry = visible_entry(request, pk)
    return _decision_page(request, entry, TaskForm(None, entry))


@for_engineers
@require_POST
def answer(request: SignedIn, pk: int) -> HttpResponse:
    """Saves a yes or a no. With neither, the question's answer is taken back."""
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
    """Saves the task, unless the user has only asked Rawat to work out its interval."""
    entry = visible_entry(request, pk)
    form = TaskForm(request.POST, entry)
    if form.is_valid() and "propose" not in request.POST:
        with form.showing_errors():
            services.set_task(entry=entry, **form.cleaned_data)
            messages.success(request, _("Saved."))
            worksheet_url = reverse("rcm-decisions", args=[entry.study.machine_id])
            return redirect(f"{worksheet_url}#mode-{entry.pk}")
    return _decision_page(request, entry, form)


def _decision_page(request: SignedIn, entry: Entry, form: TaskForm) -> HttpResponse:
    sheet = Worksheets(entry.study)
    row = sheet.row_of(entry)
    decision = entry.decision
    context: dict[str, Any] = {
        **study_context(sheet),
        "row": row,
        "entry": entry,
        "form": form,
        "answered": [(name, wording.QUESTIONS[name].text, value) for name, value in decision.path.items()],
    }
    if decision.next:
        context["question"] = wording.QUESTIONS[decision.next]
        context["when_worth_doing"] = wording.when_worth_doing(decision.next, decision.consequence)
        if decision.next in RENEWING_TASKS and row.history:
            context["wear"] = evidence_on_wear_out(row.history)
    if decision.task:
        context["task_meaning"] = wording.TASK_MEANINGS[decision.task]
    if entry.has_scheduled_task:
        proposal = _proposal_from_typed_values(row, form)
        if proposal.interval:
            form.offer_interval(proposal.interval)
        context["proposal"] = proposal
    return render(request, "rcm/decide.html", context)


def _proposal_from_typed_values(row: Row, form: TaskForm) -> ProposedInterval:
    """Proposes an interval from what is in the form, even though that has not been saved."""
    entry = copy.copy(row.entry)
    if form.is_valid():
        for name in form.inputs:
            setattr(entry, name, form.cleaned_data[name])
    return propose_interval(entry, row.history)
