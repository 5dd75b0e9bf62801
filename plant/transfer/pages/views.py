"""The list of imports with its upload form, and the page of one import from its preview to its undoing."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import QuerySet
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn, for_engineers
from plant.assets.models import Site
from plant.downtime.models import Event
from plant.pages import actions
from plant.pages.exports import Rows, export, wants_export
from plant.pages.forms import post_data
from plant.pages.paging import page_of
from plant.transfer import services, tasks
from plant.transfer.choices import Choices
from plant.transfer.models import Import, State, Subject
from plant.transfer.outcome import Outcome
from plant.transfer.signals import Lessons, lessons_asked

from . import answering
from .forms import UploadForm
from .preview import preview_context

# A file up to this size is imported while the user waits.
SMALL_FILE_BYTES = 60_000
MAX_SITES_WITH_LESSONS = 3
EXPORT_HEADER = ["import", "uploaded_utc", "file", "holds", "by", "state", "imported", "rejected"]


def _visible_imports(request: SignedIn) -> QuerySet[Import]:
    """The imports that the user may see, without their large fields."""
    return Import.objects.visible_to(request.user).defer("content", "effects", "rejected")


@for_engineers
def import_list(request: SignedIn) -> HttpResponseBase:
    """The upload form, and the earlier imports."""
    form = UploadForm(
        post_data(request), request.FILES or None, user=request.user, initial=request.GET.dict()
    )
    if form.is_valid():
        with form.showing_errors():
            return redirect(_upload(request, form))
    imports = _visible_imports(request).select_related("user").order_by("-pk")
    if wants_export(request):
        return export(request, "imports", EXPORT_HEADER, _exported_rows(imports))
    return render(request, "transfer/list.html", {"form": form, "page": page_of(request, imports, size=20)})


def _upload(request: SignedIn, form: UploadForm) -> Import:
    file = form.cleaned_data["file"]
    choices = form.choices()
    try:
        return services.start_import(
            user=request.user,
            subject=form.cleaned_data["subject"],
            filename=file.name,
            content=file.read(),
            choices=choices,
        )
    except ValidationError as error:
        raise ValidationError({"file": error.messages}) from None


def _exported_rows(imports: Iterable[Import]) -> Rows:
    for record in imports:
        summary = record.get_summary()
        yield [
            record.pk,
            record.created.replace(tzinfo=None),
            record.filename,
            record.subject,
            str(record.user or ""),
            record.state,
            summary.get("imported"),
            summary.get("rejected"),
        ]


@for_engineers
def import_page(request: SignedIn, pk: int) -> HttpResponseBase:
    """Shows the preview of a draft, the progress of a running import, or the result of a finished one."""
    record = get_object_or_404(_visible_imports(request), pk=pk)
    if record.state == State.DRAFT:
        return _draft(request, record)
    if wants_export(request):
        return _rejected_rows(request, record.rejected)
    # A poll for the progress of an import that has ended is sent on to the whole page.
    if request.method == "POST" or (_is_htmx(request) and not record.is_running):
        return redirect(record)
    if record.is_running:
        template = "transfer/progress.html" if _is_htmx(request) else "transfer/running.html"
        return render(request, template, {"record": record})
    return _result(request, record)


def _is_htmx(request: SignedIn) -> bool:
    return bool(request.headers.get("HX-Request"))


def _result(request: SignedIn, record: Import) -> HttpResponse:
    sites = Site.objects.filter(pk__in=record.site_ids).listed()
    context: dict[str, Any] = {"record": record, "sites": sites}
    if record.state == State.DONE and services.may_undo(request.user, record):
        added_events = services.effects_of(record).added_of(Event)
        context["may_undo"] = True
        context["corrected"] = added_events.filter(version__gt=1).count()
    if record.state == State.DONE and record.subject == Subject.LOG:
        context["lessons"] = _lessons(request, sites[:MAX_SITES_WITH_LESSONS])
    return render(request, "transfer/done.html", context)


def _lessons(request: SignedIn, sites: Iterable[Site]) -> list[Lessons]:
    found: list[Lessons] = []
    for site in sites:
        for _receiver, lessons in lessons_asked.send(Site, user=request.user, site=site):
            if isinstance(lessons, Lessons):
                found.append(lessons)
    return found


def _draft(request: SignedIn, record: Import) -> HttpResponseBase:
    """Takes the user's changes, and then either confirms the import or shows its preview."""
    if not services.may_import(request.user, record.subject):
        raise PermissionDenied
    if request.method != "POST":
        return _show_stored_choices(request, record, record.problem)
    try:
        choices = answering.with_changes(record.get_choices(), request.POST)
        # The user confirms only what the preview has shown. After a further change, it is shown again.
        if "confirm" in request.POST and request.POST.get("seen") == answering.digest(choices):
            confirmed = answering.with_confirmation(choices, request.POST)
            is_small = len(record.content) <= SMALL_FILE_BYTES
            tasks.confirm_import(record=record, choices=confirmed, run_now=is_small)
            return redirect(record)
        outcome = _preview(record, choices)
    except ValidationError as error:
        return _show_stored_choices(request, record, " ".join(error.messages))
    services.save_choices(record=record, choices=choices)
    return _show_preview(request, record, choices, outcome, problem="")


def _show_stored_choices(request: SignedIn, record: Import, problem: str) -> HttpResponseBase:
    choices = record.get_choices()
    try:
        outcome = _preview(record, choices)
    except ValidationError as error:
        return render(request, "transfer/draft.html", {"record": record, "problem": " ".join(error.messages)})
    return _show_preview(request, record, choices, outcome, problem=problem)


def _show_preview(
    request: SignedIn, record: Import, choices: Choices, outcome: Outcome, *, problem: str
) -> HttpResponseBase:
    if wants_export(request):
        return _rejected_rows(request, outcome.rejected_rows())
    context = preview_context(request, outcome)
    context.update(record=record, problem=problem, seen=answering.digest(choices))
    template = "transfer/review.html" if _is_htmx(request) else "transfer/draft.html"
    return render(request, template, context)


def _preview(record: Import, choices: Choices) -> Outcome:
    return services.preview_as_proposed(
        content=bytes(record.content),
        subject=record.subject,
        choices=answering.without_confirmation(choices),
        user=record.user,
    )


def _rejected_rows(request: SignedIn, rows: list[list[str]]) -> HttpResponseBase:
    if not rows:
        raise Http404
    header, *rejected = rows
    return export(request, "rejected-rows", header, rejected)


@for_engineers
@require_POST
def undo(request: SignedIn, pk: int) -> HttpResponse:
    """Discards a draft, or undoes an import."""
    record = get_object_or_404(_visible_imports(request), pk=pk)
    if record.state == State.DRAFT:
        services.discard_draft(record=record)
        messages.success(request, _("The file is discarded. Nothing was imported."))
        return redirect("imports")
    if not services.may_undo(request.user, record):
        raise PermissionDenied
    with actions.showing_result(request, _("The import is undone.")):
        services.undo_import(record=record, by=request.user)
    return redirect(record)
