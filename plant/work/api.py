"""The API's routes for PM tasks and work orders."""

from collections.abc import Mapping
from datetime import date
from typing import Any, Literal, TypeVar

from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema, Status

from plant.accounts.access import SignedIn
from plant.accounts.models import User
from plant.api.auth import engineers
from plant.api.errors import ERROR_RESPONSES, Refusal
from plant.api.types import Id, Input, Number, Paging, Text, When, instant_of, local
from plant.assets.api import assets_of
from plant.assets.models import Asset
from plant.downtime.models import LONGEST_STOP_HOURS, Event
from plant.stores.api import PartUse, PartUseOut, quantities_in, uses_of
from plant.stores.services import parts_used

from . import services
from .checklists import checklist_of
from .models import Job, Order, OrderQuerySet, Task, TaskQuerySet

router = Router(tags=["Work"])
StateName = Literal["open", "done", "cancelled", "lapsed"]


class JobOut(Schema):
    id: int
    site: str
    asset: int
    tag: str
    title: str
    renews: bool
    checklist: list[str]
    assignee: str | None
    due: date | None
    version: int

    @staticmethod
    def resolve_site(job: Job) -> str:
        return job.site.asset.tag

    @staticmethod
    def resolve_asset(job: Job) -> int:
        return job.asset_id

    @staticmethod
    def resolve_tag(job: Job) -> str:
        return job.asset.tag

    @staticmethod
    def resolve_checklist(job: Job) -> list[str]:
        return job.steps

    @staticmethod
    def resolve_assignee(job: Job) -> str | None:
        return job.assignee.username if job.assignee else None


class TaskOut(JobOut):
    every: float
    unit: Literal["hours", "days", "weeks", "months"]
    origin: Literal["hand", "advice", "plan", "rcm"]
    stopped: bool


class OrderOut(JobOut):
    state: StateName
    task: int | None
    event: int | None
    corrective: bool
    closed: str | None
    ticked: list[str]
    notes: str
    work_hours: float | None
    parts: list[PartUse]

    @staticmethod
    def resolve_task(order: Order) -> int | None:
        return order.task_id

    @staticmethod
    def resolve_event(order: Order) -> int | None:
        return order.event_id

    @staticmethod
    def resolve_corrective(order: Order) -> bool:
        return order.is_corrective

    @staticmethod
    def resolve_closed(order: Order) -> str | None:
        return local(order.closed, order.site.zone)

    @staticmethod
    def resolve_parts(order: Order) -> list[PartUseOut]:
        return uses_of(parts_used(order=order))


class Tasks(Schema):
    items: list[TaskOut]
    count: int


class Orders(Schema):
    items: list[OrderOut]
    count: int


class JobFilter(Paging):
    asset: Id | None = Field(None, description="Only the jobs on this asset, or on anything under it")


class OrderFilter(JobFilter):
    state: StateName | None = None
    overdue: bool = False
    assignee: Text = Field("", description="A username")


class Progress(Input):
    ticked: list[Text] = Field([], max_length=500, description="The steps that are done, by their text")
    notes: Text = ""
    work_hours: Number | None = None
    parts: list[PartUse] = Field([], max_length=200)
    version: Id | None = None


class OrderDetails(Input):
    title: Text = ""
    renews: bool = False
    due: When = None
    checklist: list[Text] = Field([], max_length=500)
    assignee: Text | None = Field(None, description="A username")


class OrderChanges(Progress, OrderDetails):
    pass


class OrderIn(OrderDetails):
    asset: Id
    title: Text


class Completion(Progress):
    finished: When | None = None
    stop_hours: Number | None = Field(None, ge=0, le=LONGEST_STOP_HOURS, description="Null if unknown")


class Cancelling(Input):
    reason: Text = Field(min_length=1, max_length=500)


JobQuery = TypeVar("JobQuery", TaskQuerySet, OrderQuerySet)


def _orders(request: SignedIn) -> OrderQuerySet:
    return Order.objects.visible_to(request.user).for_listing()


def _on_wanted_asset(request: SignedIn, jobs: JobQuery, wanted: JobFilter) -> JobQuery:
    if wanted.asset is None:
        return jobs
    asset = get_object_or_404(assets_of(request), pk=wanted.asset)
    return jobs.filter(asset__in=Asset.objects.within(asset))


