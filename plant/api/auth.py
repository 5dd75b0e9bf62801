"""Checks who is calling the API. A route names the roles that may use it, as with `auth=engineers`."""

import pghistory
from django.http import HttpRequest
from ninja.errors import HttpError
from ninja.security import HttpBearer

from plant.accounts.models import User
from plant.accounts.tokens import user_of_token


class Token(HttpBearer):
    """A token acts as its user, with that user's role and sites."""

    def __init__(self, *, needs_engineer: bool = False, needs_admin: bool = False) -> None:
        super().__init__()
        self._needs_engineer = needs_engineer
        self._needs_admin = needs_admin

    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        user = user_of_token(token)
        if user is None:
            return None
        if self._needs_engineer and not user.can_log:
            raise HttpError(403, "This needs the role of engineer or admin.")
        if self._needs_admin and not user.is_admin:
            raise HttpError(403, "This needs the role of admin.")
        request.user = user
        # Names the user as the author of this request's changes.
        pghistory.context(user=user.pk)
        return user


any_role = Token()
# An admin can do all that an engineer can.
engineers = Token(needs_engineer=True)
admins = Token(needs_admin=True)
