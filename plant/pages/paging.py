"""Divides a long list into pages."""

from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.functional import cached_property

# Counting a million rows would take longer than all the rest of a page.
COUNTED_AHEAD = 50_000


class _CappedPaginator(Paginator[Any]):
    """Counts the rows of a query only up to `COUNTED_AHEAD` rows past the start of the requested page."""

    def __init__(self, rows: Any, size: int, number: str) -> None:
        super().__init__(rows, size)
        # Twelve digits keep the limit within what PostgreSQL accepts.
        requested = int(number[:12]) if number.isdecimal() else 1
        pages_before = max(requested - 1, 0)
        self._max_count = pages_before * size + COUNTED_AHEAD

    @cached_property
    def _rows_found(self) -> int:
        rows = self.object_list
        if isinstance(rows, QuerySet):
            return rows.order_by()[: self._max_count + 1].count()
        return len(rows)

    @cached_property
    def count(self) -> int:
        return self._max_count if self.has_more else self._rows_found

    @property
    def has_more(self) -> bool:
        """Whether there are more rows than `count`."""
        return isinstance(self.object_list, QuerySet) and self._rows_found > self._max_count


def page_of(request: HttpRequest, rows: Any, size: int = 50) -> Page[Any]:
    """The page that the URL asks for with `?page=`, or the nearest page that exists."""
    number = request.GET.get("page", "")
    return _CappedPaginator(rows, size, number).get_page(number)
