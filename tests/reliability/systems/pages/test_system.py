from math import exp

import pytest

from plant.assets.services.tree import add_asset
from tests.forms import submit
from tests.records import log, text_of


def reliability_at_1000(client, asset):
    return client.get(f"/systems/{asset.pk}/", {"at": 1000}).context["figures"].reliability


def test_the_diagram_follows_the_tree_and_an_admin_edits_its_redundancy(admin, line):
    mill, pump = exp(-((1000 / 5000) ** 2)), exp(-((1000 / 2000) ** 2))
    assert reliability_at_1000(admin, line) == pytest.approx(mill * (1 - (1 - pump) ** 2))

    admin.post(f"/systems/{line.pumps.pk}/needs/", {"needs": ""})

    assert reliability_at_1000(admin, line) == pytest.approx(mill * pump**2)


def test_it_follows_each_breakdown_and_lists_what_has_never_failed(engineer, line):
    fan = add_asset(parent=line, level="machine", name="Fan")
    before = reliability_at_1000(engineer, line)
    assert "count as never failing: Fan." in text_of(engineer.get(f"/systems/{line.pk}/"))

    log(fan, "2024-03-01 10:00", 1)

    assert reliability_at_1000(engineer, line) < before
    assert "at their logged rate: Fan." in text_of(engineer.get(f"/systems/{line.pk}/"))


def test_a_machines_breakdowns_that_name_no_component_are_a_block_too(engineer, pump, seal):
    log(pump, "2024-03-01 10:00", 1)

    context = engineer.get(f"/systems/{pump.pk}/").context

    assert [row.node.label for row in context["figures"].rows] == [
        "Pump (P-1)",
        "Seal",
        "Pump, no component named",
    ]


def test_bare_dates_that_pass_for_wear_out_are_pointed_out_in_the_system_and_its_plan(engineer, line):
    fan = add_asset(parent=line, level="machine", name="Fan")
    for day in (1, 2, 4, 5, 8, 9, 11, 14, 15, 17):
        log(fan, f"2024-02-{day:02}")

    caution = "The breakdowns of 1 block seem to be recorded in batches, or have no time of day"
    assert caution in text_of(engineer.get(f"/systems/{line.pk}/"))
    assert caution in text_of(submit(engineer, f"/systems/{line.pk}/plans/new/", "Work it out"))


def test_a_vanishing_reliability_is_shown_as_zero(engineer, line):
    # After 115,000 hours the mill's reliability is exp(-23²), which is about 1e-230.
    system = engineer.get(f"/systems/{line.pk}/", {"times": "115000"})
    plan = submit(engineer, f"/systems/{line.pk}/plans/new/", "Work it out", mission=115_000)

    assert "Mill 0.000 0.000" in text_of(system)
    assert "Mill 0.500 0.0000" in text_of(plan)
