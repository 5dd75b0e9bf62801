"""The link that creates the first admin. It works only until there is one."""

from django.urls import reverse
from django.utils.crypto import salted_hmac

from plant.accounts.access import has_admin


def token() -> str:
    return salted_hmac("first admin", "", algorithm="sha256").hexdigest()[:32]


def first_admin_path() -> str | None:
    return None if has_admin() else reverse("first-admin", args=[token()])
