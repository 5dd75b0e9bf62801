"""Decorators that say which roles may open a view, such as `@for_engineers`.

Middleware already requires a user to be signed in, unless a view has `@login_not_required`.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase

from .models import Role, User

View = TypeVar("View", bound=Callable[..., HttpResponseBase])


class SignedIn(HttpRequest):
    """The type of a request that has passed the sign-in check."""

    user: User


def _only(allowed: Callable[[User], bool]) -> Callable[[View], View]:
    """Makes a decorator that gives status 403 to a user who is not `allowed`."""

    def decorate(view: View) -> View:
        @functools.wraps(view)
        def guarded(request: SignedIn, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not allowed(request.user):
                raise PermissionDenied
            return view(request, *args, **kwargs)

        return cast(View, guarded)

    return decorate


# An admin passes both of these too.
for_engineers = _only(lambda user: user.can_log)
for_managers = _only(lambda user: user.can_approve)

for_admins = _only(lambda user: user.is_admin)
for_admins_of_all_sites = _only(lambda user: user.is_admin_everywhere)


def has_admin() -> bool:
    """Whether there is an admin who has a password to sign in with."""
    return (
        User.objects.filter(role=Role.ADMIN).exclude(password__startswith=UNUSABLE_PASSWORD_PREFIX).exists()
    )
