"""Adds, edits, completes and cancels work orders."""

from collections.abc import Collection, Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.assets.signals import lock_site
from plant.downtime.models import Event, Kind
from plant.downtime.services.events import correct_event, log_event
from plant.history.tracking import save_changes
from plant.pages.field_errors import errors_on
from plant.stores.models import Fit, Part
from plant.stores.quantities import Quantity
from plant.stores.services import has_movements, link_movements, note_unused, parts_used, use_parts
from plant.timekeeping.local_time import CLOCK_TOLERANCE
from plant.timekeeping.periods import HOUR
from plant.work.due import missed_by
from plant.work.models import Order, State, Task
from plant.work.schedule import reschedule

from .jobs import lock_and_check

FIELDS_EDITABLE_WHEN_CLOSED = {"notes", "work_hours"}
# If an order seems to have been finished earlier than this before it was due, the date is a typing mistake.
MAX_TIME_EARLY = timedelta(days=90)


@transaction.atomic
def save_order(
    *, order: Order, version: int | None = None, parts: Mapping[Part, Quantity] | None = None, **changes: Any
) -> Order:
    """Adds or edits an order. If the same order is open already, that one is returned.

    `parts` says how many of each part the order has used in all.
    """
    lock_and_check(order, changes)
    if order.pk:
        _check_can_be_edited(order, changes)
    else:
        duplicate = Order.objects.open().filter(task=None, **changes).first()
        if duplicate:
            return duplicate
    order = save_changes(order, changes, version=version)

    unknown_steps = set(order.ticked) - set(order.steps)
    if unknown_steps and "ticked" in changes:
        problem = _("The checklist has no step “%(step)s”.")
        raise ValidationError({"ticked": problem % {"step": min(unknown_steps)}})
    if unknown_steps:
        # A step that was ticked has been taken off the checklist.
        still_ticked = [step for step in order.steps if step in order.ticked]
        order = save_changes(order, {"ticked": still_ticked}, version=None)

    if parts:
        use_parts(order=order, quantities=parts)
    return order


def _check_can_be_edited(order: Order, changes: Mapping[str, Any]) -> None:
    needs_open_order = not changes.keys() <= FIELDS_EDITABLE_WHEN_CLOSED
    # Someone may have closed the order since it was read, so this asks the database.
    if needs_open_order and Order.objects.filter(pk=order.pk).exclude(closed=None).exists():
        raise ValidationError(_("This order is closed already."))
    if order.task_id and changes.get("due", order.due) != order.due:
        raise ValidationError({"due": _("The date of this order follows its task. Change the task instead.")})


def expected_parts(order: Order) -> dict[Part, Quantity]:
    """The parts that the order's form offers: for a renewal, those that fit its asset.

    They are offered only until the ledger has a line for the order.
    """
    if not order.renews or has_movements(order):
        return {}
    fits = Fit.objects.filter(asset=order.asset_id).select_related("part")
    return {fit.part: fit.quantity for fit in fits}


@transaction.atomic
def save_progress(
    *, order: Order, parts: Mapping[Part, Quantity], expected: Collection[Part], **changes: Any
) -> Order:
    """Saves an order that is being worked on, and leaves it open.

    `expected` are the parts that its form offered. If the engineer set them all to zero, they are not offered again.
    """
    order = save_order(order=order, parts=parts, **changes)
    note_unused(order=order, parts=[part for part in expected if parts.get(part) == 0])
    return order


@transaction.atomic
def raise_corrective(*, event: Event) -> Order:
    """Raises the order that repairs a breakdown. If it has one that is open or done, that one is returned."""
    site = lock_site(event.site_id)
    if event.kind != Kind.BREAKDOWN or event.withdrawn:
        raise ValidationError(_("Only a breakdown can raise a corrective order."))
    existing = event.orders.filter(state__in=[State.OPEN, State.DONE]).first()
    if existing:
        return existing
    title = _("Repair: %(what)s") % {"what": _what_failed(event)}
    return Order.objects.create(
        site=site, asset=event.asset, event=event, is_corrective=True, title=title[:250], due=site.today
    )


