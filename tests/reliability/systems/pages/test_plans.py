import io

import pytest
from django.db import transaction
from python_calamine import CalamineWorkbook

from reliability.analysis.services import save_settings
from reliability.systems.models import Plan
from tests.forms import submit
from tests.records import errors_of, log, text_of

PLAN = {
    "name": "Next year",
    "targets": "70, 90%",
    "mission": 8760,
    "horizon": 26280,
    "laws": "fitted",
    "over": "subsystems",
}


def test_editing_a_plan_keeps_every_digit_of_what_was_not_touched(engineer, line):
    submit(engineer, f"/systems/{line.pk}/plans/new/", "Work it out", mission="8765.8125", horizon=1_234_567)
    submit(engineer, f"/systems/plans/{Plan.objects.get().pk}/edit/", "Work it out", name="Renamed")

    assert Plan.objects.values_list("name", "mission", "horizon").get() == ("Renamed", 8765.8125, 1_234_567)


def test_a_plan_over_each_machine_under_a_parallel_node(engineer, line):
    response = engineer.post(
        f"/systems/{line.pumps.pk}/plans/new/", {**PLAN, "over": "machines"}, follow=True
    )

    # Two like pumps in parallel reach 90% when each fails with the root of 10%.
    assert [unit.allocated for unit in response.context["unit_rows"]] == pytest.approx([1 - 0.1**0.5] * 2)
    assert "enough members run from one PM to their next" in text_of(response)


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
        seen = seen or client.get(plan.get_absolute_url()).context["result"].fingerprint
        return client.post(f"/systems/plans/{plan.pk}/approve/", {"target": "0.9", "seen": seen}, follow=True)

    def test_only_a_manager_approves_and_only_what_they_saw(self, engineer, manager, line, plan):
        seen = manager.get(plan.get_absolute_url()).context["result"].fingerprint
        assert self.approve(engineer, plan).status_code == 403

        log(line.mill, "2024-03-01 10:00", 1)

        assert "has changed since you opened this" in text_of(self.approve(manager, plan, seen))
        assert Plan.objects.get().approved_at is None

    def test_it_is_kept_as_approved_and_says_what_has_moved(self, manager, line, plan):
        approved = self.approve(manager, plan).context["unit_rows"]
        log(line.mill, "2024-03-01 10:00", 1)
        save_settings(asset=line.mill, stated={"family": "weibull", "shape": 2, "scale": 2500})

        response = manager.get(plan.get_absolute_url())

        assert response.context["unit_rows"] == approved
        assert "The records have changed since this plan was approved" in text_of(response)
        assert "Breakdowns since the approval: Mill (1)" in text_of(response)
        assert "kept as it is" in errors_of(manager.post(f"/systems/plans/{plan.pk}/edit/", PLAN))["__all__"]
        with pytest.raises(Exception, match="Cannot update"), transaction.atomic():
            Plan.objects.update(mission=1)

    def test_it_exports_to_a_workbook(self, manager, plan):
        units = self.approve(manager, plan).context["unit_rows"]

        content = b"".join(manager.get(plan.get_absolute_url(), {"export": "xlsx"}).streaming_content)

        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        assert [row[5] for row in workbook.get_sheet_by_name("intervals").to_python()[-2:]] == pytest.approx(
            [unit.interval for unit in units]
        )
        assert ["approved_by", "the-manager"] in workbook.get_sheet_by_name("about").to_python()
