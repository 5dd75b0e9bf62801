from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.functional import cached_property

# Counting a million rows would take longer than all the rest of a page.
COUNTED_AHEAD = 50_000


class _Pages(Paginator[Any]):
    """Counts a query only so far past the page that is asked for."""

    def __init__(self, rows: Any, size: int, number: str) -> None:
        super().__init__(rows, size)
        before = int(number[:12]) - 1 if number.isdecimal() else 0
        self._most = max(before, 0) * size + COUNTED_AHEAD

    @cached_property
    def _found(self) -> int:
        rows = self.object_list
        return rows.order_by()[: self._most + 1].count() if isinstance(rows, QuerySet) else len(rows)

    @cached_property
    def count(self) -> int:
        return self._most if self.has_more else self._found

    @property
    def has_more(self) -> bool:
        """Whether there are more rows than `count`."""
        return isinstance(self.object_list, QuerySet) and self._found > self._most


def page_of(request: HttpRequest, rows: Any, size: int = 50) -> Page[Any]:
    """The page that the address asks for, or the nearest one that exists."""
    number = request.GET.get("page", "")
    return _Pages(rows, size, number).get_page(number)
