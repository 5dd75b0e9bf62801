from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import DatabaseError, transaction
from django.urls import reverse

from plant.accounts.models import User
from plant.assets.models import Asset
from plant.assets.services.merging import merge_assets
from plant.assets.services.meters import save_reading
from plant.assets.services.sites import create_site
from plant.assets.services.tree import add_asset, retire_asset, update_asset
from plant.downtime.models import Event
from plant.stores.models import Fit, Part
from plant.stores.services import save_part, set_fit
from plant.work.models import Order, Task
from plant.work.services import raise_now, save_task
from reliability.adoption.services import adopt_plan
from reliability.analysis.models import AnalysisSettings
from reliability.analysis.services import save_settings
from reliability.rcm import services as rcm
from reliability.rcm.models import Entry, Function, FunctionalFailure, Study
from reliability.systems.models import Plan, Response
from reliability.systems.services import approve_plan, save_plan, save_response, set_criteria
from tests.lines import small_line
from tests.records import analysis_of, at, log, run_json
from tests.routes import routes, whole_plant


@pytest.fixture
def double(site):
    """The pump again, under the tag that an old log has."""
    return add_asset(parent=site.asset, level="machine", tag="P01", name="Feed pump")


def component(parent, name, **details):
    return add_asset(parent=parent, level="component", name=name, **details)


def reread(asset):
    return Asset.objects.get(pk=asset.pk)


def test_every_kind_of_record_that_points_at_an_asset_is_provided_for():
    """A new relation needs a receiver of `assets_merging`, or a merge would fail on it or delete its records."""
    relations = [each for each in Asset._meta.get_fields(include_hidden=True) if each.auto_created]
    pointing = {each.related_model for each in relations if each.is_relation}

    assert {model._meta.label for model in pointing if not hasattr(model, "pgh_tracked_model")} == {
        *("assets.Site", "assets.Asset", "assets.FormerTag", "assets.MeterReading", "downtime.Event"),
        *("stores.Fit", "work.Task", "work.Order", "systems.Study", "systems.Plan", "rcm.Study", "rcm.Entry"),
        *("analysis.AnalysisSettings", "analysis.Analysis", "analysis.PeriodTotal"),
    }


def test_histories_and_components_join_and_the_old_file_adds_nothing(
    api_of, admin, pump, seal, double, tmp_path
):
    file = tmp_path / "log.csv"
    file.write_text(
        "asset,component,start,hours\nP-1,Seal,2024-02-01 10:00,1\nP01,SEAL,2024-03-01 10:00,2\n"
        "P01,Belt,2024-04-01 10:00,4\nFeed pump,,2024-05-01 10:00,8\nP01/Belt,,2024-06-01 10:00,16\n"
    )
    run_json("import_log", file)
    update_asset(asset=pump, cost_planned=Decimal(10))
    update_asset(asset=double, cost_planned=Decimal(20), cost_failure=Decimal(90))

    status, kept = api_of("admin")("POST", f"/assets/{double.pk}/merge", {"into": pump.pk})

    assert (status, kept["tag"], kept["cost_planned"], kept["cost_failure"]) == (200, "P-1", 10, 90)
    assert sorted(Asset.objects.values_list("tag", flat=True)) == ["P-1", "P-1/Belt", "P-1/Seal", "WORKS"]
    assert [analysis_of(each)["downtime_hours"] for each in (pump, seal)] == [31, 3]
    again = run_json("import_log", file)[1]
    assert (again["imported"], again["duplicates"], again["new_assets"]) == (0, 5, [])
    assert admin.get(f"/events/new/?asset={double.pk}").context["form"].initial["asset"] == pump


def test_old_tags_and_names_outlast_a_second_merge(site, pump, seal, double, tmp_path):
    merge_assets(asset=component(pump, "Gland", tag="0071"), into=seal)
    merge_assets(asset=component(double, "Packing"), into=seal)
    merge_assets(asset=pump, into=add_asset(parent=site.asset, level="machine", name="NEW"))
    file = tmp_path / "log.csv"
    names = ["P-1,Gland", "0071,", "NEW,gland", "P01,Packing", "Pump,Seal"]
    file.write_text("asset,component,start\n" + "".join(f"{each},2024-03-01 10:00\n" for each in names))

    answer = run_json("import_log", file)[1]

    assert (answer["imported"], answer["new_assets"]) == (5, [])
    assert set(Event.objects.values_list("asset__tag", flat=True)) == {"NEW/Seal"}


