from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.views import LoginView
from django.db.models import Q, QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from plant.pages.exports import Rows, export, wants_export
from plant.pages.forms import posted

from . import tokens
from .access import SignedIn, has_admin
from .forms import ChangePasswordForm, TokenForm
from .models import ApiToken, User

sign_in = LoginView.as_view(template_name="accounts/sign_in.html", extra_context={"has_admin": has_admin})


def change_password(request: SignedIn) -> HttpResponse:
    form = ChangePasswordForm(request, posted(request))
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, _("Your password has been changed."))
        return redirect("dashboard")
    return render(
        request, "pages/form_page.html", {"form": form, "title": _("Change your password"), "back": "/"}
    )


def _tokens(user: User) -> QuerySet[ApiToken]:
    """An admin can also revoke the tokens of the users whom they manage."""
    managed = Q(user__in=User.objects.managed_by(user)) if user.is_admin else Q(user=user)
    return ApiToken.objects.filter(Q(user=user) | managed).select_related("user").order_by("-revoked", "-pk")


@never_cache
def token_list(request: SignedIn) -> HttpResponseBase:
    listed = _tokens(request.user)
    if wants_export(request):
        rows: Rows = (
            [
                each.name,
                each.user.username,
                *(at.date() if at else None for at in (each.created, each.last_used, each.revoked)),
            ]
            for each in listed
        )
        return export(request, "tokens", ["name", "user", "made", "last_used", "revoked"], rows)
    form, token = TokenForm(posted(request)), None
    if form.is_valid():
        form, token = TokenForm(), tokens.create_token(user=request.user, **form.cleaned_data)
    return render(request, "accounts/tokens.html", {"form": form, "token": token, "tokens": listed})


@require_POST
def revoke_token(request: SignedIn, pk: int) -> HttpResponse:
    tokens.revoke_token(token=get_object_or_404(_tokens(request.user), pk=pk))
    messages.success(request, _("The token is revoked."))
    return redirect("tokens")
