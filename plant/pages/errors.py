"""The answers to a request that never reaches its view."""

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from . import formats


def form_expired(request: HttpRequest, reason: str = "") -> HttpResponse:
    return render(request, "pages/form_expired.html", status=403)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Django's own page does not say which of its limits was passed."""
    if isinstance(exception, RequestDataTooBig):
        problem = _("A form can hold %(most)s MB, apart from its files.")
        most = settings.DATA_UPLOAD_MAX_MEMORY_SIZE / 2**20
    elif isinstance(exception, TooManyFieldsSent):
        problem = _("A form or an address can have %(most)s fields.")
        most = settings.DATA_UPLOAD_MAX_NUMBER_FIELDS
    elif isinstance(exception, TooManyFilesSent):
        problem = _("A form can have %(most)s files.")
        most = settings.DATA_UPLOAD_MAX_NUMBER_FILES
    else:
        return refusal(request, _("The request is damaged, or is for a name that this server does not have."))
    return refusal(request, problem % {"most": formats.exact(most)}, status=413)


def refusal(request: HttpRequest, problem: str, status: int = 400) -> HttpResponse:
    """As a page, or in the shape that the API gives to that status."""
    if not request.path.startswith("/api/"):
        return render(request, "pages/refused.html", {"problem": problem}, status=status)
    if status == 400:
        return JsonResponse({"detail": [{"field": None, "reason": problem}]}, status=422)
    return JsonResponse({"detail": problem}, status=status)
