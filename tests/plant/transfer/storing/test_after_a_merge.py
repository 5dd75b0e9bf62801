from plant.assets.models import Asset
from plant.assets.services.merging import merge_assets
from plant.assets.services.sites import create_site
from plant.downtime.models import Event
from plant.downtime.services.events import correct_event


def test_a_row_is_known_again_after_its_event_was_corrected_and_its_asset_merged(imported, pump):
    log = "asset,start,hours\nP01,2024-03-01 10:00,2\n"
    imported(log)
    correct_event(event=Event.objects.get(), kind="other")
    merge_assets(asset=Asset.objects.get(tag="P01"), into=pump)
    create_site(tag="SECOND", name="Second")

    answer = imported(log)

    assert (answer["imported"], answer["duplicates"]) == (0, 1)


def test_the_old_hierarchy_does_not_bring_a_merged_asset_back(imported, pump):
    tree = "tag,name,parent,level\nP01,Feed pump,,machine\nP01/Belt,Belt,P01,component\n"
    imported(tree, command="import_assets")
    merge_assets(asset=Asset.objects.get(tag="P01"), into=pump)

    imported(f"{tree}S-9,Shaft,P01,component\n", command="import_assets")

    assert list(Asset.objects.machines().values_list("tag", "name")) == [("P-1", "Pump")]
    assert {each.tag for each in pump.children.all()} == {"P-1/Belt", "S-9"}
