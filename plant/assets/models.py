"""Sites, the tree of assets under each site, and the readings of hour meters."""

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
        if user.all_sites:
            return self
        return self.filter(Q((f"{self.site_field}__in", user.site_ids)))


def money_field(label: Any, *, least: str | None) -> "models.DecimalField[Decimal | None, Decimal | None]":
    """A model field for an optional amount of money. `least` is the smallest amount that it accepts."""
    validators = [MinValueValidator(Decimal(least))] if least else []
    return models.DecimalField(
        label, max_digits=18, decimal_places=2, null=True, blank=True, validators=validators
    )


class SiteQuerySet(BySite["Site"]):
    site_field = "pk"

    def listed(self) -> Self:
        """In the order of their names, and with their root assets loaded."""
        return self.select_related("root").order_by("root__name", "pk")


@tracked()
class Site(Editable):
    """The settings of a whole site. Its name, calendar and default costs are stored on its root asset."""

    # The site and its root point to each other, so this is null for a moment while they are created or deleted.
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
        """The root asset, which every stored site has."""
        assert self.root is not None
        return self.root

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def today(self) -> date:
        """The date at the site."""
        return timezone.localdate(timezone=self.zone)

    def calendar(self, text: str | None) -> Calendar:
        """An asset's calendar, with this site's time zone and holidays. An empty text means 24/7."""
        closed_days = frozenset(holiday.day for holiday in self.holidays.all())
        return Calendar(text or ALWAYS, self.zone, self.holiday_region, closed_days)


@tracked()
class RecordSpan(Editable):
    """A period in which every stop at the site was logged. With no end, the log is kept up to date."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="spans", editable=False)
    start = models.DateTimeField(_("from"))
    end = models.DateTimeField(_("until"), null=True, blank=True)

    objects = BySite["RecordSpan"].as_manager()

    class Meta:
        verbose_name = _("span of records")
        ordering = ["start"]
        constraints = [models.CheckConstraint(condition=Q(end__gte=F("start")), name="span_ends_after_start")]

    def __str__(self) -> str:
        start = formats.moment(self.start, self.site.zone)
        end = formats.moment(self.end, self.site.zone) if self.end else _("today")
        return f"{start} – {end}"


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
MAX_SEARCH_WORDS = 8
MONEY_FIELDS = ("cost_planned", "cost_failure", "labour_rate", "lost_production_rate", "cost_parts")
# What a copy takes from its original, and what a merge fills in.
SETTING_FIELDS = ("equipment_class", "calendar", *MONEY_FIELDS, "planned_hours")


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
        """A search. Each word must be in the tag, in the name, or in the name of a component's machine.

        The hyphens of a tag may be left out, so "p101" finds P-101.
        """
        found = self.alias(bare_key=Replace("key", Value("-"), output_field=models.TextField()))
        for word in key_of(text).split()[:MAX_SEARCH_WORDS]:
            found = found.filter(
                Q(key__contains=word)
                | Q(bare_key__contains=word)
                | Q(name__icontains=word)
                | Q(machine__name__icontains=word)
            )
        return found


@tracked(exclude=["key", "ancestor_ids", "machine", "history_version"])
class Asset(Editable):
    """A site, a group such as a line or an area, a machine, or a component."""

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
    # For a group with standbys: how many of its members must run. Null means all of them.
    needs = models.PositiveSmallIntegerField(
        _("needs"), null=True, blank=True, validators=[MinValueValidator(1)]
    )
    installed = models.DateTimeField(_("installed"), null=True, blank=True)
    retired = models.DateTimeField(_("retired"), null=True, blank=True)
    # If the calendar or a cost is empty, it is inherited from an ancestor: see `inherited`.
    calendar = models.CharField(_("calendar"), max_length=500, blank=True)
    cost_planned = money_field(_("cost of a planned job"), least="0.01")
    cost_failure = money_field(_("cost of a failure"), least="0.01")
    # If the two costs above are not given, they are calculated from these four fields.
    labour_rate = money_field(_("labour, per hour"), least="0")
    lost_production_rate = money_field(_("lost production, per hour"), least="0")
    cost_parts = money_field(_("cost of the parts"), least="0")
    planned_hours = models.FloatField(
        _("hours of a planned job"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0.001), MaxValueValidator(10_000)],
    )

    # The services derive these three from the fields above. `key` is `names.key_of(tag)`, `ancestor_ids` starts
    # with the site's root, and only a component has a `machine`.
    key = models.TextField(editable=False)
    ancestor_ids = ArrayField(models.BigIntegerField(), default=list, blank=True, editable=False)
    machine = models.ForeignKey("self", models.PROTECT, null=True, related_name="+", editable=False)
    # On a machine, this rises with every write that could change its analysis: see `signals.touch`.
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
        """Whether the tag is worth showing. It is not if it only repeats the name, as "P-1/Seal" does for "Seal"."""
        name, tag = key_of(self.name), key_of(self.tag)
        return tag != name and not tag.endswith(f"/{name}")

    @property
    def full_name(self) -> str:
        """A name that tells it from every other asset of its site. A component's includes its machine."""
        return f"{self.machine} › {self.name}" if self.machine else str(self)

    @property
    def is_equipment(self) -> bool:
        """Whether it is a machine or a component."""
        return self.level in (Level.MACHINE, Level.COMPONENT)

    @property
    def machine_pk(self) -> int | None:
        """Its own id for a machine, its machine's id for a component, and None for a site or a group."""
        return self.pk if self.level == Level.MACHINE else self.machine_id

    @property
    def path(self) -> list[int]:
        """The ids from the site's root down to this asset."""
        return [*self.ancestor_ids, self.pk]

    def lineage(self) -> list["Asset"]:
        """The assets from the site's root down to this one."""
        by_id = Asset.objects.in_bulk(self.ancestor_ids)
        ancestors = [by_id[pk] for pk in self.ancestor_ids]
        return [*ancestors, self]


class FormerTag(models.Model):
    """A tag that a merge removed. In an imported file, this tag and this name mean `asset`."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="+")
    asset = models.ForeignKey(Asset, models.CASCADE, related_name="former_tags")
    tag = models.CharField(max_length=MAX_TAG_LENGTH)
    name = models.CharField(max_length=200)
    key = models.TextField()
    # The id of the asset that the merge deleted. Null for a component that only moved and got a new tag.
    former_id = models.BigIntegerField(unique=True, null=True)

    objects = BySite["FormerTag"].as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.tag


def source_of(field: str, lineage: list[Asset]) -> Asset | None:
    """The lowest asset of the lineage that has its own value for an inherited field."""
    for asset in reversed(lineage):
        if getattr(asset, field) not in (None, ""):
            return asset
    return None


def inherited(field: str, lineage: list[Asset]) -> Any:
    """The value that applies to the last asset of the lineage: its own, or that of its nearest ancestor.

    >>> lineage = [Asset(calendar="24/7"), Asset(calendar="Mon-Fri 08:00-17:00"), Asset()]
    >>> inherited("calendar", lineage)
    'Mon-Fri 08:00-17:00'
    """
    source = source_of(field, lineage)
    return getattr(source, field) if source else None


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
