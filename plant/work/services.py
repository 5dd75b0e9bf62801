"""Every write that a person makes to tasks and orders."""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from plant.accounts.models import Role, User
from plant.assets.models import Asset
from plant.assets.signals import lock_site
from plant.downtime.models import Event, Kind
from plant.downtime.services.events import correct_event, log_event
from plant.history.tracking import saved
from plant.stores.models import Movement, Part
from plant.stores.quantities import Quantity
from plant.stores.services import parts_used, use_parts
from plant.timekeeping.local_time import CLOCK_SLACK

from .due import missed_by
from .models import Job, Order, State, Task
from .origins import Recommendation
from .schedule import reschedule

TIMING = ("every", "unit", "first_due", "stopped")
HANDED_ON = ("title", "renews", "checklist", "assignee")
LONG_BEFORE = timedelta(days=90)
YEARS = range(1990, 2200)


def workers_at(site_id: int) -> QuerySet[User]:
    """Those who can be given an order there."""
    sees_it = Q(all_sites=True) | Q(sites=site_id)
    return (
        User.objects.filter(sees_it, is_active=True, role__in=[Role.ENGINEER, Role.ADMIN])
        .distinct()
        .order_by("name", "username")
    )


def _check_job(job: Job, changes: Mapping[str, Any]) -> None:
    asset: Asset = changes.get("asset") or job.asset
    if job.pk and asset != job.asset:
        raise ValidationError({"asset": _("The asset cannot be changed. Make a new one instead.")})
    if not job.pk and asset.retired:
        raise ValidationError({"asset": _("That asset is retired.")})
    job.site = lock_site(asset.site_id)
    assignee = changes.get("assignee")
    if assignee and assignee != job.assignee and assignee not in workers_at(asset.site_id):
        raise ValidationError({"assignee": _("Choose an engineer or admin who can see this site.")})
    for name in ("due", "first_due"):
        if changes.get(name) and changes[name].year not in YEARS:
            raise ValidationError({name: _("Check the year.")})


@transaction.atomic
def save_task(*, task: Task, version: int | None = None, **changes: Any) -> Task:
    _check_job(task, changes)
    before = Task.objects.filter(pk=task.pk).first() if task.pk else None
    if not before:
        same = {name: value for name, value in changes.items() if value is not None}
        if (
            twin := Task.objects.in_force()
            .filter(**same, origin=task.origin, origin_id=task.origin_id)
            .first()
        ):
            return twin
    task = saved(task, changes, version=version)
    task.interval.check()
    if task.by_age and not task.asset.is_equipment:
        raise ValidationError({"unit": _("Only a machine or component has operating hours.")})
    derived: dict[str, Any] = {
        "first_due": None if task.by_age else task.first_due or task.interval.nth_day(task.site.today, 1)
    }
    if before and any(getattr(before, name) != derived.get(name, getattr(task, name)) for name in TIMING):
        derived["resumed"] = timezone.now()
        derived["resumed_after"] = task.orders.exclude(closed=None).aggregate(pk=Max("pk", default=0))["pk"]
        for order in Order.objects.open().filter(task=task):
            order.task = before
            Order.objects.filter(pk=order.pk).update(
                missed=missed_by(order, task.site.today - timedelta(days=1))
            )
    Task.objects.filter(pk=task.pk).update(**derived)
    for order in task.orders.open() if before else ():
        kept_in_step = [name for name in HANDED_ON if getattr(order, name) == getattr(before, name)]
        saved(order, {name: getattr(task, name) for name in kept_in_step}, version=None)
    reschedule(Task.objects.filter(pk=task.pk))
    return Task.objects.get(pk=task.pk)


@transaction.atomic
def answer_recommendation(*, task: Task, recommendation: Recommendation, follow: bool) -> Task:
    """Follows what the task's origin says now, or notes that someone has seen it and keeps the task as it is."""
    changes: dict[str, Any] = {"advised": recommendation.stored}
    if follow:
        changes |= (
            {**recommendation.interval._asdict(), **recommendation.job}
            if recommendation.interval
            else {"stopped": True}
        )
    return save_task(task=task, **changes)


@transaction.atomic
def raise_now(*, task: Task) -> Order:
    """The task's next order, ahead of its time."""
    lock_site(task.site_id)
    reschedule(Task.objects.filter(pk=task.pk), at_once=True)
    if order := Order.objects.open().filter(task=task).first():
        return order
    raise ValidationError(
        _("It has no next date: the task is stopped, or its asset is retired or hardly runs.")
    )


