"""Who may open a view. Signing in is required everywhere by middleware, unless a view opts out."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase

from .models import Role, User

View = TypeVar("View", bound=Callable[..., HttpResponseBase])


class SignedIn(HttpRequest):
    """The type of a request that has passed the sign-in check."""

    user: User


def _only(allowed: Callable[[User], bool]) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @functools.wraps(view)
        def guarded(request: SignedIn, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not allowed(request.user):
                raise PermissionDenied
            return view(request, *args, **kwargs)

        return cast(View, guarded)

    return decorate


for_engineers = _only(lambda user: user.can_log)
for_managers = _only(lambda user: user.can_approve)
for_admins = _only(lambda user: user.is_admin)
for_admins_of_all_sites = _only(lambda user: user.is_admin_everywhere)


def has_admin() -> bool:
    """Whether there is an admin who has a password to sign in with."""
    return User.objects.filter(role=Role.ADMIN).exclude(password__startswith="!").exists()
