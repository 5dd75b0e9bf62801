"""Users, the sites that each may see, and their API tokens."""

from typing import ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.db.models.functions import Upper
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _

from plant.history.tracking import Editable, tracked


class Role(models.TextChoices):
    ENGINEER = "engineer", _("Engineer")
    MANAGER = "manager", _("Manager")
    ADMIN = "admin", _("Admin")


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        # Case is ignored, because a phone's keyboard capitalises the first letter by itself.
        return self.get(username__iexact=username)

    def colleagues_of(self, user: "User") -> models.QuerySet["User"]:
        """The users who share at least one site with `user`."""
        shares_a_site = models.Q(all_sites=True) | models.Q(sites__in=user.site_ids)
        colleagues = self.all() if user.all_sites else self.filter(shares_a_site).distinct()
        return colleagues.order_by("name", "username")

    def managed_by(self, admin: "User") -> models.QuerySet["User"]:
        """The users whom `admin` may edit. An admin of some sites may not edit anyone who sees another site."""
        if admin.all_sites:
            return self.all()
        at_these_sites = self.filter(all_sites=False, sites__in=admin.site_ids)
        at_other_sites = SiteAccess.objects.exclude(site__in=admin.site_ids).values("user")
        return at_these_sites.exclude(pk__in=at_other_sites).distinct()


@tracked(exclude=["password", "last_login", "language", "deactivations"])
class User(AbstractBaseUser, Editable):
    """A person or a program that uses Rawat. It has one role, and sees all sites or only the listed ones."""

    username = models.CharField(
        _("username"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    name = models.CharField(_("name"), max_length=150, blank=True)
    email = models.EmailField(_("email"), blank=True)
    role = models.CharField(_("role"), max_length=10, choices=Role)
    all_sites = models.BooleanField(_("sees all sites"), default=True)
    sites = models.ManyToManyField("assets.Site", through="SiteAccess", related_name="+")
    is_active = models.BooleanField(_("can sign in"), default=True)
    # Sessions and reset links are signed with this count, so old ones stay invalid if the user is let in again.
    deactivations = models.PositiveIntegerField(default=0, editable=False)
    # Empty if the user has not chosen one. The browser's language then applies.
    language = models.CharField(max_length=10, blank=True, editable=False)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "username"

    class Meta:
        verbose_name = _("user")
        constraints = [models.UniqueConstraint(Upper("username"), name="username_unique_in_any_case")]

    def __str__(self) -> str:
        return self.name or self.username

    def get_session_auth_hash(self) -> str:
        return f"{super().get_session_auth_hash()}-{self.deactivations}"

    @cached_property
    def site_ids(self) -> list[int]:
        """The ids of the sites that are listed for the user. They matter only if `all_sites` is false."""
        return list(self.site_access.values_list("site", flat=True))

    @property
    def is_admin(self) -> bool:
        return self.role == Role.ADMIN

    @property
    def is_admin_everywhere(self) -> bool:
        return self.is_admin and self.all_sites

    @property
    def can_approve(self) -> bool:
        """Whether the user may approve plans."""
        return self.role in (Role.MANAGER, Role.ADMIN)

    @property
    def can_log(self) -> bool:
        """Whether the user may log events, do work orders and edit analyses."""
        return self.role in (Role.ENGINEER, Role.ADMIN)


@tracked()
class SiteAccess(models.Model):
    """Lets one user see one site."""

    user = models.ForeignKey(User, models.CASCADE, related_name="site_access", verbose_name=_("user"))
    site = models.ForeignKey("assets.Site", models.CASCADE, related_name="+", verbose_name=_("site"))

    class Meta:
        verbose_name = _("access to a site")
        constraints = [models.UniqueConstraint(fields=["user", "site"], name="one_access_per_site")]

    def __str__(self) -> str:
        return f"{self.user}: {self.site}"


@tracked(exclude=["digest", "last_used", "created"])
class ApiToken(models.Model):
    """Lets a program use the API as its user. The token itself is not stored: see `tokens`."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens", verbose_name=_("user"))
    name = models.CharField(_("name"), max_length=100)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    # The first few characters of the token, so that its owner can recognise it.
    beginning = models.CharField(max_length=20, editable=False)
    created = models.DateTimeField(auto_now_add=True)
    last_used = models.DateTimeField(null=True, editable=False)
    revoked = models.DateTimeField(_("revoked"), null=True, blank=True)

    class Meta:
        verbose_name = _("API token")

    def __str__(self) -> str:
        return self.name