@transaction.atomic
def save_order(
    *, order: Order, version: int | None = None, parts: Mapping[Part, Quantity] | None = None, **changes: Any
) -> Order:
    _check_job(order, changes)
    if not order.pk and (twin := Order.objects.open().filter(task=None, **changes).first()):
        return twin
    if (
        order.pk
        and changes.keys() - {"notes", "work_hours"}
        and Order.objects.filter(pk=order.pk).exclude(closed=None)
    ):
        raise ValidationError(_("This order is closed already."))
    if order.task_id and changes.get("due", order.due) != order.due:
        raise ValidationError({"due": _("Its date follows its task.")})
    order = saved(order, changes, version=version)
    if unknown := set(order.ticked) - set(order.steps):
        if "ticked" in changes:
            raise ValidationError(
                {"ticked": _("The checklist has no step “%(step)s”.") % {"step": min(unknown)}}
            )
        order = saved(order, {"ticked": [step for step in order.steps if step in order.ticked]}, version=None)
    if parts:
        use_parts(order=order, quantities=parts)
    return order


@transaction.atomic
def raise_corrective(*, event: Event) -> Order:
    site = lock_site(event.site_id)
    if event.kind != Kind.BREAKDOWN or event.withdrawn:
        raise ValidationError(_("Only a breakdown can raise a corrective order."))
    if stored := event.orders.filter(state__in=[State.OPEN, State.DONE]).first():
        return stored
    what = str(event.failure_mode or "") or " ".join(event.description.split())[:120] or event.asset.name
    title = _("Repair: %(what)s") % {"what": what}
    return Order.objects.create(
        site=site, asset=event.asset, event=event, is_corrective=True, title=title[:250], due=site.today
    )


@transaction.atomic
def complete_order(
    *, order: Order, finished: datetime | None = None, stop_hours: float | None = None, **changes: Any
) -> Order:
    """Logs its stop, or ends the breakdown that raised it. Completing it again changes nothing."""
    lock_site(order.site_id)
    order.refresh_from_db()
    if order.state == State.DONE:
        return order
    if not order.is_open:
        raise ValidationError(_("This order has been closed in the meantime, so it cannot be completed."))
    now = timezone.now().replace(microsecond=0)
    finished = (finished or now).astimezone(UTC)
    if finished > now + CLOCK_SLACK:
        raise ValidationError({"finished": _("That is in the future.")})
    if finished.date() < min(order.due, order.site.today) - LONG_BEFORE:
        raise ValidationError({"finished": _("That is months before it was due. Check the date.")})
    order = save_order(order=order, **changes)
    try:
        event = (
            _ended_breakdown(order, finished)
            if order.is_corrective
            else _logged_stop(order, finished, stop_hours)
        )
    except ValidationError as error:
        raise ValidationError({"finished": error.messages}) from None
    Movement.objects.filter(order=order, event=None).update(event=event)
    return _close(order, State.DONE, finished, event=event)


def _logged_stop(order: Order, finished: datetime, hours: float | None) -> Event:
    return log_event(
        asset=order.asset,
        kind=Kind.RENEWAL if order.renews else Kind.PLANNED,
        start=finished - timedelta(seconds=round((hours or 0) * 3600)),
        end=None if hours is None else finished,
        description=str(order),
        action=order.notes,
        records_kept=False,
    )


def _ended_breakdown(order: Order, finished: datetime) -> Event | None:
    event = order.event
    if event is None or event.withdrawn:
        return event
    changes: dict[str, Any] = {"action": event.action or order.notes}
    if event.still_down:
        # With only a date, the length cannot be told from the end.
        end = max(finished, event.start) if event.start - finished < timedelta(minutes=1) else finished
        changes |= {"still_down": False, "end": None if event.date_only else end}
    return correct_event(event=event, records_kept=False, **changes)


@transaction.atomic
def cancel_order(*, order: Order, reason: str) -> Order:
    """Its parts go back into stock, unless they belong to a breakdown."""
    lock_site(order.site_id)
    order.refresh_from_db()
    if order.state == State.CANCELLED:
        return order
    if not order.is_open:
        raise ValidationError(_("This order is closed already."))
    if order.event is None:
        use_parts(order=order, quantities=dict.fromkeys(parts_used(order=order), 0))
    return _close(
        order, State.CANCELLED, timezone.now(), notes="\n".join(filter(None, [order.notes, reason]))
    )


def _close(order: Order, state: State, at: datetime, **changes: Any) -> Order:
    missed = missed_by(order, at.astimezone(order.site.zone).date())
    order = saved(order, {"state": state, "closed": at, "missed": missed, **changes}, version=None)
    reschedule(Task.objects.filter(pk=order.task_id or 0))
    return order
