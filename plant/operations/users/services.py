"""Adds and edits users."""

from collections.abc import Iterable
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.accounts.access import has_admin
from plant.accounts.models import Role, User
from plant.assets.models import Site
from plant.history.tracking import check_fields, next_version, with_changes
from plant.pages.field_errors import errors_on


@transaction.atomic
def create_user(
    *, username: str, role: str, password: str | None, sites: Iterable[Site] | None = None, **details: Any
) -> User:
    """Adds a user. With `sites=None` they see all sites. With `password=None` they can only use API tokens."""
    _lock_users()
    user = User(username=User.normalize_username(username), role=role, all_sites=sites is None, **details)
    user.set_unusable_password()
    _check_user(user)
    _set_password(user, password)
    user.save()
    user.sites.set(sites or [])
    return user


@transaction.atomic
def create_first_admin(**details: Any) -> User:
    """Adds an admin of all sites, unless there is an admin already."""
    _lock_users()
    if has_admin():
        raise ValidationError(_("The first admin has been created already. Ask them for an account."))
    return create_user(role=Role.ADMIN, **details)


@transaction.atomic
def update_user(
    *,
    user: User,
    sites: Iterable[Site] | None,
    password: str | None = None,
    version: int | None = None,
    **changes: Any,
) -> User:
    """Edits a user. With `sites=None` they see all sites. With `password=None` they keep their password."""
    _lock_users()
    was_admin_of_all_sites = _admins_of_all_sites().filter(pk=user.pk).exists()
    changes["all_sites"] = sites is None
    user, changed = with_changes(user, changes, version=version)
    listed_sites = set(sites or [])
    if not changed and listed_sites != set(user.sites.all()):
        # The list of sites is in another table, so `with_changes` did not notice this edit.
        next_version(user, seen_version=version)
    if "is_active" in changed and not user.is_active:
        _end_sessions_and_tokens(user)
    _check_user(user)
    _set_password(user, password)
    user.save()
    user.sites.set(listed_sites)
    if was_admin_of_all_sites and not _admins_of_all_sites().exists():
        raise ValidationError(_("This is the last admin of all sites. Make another one first."))
    return user


def _end_sessions_and_tokens(user: User) -> None:
    user.deactivations += 1
    user.tokens.filter(revoked=None).update(revoked=timezone.now())


def _admins_of_all_sites() -> QuerySet[User]:
    return User.objects.filter(role=Role.ADMIN, all_sites=True, is_active=True)


def _lock_users() -> None:
    """Makes writes to users wait for each other, so that two admins cannot remove each other at the same time."""
    with connection.cursor() as cursor:
        cursor.execute(f"LOCK TABLE {User._meta.db_table} IN SHARE ROW EXCLUSIVE MODE")


def _check_user(user: User) -> None:
    check_fields(user)
    if User.objects.filter(username__iexact=user.username).exclude(pk=user.pk).exists():
        problem = _("There is already a user called %(name)s.")
        raise ValidationError({"username": problem % {"name": user.username}})


def _set_password(user: User, password: str | None) -> None:
    if password is None:
        return
    with errors_on("password"):
        validate_password(password, user)
    user.set_password(password)