def _what_failed(event: Event) -> str:
    if event.failure_mode:
        return str(event.failure_mode)
    description = " ".join(event.description.split())
    if description:
        return description[:120]
    return event.asset.name


@transaction.atomic
def complete_order(
    *, order: Order, finished: datetime | None = None, stop_hours: float | None = None, **changes: Any
) -> Order:
    """Closes the order as done. `changes` are saved first, as in `save_order`. A second call changes nothing.

    A corrective order ends its breakdown. Any other order logs a renewal or a planned stop that ends at `finished`
    and lasts `stop_hours`, which is None if the length is not known.
    """
    lock_site(order.site_id)
    order.refresh_from_db()
    if order.state == State.DONE:
        return order
    if not order.is_open:
        raise ValidationError(_("This order has been closed in the meantime, so it cannot be completed."))
    finished = _checked_finish(order, finished)
    order = save_order(order=order, **changes)
    with errors_on("finished"):
        event = _record_in_log(order, finished, stop_hours)
    link_movements(order=order, event=event)
    return _close(order, State.DONE, finished, event=event)


def _checked_finish(order: Order, finished: datetime | None) -> datetime:
    """The moment at which the order was finished, in UTC. None means now."""
    now = timezone.now().replace(microsecond=0)
    finished = (finished or now).astimezone(UTC)
    if finished > now + CLOCK_TOLERANCE:
        raise ValidationError({"finished": _("That is in the future.")})
    if finished.date() < min(order.due, order.site.today) - MAX_TIME_EARLY:
        raise ValidationError({"finished": _("That is months before the order was due. Check the date.")})
    return finished


def _record_in_log(order: Order, finished: datetime, hours: float | None) -> Event | None:
    if order.is_corrective:
        return _end_breakdown(order, finished)
    length = timedelta(seconds=round((hours or 0) * HOUR))
    return log_event(
        asset=order.asset,
        kind=Kind.RENEWAL if order.renews else Kind.PLANNED,
        start=finished - length,
        end=None if hours is None else finished,
        description=str(order),
        action=order.notes,
        records_kept=False,
    )


def _end_breakdown(order: Order, finished: datetime) -> Event | None:
    """Also copies the order's notes to the breakdown, if that does not say yet what was done."""
    event = order.event
    if event is None or event.withdrawn:
        return event
    action = event.action or order.notes
    if not event.still_down:
        return correct_event(event=event, records_kept=False, action=action)
    end = _end_of_breakdown(event, finished)
    return correct_event(event=event, records_kept=False, action=action, still_down=False, end=end)


def _end_of_breakdown(event: Event, finished: datetime) -> datetime | None:
    if event.date_only:
        # The time at which it began is not known, so neither is its length.
        return None
    # A typed time has no seconds, so it can be just before a start that was logged in the same minute.
    if finished < event.start < finished + timedelta(minutes=1):
        return event.start
    return finished


@transaction.atomic
def cancel_order(*, order: Order, reason: str) -> Order:
    """Closes the order as not done. Its parts go back into stock, unless they belong to a breakdown."""
    lock_site(order.site_id)
    order.refresh_from_db()
    if order.state == State.CANCELLED:
        return order
    if not order.is_open:
        raise ValidationError(_("This order is closed already."))
    if order.event is None:
        none_used = dict.fromkeys(parts_used(order=order), 0)
        use_parts(order=order, quantities=none_used)
    notes = "\n".join(text for text in (order.notes, reason) if text)
    return _close(order, State.CANCELLED, timezone.now(), notes=notes)


def _close(order: Order, state: State, at: datetime, **changes: Any) -> Order:
    """Also stores the dates that the order's task missed, and lets the task raise its next order."""
    closed_on = at.astimezone(order.site.zone).date()
    missed = missed_by(order, closed_on)
    order = save_changes(order, {"state": state, "closed": at, "missed": missed, **changes}, version=None)
    if order.task_id:
        reschedule(Task.objects.filter(pk=order.task_id))
    return order
