"""Every write to parts and stock."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Sum
from django.utils.translation import gettext as _

from plant.assets.models import Asset
from plant.assets.names import key_of, tidy
from plant.assets.signals import lock_site
from plant.downtime.models import Event
from plant.history.tracking import check_fields, saved

from .models import Fit, Move, Movement, Part, signed_quantity
from .quantities import Quantity

if TYPE_CHECKING:
    from plant.work.models import Order


@transaction.atomic
def save_part(*, part: Part, version: int | None = None, **changes: Any) -> Part:
    lock_site(part.site_id)
    if "name" in changes:
        changes |= {"name": tidy(changes["name"]), "key": key_of(changes["name"]) or "-"}
        if Part.objects.filter(site=part.site_id, key=changes["key"]).exclude(pk=part.pk or 0).exists():
            raise ValidationError({"name": _("This site has a part of that name already.")})
    return saved(part, changes, version=version)


@transaction.atomic
def delete_part(*, part: Part) -> None:
    lock_site(part.site_id)
    if part.movements.exists():
        raise ValidationError(_("It has a ledger, so it cannot be deleted. Take it off its assets instead."))
    part.delete()


@transaction.atomic
def set_fit(*, part: Part, asset: Asset, quantity: Quantity) -> Fit | None:
    """A quantity of zero takes the part off the asset."""
    lock_site(part.site_id)
    if asset.site_id != part.site_id or not asset.is_equipment:
        raise ValidationError({"asset": _("Choose a machine or component of the part's own site.")})
    stored = Fit.objects.filter(part=part, asset=asset)
    if not quantity:
        stored.delete()
        return None
    return saved(
        stored.first() or Fit(site_id=part.site_id, part=part, asset=asset),
        {"quantity": quantity},
        version=None,
    )


@transaction.atomic
def move_stock(
    *, part: Part, kind: str, quantity: Quantity, submission: str = "", **details: Any
) -> Movement:
    """Stock may fall below zero: the part was used, whatever the ledger says."""
    lock_site(part.site_id)
    if submission and (stored := part.movements.filter(submission=submission).first()):
        if (stored.kind, stored.quantity) != (kind, quantity):
            raise ValidationError(
                _("This was sent before, with other values. Load the page again, or use a new key.")
            )
        return stored
    movement = Movement(
        site_id=part.site_id, part=part, kind=kind, quantity=quantity, submission=submission, **details
    )
    check_fields(movement)
    if not quantity and kind != Move.COUNT:
        raise ValidationError({"quantity": _("Only a count can be zero.")})
    movement.save()
    if kind == Move.RECEIPT:
        part.refresh_from_db()
        saved(part, {"on_order": max(part.on_order - quantity, 0)}, version=None)
    return movement


def parts_used(*, event: Event | None = None, order: "Order | None" = None) -> dict[Part, Quantity]:
    """An order and its event share one list."""
    event_id = event.pk if event else order.event_id if order else None
    ledger = Movement.objects.filter(event=event_id) if event_id else Movement.objects.filter(order=order)
    net = dict(ledger.values_list("part").annotate(sum=Sum(signed_quantity())))
    return {part: -net[part.pk] for part in Part.objects.filter(pk__in=net).order_by("key") if net[part.pk]}


@transaction.atomic
def use_parts(
    *, quantities: Mapping[Part, Quantity], event: Event | None = None, order: "Order | None" = None
) -> None:
    """Says how many were used in all, and issues or returns the difference. So saying it twice issues them once."""
    holder = event or order
    assert holder is not None
    lock_site(holder.site_id)
    if order:
        order.refresh_from_db(fields=["event"])
    used = parts_used(event=event, order=order)
    for part, quantity in quantities.items():
        if part.site_id != holder.site_id:
            raise ValidationError(_("%(part)s is kept at another site.") % {"part": part})
        if more := quantity - used.get(part, 0):
            kind = Move.ISSUE if more > 0 else Move.RETURN
            move_stock(
                part=part,
                kind=kind,
                quantity=more if more > 0 else -more,
                order=order,
                event=event or (order.event if order else None),
            )


@transaction.atomic
def note_unused(*, order: "Order", parts: Iterable[Part]) -> None:
    """An order's parts are expected until its ledger has a line, so using none of them takes a line of zero."""
    lock_site(order.site_id)
    if not Movement.objects.filter(order=order).exists():
        for part in parts:
            Movement.objects.create(site_id=part.site_id, part=part, kind=Move.ISSUE, quantity=0, order=order)
