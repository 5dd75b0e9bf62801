import pytest
from django.core.exceptions import ValidationError

from plant.assets.services.tree import retire_asset
from plant.work.models import Task
from reliability.adoption.services import adopt_advice
from reliability.systems.services import save_plan
from tests.forms import submit
from tests.lines import small_line
from tests.records import text_of
from tests.studies import DISCARD, decided


def test_advice_with_no_interval_makes_no_task(seal):
    with pytest.raises(ValidationError, match="no interval"):
        adopt_advice(asset=seal)


def test_the_button_on_an_approved_plan_leads_to_its_tasks(site, signed_in):
    manager = signed_in("manager")
    plan = save_plan(asset=small_line(site), name="Next year", mission=8760, horizon=8760, targets=[0.9])
    submit(manager, plan.get_absolute_url(), "Approve the 90% plan")
    for _click in range(2):
        page = submit(manager, plan.get_absolute_url(), "Put it on the schedule")

    assert sorted(task.title for task, _moved in page.context["tasks"]) == [
        f"Overhaul {name}" for name in ("A", "B", "Mill")
    ]
    assert text_of(page).count("An approved plan") == Task.objects.count() == 3


def test_the_button_on_a_decision_leads_to_its_task_unless_the_asset_is_retired(engineer, seal):
    address = decided(seal, DISCARD).get_absolute_url()
    submit(engineer, address, "Save the task", every=3, unit="months")

    page = text_of(submit(engineer, address, "Put it on the schedule"))
    assert all(
        words in page for words in ("Every 3 months", "An RCM decision (Seal: Leaks)", "It logs Renewal")
    )

    retire_asset(asset=seal)
    assert "That asset is retired." in text_of(submit(engineer, address, "Put it on the schedule"))