def test_components_merge_only_where_it_is_clear_which_is_which(pump, double):
    component(component(pump, "Motor"), "Bearing")
    component(component(double, "Motor"), "Bearing")
    component(component(double, "Gearbox"), "Bearing")
    component(pump, "Valve")
    for tag in ("V-IN", "V-OUT"):
        component(double, "Valve", tag=tag)

    merged = merge_assets(asset=double, into=pump)

    assert (merged.merged_components, merged.moved_components) == (2, 4)
    assert set(Asset.objects.filter(machine=pump).within(pump).values_list("tag", flat=True)) == {
        *(
            "P-1/Motor",
            "P-1/Motor/Bearing",
            "P-1/Gearbox",
            "P-1/Gearbox/Bearing",
            "P-1/Valve",
            "V-IN",
            "V-OUT",
        )
    }


@pytest.mark.parametrize(
    ("old", "kept", "after"),
    [
        ((None, None), ("2024-02-01", "2024-09-01"), ("2024-02-01", "2024-09-01")),
        ((None, None), ("2024-04-01", "2024-05-01"), (None, None)),
        (("2024-02-01", "2024-09-01"), ("2024-04-01", "2024-05-01"), ("2024-02-01", "2024-09-01")),
        (("2024-02-01", "2024-09-01"), (None, None), ("2024-02-01", None)),
    ],
)
def test_installed_and_retired_widen_to_cover_the_events(pump, seal, double, old, kept, after):
    belt = component(double, "Belt")
    log(belt, "2024-03-01T10:00", 1)
    log(component(double, "Seal"), "2024-06-01T10:00", 1)
    for asset, (installed, retired) in ((double, old), (pump, kept)):
        if installed:
            update_asset(asset=asset, installed=at(installed))
            retire_asset(asset=asset, at=at(retired))

    merged = merge_assets(asset=double, into=pump).asset

    assert [merged.installed, merged.retired] == [each and at(each) for each in after]
    assert reread(seal).retired == reread(belt).retired == merged.retired
    assert analysis_of(pump)["breakdowns"] == 2


def test_what_makes_no_sense_is_refused_and_changes_nothing(api_of, site, pump, seal, double):
    api = api_of("admin")
    far = add_asset(parent=create_site(tag="FAR", name="Far").asset, level="machine", name="P-1")
    groups = [add_asset(parent=site.asset, level="group", name=name) for name in "AB"]
    for machine in (pump, double):
        log(machine, "2024-03-01T10:00", still_down=True)
    before = list(Asset.objects.order_by("pk").values())

    for asset, into, complaint in [
        (pump, pump, "another asset"),
        (pump, far, "another site"),
        (pump, seal, "a part of itself"),
        (seal, double, "only into a component"),
        (*groups, "Only machines and components"),
        (double, pump, "Both are logged as still down"),
    ]:
        status, answer = api("POST", f"/assets/{asset.pk}/merge", {"into": into.pk})
        assert status == 422
        assert complaint in answer["detail"][0]["reason"]
    assert api_of("engineer")("POST", f"/assets/{double.pk}/merge", {"into": pump.pk})[0] == 403
    assert list(Asset.objects.order_by("pk").values()) == before


def test_readings_join_if_one_meter_could_have_shown_them(pump, double):
    for machine, day, hours in [(pump, 1, 100), (double, 1, 100), (pump, 20, 300)]:
        save_reading(machine=machine, at=at(f"2024-03-{day:02}"), hours=hours)
    odd = save_reading(machine=double, at=at("2024-03-15"), hours=350)

    with pytest.raises(ValidationError, match="hour meters of the two machines do not fit together"):
        merge_assets(asset=double, into=pump)
    save_reading(machine=double, reading=odd, at=odd.at, hours=250)
    merge_assets(asset=double, into=pump)

    assert list(pump.readings.values_list("hours", flat=True)) == [100, 250, 300]


def test_work_parts_and_settings_move_and_none_is_doubled(site, pump, double):
    for machine, title in [(pump, "Grease"), (double, "grease"), (double, "Align")]:
        raise_now(task=save_task(task=Task(), asset=machine, title=title, every=4, unit="weeks"))
    oil, belt = (save_part(part=Part(site=site), name=name) for name in ("Oil", "Belt"))
    for part, machine, quantity in [(oil, pump, 1), (oil, double, 2), (belt, double, 3)]:
        set_fit(part=part, asset=machine, quantity=quantity)
    save_settings(asset=double, objective="downtime")

    merge_assets(asset=double, into=pump)

    assert sorted(Task.objects.in_force().values_list("title", flat=True)) == ["Align", "Grease"]
    assert sorted(Order.objects.open().filter(asset=pump).values_list("title", flat=True)) == [
        "Align",
        "Grease",
    ]
    assert dict(Fit.objects.filter(asset=pump).values_list("part__name", "quantity")) == {"Oil": 1, "Belt": 3}
    assert AnalysisSettings.objects.get(asset=pump).objective == "downtime"


