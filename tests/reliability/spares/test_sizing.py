import math
from decimal import Decimal

import pytest
from scipy import integrate, stats

from plant.stores.models import Part
from plant.stores.services import move_stock, save_part, set_fit
from plant.work.models import Task
from plant.work.services import save_task
from reliability.methods import reorder_point
from reliability.methods.spares import abc_classes
from reliability.spares.sizing import size_parts
from tests.forms import submit
from tests.records import text_of

LAW = stats.weibull_min(3, scale=2000)


def test_with_no_failure_and_no_task_there_is_no_demand_to_act_on(site, kit):
    move_stock(part=kit, kind="count", quantity=0)
    [sized] = size_parts(site)
    assert (sized.demand, sized.reorder_point, sized.to_order, sized.budget) == (None, None, 0, None)


def test_demand_follows_the_life_and_then_the_task_in_force(site, seal, kit, worn):
    assert size_parts(site)[0].demand == pytest.approx(2 * 8766 / LAW.mean())

    task = save_task(task=Task(), asset=seal, title="Renew", renews=True, every=800, unit="hours")
    demand = 2 * 8766 / integrate.quad(LAW.sf, 0, 800)[0]
    [sized] = size_parts(site)
    assert (sized.demand, sized.budget) == pytest.approx((demand, 100 * demand))
    assert sized.order_quantity == math.ceil(math.sqrt(2 * demand * 50 / (0.2 * 100)))
    assert sized.reorder_point == stats.poisson.ppf(0.95, demand * 60 / 365.25)

    # By the clock, each month has its job and its failures. Two failures in a month are too rare to matter.
    save_task(task=task, every=1, unit="months")
    assert size_parts(site)[0].demand == pytest.approx(2 * 12 * (1 + LAW.cdf(730.5)), rel=1e-3)


def test_it_is_ordered_at_the_reorder_point_and_not_again_while_on_order(site, kit, worn):
    point = size_parts(site)[0].reorder_point
    move_stock(part=kit, kind="count", quantity=point + 1)
    assert size_parts(site)[0].to_order == 0

    move_stock(part=kit, kind="issue", quantity=1)
    [sized] = size_parts(site)
    assert sized.to_order == sized.order_quantity
    save_part(part=kit, on_order=sized.to_order)
    assert size_parts(site)[0].to_order == 0


@pytest.mark.parametrize(("unit", "expected"), [("kg", Decimal("3.2")), ("EA", 4), ("", 4)])
def test_what_is_weighed_is_ordered_in_fractions_and_pieces_whole(site, unit, expected):
    # sqrt(2 × 10 × 10 / (0.2 × 100)) is 3.16.
    prices = {"unit_price": Decimal(100), "order_cost": Decimal(10)}
    part = save_part(
        part=Part(site=site), name="Paste", unit=unit, yearly_use=10, lead_time_days=30, **prices
    )
    move_stock(part=part, kind="count", quantity=Decimal("1.5"))

    assert size_parts(site)[0].to_order == expected


def test_oil_is_kept_in_whole_changes(engineer, site, seal, worn):
    oil = save_part(part=Part(site=site), name="Oil", unit="L", lead_time_days=60)
    set_fit(part=oil, asset=seal, quantity=Decimal("20.5"))
    changes = int(stats.poisson.ppf(0.95, 8766 / LAW.mean() * 60 / 365.25))
    move_stock(part=oil, kind="count", quantity=changes * Decimal("20.5") + 15)

    [sized] = size_parts(site)
    assert (sized.reorder_point, sized.to_order) == (changes * Decimal("20.5"), Decimal("20.5"))
    assert "A remainder of 15 L" in text_of(engineer.get("/parts/"))
    submit(engineer, "/parts/", "Mark as ordered")
    assert (Part.objects.get().on_order, size_parts(site)[0].to_order) == (Decimal("20.5"), 0)


@pytest.mark.parametrize("mean", [0.01, 0.7, 12.3, 4e5])
@pytest.mark.parametrize("level", [0.01, 0.5, 0.95, 0.99999])
def test_the_reorder_point_is_the_poisson_quantile(mean, level):
    assert reorder_point(mean, level) == stats.poisson.ppf(level, mean)


def test_abc_classes():
    assert abc_classes([5, 50, 0, 30, 15]) == ["C", "A", "C", "A", "B"]
    assert abc_classes([99, 1]) == ["A", "C"]
