import json
import zipfile

import pytest

from plant.assets.services.tree import add_asset
from reliability.methods import Weibull
from reliability.systems.models import Plan
from reliability.systems.plans.calculation import work_out
from reliability.systems.plans.storage import approved_result_of, result_as_json
from reliability.systems.services import approve_plan, save_plan
from tests.records import log
from tests.releases.promises import KEPT


@pytest.fixture
def stored_by_first_release():
    with zipfile.ZipFile(KEPT / "1.0.0/backup.zip") as backup:
        columns = json.loads(backup.read("manifest.json"))["tables"]["systems_plan"]["columns"]
        cells = backup.read("systems_plan").decode().split("\t")
    return json.loads(cells[columns.index("approved_result")])


def test_a_plan_that_the_first_release_approved_is_read_whole(stored_by_first_release):
    result = approved_result_of(Plan(approved_result=stored_by_first_release))

    mill, pumps = result.units
    assert (mill.label, pumps.label) == ("Mill", "Pumps")
    assert (
        result.outcome_for(0.9).interval_of(mill) == stored_by_first_release["targets"][0]["intervals"]["9"]
    )
    assert result.leaves[0].law == Weibull(shape=2, scale=5000)
    assert result_as_json(result) == stored_by_first_release


def test_notes_and_a_target_out_of_reach_come_back_as_they_were_approved(admin, line, travel):
    travel("2025-01-01")
    fan = add_asset(parent=line, level="machine", name="Fan")
    add_asset(parent=line, level="machine", name="Never fails")
    log(fan, "2024-03-01T10:00")
    # The fan fails at random about once in 8,800 hours, so 99.99% would need it renewed more often than hourly.
    plan = save_plan(asset=line, name="Plan", mission=8760, horizon=8760, targets=[0.9, 0.9999])
    result = work_out(plan)

    approve_plan(plan=plan, target=0.9, by=admin.user)

    stored = Plan.objects.get()
    assert approved_result_of(stored) == result
    assert stored.approved_result["targets"][1] == {"target": 0.9999, "out_of_reach": True}
    leaves = {leaf["label"]: leaf for leaf in stored.approved_result["leaves"]}
    assert {"code": "no_lengths"} in leaves["Fan"]["notes"]
    assert leaves["Never fails"]["law"] is None
