"""A forgotten password: a one-time link by email, or else the advice to ask an admin."""

import hashlib
import logging
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordResetForm
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.contrib.auth.views import PasswordResetConfirmView
from django.core.cache import cache
from django.core.mail import EmailMessage
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import reverse, reverse_lazy
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import get_language, override
from django.utils.translation import gettext as _

from plant.pages.forms import posted

from .forms import NewPasswordForm
from .models import User

MAX_EMAILS_AN_HOUR = 3
# Waiting for the mail server would show which addresses are known. The queue would store the link.
sender = ThreadPoolExecutor(1)

logger = logging.getLogger(__name__)


@login_not_required
def ask_for_link(request: HttpRequest) -> HttpResponse:
    # The link cannot take the request's host, which whoever asks for it is free to choose.
    by_email = settings.EMAIL_HOST and settings.PUBLIC_URL
    form = PasswordResetForm(posted(request)) if by_email else None
    if form and form.is_valid():
        users = list(form.get_users(form.cleaned_data["email"]))
        if users and _may_email(users[0].email):
            for user in users:
                sender.submit(_send, _email_to(user))
        return redirect(f"{reverse('password-reset')}?sent")
    return render(request, "accounts/password_reset.html", {"form": form, "sent": "sent" in request.GET})


def _may_email(address: str) -> bool:
    """Takes one of the address's turns, each of which comes free after an hour."""
    digest = hashlib.sha256(address.casefold().encode()).hexdigest()
    return any(cache.add(f"reset:{digest}:{turn}", True, 3600) for turn in range(MAX_EMAILS_AN_HOUR))


def _email_to(user: User) -> EmailMessage:
    parts = [urlsafe_base64_encode(str(user.pk).encode()), NewPassword.token_generator.make_token(user)]
    context = {"username": user.username, "link": settings.PUBLIC_URL + reverse("new-password", args=parts)}
    with override(user.language or get_language()):
        body = render_to_string("accounts/password_reset_email.txt", context)
        return EmailMessage(_("Rawat: choose a new password"), body, to=[user.email])


def _send(email: EmailMessage) -> None:
    try:
        email.send()
    except Exception as error:  # the executor would drop it unseen
        logger.warning("Could not send a password reset email: %s", error)


class _Links(PasswordResetTokenGenerator):
    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        return f"{super()._make_hash_value(user, timestamp)}{user.deactivations}"


class NewPassword(PasswordResetConfirmView):
    """The new password ends the user's other sessions, and spends the link."""

    form_class = NewPasswordForm
    token_generator = _Links()
    template_name = "accounts/new_password.html"
    post_reset_login = True
    post_reset_login_backend = settings.AUTHENTICATION_BACKENDS[-1]
    success_url = reverse_lazy("dashboard")

    def get_user(self, uidb64: str) -> Any:
        user = super().get_user(uidb64)
        return user if user and user.is_active else None

    def form_valid(self, form: Any) -> HttpResponse:
        messages.success(self.request, _("Your password has been changed."))
        return super().form_valid(form)
