"""Who is calling the API."""

from typing import Any

import pghistory
from django.http import HttpRequest
from ninja.errors import HttpError
from ninja.security import HttpBearer

from plant.accounts.models import User
from plant.accounts.tokens import user_of_token


class Token(HttpBearer):
    """A token acts as its user, with that user's role and sites."""

    def __init__(self, *, to_log: bool = False, to_administer: bool = False) -> None:
        super().__init__()
        self._to_log, self._to_administer = to_log, to_administer

    def authenticate(self, request: HttpRequest, token: str) -> Any:
        user: User | None = user_of_token(token)
        if user is None:
            return None
        if self._to_log and not user.can_log:
            raise HttpError(403, "This needs the role of engineer or admin.")
        if self._to_administer and not user.is_admin:
            raise HttpError(403, "This needs the role of admin.")
        request.user = user
        pghistory.context(user=user.pk)
        return user


any_role = Token()
engineers = Token(to_log=True)
admins = Token(to_administer=True)
