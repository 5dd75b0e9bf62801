"""The responses to a request that is refused before it reaches its view."""

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from . import formats


def form_expired(request: HttpRequest, reason: str = "") -> HttpResponse:
    """The page for a form that fails the CSRF check."""
    return render(request, "pages/form_expired.html", status=403)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Says which limit the request went over. Django's own page for a bad request does not."""
    if isinstance(exception, RequestDataTooBig):
        problem = _("A form can hold %(most)s MB, apart from its files.")
        limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE / 2**20
    elif isinstance(exception, TooManyFieldsSent):
        problem = _("A form or an address can have %(most)s fields.")
        limit = settings.DATA_UPLOAD_MAX_NUMBER_FIELDS
    elif isinstance(exception, TooManyFilesSent):
        problem = _("A form can have %(most)s files.")
        limit = settings.DATA_UPLOAD_MAX_NUMBER_FILES
    else:
        problem = _("The request is damaged, or its address uses a name that this server does not have.")
        return refusal(request, problem)
    return refusal(request, problem % {"most": formats.exact(limit)}, status=413)


def refusal(request: HttpRequest, problem: str, status: int = 400) -> HttpResponse:
    """Explains the problem on a page, or in the API's JSON if the request was for the API."""
    if not request.path.startswith("/api/"):
        return render(request, "pages/refused.html", {"problem": problem}, status=status)
    if status == 400:
        # The API answers all bad input with status 422.
        return JsonResponse({"detail": [{"field": None, "reason": problem}]}, status=422)
    return JsonResponse({"detail": problem}, status=status)
