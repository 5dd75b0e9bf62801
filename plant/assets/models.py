from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Self, TypeVar
from zoneinfo import ZoneInfo

from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q, Value
from django.db.models.functions import Replace
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from plant.history.tracking import Editable, tracked
from plant.pages import formats
from plant.timekeeping.calendars import ALWAYS, Calendar

from .names import key_of

if TYPE_CHECKING:
    from plant.accounts.models import User

Record = TypeVar("Record", bound=models.Model)


class BySite(models.QuerySet[Record]):
    """Records that belong to a site. Every query on a user's behalf starts with `visible_to`."""

    site_field = "site"

    def visible_to(self, user: "User") -> Self:
        return self if user.all_sites else self.filter(**{f"{self.site_field}__in": user.site_ids})


def money_field(label: Any, *, least: str | None) -> "models.DecimalField[Decimal | None, Decimal | None]":
    validators = [MinValueValidator(Decimal(least))] if least else []
    return models.DecimalField(
        label, max_digits=18, decimal_places=2, null=True, blank=True, validators=validators
    )


class SiteQuerySet(BySite["Site"]):
    site_field = "pk"

    def listed(self) -> Self:
        return self.select_related("root").order_by("root__name", "pk")


@tracked()
class Site(Editable):
    """What holds for a whole site. Its name, calendar and default costs are those of its root asset."""

    # Null only inside the transaction that creates the two.
    root = models.OneToOneField("Asset", models.PROTECT, null=True, related_name="+", editable=False)
    time_zone = models.CharField(_("time zone"), max_length=64, default="UTC")
    currency = models.CharField(_("currency"), max_length=3, blank=True)
    holiday_region = models.CharField(_("public holidays"), max_length=40, blank=True)
    cost_ratio = models.FloatField(
        _("assumed cost ratio"), default=5, validators=[MinValueValidator(1), MaxValueValidator(1_000_000)]
    )
    about = models.TextField(_("about these records"), max_length=2000, blank=True)
    invented = models.BooleanField(_("invented"), default=False)

    objects = SiteQuerySet.as_manager()

    class Meta:
        verbose_name = _("site")

    def __str__(self) -> str:
        return self.asset.name

    def get_absolute_url(self) -> str:
        return self.asset.get_absolute_url()

    @property
    def asset(self) -> "Asset":
        assert self.root is not None
        return self.root

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def today(self) -> date:
        return timezone.localdate(timezone=self.zone)

    def calendar(self, text: str | None) -> Calendar:
        closed_days = frozenset(holiday.day for holiday in self.holidays.all())
        return Calendar(text or ALWAYS, self.zone, self.holiday_region, closed_days)


@tracked()
class RecordSpan(Editable):
    """A stretch of time in which every stop was logged. An open end means "kept up to date"."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="spans", editable=False)
    start = models.DateTimeField(_("from"))
    end = models.DateTimeField(_("until"), null=True, blank=True)

    objects = BySite["RecordSpan"].as_manager()

    class Meta:
        verbose_name = _("span of records")
        ordering = ["start"]
        constraints = [models.CheckConstraint(condition=Q(end__gte=F("start")), name="span_ends_after_start")]

    def __str__(self) -> str:
        start, end = (formats.moment(at, self.site.zone) for at in (self.start, self.end))
        return f"{start} – {end if self.end else _('today')}"


@tracked()
class Holiday(models.Model):
    """A day on which a site works no shift, besides the public holidays."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="holidays", editable=False)
    day = models.DateField(_("day"))
    name = models.CharField(_("name"), max_length=100, blank=True)

    objects = BySite["Holiday"].as_manager()

    class Meta:
        verbose_name = _("holiday")
        ordering = ["day"]
        constraints = [models.UniqueConstraint(fields=["site", "day"], name="one_holiday_a_day")]

    def __str__(self) -> str:
        return formats.day(self.day)


