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
from plant.history.tracking import ConflictError, check_fields, edited


@transaction.atomic
def create_user(
    *, username: str, role: str, password: str | None, sites: Iterable[Site] | None = None, **details: Any
) -> User:
    """Without `sites`, the user sees them all. Without a password, they cannot sign in with one."""
    _lock_users()
    user = User(username=User.normalize_username(username), role=role, all_sites=sites is None, **details)
    user.set_unusable_password()
    _check(user, password)
    user.save()
    user.sites.set(sites or [])
    return user


@transaction.atomic
def create_first_admin(**details: Any) -> User:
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
    _lock_users()
    was_in_charge = _in_charge().filter(pk=user.pk).exists()
    user, changed = edited(user, {**changes, "all_sites": sites is None}, version=version)
    listed = set(sites or [])
    if not changed and listed != set(user.sites.all()):
        if version is not None and version != user.version:
            raise ConflictError(user, version)
        user.version += 1
    if "is_active" in changed and not user.is_active:
        user.deactivations += 1
        user.tokens.filter(revoked=None).update(revoked=timezone.now())
    _check(user, password)
    user.save()
    user.sites.set(listed)
    if was_in_charge and not _in_charge().exists():
        raise ValidationError(_("This is the last admin of all sites. Make another one first."))
    return user


def _in_charge() -> QuerySet[User]:
    return User.objects.filter(role=Role.ADMIN, all_sites=True, is_active=True)


def _lock_users() -> None:
    with connection.cursor() as cursor:
        cursor.execute(f"LOCK TABLE {User._meta.db_table} IN SHARE ROW EXCLUSIVE MODE")


def _check(user: User, password: str | None) -> None:
    check_fields(user)
    if User.objects.filter(username__iexact=user.username).exclude(pk=user.pk).exists():
        raise ValidationError(
            {"username": _("There is already a user called %(name)s.") % {"name": user.username}}
        )
    if password is not None:
        try:
            validate_password(password, user)
        except ValidationError as error:
            raise ValidationError({"password": error}) from None
        user.set_password(password)
