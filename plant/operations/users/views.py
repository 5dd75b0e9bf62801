"""The pages on which an admin manages users."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.db.models import Prefetch
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _

from plant.accounts.access import SignedIn, for_admins, has_admin
from plant.accounts.models import ApiToken, SiteAccess, User
from plant.assets.models import Site
from plant.history.changes import states_of
from plant.history.views import change_list
from plant.pages.exports import Value, export, wants_export
from plant.pages.forms import post_data

from . import first_admin, services
from .forms import FirstAdminForm, UserForm

COLUMNS = ["username", "name", "email", "role", "all_sites", "sites", "can_sign_in"]


@login_not_required
def create_first_admin(request: HttpRequest, token: str) -> HttpResponse:
    """The page behind the link that `serve` prints while there is no admin."""
    if has_admin() or not constant_time_compare(token, first_admin.token()):
        raise Http404
    form = FirstAdminForm(post_data(request))
    if form.is_valid():
        with form.showing_errors():
            typed = form.cleaned_data
            admin = services.create_first_admin(
                username=typed["username"], name=typed["name"], password=typed["password"]
            )
            login(request, admin, backend=settings.AUTHENTICATION_BACKENDS[-1])
            return redirect("dashboard")
    return render(request, "accounts/first_admin.html", {"form": form})


@for_admins
def user_list(request: SignedIn) -> HttpResponseBase:
    users = User.objects.managed_by(request.user).order_by("-is_active", "username")
    users = users.prefetch_related(Prefetch("sites", Site.objects.listed()))
    if wants_export(request):
        return export(request, "users", COLUMNS, map(_export_row, users))
    return render(request, "accounts/users.html", {"users": users})


def _export_row(user: User) -> list[Value]:
    site_tags = ", ".join(site.asset.tag for site in user.sites.all())
    return [user.username, user.name, user.email, user.role, user.all_sites, site_tags, user.is_active]


def _managed_user(request: SignedIn, pk: int) -> User:
    return get_object_or_404(User.objects.managed_by(request.user), pk=pk)


@for_admins
def edit_user(request: SignedIn, pk: int | None = None) -> HttpResponse:
    """Edits a user, or adds one if there is no `pk`."""
    user = None if pk is None else _managed_user(request, pk)
    form = UserForm(post_data(request), admin=request.user, user=user)
    if form.is_valid():
        with form.showing_errors():
            details = dict(form.cleaned_data)
            version = details.pop("version")
            if user:
                user = services.update_user(user=user, version=version, **details)
            else:
                user = services.create_user(**details)
            return _after_saving(request, user)
    context = {"form": form, "title": user or _("Add a user"), "back": reverse("users")}
    return render(request, "pages/form_page.html", context)


def _after_saving(request: SignedIn, user: User) -> HttpResponse:
    messages.success(request, _("Saved %(record)s.") % {"record": user})
    if user == request.user:
        # An admin who has changed their own password stays signed in.
        update_session_auth_hash(request, user)
        if not user.is_admin:
            return redirect("dashboard")
    return redirect("users")


@for_admins
def user_changes(request: SignedIn, pk: int) -> HttpResponseBase:
    user = _managed_user(request, pk)
    states = [
        states_of(User, pgh_obj=user),
        states_of(SiteAccess, user=user, site__in=Site.objects.visible_to(request.user)),
        states_of(ApiToken, user=user),
    ]
    return change_list(request, *states, about=user)
