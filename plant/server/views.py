"""The health check, and the answer to a request that has failed."""

import sys

from django.contrib.auth.decorators import login_not_required
from django.db import Error, InterfaceError, OperationalError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults

# The starts of PostgreSQL's error codes (SQLSTATE) that mean the database is unavailable for now.
UNAVAILABLE_CODES = (
    "08",  # the connection failed
    "57P",  # the server is stopping or starting
    "53300",  # the server has no connection free
)


@login_not_required
def health(request: HttpRequest) -> JsonResponse:
    """Tells a proxy or a monitor whether this server can reach its database."""
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return JsonResponse({"status": "no database"}, status=503)
    return JsonResponse({"status": "ok"})


def server_error(request: HttpRequest) -> HttpResponse:
    """Answers 503 if the database is unavailable, and else 500. Django calls this while it handles the error."""
    if not _is_database_unavailable(sys.exception()):
        return defaults.server_error(request)
    headers = {"Retry-After": "30"}
    if request.path.startswith("/api/"):
        detail = "The database is not answering. Send this again later, with the same Idempotency-Key."
        return JsonResponse({"detail": detail}, status=503, headers=headers)
    # The template is not given the request, whose user and session would need the database.
    return HttpResponse(render_to_string("server/database_away.html"), status=503, headers=headers)


def _is_database_unavailable(error: BaseException | None) -> bool:
    if not isinstance(error, OperationalError | InterfaceError):
        return False
    code: str | None = getattr(error.__cause__, "sqlstate", None)
    if not code:  # the server sent no answer at all
        return True
    return code.startswith(UNAVAILABLE_CODES)
