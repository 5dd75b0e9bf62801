"""What an engineer can decide about an analysis."""

import pytest

from plant.assets.services.tree import update_asset
from reliability.analysis.models import Analysis
from tests.records import analysis_of, errors_of, note_codes, text_of
from tests.reliability.analysis.histories import PART_V, live, save_settings


def test_a_pinned_fit_gives_the_textbooks_figures_and_the_advice_follows_it(engineer, pump):
    live(pump, PART_V)

    save_settings(engineer, pump, basis="pinned", method="rry", ranks="benard")

    found = analysis_of(pump)
    assert (found["law"]["shape"], found["law"]["scale"]) == pytest.approx((5.01787704, 94.6849301))  # SciPy
    assert (found["advice"]["rests_on"], note_codes(pump)[0]) == ("pinned", "pinned")


def test_a_stated_law_gives_advice_with_no_failure_at_all(engineer, pump):
    assert "scale" in errors_of(
        save_settings(engineer, pump, basis="stated", stated_family="weibull", shape=2.5)
    )
    assert "stated_family" in errors_of(save_settings(engineer, pump, basis="stated"))

    save_settings(
        engineer, pump, basis="stated", stated_family="weibull", shape=2.5, scale=1000, source="Maker"
    )

    assert analysis_of(pump)["advice"]["interval"] == pytest.approx(493.047, rel=1e-3)  # SciPy
    assert "follows a stated distribution (Maker)" in text_of(engineer.get(pump.get_absolute_url()))


def test_least_downtime_weighs_the_hours(engineer, pump):
    live(pump, [500], repair=12)

    save_settings(
        engineer,
        pump,
        objective="downtime",
        planned_hours=2,
        basis="stated",
        stated_family="lognormal",
        mu=6,
        sigma=0.4,
    )

    advice = analysis_of(pump)["advice"]
    assert (advice["interval"], advice["rate"]) == pytest.approx((204.394, 0.0118994), rel=1e-3)  # SciPy


def test_costs_are_built_up_unless_they_are_entered_as_low_in_the_tree(site, pump):
    live(pump, PART_V, repair=3)
    update_asset(asset=site.asset, labour_rate=40, lost_production_rate=260, cost_planned=1, cost_failure=2)
    update_asset(asset=pump, cost_parts=100, planned_hours=0.5)

    def costs():
        analysis_of(pump)
        return vars(Analysis.objects.get().costing.costs)

    assert costs() == {"planned": 300 * 0.5 + 100, "failure": 300 * 3 + 100}
    update_asset(asset=pump, cost_failure=5000)
    assert costs() == {"planned": 250, "failure": 5000}
