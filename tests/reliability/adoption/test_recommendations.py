import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from plant.assets.services.tree import update_asset
from plant.work.models import Task
from plant.work.origins import recommendations_for, with_changed_recommendations
from plant.work.services import answer_recommendation
from reliability.adoption.services import adopt_advice, adopt_decision, adopt_plan
from reliability.analysis.services import save_settings
from reliability.rcm.services import set_task
from reliability.systems.plans.calculation import work_out
from reliability.systems.services import approve_plan, save_plan
from tests.forms import submit
from tests.lines import small_line
from tests.records import text_of
from tests.studies import DISCARD, OPERATIONAL, decided


def moved(task):
    return with_changed_recommendations([Task.objects.get(pk=task.pk)])[0][1]


def test_moved_advice_is_pointed_out_and_changes_nothing_unasked(engineer, seal):
    save_settings(asset=seal, basis="stated", stated={"family": "weibull", "shape": 2.5, "scale": 1000})
    task = adopt_advice(asset=seal)
    # ReliaSoft's worked example: shape 2.5, scale 1,000 and a cost ratio of 5 give 493.
    assert (task.every, task.renews, adopt_advice(asset=seal), moved(task)) == (493, True, task, False)

    update_asset(asset=seal, cost_planned=1, cost_failure=50)
    assert (moved(task), Task.objects.get().every) == (True, 493)

    engineer.post(
        reverse("task-act", args=[task.pk]), {"do": "keep", "seen": recommendations_for([task])[task.pk].text}
    )
    assert (moved(task), Task.objects.get().every) == (False, 493)

    update_asset(asset=seal, cost_failure=1)
    engineer.post(
        reverse("task-act", args=[task.pk]),
        {"do": "follow", "seen": recommendations_for([task])[task.pk].text},
    )
    assert Task.objects.get().stopped


def test_an_approved_plan_gives_each_machine_its_interval_and_a_later_plan_moves_them(site, admin):
    line = small_line(site)

    def approved(target):
        plan = save_plan(asset=line, name=str(target), mission=8760, horizon=8760, targets=[target])
        with pytest.raises(ValidationError, match="approved"):
            adopt_plan(plan=plan)
        approve_plan(plan=plan, target=target, by=admin.user, fingerprint=work_out(plan).fingerprint)
        plan.refresh_from_db()
        return plan

    plan = approved(0.9)
    tasks = {task.asset.name: task for task in adopt_plan(plan=plan)}
    mill, pump = ((tasks[name].every / scale) ** 2 for name, scale in (("Mill", 5000), ("A", 2000)))
    assert pytest.approx(0.9, abs=0.002) == 2.71828**-mill * (1 - (1 - 2.71828**-pump) ** 2)
    assert (len(adopt_plan(plan=plan)), Task.objects.count(), moved(tasks["B"])) == (3, 3, False)

    approved(0.7)
    assert moved(tasks["B"])


def test_a_later_plan_for_a_part_of_the_line_moves_the_tasks_of_that_part_alone(site, admin):
    line = small_line(site)
    for asset, target in ((line, 0.9), (line.pumps, 0.75)):
        plan = save_plan(
            asset=asset, name="Plan", mission=8760, horizon=8760, targets=[target], over="machines"
        )
        adopt_plan(plan=approve_plan(plan=plan, target=target, by=admin.user))
    tasks = {task.asset.name: task for task in Task.objects.all()}

    assert {name: moved(task) for name, task in tasks.items()} == {"Mill": False, "A": True, "B": True}
    # Either of two pumps must last, each with a chance of a half: 2000 × sqrt(ln 2) is 1,665 h.
    assert recommendations_for([tasks["A"]])[tasks["A"].pk].interval == (1670, "hours")


@pytest.mark.parametrize(
    ("answers", "renews"), [(DISCARD, True), ({**OPERATIONAL, "on_condition": True}, False)]
)
def test_a_decision_becomes_a_task_that_knows_when_the_study_changes(seal, answers, renews):
    entry = set_task(entry=decided(seal, answers), every=2, unit="weeks", task_text="See to it")
    task = adopt_decision(entry=entry)
    assert (task.title, task.interval, task.renews, moved(task)) == ("See to it", (2, "weeks"), renews, False)

    entry.delete()
    assert moved(task)


def test_a_task_says_when_its_failure_mode_has_gone_to_another_asset(engineer, pump, seal):
    entry = set_task(entry=decided(seal, DISCARD), every=2, unit="weeks")
    task = adopt_decision(entry=entry)
    submit(engineer, reverse("rcm-entry", args=[entry.pk]), asset=pump.pk)

    assert "now says: The failure mode now belongs to Pump" in text_of(engineer.get(task.get_absolute_url()))


def test_following_a_discard_that_has_become_a_check_stops_it_renewing(seal):
    entry = set_task(entry=decided(seal, DISCARD), every=2, unit="weeks")
    task = adopt_decision(entry=entry)
    set_task(entry=decided(seal, {"on_condition": True}), every=2, unit="weeks", task_text="Look")
    assert moved(task)

    task = answer_recommendation(task=task, recommendation=recommendations_for([task])[task.pk], follow=True)
    assert (task.title, task.renews, moved(task)) == ("Look", False, False)
