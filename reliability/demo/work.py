"""Invented tasks, orders and stock for the invented site."""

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

# By component: the part, its price, its lead time in days, and the stock.
PARTS = {
    "Suction cups": ("Suction cup set", 42, 10, 2),
    "Drive belt": ("Timing belt 8M", 130, 14, 3),
    "Photo eye": ("Photo eye M18", 75, 7, 6),
    "Head bearing": ("Plummer block 50 mm", 180, 21, 1),
    "Cutter blade": ("Label cutter blade", 28, 30, 14),
    "Mechanical seal": ("Cartridge seal 35 mm", 310, 28, 5),
    "Lift chain": ("Lift chain 16B", 420, 35, 0),
}
# Each with its rhythm in weeks, and how many days late each of its orders was done.
ROUNDS = (
    (
        "BC-102",
        "Grease the bearings",
        "Wipe the nipples\nTwo strokes each\nListen for noise",
        2,
        (0, 0, 3, 0, 1),
    ),
    (
        "AC-106",
        "Drain the receiver",
        "Open the drain until air comes\nCheck the safety valve",
        1,
        (0, 0, 0, 2, 0, 0, 0, 0),
    ),
    ("PL-105", "Inspect the lift chain", "Measure the stretch\nOil the chain", 4, (1, 0)),
)


def load_work(site: Site, engineer: User) -> None:
    for component, (name, price, lead_time, stock) in PARTS.items():
        part = save_part(
            part=Part(site=site),
            name=name,
            unit_price=Decimal(price),
            order_cost=Decimal(25),
            lead_time_days=lead_time,
        )
        move_stock(part=part, kind=Move.COUNT, quantity=stock, note="Opening stock")
        for asset in site.assets.filter(name=component):
            set_fit(part=part, asset=asset, quantity=1)
    grease = save_part(
        part=Part(site=site),
        name="Bearing grease EP2",
        unit="kg",
        unit_price=Decimal("11.50"),
        order_cost=Decimal(25),
        lead_time_days=7,
        yearly_use=18,
    )
    move_stock(part=grease, kind=Move.COUNT, quantity=Decimal("3.4"), note="Opening stock")

    for tag, title, checklist, weeks, delays in ROUNDS:
        first = site.today - timedelta(weeks=weeks * len(delays), days=weeks - 1)
        began = start_of_day(first, site.zone)
        task = services.save_task(
            task=Task(created=began, resumed=began),
            asset=site.assets.get(tag=tag),
            title=title,
            checklist=checklist,
            every=weeks,
            unit="weeks",
            first_due=first,
            assignee=engineer,
        )
        for delay in delays:
            order = Order.objects.open().get(task=task)
            finished = min(
                start_of_day(order.due, site.zone) + timedelta(days=delay, hours=10), timezone.now()
            )
            services.complete_order(
                order=order, finished=finished, stop_hours=0, work_hours=0.5, ticked=order.steps
            )

    for asset in site.assets.filter(
        name__in=["Cutter blade", "Lift chain"], analysis__interval__isnull=False
    ):
        checklist = "Isolate and lock out\nFit the new part\nTest run"
        services.save_task(task=adopt_advice(asset=asset), assignee=engineer, checklist=checklist)
    for entry in Entry.objects.filter(site=site, mode__name__in=["Cup torn", "Vacuum lost"]):
        adopt_decision(entry=entry)
    for event in Event.objects.filter(site=site, still_down=True):
        services.raise_corrective(event=event)
