"""Middleware that puts the name of the user on each change in the history."""

import pghistory
from django.http import HttpRequest, HttpResponse

from plant.pages.middleware import View


def record_author(get_response: View) -> View:
    """Tells the database's triggers who is making this request's changes."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.method in ("GET", "HEAD"):
            return get_response(request)
        # A request to the API has no user yet. The API adds one when it has checked the token.
        with pghistory.context(user=request.user.pk):
            return get_response(request)

    return middleware
