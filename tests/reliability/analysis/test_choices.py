"""What an engineer can decide about an analysis, and what like assets add."""

import csv
import io
from datetime import timedelta

import numpy as np
import plotly.graph_objects as go
import pytest

from plant.assets.models import Asset
from plant.assets.services.classes import class_named
from plant.assets.services.sites import create_site
from plant.assets.services.spans import save_span
from plant.assets.services.tree import add_asset, update_asset
from plant.downtime.models import Event
from reliability.analysis.models import Analysis
from reliability.analysis.refresh import pooling
from reliability.analysis.refresh.refreshing import settle
from tests.records import analysis_of, at, errors_of, log, note_codes, text_of

PART_V = [64, 91, 84, 65, 80, 116, 91, 106]
SETTINGS = {"objective": "cost", "basis": "log", "family": "weibull", "method": "mle", "ranks": "exact"}


def live(asset, lives, repair=2, **details):
    """Logs breakdowns with these lives between them, in hours."""
    moment = at("2024-01-02 00:00")
    for hours in [0, *lives]:
        moment += timedelta(hours=hours + repair)
        log(asset, f"{moment:%Y-%m-%d %H:%M}", repair, records_kept=True, **details)
    end = moment + timedelta(hours=repair)
    span = asset.site.spans.get()
    save_span(site=asset.site, span=span, start=span.start, end=max(end, span.end or end))


def save_settings(client, asset, **typed):
    return client.post(f"/assets/{asset.pk}/settings/", {**SETTINGS, **typed})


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
    assert "follows a stated law (Maker)" in text_of(engineer.get(pump.get_absolute_url()))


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


@pytest.mark.parametrize(
    ("renewed", "lives"),
    [
        ("on", {"failures": [100, 300], "suspensions": [20]}),
        ("", {"failures": [100, 320], "suspensions": []}),
    ],
)
def test_an_event_left_out_leaves_the_fits_but_not_the_downtime(engineer, pump, renewed, lives):
    live(pump, [100, 20, 300])
    event = Event.objects.order_by("start")[2]

    engineer.post(f"/events/{event.pk}/leave-out/", {"reason": "Hit by a forklift", "renewed": renewed})

    found = analysis_of(pump)
    assert (found["lives"], found["breakdowns"], found["downtime_hours"]) == (lives, 4, 8)
    assert "Hit by a forklift" in text_of(engineer.get(f"/assets/{pump.pk}/fits/"))
    engineer.post(f"/events/{event.pk}/leave-out/", {"take_back": ""})
    assert analysis_of(pump)["lives"]["failures"] == [100, 20, 300]


def test_a_worsening_machine_gets_the_note_and_an_overhaul_time(engineer, pump):
    live(pump, [900, 700, 650, 400, 420, 250, 200, 110, 90, 40, 30, 20])

    context = engineer.get(f"/assets/{pump.pk}/trend/", {"repairs": 8}).context

    law = context["trend"].power_law
    assert "worsening" in note_codes(pump)
    assert context["overhaul"] == pytest.approx(law.scale * (8 / (law.shape - 1)) ** (1 / law.shape))


def test_the_fits_page_shows_lives_repairs_and_one_mode_and_exports_the_working(engineer, pump):
    live(pump, PART_V, failure_mode="Wear")
    Event.objects.filter(pk=Event.objects.latest("start").pk).update(failure_mode=None)
    address, mode = f"/assets/{pump.pk}/fits/", Event.objects.earliest("start").failure_mode_id

    def report(**options):
        context = engineer.get(address, options).context
        for chart in [
            *(chart for _key, _name, chart in context["charts"]["papers"]),
            context["charts"]["density"],
        ]:
            go.Figure(chart)
        return context["report"]

    assert report(method="rry", ranks="benard", families="all").fits["weibull"].law.shape == pytest.approx(
        5.01787704
    )
    assert list(report(mode=mode).lives.suspensions) == [106]
    assert list(report(of="repairs").lives.failures) == [2] * 9
    exported = b"".join(
        engineer.get(address, {"ranks": "benard", "paper": "weibull", "export": "csv"}).streaming_content
    )
    _header, first, *_rest, total = csv.reader(io.StringIO(exported.decode()))
    assert [float(each) for each in (first[0], first[3], total[4])] == pytest.approx(
        [64, 0.7 / 8.4, np.log(PART_V).sum()]
    )
    assert f'href="/events/{first[-1]}/"' in engineer.get(address).content.decode()


def test_the_what_if_panel_compares_policies_and_saves_nothing(engineer, pump):
    save_settings(engineer, pump, basis="stated", stated_family="lognormal", mu=4.324342, sigma=1.693182)
    before = analysis_of(pump)

    panel = engineer.get(
        f"/assets/{pump.pk}/what-if/", {"interval": 580, "planned_hours": 0.557536, "repair_hours": 0.557536}
    ).context["panel"]

    # Murti's filling valve: her 580 h nearly doubles the downtime.
    unplanned, typed, *optima, _target = panel.options
    assert (1 - unplanned.availability, 1 - typed.availability) == pytest.approx(
        (0.00175768, 0.00336364), rel=1e-4
    )
    assert [each.interval for each in optima] == [None] * 4
    assert panel.shortcut.interval == pytest.approx(580, rel=0.01)
    assert analysis_of(pump)["advice"] == before["advice"]


class TestLikeAssets:
    @pytest.fixture
    def pumps(self, site):
        pumps = [
            add_asset(parent=site.asset, level="machine", name=f"P{n}", equipment_class=class_named("Pump"))
            for n in range(4)
        ]
        live(pumps[0], [700])
        for scale, pump in enumerate(pumps[1:], 1):
            live(pump, [life * scale for life in PART_V])

        save_span(site=site, span=site.spans.get(), start=at("2024-01-01"), end=at("2024-02-02"))
        settle(Asset.objects.all())
        return pumps

    def test_one_failure_is_advised_on_with_the_classs_shape(self, pumps, engineer):
        assert analysis_of(pumps[0])["advice"]["verdict"] == "replace"
        assert "together with 3 like assets" in text_of(engineer.get(pumps[0].get_absolute_url()))
        assert engineer.get(f"/assets/{pumps[0].pk}/trend/").context["members"] == 4

    def test_a_save_refits_only_its_machine_and_leaves_the_class_to_the_queue(self, pumps):
        others = list(Analysis.objects.exclude(asset=pumps[1]).order_by("pk").values())

        log(pumps[1], "2024-01-03 00:00", 1)

        assert "borrowed" in note_codes(pumps[1])
        assert list(Analysis.objects.exclude(asset=pumps[1]).order_by("pk").values()) == others
        [pool] = pooling.changed_pools()
        pooling.share(pool)
        assert pooling.changed_pools() == []
        assert Analysis.objects.get(asset=pumps[0]).borrowed_failures == others[0]["borrowed_failures"] + 1

    def test_an_asset_that_leaves_the_class_takes_its_evidence_along(self, pumps):
        for pump in pumps[1:]:
            update_asset(asset=pump, equipment_class=None)
        settle(Asset.objects.all())

        assert analysis_of(pumps[0])["advice"]["verdict"] == "more_data"

    def test_a_real_asset_learns_nothing_from_invented_ones(self, pumps):
        invented = create_site(tag="SIM", name="Invented", invented=True)
        save_span(site=invented, start=at("2024-01-01"), end=None)
        live(
            add_asset(parent=invented.asset, level="machine", name="P", equipment_class=class_named("Pump")),
            PART_V,
        )
        settle(Asset.objects.all())

        assert Analysis.objects.get(asset=pumps[0]).borrowed_assets == 3
