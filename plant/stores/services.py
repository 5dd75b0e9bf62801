"""Every write to parts and their stock."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet, Sum
from django.utils.translation import gettext as _

from plant.assets.models import Asset
from plant.assets.names import key_of, tidy
from plant.assets.signals import lock_site
from plant.downtime.models import Event
from plant.history.tracking import check_fields, save_changes

from .models import Fit, Move, Movement, Part, signed_quantity
from .quantities import Quantity


class WorkOrder(Protocol):
    """What the ledger needs to know of a work order. `plant.work` imports this app, so it cannot be imported here."""

    pk: int
    site_id: int
    event_id: int | None

    def refresh_from_db(self, *, fields: list[str]) -> None: ...


@transaction.atomic
def save_part(
    *, part: Part, version: int | None = None, fits: Mapping[Asset, Quantity] | None = None, **changes: Any
) -> Part:
    """Adds or edits a part. `fits` replaces the assets that it fits, and gives the quantity for each."""
    lock_site(part.site_id)
    if "name" in changes:
        changes["name"] = tidy(changes["name"])
        # With an empty name, the error should be about the name only, and not about the key too.
        changes["key"] = key_of(changes["name"]) or "-"
        with_same_name = Part.objects.filter(site=part.site_id, key=changes["key"])
        if with_same_name.exclude(pk=part.pk or 0).exists():
            raise ValidationError({"name": _("This site has a part of that name already.")})
    part = save_changes(part, changes, version=version)
    if fits is not None:
        part.fits.exclude(asset__in=list(fits)).delete()
        for asset, quantity in fits.items():
            set_fit(part=part, asset=asset, quantity=quantity)
    return part


@transaction.atomic
def delete_part(*, part: Part) -> None:
    """Deletes a part whose stock has never moved."""
    lock_site(part.site_id)
    if part.movements.exists():
        raise ValidationError(
            _(
                "This part has a ledger of stock movements, so it cannot be deleted. Take it off its assets instead."
            )
        )
    part.delete()


@transaction.atomic
def set_fit(*, part: Part, asset: Asset, quantity: Quantity) -> Fit | None:
    """Sets how many of the part go into one renewal of the asset. Zero takes the part off the asset."""
    lock_site(part.site_id)
    if asset.site_id != part.site_id or not asset.is_equipment:
        raise ValidationError({"asset": _("Choose a machine or component of the part's own site.")})
    stored = Fit.objects.filter(part=part, asset=asset)
    if not quantity:
        stored.delete()
        return None
    fit = stored.first()
    if fit is None:
        fit = Fit(site_id=part.site_id, part=part, asset=asset)
    return save_changes(fit, {"quantity": quantity}, version=None)


@transaction.atomic
def move_stock(
    *, part: Part, kind: str, quantity: Quantity, submission: str = "", **details: Any
) -> Movement:
    """Adds a line to the ledger. `details` are other fields of `Movement`. A receipt also lowers `on_order`.

    The stock may fall below zero: if a part was used, the ledger must say so. A repeat of an earlier `submission`
    returns the earlier line.
    """
    lock_site(part.site_id)
    earlier = part.movements.filter(submission=submission).first() if submission else None
    if earlier:
        if earlier.kind != kind or earlier.quantity != quantity:
            raise ValidationError(
                _("This was sent before, with other values. Load the page again, or use a new key.")
            )
        return earlier

    movement = Movement(
        site_id=part.site_id, part=part, kind=kind, quantity=quantity, submission=submission, **details
    )
    check_fields(movement)
    if not quantity and kind != Move.COUNT:
        raise ValidationError({"quantity": _("Only a count can be zero.")})
    movement.save()
    if kind == Move.RECEIPT:
        part.refresh_from_db()
        save_changes(part, {"on_order": max(part.on_order - quantity, 0)}, version=None)
    return movement


def parts_used(*, event: Event | None = None, order: WorkOrder | None = None) -> dict[Part, Quantity]:
    """What an event or a work order has taken from stock, less what it has returned.

    An order that has an event shares one list with that event.
    """
    movements = _movements_of(event, order)
    stock_changes = dict(movements.values_list("part").annotate(sum=Sum(signed_quantity())))
    used = {}
    for part in Part.objects.filter(pk__in=stock_changes).order_by("key"):
        if stock_changes[part.pk]:
            used[part] = -stock_changes[part.pk]
    return used


def _movements_of(event: Event | None, order: WorkOrder | None) -> QuerySet[Movement]:
    if event:
        return Movement.objects.filter(event=event.pk)
    assert order is not None
    if order.event_id:
        return Movement.objects.filter(event=order.event_id)
    return Movement.objects.filter(order=order.pk)


@transaction.atomic
def use_parts(
    *, quantities: Mapping[Part, Quantity], event: Event | None = None, order: WorkOrder | None = None
) -> None:
    """Sets how many of each part an event or a work order has used in all.

    It issues or returns the difference from what the ledger says. So a second call with the same quantities moves
    nothing.
    """
    event_or_order = event or order
    assert event_or_order is not None
    site_id = event_or_order.site_id
    lock_site(site_id)
    event_id = event.pk if event else None
    order_id = None
    if order:
        # Someone may have just completed the order, which gives it an event.
        order.refresh_from_db(fields=["event"])
        order_id = order.pk
        event_id = event_id or order.event_id

    used_so_far = parts_used(event=event, order=order)
    for part, quantity in quantities.items():
        if part.site_id != site_id:
            raise ValidationError(_("%(part)s is kept at another site.") % {"part": part})
        difference: Quantity = quantity - used_so_far.get(part, 0)
        if difference > 0:
            move_stock(part=part, kind=Move.ISSUE, quantity=difference, order_id=order_id, event_id=event_id)
        elif difference < 0:
            move_stock(
                part=part, kind=Move.RETURN, quantity=-difference, order_id=order_id, event_id=event_id
            )


def has_movements(order: WorkOrder) -> bool:
    """Whether the ledger has any line for the order, even one of zero."""
    return Movement.objects.filter(order=order.pk).exists()


def note_unused(*, order: WorkOrder, parts: Iterable[Part]) -> None:
    """Records that an order uses none of its expected parts. The caller must hold the site's lock.

    Its form offers the expected parts until the ledger has a line for the order. So this adds lines of zero.
    """
    if has_movements(order):
        return
    for part in parts:
        Movement.objects.create(
            site_id=part.site_id, part=part, kind=Move.ISSUE, quantity=0, order_id=order.pk
        )


def link_movements(*, order: WorkOrder, event: Event | None) -> None:
    """Makes the parts that an order has used belong to its event too."""
    Movement.objects.filter(order=order.pk, event=None).update(event=event)