@tracked(exclude=["key"])
class EquipmentClass(Editable):
    """A kind of equipment, such as a belt conveyor. Classes are shared by all sites."""

    name = models.CharField(_("name"), max_length=100)
    key = models.TextField(unique=True, editable=False)

    class Meta:
        verbose_name = _("equipment class")
        ordering = ["key"]

    def __str__(self) -> str:
        return self.name


class Level(models.TextChoices):
    SITE = "site", _("Site")
    GROUP = "group", _("Group")
    MACHINE = "machine", _("Machine")
    COMPONENT = "component", _("Component")


MAX_TAG_LENGTH = 250
MONEY_FIELDS = ("cost_planned", "cost_failure", "labour_rate", "lost_production_rate", "cost_parts")


class AssetQuerySet(BySite["Asset"]):
    def within(self, top: "Asset") -> Self:
        """`top` and everything under it."""
        return self.filter(Q(pk=top.pk) | Q(ancestor_ids__contains=[top.pk]))

    def machines(self) -> Self:
        return self.filter(level=Level.MACHINE)

    def of_machines(self, machine_ids: Iterable[int]) -> Self:
        """The machines and their components."""
        ids = list(machine_ids)
        return self.filter(Q(pk__in=ids) | Q(machine__in=ids))

    def in_service(self) -> Self:
        return self.filter(retired=None)

    def tagged(self, tag: str) -> Self:
        return self.filter(key=key_of(tag))

    def matching(self, text: str) -> Self:
        """Each word is somewhere in the tag or name, or in the name of a component's machine. Hyphens may be
        left out.
        """
        found = self.alias(bare_key=Replace("key", Value("-"), output_field=models.TextField()))
        for word in key_of(text).split()[:8]:
            found = found.filter(
                Q(key__contains=word)
                | Q(bare_key__contains=word)
                | Q(name__icontains=word)
                | Q(machine__name__icontains=word)
            )
        return found


@tracked(exclude=["key", "ancestor_ids", "machine", "history_version"])
class Asset(Editable):
    site = models.ForeignKey(Site, models.PROTECT, related_name="assets", editable=False)
    parent = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="children", verbose_name=_("part of")
    )
    level = models.CharField(_("level"), max_length=10, choices=Level)
    tag = models.CharField(_("tag"), max_length=MAX_TAG_LENGTH)
    name = models.CharField(_("name"), max_length=200)
    equipment_class = models.ForeignKey(
        EquipmentClass,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="assets",
        verbose_name=_("equipment class"),
    )
    needs = models.PositiveSmallIntegerField(
        _("needs"), null=True, blank=True, validators=[MinValueValidator(1)]
    )
    installed = models.DateTimeField(_("installed"), null=True, blank=True)
    retired = models.DateTimeField(_("retired"), null=True, blank=True)
    # The calendar and the costs are inherited from above when empty.
    calendar = models.CharField(_("calendar"), max_length=500, blank=True)
    cost_planned = money_field(_("cost of a planned job"), least="0.01")
    cost_failure = money_field(_("cost of a failure"), least="0.01")
    # What the two costs are built up from, where they are not given.
    labour_rate = money_field(_("labour, per hour"), least="0")
    lost_production_rate = money_field(_("lost production, per hour"), least="0")
    cost_parts = money_field(_("cost of the parts"), least="0")
    planned_hours = models.FloatField(
        _("hours of a planned job"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0.001), MaxValueValidator(10_000)],
    )

    # Derived from the fields above, by the services.
    key = models.TextField(editable=False)
    ancestor_ids = ArrayField(models.BigIntegerField(), default=list, blank=True, editable=False)
    machine = models.ForeignKey("self", models.PROTECT, null=True, related_name="+", editable=False)
    # On a machine: rises with every write that could change its analysis.
    history_version = models.PositiveBigIntegerField(default=0, editable=False)

    objects = AssetQuerySet.as_manager()

    class Meta:
        verbose_name = _("asset")
        indexes = [GinIndex(fields=["ancestor_ids"], name="asset_ancestors")]
        constraints = [
            models.UniqueConstraint(fields=["key", "site"], name="tag_unique_in_site"),
            models.UniqueConstraint(fields=["key"], condition=Q(level="site"), name="site_tag_unique"),
            models.CheckConstraint(
                condition=Q(level="site", parent=None) | (~Q(level="site") & ~Q(parent=None)),
                name="only_sites_are_roots",
            ),
            models.CheckConstraint(
                condition=Q(level="component", machine__isnull=False)
                | (~Q(level="component") & Q(machine=None)),
                name="only_components_have_a_machine",
            ),
            models.CheckConstraint(condition=Q(needs=None) | Q(level="group"), name="only_groups_have_needs"),
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.tag})" if self.shows_tag else self.name

    def get_absolute_url(self) -> str:
        return reverse("asset", args=[self.pk])

    @property
    def shows_tag(self) -> bool:
        """False where the tag only repeats the name."""
        name = key_of(self.name)
        return key_of(self.tag) != name and not key_of(self.tag).endswith(f"/{name}")

    @property
    def full_name(self) -> str:
        """Enough to tell it from any other asset of its site."""
        return f"{self.machine} › {self.name}" if self.machine else str(self)

    @property
    def is_equipment(self) -> bool:
        return self.level in (Level.MACHINE, Level.COMPONENT)

    @property
    def machine_pk(self) -> int | None:
        """The machine whose clock it runs on: itself, or the one that it is part of."""
        return self.pk if self.level == Level.MACHINE else self.machine_id

    @property
    def path(self) -> list[int]:
        """From the site down to itself."""
        return [*self.ancestor_ids, self.pk]

    def lineage(self) -> list["Asset"]:
        """The assets of `path`."""
        above = Asset.objects.in_bulk(self.ancestor_ids)
        return [*(above[pk] for pk in self.ancestor_ids), self]


