"""The page that lists changes. Each app calls it with the states of its own records."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render

from plant.pages.exports import export, wants_export
from plant.pages.paging import page_of

from .changes import describe, newest_first

MAX_EXPORTED = 10_000
COLUMNS = ["when", "who", "action", "kind", "record", "field", "before", "after"]


def change_list(request: HttpRequest, *states: QuerySet[Any], about: Any = None) -> HttpResponseBase:
    """Shows or exports these states, newest first. `about` is the record that the page is named after."""
    keys = newest_first(*states)
    if wants_export(request):
        return export(request, "changes", COLUMNS, _export_rows(keys))
    page = page_of(request, keys, size=30)
    context = {"page": page, "changes": describe(list(page)), "about": about, "most_exported": MAX_EXPORTED}
    return render(request, "history/changes.html", context)


def _export_rows(keys: QuerySet[Any]) -> Iterator[list[str]]:
    """One row for each field of each change."""
    for change in describe(list(keys[:MAX_EXPORTED])):
        for difference in change.differences:
            yield [
                change.when,
                change.who,
                change.action,
                change.kind,
                change.record,
                difference.field,
                difference.before,
                difference.after,
            ]
