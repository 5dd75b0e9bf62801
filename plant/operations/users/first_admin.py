"""The link that creates the first admin. It works only while there is no admin."""

from django.urls import reverse
from django.utils.crypto import salted_hmac

from plant.accounts.access import has_admin


def token() -> str:
    """The secret part of the link. It follows from SECRET_KEY, so it does not need to be stored."""
    return salted_hmac("first admin", "", algorithm="sha256").hexdigest()[:32]


def first_admin_path() -> str | None:
    """The path of the link, or None if there is an admin already."""
    return None if has_admin() else reverse("first-admin", args=[token()])
