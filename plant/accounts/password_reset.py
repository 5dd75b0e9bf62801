"""The pages for a forgotten password. They email a one-time link, or else tell the user to ask an admin."""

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

from plant.pages.forms import post_data

from .forms import NewPasswordForm
from .models import User

MAX_EMAILS_AN_HOUR = 3
# Emails are sent from a thread. If the page waited for the mail server, its delay would show which addresses
# belong to a user. The job queue is not used, because it would store the secret link in the database.
sender = ThreadPoolExecutor(1)

logger = logging.getLogger(__name__)


@login_not_required
def ask_for_link(request: HttpRequest) -> HttpResponse:
    """Gives the same answer whether or not the address belongs to a user."""
    # The link needs PUBLIC_URL. It cannot use the request's host name, because the sender can forge that.
    can_send = settings.EMAIL_HOST and settings.PUBLIC_URL
    form = PasswordResetForm(post_data(request)) if can_send else None
    if form and form.is_valid():
        users = list(form.get_users(form.cleaned_data["email"]))
        if users and _take_email_slot(users[0].email):
            for user in users:
                sender.submit(_send, _email_to(user))
        return redirect(f"{reverse('password-reset')}?sent")
    return render(request, "accounts/password_reset.html", {"form": form, "sent": "sent" in request.GET})


def _take_email_slot(address: str) -> bool:
    """Limits the emails to one address. It has a few slots, and each is free again an hour after it is taken."""
    digest = hashlib.sha256(address.casefold().encode()).hexdigest()
    for slot in range(MAX_EMAILS_AN_HOUR):
        was_free = cache.add(f"reset:{digest}:{slot}", True, timeout=3600)
        if was_free:
            return True
    return False


def _email_to(user: User) -> EmailMessage:
    encoded_id = urlsafe_base64_encode(str(user.pk).encode())
    token = NewPassword.token_generator.make_token(user)
    link = settings.PUBLIC_URL + reverse("new-password", args=[encoded_id, token])
    context = {"username": user.username, "link": link}
    with override(user.language or get_language()):
        body = render_to_string("accounts/password_reset_email.txt", context)
        return EmailMessage(_("Rawat: choose a new password"), body, to=[user.email])


def _send(email: EmailMessage) -> None:
    try:
        email.send()
    except Exception as error:
        # Nothing waits for the thread's result, so the error would otherwise be lost.
        logger.warning("Could not send a password reset email: %s", error)


class _ResetTokens(PasswordResetTokenGenerator):
    """Also makes a link invalid once its user has been deactivated, even if they are let in again."""

    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        return f"{super()._make_hash_value(user, timestamp)}{user.deactivations}"


class NewPassword(PasswordResetConfirmView):
    """The page behind a reset link. A new password ends the user's other sessions, and makes the link invalid."""

    form_class = NewPasswordForm
    token_generator = _ResetTokens()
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
