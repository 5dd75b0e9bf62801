"""Rawat's hooks for django-axes, which locks a user out after too many wrong passwords."""

from collections.abc import Mapping
from typing import Any

import axes.utils
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render


def username_of(request: HttpRequest, credentials: Mapping[str, Any] | None = None) -> str:
    """The name under which django-axes counts this attempt to sign in."""
    sent = credentials or request.POST
    username = sent.get("username") or ""
    return _key(str(username))


def _key(username: str) -> str:
    """Ignores case, as signing in does. Otherwise each way to write a name would get its own attempts."""
    return username.replace("\0", "").upper()[:150]


class LiftsTheBlock:
    """Ends a user's lockout when they get a new password.

    It is installed as a password validator, because Django tells the validators about every new password.
    """

    def validate(self, password: str, user: Any = None) -> None:
        """Accepts every password."""

    def get_help_text(self) -> str:
        return ""

    def password_changed(self, password: str, user: Any = None) -> None:
        axes.utils.reset(username=_key(user.username))


def too_many_attempts(request: HttpRequest, *details: Any) -> HttpResponse:
    """The page that a user sees during a lockout."""
    return render(request, "accounts/too_many_attempts.html", status=429)
