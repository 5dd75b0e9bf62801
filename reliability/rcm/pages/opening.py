"""What every page of a study starts with: the record that the user may see, and the page's heading."""

from typing import Any

from django.shortcuts import get_object_or_404

from plant.accounts.access import SignedIn
from reliability.rcm.models import Entry, Study

from .worksheets import Worksheets


def visible_study(request: SignedIn, machine_id: int) -> Study:
    """The machine's study. Answers 404 if there is none, or if the user may not see it."""
    studies = Study.objects.visible_to(request.user).select_related("machine__site")
    return get_object_or_404(studies, machine=machine_id)


def visible_entry(request: SignedIn, pk: int) -> Entry:
    """Answers 404 if there is no such entry, or if the user may not see it."""
    entries = Entry.objects.visible_to(request.user).select_related("study__machine__site", "asset", "mode")
    return get_object_or_404(entries, pk=pk)


def study_context(sheet: Worksheets) -> dict[str, Any]:
    """The context that rcm/base.html needs."""
    machine = sheet.study.machine
    return {"asset": machine, "lineage": machine.lineage(), "study": sheet.study, "sheet": sheet}
