"""Invented PM tasks, work orders and spare parts for the invented site."""

from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from plant.accounts.models import User
from plant.assets.models import Site
from plant.downtime.models import Event
from plant.stores.models import Move, Part
from plant.stores.services import move_stock, save_part, set_fit
from plant.timekeeping.local_time import start_of_day
from plant.work import services
from plant.work.models import Order, Task
from reliability.adoption.services import adopt_advice, adopt_decision
from reliability.rcm.models import Entry

ORDER_COST = Decimal(25)


@dataclass(frozen=True)
class Spare:
    name: str
    price: int
    lead_time_days: int
    stock: int


@dataclass(frozen=True, kw_only=True)
class Routine:
    """A PM task that has been running for some weeks."""

    machine_tag: str
    title: str
    checklist: str
    every_weeks: int
    # How late each of its past work orders was done.
    days_late: tuple[int, ...]


# By the name of the components that the part fits.
SPARES = {
    "Suction cups": Spare("Suction cup set", price=42, lead_time_days=10, stock=2),
    "Drive belt": Spare("Timing belt 8M", price=130, lead_time_days=14, stock=3),
    "Photo eye": Spare("Photo eye M18", price=75, lead_time_days=7, stock=6),
    "Head bearing": Spare("Plummer block 50 mm", price=180, lead_time_days=21, stock=1),
    "Cutter blade": Spare("Label cutter blade", price=28, lead_time_days=30, stock=14),
    "Mechanical seal": Spare("Cartridge seal 35 mm", price=310, lead_time_days=28, stock=5),
    "Lift chain": Spare("Lift chain 16B", price=420, lead_time_days=35, stock=0),
}
ROUTINES = (
    Routine(
        machine_tag="BC-102",
        title="Grease the bearings",
        checklist="Wipe the nipples\nTwo strokes each\nListen for noise",
        every_weeks=2,
        days_late=(0, 0, 3, 0, 1),
    ),
    Routine(
        machine_tag="AC-106",
        title="Drain the receiver",
        checklist="Open the drain until air comes\nCheck the safety valve",
        every_weeks=1,
        days_late=(0, 0, 0, 2, 0, 0, 0, 0),
    ),
    Routine(
        machine_tag="PL-105",
        title="Inspect the lift chain",
        checklist="Measure the stretch\nOil the chain",
        every_weeks=4,
        days_late=(1, 0),
    ),
)


def load_work(site: Site, engineer: User) -> None:
    """Gives the site a store of spare parts, PM tasks with a past, and an order for each stop that is still open."""
    _add_spares(site)
    _add_grease(site)
    for routine in ROUTINES:
        _add_routine(site, routine, engineer)
    _adopt_recommendations(site, engineer)
    for event in Event.objects.filter(site=site, still_down=True):
        services.raise_corrective(event=event)


def _add_spares(site: Site) -> None:
    for component_name, spare in SPARES.items():
        part = save_part(
            part=Part(site=site),
            name=spare.name,
            unit_price=Decimal(spare.price),
            order_cost=ORDER_COST,
            lead_time_days=spare.lead_time_days,
        )
        move_stock(part=part, kind=Move.COUNT, quantity=spare.stock, note="Opening stock")
        for asset in site.assets.filter(name=component_name):
            set_fit(part=part, asset=asset, quantity=1)


def _add_grease(site: Site) -> None:
    """Adds a part that is weighed and not counted, and whose yearly use is typed in."""
    grease = save_part(
        part=Part(site=site),
        name="Bearing grease EP2",
        unit="kg",
        unit_price=Decimal("11.50"),
        order_cost=ORDER_COST,
        lead_time_days=7,
        yearly_use=18,
    )
    move_stock(part=grease, kind=Move.COUNT, quantity=Decimal("3.4"), note="Opening stock")


def _add_routine(site: Site, routine: Routine, engineer: User) -> None:
    """Adds the task as if that had been done some weeks ago, and completes its past work orders."""
    weeks_done = routine.every_weeks * len(routine.days_late)
    # The extra days keep the routines from all falling due today.
    first_due = site.today - timedelta(weeks=weeks_done, days=routine.every_weeks - 1)
    began = start_of_day(first_due, site.zone)
    task = services.save_task(
        task=Task(created=began, resumed=began),
        asset=site.assets.get(tag=routine.machine_tag),
        title=routine.title,
        checklist=routine.checklist,
        every=routine.every_weeks,
        unit="weeks",
        first_due=first_due,
        assignee=engineer,
    )
    for days_late in routine.days_late:
        order = Order.objects.open().get(task=task)
        finished = start_of_day(order.due, site.zone) + timedelta(days=days_late, hours=10)
        services.complete_order(
            order=order,
            finished=min(finished, timezone.now()),
            stop_hours=0,
            work_hours=0.5,
            ticked=order.steps,
        )


def _adopt_recommendations(site: Site, engineer: User) -> None:
    """Puts some of the advice and some of the RCM decisions on the schedule."""
    advised = site.assets.filter(name__in=["Cutter blade", "Lift chain"], analysis__interval__isnull=False)
    for asset in advised:
        services.save_task(
            task=adopt_advice(asset=asset),
            assignee=engineer,
            checklist="Isolate and lock out\nFit the new part\nTest run",
        )
    for entry in Entry.objects.filter(site=site, mode__name__in=["Cup torn", "Vacuum lost"]):
        adopt_decision(entry=entry)
