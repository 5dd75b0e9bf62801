"""The pages on which users sign in, change their password, and manage their API tokens."""

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.views import LoginView
from django.db.models import Q, QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from plant.pages.exports import Value, export, wants_export
from plant.pages.forms import post_data

from . import services, tokens
from .access import SignedIn, has_admin
from .forms import ChangePasswordForm, TokenForm
from .models import ApiToken, User

TOKEN_COLUMNS = ["name", "user", "made", "last_used", "revoked"]

sign_in = LoginView.as_view(template_name="accounts/sign_in.html", extra_context={"has_admin": has_admin})


def change_password(request: SignedIn) -> HttpResponse:
    form = ChangePasswordForm(request, post_data(request))
    if form.is_valid():
        services.change_password(user=request.user, password=form.cleaned_data["new_password1"])
        # A new password ends all the user's sessions. This keeps the present one.
        update_session_auth_hash(request, request.user)
        messages.success(request, _("Your password has been changed."))
        return redirect("dashboard")
    context = {"form": form, "title": _("Change your password"), "back": "/"}
    return render(request, "pages/form_page.html", context)


def _visible_tokens(user: User) -> QuerySet[ApiToken]:
    """The user's own tokens. An admin also sees, and can revoke, those of the users whom they manage."""
    visible = Q(user=user)
    if user.is_admin:
        visible |= Q(user__in=User.objects.managed_by(user))
    return ApiToken.objects.filter(visible).select_related("user").order_by("-revoked", "-pk")


@never_cache
def token_list(request: SignedIn) -> HttpResponseBase:
    """Lists the tokens. After a POST it also shows the new token, for the only time."""
    listed = _visible_tokens(request.user)
    if wants_export(request):
        return export(request, "tokens", TOKEN_COLUMNS, map(_token_row, listed))
    form = TokenForm(post_data(request))
    new_token = None
    if form.is_valid():
        new_token = tokens.create_token(user=request.user, name=form.cleaned_data["name"])
        form = TokenForm()
    return render(request, "accounts/tokens.html", {"form": form, "token": new_token, "tokens": listed})


def _token_row(token: ApiToken) -> list[Value]:
    return [
        token.name,
        token.user.username,
        token.created.date(),
        token.last_used.date() if token.last_used else None,
        token.revoked.date() if token.revoked else None,
    ]


@require_POST
def revoke_token(request: SignedIn, pk: int) -> HttpResponse:
    token = get_object_or_404(_visible_tokens(request.user), pk=pk)
    tokens.revoke_token(token=token)
    messages.success(request, _("The token is revoked."))
    return redirect("tokens")
