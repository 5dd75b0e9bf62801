from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render

from plant.pages.exports import export, wants_export
from plant.pages.paging import page_of

from .changes import describe, newest_first

MAX_EXPORTED = 10_000


def change_list(request: HttpRequest, *states: QuerySet[Any], about: Any = None) -> HttpResponseBase:
    if wants_export(request):
        return export(
            request,
            "changes",
            ["when", "who", "action", "kind", "record", "field", "before", "after"],
            _rows(newest_first(*states)),
        )
    page = page_of(request, newest_first(*states), size=30)
    context = {"page": page, "changes": describe(list(page)), "about": about, "most_exported": MAX_EXPORTED}
    return render(request, "history/changes.html", context)


def _rows(keys: QuerySet[Any]) -> Iterator[list[str]]:
    for change in describe(list(keys[:MAX_EXPORTED])):
        for each in change.differences:
            yield [
                change.when,
                change.who,
                change.action,
                change.kind,
                change.record,
                each.field,
                each.before,
                each.after,
            ]
