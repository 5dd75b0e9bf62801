"""Makes, checks and revokes API tokens. Only a hash is stored, so a token can be shown just once."""

import hashlib
import secrets
from datetime import timedelta

from django.utils import timezone

from .models import ApiToken, User

PREFIX = "rawat_"
SHOWN_CHARACTERS = len(PREFIX) + 4
# The time of a token's last use is updated only this often, so that most calls need no write.
USE_NOTED_EVERY = timedelta(minutes=5)


def _digest(token: str) -> str:
    # A token is long and random, so a fast hash is enough.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def create_token(*, user: User, name: str) -> str:
    """Makes a token for the user, and returns its secret text."""
    token = PREFIX + secrets.token_urlsafe(32)
    ApiToken.objects.create(user=user, name=name, digest=_digest(token), beginning=token[:SHOWN_CHARACTERS])
    return token


def revoke_token(*, token: ApiToken) -> None:
    ApiToken.objects.filter(pk=token.pk, revoked=None).update(revoked=timezone.now())


def user_of_token(token: str) -> User | None:
    """The active user whose token this is, or None if it is unknown or revoked. It also notes the use."""
    valid = ApiToken.objects.filter(digest=_digest(token), revoked=None, user__is_active=True)
    found = valid.select_related("user").first()
    if found is None:
        return None
    now = timezone.now()
    if found.last_used is None or found.last_used < now - USE_NOTED_EVERY:
        ApiToken.objects.filter(pk=found.pk).update(last_used=now)
    return found.user
