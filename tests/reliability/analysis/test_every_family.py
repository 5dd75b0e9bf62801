"""Every declared family reaches the API, the command and the pages, with no other change."""

import json

import plotly.graph_objects as go
import pytest
from django.utils import translation

from reliability.analysis.models import AnalysisSettings
from reliability.analysis.pages.distribution_names import FAMILY_NAMES
from reliability.methods import Lives, fit
from reliability.methods.distributions.registry import FAMILIES, LAWS
from tests.records import analysis_of, errors_of, run, text_of
from tests.reliability.analysis.histories import live, save_settings

# Every family can be fitted to these, even one with a location.
FAILURES = [390, 455, 510, 560, 600, 645, 690, 740, 800, 870, 960, 1120]


def fitted(name):
    return fit(Lives(FAILURES), families=[name])[name].law


def test_every_name_fits_in_the_database():
    assert max(map(len, FAMILIES)) <= AnalysisSettings._meta.get_field("family").max_length


def test_labels_are_translated():
    with translation.override("id"):
        assert FAMILY_NAMES["exponential"] == "Eksponensial"


def test_the_fit_calculator_and_the_command_fit_each_on_request(api, tmp_path):
    path = tmp_path / "lives.csv"
    path.write_text("\n".join(["time", *map(str, FAILURES)]))

    _status, answer = api("POST", "/calc/fit", {"failures": FAILURES, "families": list(FAMILIES)})
    printed = json.loads(run("fit", path, "--json", *(f"--family={name}" for name in FAMILIES))[0])

    for fits in (answer["fits"], printed["histories"][0]["fits"]):
        assert list(fits) == list(FAMILIES)
        for name in FAMILIES:
            assert fits[name].items() >= fitted(name).as_dict().items()


@pytest.mark.parametrize("name", LAWS)
def test_a_calculator_takes_it_and_refuses_it_without_a_parameter(api, name):
    law = fitted(name)
    body = {"law": law.as_dict(), "planned": 1, "failure": 5, "policy": "block"}

    status, answer = api("POST", "/calc/interval", body)

    assert (status, answer["rate_run_to_failure"]) == (200, pytest.approx(5 / law.mean, rel=1e-3))
    del body["law"][law.parameters[0].name]
    assert api("POST", "/calc/interval", body)[0] == 422


def test_the_pages_of_fits_show_and_draw_each_on_request(engineer, pump):
    live(pump, FAILURES)

    for page in (
        engineer.get(f"/assets/{pump.pk}/fits/", {"families": "all"}),
        engineer.post("/lives/", {"lives": "\n".join(map(str, FAILURES)), "families": "all"}),
    ):
        charts = page.context["charts"]
        lines = go.Figure(charts.density).data[1:]
        assert [paper.family for paper in charts.papers if go.Figure(paper.chart).data] == list(FAMILIES)
        assert [line.name for line in lines] == [family.label for family in FAMILIES.values()]
        assert len({(line.line.color, line.line.dash) for line in lines}) == len(FAMILIES)


@pytest.mark.parametrize("name", FAMILIES)
def test_it_can_be_pinned_and_its_working_is_explained(engineer, pump, name):
    live(pump, FAILURES)
    law = fitted(name)

    save_settings(engineer, pump, basis="pinned", family=name)

    found = analysis_of(pump)
    assert (found["advice"]["rests_on"], found["law"]) == ("pinned", law.as_dict())
    working = engineer.get(f"/assets/{pump.pk}/fits/", {"families": "all", "paper": name})
    assert FAMILIES[name].paper_for(law).explanation in text_of(working)


@pytest.mark.parametrize("name", LAWS)
def test_it_can_be_stated(engineer, pump, name):
    law = fitted(name)
    stated = {"basis": "stated", "stated_family": name}
    missing = errors_of(save_settings(engineer, pump, **stated))

    save_settings(engineer, pump, **stated, **vars(law))

    assert set(missing) == {parameter.name for parameter in law.required_parameters()}
    assert analysis_of(pump)["law"] == law.as_dict()
    for page in ("", "what-if/"):
        assert f"{FAMILIES[name].label}: " in text_of(engineer.get(f"/assets/{pump.pk}/{page}"))
