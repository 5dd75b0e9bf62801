import sys

from django.contrib.auth.decorators import login_not_required
from django.db import Error, InterfaceError, OperationalError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults

# SQLSTATE classes: the connection failed, the server is stopping or starting, or it has no connection free.
AWAY = ("08", "57P", "53300")


@login_not_required
def health(request: HttpRequest) -> JsonResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return JsonResponse({"status": "no database"}, status=503)
    return JsonResponse({"status": "ok"})


def server_error(request: HttpRequest) -> HttpResponse:
    """Django calls this while it handles the exception."""
    error = sys.exception()
    state = getattr(error and error.__cause__, "sqlstate", None)
    if not isinstance(error, OperationalError | InterfaceError) or (state and not state.startswith(AWAY)):
        return defaults.server_error(request)
    again = {"Retry-After": "30"}
    if request.path.startswith("/api/"):
        detail = "The database is not answering. Send this again later, with the same Idempotency-Key."
        return JsonResponse({"detail": detail}, status=503, headers=again)
    # Without the request, whose user and session would need the database.
    return HttpResponse(render_to_string("server/database_away.html"), status=503, headers=again)
