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
from plant.pages.exports import Rows, export, wants_export
from plant.pages.forms import posted

from . import first_admin, services
from .forms import FirstAdminForm, UserForm


@login_not_required
def create_first_admin(request: HttpRequest, token: str) -> HttpResponse:
    if has_admin() or not constant_time_compare(token, first_admin.token()):
        raise Http404
    form = FirstAdminForm(posted(request))
    if form.is_valid():
        with form.reporting():
            details = {name: form.cleaned_data[name] for name in ("username", "name", "password")}
            login(request, services.create_first_admin(**details), settings.AUTHENTICATION_BACKENDS[-1])
            return redirect("dashboard")
    return render(request, "accounts/first_admin.html", {"form": form})


@for_admins
def user_list(request: SignedIn) -> HttpResponseBase:
    users = User.objects.managed_by(request.user).order_by("-is_active", "username")
    users = users.prefetch_related(Prefetch("sites", Site.objects.listed()))
    if wants_export(request):
        rows: Rows = (
            [
                each.username,
                each.name,
                each.email,
                each.role,
                each.all_sites,
                ", ".join(site.asset.tag for site in each.sites.all()),
                each.is_active,
            ]
            for each in users
        )
        return export(
            request, "users", ["username", "name", "email", "role", "all_sites", "sites", "can_sign_in"], rows
        )
    return render(request, "accounts/users.html", {"users": users})


@for_admins
def edit_user(request: SignedIn, pk: int | None = None) -> HttpResponse:
    user = get_object_or_404(User.objects.managed_by(request.user), pk=pk) if pk is not None else None
    form = UserForm(posted(request), admin=request.user, user=user)
    if form.is_valid():
        with form.reporting():
            details = dict(form.cleaned_data)
            if user:
                user = services.update_user(user=user, **details)
            else:
                del details["version"]
                user = services.create_user(**details)
            if user == request.user:
                update_session_auth_hash(request, user)
            messages.success(request, _("Saved %(record)s.") % {"record": user})
            return redirect("users" if user != request.user or user.is_admin else "dashboard")
    return render(
        request,
        "pages/form_page.html",
        {"form": form, "title": user or _("Add a user"), "back": reverse("users")},
    )


@for_admins
def user_changes(request: SignedIn, pk: int) -> HttpResponseBase:
    user = get_object_or_404(User.objects.managed_by(request.user), pk=pk)
    access = states_of(SiteAccess, user=user, site__in=Site.objects.visible_to(request.user))
    return change_list(
        request, states_of(User, pgh_obj=user), access, states_of(ApiToken, user=user), about=user
    )
