import csv

import pytest
from django.core.management import CommandError

from plant.assets.models import Asset, Site
from reliability.analysis.advice.notes.on_log import BookedPeriodically
from reliability.analysis.models import Analysis
from reliability.demo.loading import PLANTS, load_demo
from reliability.rcm.models import Entry
from reliability.systems.models import Plan
from tests.records import analysis_of, run, text_of


@pytest.mark.slow
def test_the_demo_tells_the_published_plants_stories(db, client, settings):
    settings.DEMO = True
    load_demo()
    client.post("/accounts/demo/", {"role": "manager"})
    filler = client.get(Asset.objects.get(tag="FILLER").get_absolute_url()).context

    # Murti (2011): the filling valve has 31 stops and 16.17 h.
    for chart, figure in (("count_chart", 31), ("downtime_chart", 16.17)):
        assert filler[chart]["layout"]["yaxis"]["ticktext"][0] == "Filling valve"
        assert filler[chart]["data"][0]["x"][0] == pytest.approx(figure, abs=0.005)
    assert analysis_of(Asset.objects.get(tag="FILLER/Filling valve"))["advice"]["verdict"] == "run_to_failure"
    part_v = analysis_of(Asset.objects.get(tag="PRINTER/Part V"))
    assert [life / 24 for life in part_v["lives"]["failures"]] == [64, 91, 84, 65, 80, 116, 91, 106]
    assert part_v["advice"]["verdict"] == "replace"
    assert 40 < part_v["advice"]["interval"] / 24 < 64

    mill = Analysis.objects.filter(asset__site__root__tag="CEMENT")
    assert [each.asset.tag for each in mill if not each.has_note(BookedPeriodically)] == []

    published = client.get(Plan.objects.get(laws="stated").get_absolute_url()).context["outcome"]
    assert (published.target, published.figures.cost) == (0.9, pytest.approx(287.1e6, abs=0.05e6))
    assert "seem to be recorded in batches" in text_of(
        client.get(Plan.objects.get(laws="fitted").get_absolute_url())
    )

    with (PLANTS / "filler/rcm.csv").open() as file:
        published = sorted(
            (row["component"], row["failure_mode"], row["task"]) for row in csv.DictReader(file)
        )
    decided = Entry.objects.filter(study__machine__tag="FILLER")
    assert sorted((each.item, each.mode.name, each.decision.task) for each in decided) == published
    assert Entry.objects.get(asset__tag="541BC2", mode__name="Joint fails").root_cause == "Overload"
    findings = client.get(f"/rcm/{Asset.objects.get(tag='CP-101').pk}/decisions/").context["findings"]
    assert {"supports", "contradicts"} <= findings.keys()

    printer = client.get("/parts/", {"site": Asset.objects.get(tag="PRINTER").site_id}).context["page"]
    assert sorted(each.part.name for each in printer if each.demand) == [
        f"Part {letter}" for letter in "AHNUV"
    ]
    assert client.get("/parts/").context["to_order"]
    assert 0 < client.get("/work/").context["compliance"].share < 1

    assert [site.asset.tag for site in Site.objects.filter(invented=True)] == ["PACKING"]
    dashboard = client.get("/", {"asset": Asset.objects.get(tag="CEMENT").pk})
    assert "This is a demo" in text_of(dashboard)
    assert "Suroto (2016)" in text_of(dashboard)
    assert "818 failures" in text_of(dashboard)
    assert client.get("/").context["down"]


def test_the_demo_refuses_a_database_with_real_records(site):
    with pytest.raises(CommandError, match="holds real records"):
        run("load_demo")
