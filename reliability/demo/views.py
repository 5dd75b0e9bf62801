"""Signing in to the demo with one click."""

from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from plant.accounts.models import Role, User
from plant.server.models import is_demo

from .loading import demo_username


@login_not_required
@require_POST
def sign_in_as(request: HttpRequest) -> HttpResponse:
    """Signs in as the demo's user of the chosen role.

    It asks for no password, so it works only on a demo database that is being served as a demo.
    """
    role = request.POST.get("role", "")
    if not (settings.DEMO and is_demo() and role in Role.values):
        raise Http404
    user = get_object_or_404(User, username=demo_username(role), is_active=True)
    login(request, user, settings.AUTHENTICATION_BACKENDS[-1])
    next_page = request.POST.get("next", "")
    is_local = next_page.startswith("/") and url_has_allowed_host_and_scheme(next_page, None)
    return redirect(next_page if is_local else "dashboard")