def _changes_in(request: SignedIn, body: Input) -> Mapping[str, Any]:
    """The fields that were sent, in the form that the services take."""
    changes = {name: getattr(body, name) for name in body.model_fields_set}
    if "parts" in changes:
        changes["parts"] = quantities_in(request, changes["parts"])
    if "checklist" in changes:
        changes["checklist"] = checklist_of(changes["checklist"])
    # A datetime is a kind of date, so isinstance cannot tell them apart.
    if "due" in changes and type(changes["due"]) is not date:
        raise ValidationError({"due": "Give a date with no time."})
    if changes.get("assignee") is not None:
        changes["assignee"] = _user_named(changes["assignee"])
    return changes


def _user_named(username: str) -> User:
    """An unknown name gives an unsaved user. The service refuses that just as it refuses a user of another site."""
    user = User.objects.filter(username__iexact=username).first()
    return User() if user is None else user


@router.get("/tasks", response={200: Tasks, **ERROR_RESPONSES})
def list_tasks(request: SignedIn, wanted: Query[JobFilter]) -> Any:
    tasks = Task.objects.visible_to(request.user).select_related("site__root", "asset", "assignee")
    tasks = _on_wanted_asset(request, tasks, wanted)
    return wanted.page(tasks.order_by("pk"))


@router.get("/orders", response={200: Orders, **ERROR_RESPONSES})
def list_orders(request: SignedIn, wanted: Query[OrderFilter]) -> Any:
    """The orders, with the earliest due date first."""
    orders = _orders(request)
    if wanted.overdue:
        orders = orders.overdue()
    orders = _on_wanted_asset(request, orders, wanted)
    if wanted.assignee:
        orders = orders.filter(assignee__username__iexact=wanted.assignee)
    if wanted.state:
        orders = orders.filter(state=wanted.state)
    return wanted.page(orders)


@router.get("/orders/{id}", response={200: OrderOut, **ERROR_RESPONSES})
def get_order(request: SignedIn, id: int) -> Any:
    return get_object_or_404(_orders(request), pk=id)


@router.post("/orders", response={201: OrderOut, **ERROR_RESPONSES}, auth=engineers)
def add_order(request: SignedIn, body: OrderIn) -> Any:
    """The order is due today, unless a day is given. While the same order is open, a repeat adds nothing."""
    asset = get_object_or_404(assets_of(request), pk=body.asset)
    changes = dict(_changes_in(request, body))
    changes["asset"] = asset
    changes.setdefault("due", asset.site.today)
    order = services.save_order(order=Order(), **changes)
    return Status(201, order)


@router.post("/events/{id}/order", response={201: OrderOut, **ERROR_RESPONSES}, auth=engineers)
def raise_corrective(request: SignedIn, id: int) -> Any:
    """Gives the breakdown's corrective order, and raises one if it has none."""
    event = get_object_or_404(Event.objects.visible_to(request.user), pk=id)
    order = services.raise_corrective(event=event)
    return Status(201, order)


@router.patch("/orders/{id}", response={200: OrderOut, 409: Refusal, **ERROR_RESPONSES}, auth=engineers)
def change_order(request: SignedIn, id: int, body: OrderChanges) -> Any:
    order = get_object_or_404(_orders(request), pk=id)
    return services.save_order(order=order, **_changes_in(request, body))


@router.post(
    "/orders/{id}/complete", response={200: OrderOut, 409: Refusal, **ERROR_RESPONSES}, auth=engineers
)
def complete_order(request: SignedIn, id: int, body: Completion) -> Any:
    """Logs the renewal or planned stop, or ends the breakdown, and issues the parts. A repeat changes nothing."""
    order = get_object_or_404(_orders(request), pk=id)
    changes = dict(_changes_in(request, body))
    if body.finished:
        changes["finished"] = instant_of(body.finished, order.site.zone, "finished")
    return services.complete_order(order=order, **changes)


@router.post("/orders/{id}/cancel", response={200: OrderOut, **ERROR_RESPONSES}, auth=engineers)
def cancel_order(request: SignedIn, id: int, body: Cancelling) -> Any:
    order = get_object_or_404(_orders(request), pk=id)
    return services.cancel_order(order=order, reason=body.reason)
