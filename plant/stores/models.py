"""Spare parts, the assets that they fit, and the ledger of their stock."""

from typing import Any, Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Case, Exists, F, OuterRef, Subquery, Sum, When
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from plant.assets.models import Asset, BySite, Site, money_field
from plant.downtime.models import Event
from plant.history.tracking import Editable, tracked
from plant.pages import formats

from .fields import PriceField, QuantityField
from .quantities import MAX_PER_RENEWAL, MAX_UNITS, PLACES, SMALLEST, Quantity


def _between(minimum: float | Quantity, maximum: float) -> list[Any]:
    return [MinValueValidator(minimum), MaxValueValidator(maximum)]


def _optional_number(
    label: Any, minimum: float, maximum: float, default: float | None = None
) -> "models.FloatField[float | None, float | None]":
    validators = _between(minimum, maximum)
    return models.FloatField(label, null=True, blank=True, default=default, validators=validators)


class Move(models.TextChoices):
    """The kinds of line in the ledger. A count replaces the stock, and the others add to it or take from it."""

    RECEIPT = "receipt", _("Receipt")
    ISSUE = "issue", _("Issue")
    RETURN = "return", _("Return")
    COUNT = "count", _("Count")


def signed_quantity() -> Case:
    """A database expression for a movement's quantity, which is negative for an issue."""
    return Case(
        When(kind=Move.ISSUE, then=-F("quantity")),
        default=F("quantity"),
        output_field=QuantityField(),
    )


class PartQuerySet(BySite["Part"]):
    def with_stock(self) -> Self:
        """Adds `stock` and `is_known` to each part.

        The stock is the last count, plus all that has moved since. It is known after the first count or receipt.
        """
        movements = Movement.objects.filter(part=OuterRef("pk"))
        last_count_id = movements.filter(kind=Move.COUNT).order_by("-pk").values("pk")[:1]
        from_last_count = movements.filter(pk__gte=OuterRef("last_count"))
        total = from_last_count.values("part").annotate(sum=Sum(signed_quantity())).values("sum")
        return self.annotate(
            last_count=Coalesce(Subquery(last_count_id), 0, output_field=models.BigIntegerField()),
            stock=Coalesce(Subquery(total), 0, output_field=QuantityField()),
            is_known=Exists(movements.filter(kind__in=[Move.COUNT, Move.RECEIPT])),
        )


@tracked(exclude=["key"])
class Part(Editable):
    """A spare part at one site, with the prices and times from which its stock levels are worked out."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="+", editable=False)
    name = models.CharField(_("name or number"), max_length=200)
    key = models.TextField(editable=False)
    description = models.CharField(_("description"), max_length=500, blank=True)
    unit = models.CharField(_("unit of measure"), max_length=20, blank=True)
    unit_price = PriceField(
        _("price of one"),
        max_digits=16 + PLACES,
        decimal_places=PLACES,
        null=True,
        blank=True,
        validators=[MinValueValidator(0)],
    )
    lead_time_days = _optional_number(_("lead time, in days"), 0, 3650)
    order_cost = money_field(_("cost of placing an order"), least="0")
    holding_percent = _optional_number(_("holding cost, in % of the price a year"), 0.01, 1000, default=20)
    service_percent = _optional_number(_("service level, in %"), 1, 99.999, default=95)
    yearly_use = _optional_number(_("yearly use, if known otherwise"), 0, MAX_UNITS)
    on_order = QuantityField(_("on order"), default=0, validators=_between(0, MAX_UNITS))

    objects = PartQuerySet.as_manager()
    # Only a part that comes from `with_stock` has these two.
    stock: Quantity
    is_known: bool

    class Meta:
        verbose_name = _("spare part")
        constraints = [
            models.UniqueConstraint(fields=["site", "key"], name="part_unique_in_site"),
            models.CheckConstraint(condition=models.Q(on_order__gte=0), name="on_order_not_negative"),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("part", args=[self.pk])


@tracked()
class Fit(Editable):
    """Says that a part fits an asset, and how many of it go into one renewal of that asset."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="+", editable=False)
    part = models.ForeignKey(Part, models.CASCADE, related_name="fits", verbose_name=_("spare part"))
    asset = models.ForeignKey(Asset, models.CASCADE, related_name="+", verbose_name=_("asset"))
    quantity = QuantityField(_("quantity"), default=1, validators=_between(SMALLEST, MAX_PER_RENEWAL))

    objects = BySite["Fit"].as_manager()

    class Meta:
        verbose_name = _("use of a part")
        constraints = [
            models.UniqueConstraint(fields=["part", "asset"], name="one_fit_per_asset"),
            models.CheckConstraint(condition=models.Q(quantity__gte=0), name="fit_not_negative"),
        ]

    def __str__(self) -> str:
        return f"{self.part}: {self.asset.full_name}"

    def get_absolute_url(self) -> str:
        return reverse("part", args=[self.part_id])


@tracked(exclude=["submission"])
class Movement(models.Model):
    """A line of the stock ledger. A mistake is corrected by adding another line."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="+", editable=False)
    part = models.ForeignKey(Part, models.PROTECT, related_name="movements", verbose_name=_("spare part"))
    kind = models.CharField(_("kind"), max_length=10, choices=Move)
    # For a count, how many were found.
    quantity = QuantityField(_("quantity"), validators=_between(0, MAX_UNITS))
    at = models.DateTimeField(default=timezone.now, editable=False)
    note = models.CharField(_("note"), max_length=500, blank=True)
    event = models.ForeignKey(
        Event, models.SET_NULL, null=True, blank=True, related_name="+", verbose_name=_("event")
    )
    order = models.ForeignKey(
        "work.Order", models.SET_NULL, null=True, blank=True, related_name="+", verbose_name=_("work order")
    )
    # Identifies the form or the API request that made this line, so that a repeat of it adds nothing.
    submission = models.CharField(max_length=64, blank=True, editable=False)

    objects = BySite["Movement"].as_manager()

    class Meta:
        verbose_name = _("stock movement")
        constraints = [
            models.UniqueConstraint(
                fields=["part", "submission"], condition=~models.Q(submission=""), name="moved_once"
            ),
            models.CheckConstraint(condition=models.Q(quantity__gte=0), name="movement_not_negative"),
        ]

    def __str__(self) -> str:
        return f"{self.part}: {self.get_kind_display()} {formats.exact(self.quantity)}"

    def get_absolute_url(self) -> str:
        return reverse("part", args=[self.part_id])