class FormerTag(models.Model):
    """A tag that went in a merge. In a file, it and the name that went with it now mean `asset`."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="+")
    asset = models.ForeignKey(Asset, models.CASCADE, related_name="former_tags")
    tag = models.CharField(max_length=MAX_TAG_LENGTH)
    name = models.CharField(max_length=200)
    key = models.TextField()
    # Of the asset that was merged away. Null for a component that moved over, and only changed its tag.
    former_id = models.BigIntegerField(unique=True, null=True)

    objects = BySite["FormerTag"].as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.tag


def source_of(field: str, lineage: list[Asset]) -> Asset | None:
    """The nearest asset of the lineage that sets an inherited field."""
    return next((asset for asset in reversed(lineage) if getattr(asset, field) not in (None, "")), None)


def inherited(field: str, lineage: list[Asset]) -> Any:
    source = source_of(field, lineage)
    return source and getattr(source, field)


@tracked()
class MeterReading(Editable):
    """What a machine's hour meter showed."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="+", editable=False)
    machine = models.ForeignKey(Asset, models.PROTECT, related_name="readings", verbose_name=_("machine"))
    at = models.DateTimeField(_("read at"))
    hours = models.FloatField(_("hours"), validators=[MinValueValidator(0), MaxValueValidator(10_000_000)])
    new_meter = models.BooleanField(_("first reading of a new meter"), default=False)

    objects = BySite["MeterReading"].as_manager()

    class Meta:
        verbose_name = _("meter reading")
        ordering = ["at"]
        constraints = [
            # Deferred, because a change of time zone moves all of a machine's readings past each other.
            models.UniqueConstraint(
                fields=["machine", "at"], name="one_reading_at_a_time", deferrable=models.Deferrable.DEFERRED
            )
        ]

    def __str__(self) -> str:
        return f"{self.machine}: {formats.hours(self.hours)}"

    def get_absolute_url(self) -> str:
        return reverse("meter", args=[self.machine_id])
