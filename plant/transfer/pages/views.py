import itertools
import json
from collections.abc import Iterable
from datetime import date
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn, for_engineers
from plant.assets.models import Level, Site
from plant.downtime.models import Event, Kind
from plant.pages import actions
from plant.pages.exports import Rows, export, wants_export
from plant.pages.forms import posted
from plant.pages.paging import page_of
from plant.transfer import services, tasks
from plant.transfer.choices import Choices
from plant.transfer.models import Import, State, Subject
from plant.transfer.signals import Lessons, lessons_asked

from . import answering, review
from .forms import UploadForm

# A file up to this size is imported while the user waits.
SMALL_FILE_BYTES = 60_000
SHOWN_ROWS = 25
SHOWN_REJECTED = 100
SHOWN_ASSETS = 200
MAX_SITES_WITH_LESSONS = 3


def _import(request: SignedIn, pk: int) -> Import:
    return get_object_or_404(
        Import.objects.visible_to(request.user).defer("content", "effects", "rejected"), pk=pk
    )


@for_engineers
def import_list(request: SignedIn) -> HttpResponseBase:
    form = UploadForm(posted(request), request.FILES or None, user=request.user, initial=request.GET.dict())
    if form.is_valid():
        with form.reporting():
            file, subject, choices = form.cleaned_data["file"], form.cleaned_data["subject"], form.choices()
            try:
                record = services.start_import(
                    user=request.user,
                    subject=subject,
                    filename=file.name,
                    content=file.read(),
                    choices=choices,
                )
            except ValidationError as error:
                raise ValidationError({"file": error.messages}) from None
            return redirect(record)
    listed = (
        Import.objects.visible_to(request.user)
        .select_related("user")
        .defer("content", "effects", "rejected")
        .order_by("-pk")
    )
    if wants_export(request):
        rows: Rows = (
            [
                each.pk,
                each.created.replace(tzinfo=None),
                each.filename,
                each.subject,
                str(each.user or ""),
                each.state,
                each.summary.get("imported"),
                each.summary.get("rejected"),
            ]
            for each in listed
        )
        return export(
            request,
            "imports",
            ["import", "uploaded_utc", "file", "holds", "by", "state", "imported", "rejected"],
            rows,
        )
    return render(request, "transfer/list.html", {"form": form, "page": page_of(request, listed, size=20)})


@for_engineers
def import_page(request: SignedIn, pk: int) -> HttpResponseBase:
    record = _import(request, pk)
    if record.state == State.DRAFT:
        return _draft(request, record)
    if wants_export(request):
        return _rejected_rows(request, record.rejected)
    if request.method == "POST" or (request.headers.get("HX-Request") and not record.is_running):
        return redirect(record)
    context: dict[str, Any] = {
        "record": record,
        "sites": Site.objects.filter(pk__in=record.site_ids).listed(),
    }
    if record.is_running:
        return render(
            request,
            "transfer/progress.html" if request.headers.get("HX-Request") else "transfer/running.html",
            context,
        )
    if record.state == State.DONE and services.may_undo(request.user, record):
        events = record.effects["added"].get(Event._meta.label, [])
        context |= {"may_undo": True, "corrected": Event.objects.filter(pk__in=events, version__gt=1).count()}
    if record.state == State.DONE and record.subject == Subject.LOG:
        context["lessons"] = _lessons(request, context["sites"][:MAX_SITES_WITH_LESSONS])
    return render(request, "transfer/done.html", context)


def _lessons(request: SignedIn, sites: Iterable[Site]) -> list[Lessons]:
    found: list[Lessons] = []
    for site in sites:
        for _receiver, lessons in lessons_asked.send(Site, user=request.user, site=site):
            if isinstance(lessons, Lessons):
                found.append(lessons)
    return found


