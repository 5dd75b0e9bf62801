"""The middleware that every page shares, such as the check of its URL and its headers."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils.cache import patch_vary_headers
from django.utils.translation import gettext as _

from plant.server.memory import with_room_for_calls

from . import formats
from .errors import refusal

View = Callable[[HttpRequest], HttpResponse]

# Plotly sets styles inline, and draws exports into data and blob images.
CONTENT_SECURITY_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
# About what proxies allow, so that a URL that works here also works behind a proxy.
MAX_URL_LENGTH = 8000


def room_for_calls(get_response: View) -> View:
    """Keeps the time of a page from depending on how deeply its templates are nested."""

    def middleware(request: HttpRequest) -> HttpResponse:
        return with_room_for_calls(lambda: get_response(request))

    return middleware


def check_address(get_response: View) -> View:
    """Refuses a URL that is too long, or that has a NUL character in its query string."""

    def middleware(request: HttpRequest) -> HttpResponse:
        query = request.META.get("QUERY_STRING", "")
        if len(request.path) + len(query) > MAX_URL_LENGTH:
            problem = _("An address can have %(most)s characters.") % {"most": formats.exact(MAX_URL_LENGTH)}
            return refusal(request, problem, status=414)
        if "%00" in query or "\0" in query:  # PostgreSQL cannot compare such text
            return refusal(request, _("An address cannot hold a NUL character."))
        return get_response(request)

    return middleware


def page_headers(get_response: View) -> View:
    """Sets the security and cache headers, and makes a redirect work for a request from htmx."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if request.headers.get("HX-Request") and response.status_code == 302:
            # htmx would follow a redirect and put the whole next page inside a part of this one.
            response["HX-Redirect"] = response["Location"]
            response.status_code = 204
        response.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        response.setdefault("Cache-Control", "private, no-cache")
        patch_vary_headers(response, ["HX-Request"])
        return response

    return middleware
