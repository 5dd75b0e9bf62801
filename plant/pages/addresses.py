"""Reads the id of a record from a URL."""

from django.http import HttpRequest

# PostgreSQL's bigint holds every number of this length.
MAX_ID_DIGITS = 18


def id_in(text: str) -> int | None:
    """The text as an id, or None if no record could have that id.

    >>> id_in("42"), id_in("-1"), id_in("pump")
    (42, None, None)
    """
    if text.isascii() and text.isdecimal() and len(text) <= MAX_ID_DIGITS:
        return int(text)
    return None


def id_parameter(request: HttpRequest, name: str) -> int | None:
    """The id in the query string, such as 7 for `?asset=7`. None if it is missing or is not an id."""
    return id_in(request.GET.get(name, ""))
