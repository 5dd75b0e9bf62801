import pytest

from plant.assets.services.tree import add_asset, retire_asset
from reliability.analysis.services import save_settings
from reliability.systems.plans.changes import changes_since_approval
from reliability.systems.plans.storage import approved_result_of
from reliability.systems.services import approve_plan, save_plan


@pytest.fixture
def changes(admin, line):
    """Approves a plan, and gives a function that says what has changed since."""
    plan = save_plan(asset=line, name="Plan", mission=8760, horizon=8760, targets=[0.9])
    approve_plan(plan=plan, target=0.9, by=admin.user)
    return lambda: changes_since_approval(plan, approved_result_of(plan))


@pytest.mark.parametrize(("scale", "changed"), [(4900, []), (4000, ["Mill"])])
def test_only_an_interval_that_would_change_by_over_five_percent_is_reported(line, changes, scale, changed):
    # The mill's interval follows its scale, which was 5,000 hours.
    save_settings(asset=line.mill, stated={"family": "weibull", "shape": 2, "scale": scale})

    found = changes()

    assert [interval.label for interval in found.intervals] == changed
    assert found.needs_new_plan == bool(changed)


def test_a_machine_that_was_added_calls_for_a_new_plan(line, changes):
    add_asset(parent=line, level="machine", name="Fan")

    found = changes()

    assert (found.added_or_removed, found.intervals, found.needs_new_plan) == (["Fan"], [], True)


def test_a_plan_that_cannot_be_worked_out_any_more_says_why(line, changes):
    retire_asset(asset=line.mill)
    retire_asset(asset=line.pumps)

    found = changes()

    assert "nothing to plan" in found.problem
    assert found.needs_new_plan
