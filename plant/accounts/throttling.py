"""How django-axes tells sign-in attempts apart, and what it answers when there have been too many."""

from typing import Any

import axes.utils
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render


def username_of(request: HttpRequest, credentials: dict[str, Any] | None = None) -> str:
    return _key(str((credentials or request.POST).get("username") or ""))


def _key(username: str) -> str:
    """Usernames are the same in any case, so a change of case gets no more attempts."""
    return username.replace("\0", "").upper()[:150]


class LiftsTheBlock:
    """Django tells its password validators of every new password, whoever has set it."""

    def validate(self, password: str, user: Any = None) -> None:
        """Any will do."""

    def get_help_text(self) -> str:
        return ""

    def password_changed(self, password: str, user: Any = None) -> None:
        axes.utils.reset(username=_key(user.username))


def too_many_attempts(request: HttpRequest, *details: Any) -> HttpResponse:
    return render(request, "accounts/too_many_attempts.html", status=429)