def _draft(request: SignedIn, record: Import) -> HttpResponseBase:
    if not services.may_import(request.user, record.subject):
        raise PermissionDenied
    stored = Choices.from_dict(record.choices)
    outcome, problem = None, record.problem
    if request.method == "POST":
        try:
            choices = answering.with_changes(stored, request.POST)
            if "confirm" in request.POST and request.POST.get("seen") == answering.digest(choices):
                return _confirm(record, answering.with_confirmation(choices, request.POST))
            outcome, problem = _preview(record, choices), ""
            Import.objects.filter(pk=record.pk, state=State.DRAFT).update(
                choices=choices.as_dict(), problem=""
            )
            stored = choices
        except ValidationError as error:
            problem = " ".join(error.messages)
    try:
        outcome = outcome or _preview(record, stored)
    except ValidationError as error:
        return render(request, "transfer/draft.html", {"record": record, "problem": " ".join(error.messages)})
    if wants_export(request):
        return _rejected_rows(request, outcome.rejected_rows())
    context = {
        "record": record,
        "problem": problem,
        "seen": answering.digest(stored),
        **_shown(request, outcome),
    }
    return render(
        request,
        "transfer/review.html" if request.headers.get("HX-Request") else "transfer/draft.html",
        context,
    )


def _preview(record: Import, choices: Choices) -> services.Outcome:
    return services.preview_as_proposed(
        content=bytes(record.content),
        subject=record.subject,
        choices=answering.without_confirmation(choices),
        user=record.user,
    )


def _shown(request: SignedIn, outcome: services.Outcome) -> dict[str, Any]:
    importer = outcome.importer
    count = importer.added + importer.updated + importer.duplicates
    page = page_of(request, range(count), size=SHOWN_ROWS)
    first = page.start_index() - 1 if count else 0
    rows = list(itertools.islice(importer.preview(), first, first + SHOWN_ROWS))
    for row in rows:
        row["row"] = str(row["row"])  # with its sheet, where several were read
        row["label"] = (
            Kind(row["kind"]).label if "kind" in row else Level(row["level"]).label if "level" in row else ""
        )
    new_assets = importer.summary().get("new_assets", [])
    return {
        "importer": importer,
        "headline": importer.headline(),
        # These go back with the form, since importing takes them as the answers.
        "proposed": json.dumps({each.name: each.proposed for each in outcome.proposals}),
        "findings": importer.findings,
        "review": review.review_of(outcome),
        "page": page,
        "rows": rows,
        "rejected": [
            (number, reason, " · ".join(filter(None, cells)))
            for *cells, number, reason in outcome.rejected_rows()[1 : SHOWN_REJECTED + 1]
        ],
        "new_assets": new_assets[:SHOWN_ASSETS],
        "new_asset_count": len(new_assets),
        "sites": list(importer.sites.values()),
        "answers": request.POST,
        "records_until": _records_until(request, getattr(importer, "proposed_end", None)),
    }


def _records_until(request: SignedIn, proposed: date | None) -> str:
    """What the user has typed. A day that was only proposed follows the other answers."""
    typed = request.POST.get("records_until", "")
    if typed and typed != request.POST.get("proposed_until"):
        return typed
    return proposed.isoformat() if proposed else ""


def _confirm(record: Import, choices: Choices) -> HttpResponse:
    is_small = len(record.content) <= SMALL_FILE_BYTES
    with transaction.atomic():
        # Of two clicks, only one finds it a draft.
        claimed = Import.objects.filter(pk=record.pk, state=State.DRAFT).update(
            state=State.QUEUED, choices=choices.as_dict(), problem=""
        )
        if claimed:
            # For a small file the job is only a safeguard, should this process die.
            tasks.import_file.configure(schedule_in={"seconds": 60 if is_small else 0}).defer(
                import_id=record.pk
            )
    if claimed and is_small:
        tasks.import_file(record.pk)
    return redirect(record)


def _rejected_rows(request: SignedIn, rows: list[list[str]]) -> HttpResponseBase:
    if not rows:
        raise Http404
    return export(request, "rejected-rows", rows[0], rows[1:])


@for_engineers
@require_POST
def undo(request: SignedIn, pk: int) -> HttpResponse:
    record = _import(request, pk)
    if record.state == State.DRAFT:
        Import.objects.filter(pk=record.pk, state=State.DRAFT).delete()
        messages.success(request, _("The file is discarded. Nothing was imported."))
        return redirect("imports")
    if not services.may_undo(request.user, record):
        raise PermissionDenied
    with actions.reporting(request, _("The import is undone.")):
        services.undo_import(record=record, by=request.user)
    return redirect(record)
