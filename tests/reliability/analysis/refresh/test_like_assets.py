"""What the other members of its class add to an asset's analysis."""

import pytest

from plant.assets.models import Asset
from plant.assets.services.classes import class_named
from plant.assets.services.sites import create_site
from plant.assets.services.spans import save_span
from plant.assets.services.tree import add_asset, update_asset
from reliability.analysis.models import Analysis
from reliability.analysis.refresh import pooling
from reliability.analysis.refresh.refreshing import settle
from tests.records import analysis_of, at, log, note_codes, text_of
from tests.reliability.analysis.histories import PART_V, live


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