def test_two_studies_become_one(pump, seal, double):
    other_seal = component(double, "Seal")
    for part, machine, context in [(seal, pump, "Indoors"), (other_seal, double, "Runs hot")]:
        log(part, "2024-03-01T10:00", failure_mode="Leaks")
        study = rcm.save_study(study=rcm.start_study(machine=machine), context=context)
    rcm.save_entry(entry=Entry.objects.get(asset=other_seal), severity=7)
    function = rcm.save_piece(piece=Function(study=study), text="Pumps")
    failure = rcm.save_piece(piece=FunctionalFailure(study=study), function=function, text="No flow")
    rcm.tick_components(study=study, ticks={failure.pk: [other_seal.pk]})

    merge_assets(asset=double, into=pump)

    study = Study.objects.get()
    assert (study.machine, study.context) == (pump, "Indoors\n\nRuns hot")
    assert list(study.entry_set.values_list("asset", "severity")) == [(seal.pk, 7)]
    assert study.functionalfailure_set.get().component_ids == [seal.pk]


def test_plans_and_answers_follow_and_an_approved_plan_keeps_its_figures(site, admin):
    line = small_line(site)
    mill, pumps = line.mill.pk, line.pumps.pk
    settings = {"asset": line, "mission": 8760, "horizon": 8760, "targets": [0.9]}
    draft = save_plan(name="Draft", feasibility={str(mill): 0.2, str(pumps): 0.7}, **settings)
    plan = approve_plan(plan=save_plan(name="Final", **settings), target=0.9, by=User.objects.get())
    save_response(asset=line, name="Ana", answers={"0:1:2": 3, f"1:{mill}:{pumps}": 4})
    new = add_asset(parent=line, level="machine", name="Mill 2")

    merge_assets(asset=line.mill, into=new)

    assert Plan.objects.get(pk=draft.pk).feasibility == {str(new.pk): 0.2, str(pumps): 0.7}
    assert Response.objects.get().answers == {"0:1:2": 3, f"1:{pumps}:{new.pk}": 0.25}
    figures = plan.approved_result["targets"][0]["intervals"]
    plan.refresh_from_db()
    assert plan.approved_result["targets"][0]["intervals"] == figures
    assert new in [task.asset for task in adopt_plan(plan=plan)]
    assert admin.get(plan.get_absolute_url()).status_code == 200
    with pytest.raises(DatabaseError), transaction.atomic():
        Plan.objects.filter(pk=plan.pk).update(name="Changed")


def test_two_feasibility_studies_join_by_the_names_of_their_criteria(pump, seal, double):
    shaft = component(pump, "Shaft")
    old_seal, old_shaft = (component(double, name).pk for name in ("Seal", "Shaft"))
    save_response(asset=pump, name="Ana", answers={})
    set_criteria(asset=double, criteria=[(1, "Operating time"), (2, "Noise"), (3, "Failure frequency")])
    answers = {"0:1:3": 2, "0:1:2": 5, f"1:{old_seal}:{old_shaft}": 7, f"2:{old_seal}:{old_shaft}": 9}
    save_response(asset=double, name="Ana", answers=answers)

    merge_assets(asset=double, into=pump)

    # The usual criteria have "Failure frequency" first and "Operating time" third.
    moved = pump.feasibility_study.responses.get(name="Ana (P01)")
    assert moved.answers == {"0:1:3": 0.5, f"3:{seal.pk}:{shaft.pk}": 7}


@pytest.mark.slow
def test_every_page_opens_after_a_machine_with_every_kind_of_record_is_merged(admin, site, pump):
    records = whole_plant(site)
    twin = component(pump, records["part"].name)

    merge_assets(asset=records["machine"], into=pump)

    for name, address, _roles, method, _named in routes({**records, "machine": pump, "part": twin}):
        assert method == "post" or admin.get(address).status_code == 200, name
    assert Task.objects.get().origin_id == twin.pk


def test_the_page_merges_only_after_it_has_shown_what_will_happen(admin, pump, double):
    address = reverse("asset-merge", args=[double.pk])

    assert admin.post(address, {"into_text": "P-1"}).context["preview"].asset == pump
    assert Asset.objects.filter(pk=double.pk).exists()

    admin.post(address, {"into_text": "P-1", "previewed": pump.pk})
    assert not Asset.objects.filter(pk=double.pk).exists()
