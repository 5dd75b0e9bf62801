import io
from math import exp

import pytest
from django.db import transaction
from python_calamine import CalamineWorkbook

from plant.assets.services.tree import add_asset
from reliability.analysis.services import save_settings
from reliability.systems.feasibility import pair_key
from reliability.systems.models import Plan
from tests.forms import submit
from tests.lines import small_line
from tests.records import errors_of, log, text_of

PLAN = {
    "name": "Next year",
    "targets": "70, 90%",
    "mission": 8760,
    "horizon": 26280,
    "laws": "fitted",
    "over": "subsystems",
}


@pytest.fixture
def line(site):
    return small_line(site)


def reliability_at_1000(client, asset):
    return client.get(f"/systems/{asset.pk}/", {"at": 1000}).context["reliability"]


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

    assert [node.label for node, *_figures in context["rows"]] == [
        "Pump (P-1)",
        "Seal",
        "Pump, no component named",
    ]


def test_answers_combine_by_geometric_mean_and_outlast_a_renamed_criterion(engineer, signed_in, line):
    address, key = f"/systems/{line.pk}/feasibility/", pair_key(1, line.mill.pk, line.pumps.pk)
    engineer.post(f"{address}criteria/", {"kept_1": "Access"})
    signed_in("manager").post(f"{address}answer/", {"name": "Planning", key: "8.0"})
    engineer.post(f"{address}answer/?another", {"name": "Night shift", key: "0.5"})

    engineer.post(f"{address}criteria/", {"kept_1": "Ease of access"})
    assert engineer.get(address).context["weights_chart"]["data"][0]["x"] == pytest.approx(
        [2 / 3, 1 / 3], rel=1e-5
    )

    engineer.post(f"{address}criteria/", {"kept_1": "Ease of access", "new_0": "Cost"})
    assert "Some pairs have no answer yet" in text_of(engineer.get(address))


def test_a_new_criterion_does_not_inherit_the_answers_about_a_removed_one(engineer, line):
    address = f"/systems/{line.pk}/feasibility/"
    submit(engineer, f"{address}answer/", **{pair_key(0, 1, number): "9.0" for number in (2, 3, 4)})
    submit(engineer, f"{address}criteria/", kept_2="", kept_3="", kept_4="")
    page = submit(engineer, f"{address}criteria/", new_0="Cost")

    assert "The group Incomplete" in text_of(page)


def test_bare_dates_that_pass_for_wear_out_are_pointed_out_in_the_system_and_its_plan(engineer, line):
    fan = add_asset(parent=line, level="machine", name="Fan")
    for day in (1, 2, 4, 5, 8, 9, 11, 14, 15, 17):
        log(fan, f"2024-02-{day:02}")

    caution = "The dates of 1 block seem to be booked in batches or lack the times of day"
    assert caution in text_of(engineer.get(f"/systems/{line.pk}/"))
    assert caution in text_of(submit(engineer, f"/systems/{line.pk}/plans/new/", "Work it out"))


def test_editing_a_plan_keeps_every_digit_of_what_was_not_touched(engineer, line):
    submit(engineer, f"/systems/{line.pk}/plans/new/", "Work it out", mission="8765.8125", horizon=1_234_567)
    submit(engineer, f"/systems/plans/{Plan.objects.get().pk}/edit/", "Work it out", name="Renamed")

    assert Plan.objects.values_list("name", "mission", "horizon").get() == ("Renamed", 8765.8125, 1_234_567)


def test_a_plan_over_each_machine_under_a_parallel_node(engineer, line):
    response = engineer.post(
        f"/systems/{line.pumps.pk}/plans/new/", {**PLAN, "over": "machines"}, follow=True
    )

    # Two like pumps in parallel reach 90% when each fails with the root of 10%.
    assert [unit["allocated"] for unit in response.context["units"]] == pytest.approx([1 - 0.1**0.5] * 2)
    assert "enough members get through their own intervals" in text_of(response)


def test_a_target_that_is_met_or_out_of_reach_gets_a_sentence(engineer, line):
    def page(**typed):
        return text_of(engineer.post(f"/systems/{line.pk}/plans/new/", {**PLAN, **typed}, follow=True))

    assert "90% is met already" in page(mission=100)
    save_settings(asset=line.mill, stated={"family": "weibull", "shape": 0.3, "scale": 50})
    assert "90% is out of reach" in page()
    assert "targets" in errors_of(engineer.post(f"/systems/{line.pk}/plans/new/", {**PLAN, "targets": "100"}))


class TestApproval:
    @pytest.fixture
    def manager(self, signed_in):
        return signed_in("manager")

    @pytest.fixture
    def plan(self, engineer, line):
        engineer.post(f"/systems/{line.pk}/plans/new/", PLAN)
        return Plan.objects.get()

    def approve(self, client, plan, seen=None):
        seen = seen or client.get(plan.get_absolute_url()).context["worked"]["seen"]
        return client.post(f"/systems/plans/{plan.pk}/approve/", {"target": "0.9", "seen": seen}, follow=True)

    def test_only_a_manager_approves_and_only_what_they_saw(self, engineer, manager, line, plan):
        seen = manager.get(plan.get_absolute_url()).context["worked"]["seen"]
        assert self.approve(engineer, plan).status_code == 403

        log(line.mill, "2024-03-01 10:00", 1)

        assert "has changed since you opened this" in text_of(self.approve(manager, plan, seen))
        assert Plan.objects.get().approved_at is None

    def test_it_is_kept_as_approved_and_says_what_has_moved(self, manager, line, plan):
        approved = self.approve(manager, plan).context["units"]
        log(line.mill, "2024-03-01 10:00", 1)
        save_settings(asset=line.mill, stated={"family": "weibull", "shape": 2, "scale": 2500})

        response = manager.get(plan.get_absolute_url())

        assert response.context["units"] == approved
        assert "Its inputs have moved" in text_of(response)
        assert "Breakdowns since: Mill (1)" in text_of(response)
        assert "kept as it is" in errors_of(manager.post(f"/systems/plans/{plan.pk}/edit/", PLAN))["__all__"]
        with pytest.raises(Exception, match="Cannot update"), transaction.atomic():
            Plan.objects.update(mission=1)

    def test_it_exports_to_a_workbook(self, manager, plan):
        units = self.approve(manager, plan).context["units"]

        content = b"".join(manager.get(plan.get_absolute_url(), {"export": "xlsx"}).streaming_content)

        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        assert [row[5] for row in workbook.get_sheet_by_name("intervals").to_python()[-2:]] == pytest.approx(
            [unit["intervals"] for unit in units]
        )
        assert ["approved_by", "the-manager"] in workbook.get_sheet_by_name("about").to_python()
