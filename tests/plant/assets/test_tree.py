import pytest
from django.core.exceptions import ValidationError

from plant.assets.models import Asset, EquipmentClass, Site
from plant.assets.services.sites import create_site
from plant.assets.services.tree import MAX_LEVELS, add_asset, restore_asset, retire_asset, update_asset
from plant.downtime.services.events import log_event
from tests.records import at, errors_of, log, text_of


@pytest.fixture
def line(site):
    return add_asset(parent=site.asset, level="group", name="Line")


def test_an_admin_adds_a_machine_with_its_class_calendar_and_costs(admin, line):
    details = {
        "level": "machine",
        "name": "Mill",
        "tag": "M-1",
        "equipment_class": "Ball mill",
        "calendar": "Mon-Fri 06:00-22:00",
    }

    admin.post(f"/assets/{line.pk}/add/", {**details, "cost_planned": "10.5", "installed_date": "2024-02-01"})

    mill = line.children.get()
    assert (mill.tag, mill.equipment_class.name, mill.cost_planned, mill.installed) == (
        "M-1",
        "Ball mill",
        10.5,
        at("2024-02-01"),
    )


def test_a_refused_form_keeps_what_was_typed_and_adds_no_class(admin, line):
    typed = {"level": "machine", "name": "Mill", "equipment_class": "Ball mill", "calendar": "sometimes"}

    response = admin.post(f"/assets/{line.pk}/add/", typed)

    assert "not a calendar" in errors_of(response)["calendar"]
    assert b'value="Ball mill"' in response.content
    assert not EquipmentClass.objects.exists()


def test_a_tag_is_unique_in_its_site_in_any_case(site, pump):
    with pytest.raises(ValidationError, match="already has this tag"):
        add_asset(parent=site.asset, level="machine", tag=" p-1", name="Another")

    assert add_asset(parent=create_site(tag="B", name="B").asset, level="machine", tag="P-1", name="Pump").pk


def test_a_move_that_would_make_a_cycle_is_refused_beside_the_field(admin, line):
    inner = add_asset(
        parent=add_asset(parent=line, level="group", name="Middle"), level="group", name="Inner"
    )

    response = admin.post(f"/assets/{line.pk}/move/", {"parent_text": "inner", "version": 1})

    assert "into something that is part of it" in errors_of(response)["parent"]
    assert b'value="inner"' in response.content
    assert Asset.objects.get(pk=inner.pk).ancestor_ids == inner.ancestor_ids


def test_a_move_takes_everything_under_it(admin, line, pump, seal):
    admin.post(f"/assets/{pump.pk}/move/", {"parent": line.pk, "version": 1})

    assert set(Asset.objects.within(line)) == {line, pump, seal}


def test_levels_keep_their_order(site, line, pump, seal):
    for wrong in (
        lambda: add_asset(parent=pump, level="machine", name="X"),
        lambda: add_asset(parent=line, level="component", name="X"),
        lambda: update_asset(asset=seal, parent=line),
        lambda: update_asset(asset=pump, level="group"),
    ):
        with pytest.raises(ValidationError, match="must be part of"):
            wrong()


def test_nothing_moves_to_another_site(pump):
    with pytest.raises(ValidationError, match="another site"):
        update_asset(asset=pump, parent=create_site(tag="B", name="B").asset)


def test_the_tree_has_a_stated_depth(site):
    parent = site.asset
    for number in range(MAX_LEVELS - 1):
        parent = add_asset(parent=parent, level="group", name=f"G{number}")

    with pytest.raises(ValidationError, match="20 levels"):
        add_asset(parent=parent, level="group", name="Too deep")


def test_an_asset_with_history_is_retired_and_never_deleted(admin, pump, seal):
    log(seal, "2024-03-01 10:00", 1)

    assert "has history" in errors_of(admin.post(f"/assets/{seal.pk}/retire/", {"delete": 1}))["__all__"]
    admin.post(f"/assets/{pump.pk}/retire/")

    assert not Asset.objects.within(pump).in_service().exists()
    assert "Pump" not in text_of(admin.get("/assets/")).split("Show retired")[1]
    assert "Pump P-1 Retired" in text_of(admin.get("/assets/", {"retired": 1}))


def test_an_unused_asset_or_site_can_be_deleted(admin, site, pump):
    for asset in (pump, site.asset):
        admin.post(f"/assets/{asset.pk}/retire/", {"delete": 1})

    assert not Site.objects.exists()


def test_bringing_back_leaves_what_was_retired_before(pump, seal):
    retire_asset(asset=seal, at=at("2024-02-01"))
    retire_asset(asset=pump)

    restore_asset(asset=pump)

    assert list(Asset.objects.within(pump).in_service()) == [pump]


def test_what_is_still_down_cannot_be_retired(pump):
    log_event(asset=pump, start=at("2024-03-01 10:00"), still_down=True)

    with pytest.raises(ValidationError, match="still down"):
        retire_asset(asset=pump)


def test_an_installation_date_cannot_hide_earlier_events(pump):
    log(pump, "2024-03-01 10:00", 1)

    with pytest.raises(ValidationError, match="log a renewal instead"):
        update_asset(asset=pump, installed=at("2024-04-01"))


def test_a_search_shows_matches_in_their_place(engineer, pump, seal, line):
    page = text_of(engineer.get("/assets/", {"q": "pump SEAL"}, headers={"HX-Request": "true"}))

    assert page.startswith("Works Pump P-1 Seal")
    assert "Line" not in page


def test_two_admins_editing_one_asset_are_told(admin, pump):
    update_asset(asset=pump, name="Feed pump")

    response = admin.post(
        f"/assets/{pump.pk}/edit/", {"level": "machine", "tag": "P-1", "name": "Main pump", "version": 1}
    )

    assert "Name Pump → Feed pump" in text_of(response)
    assert Asset.objects.get(pk=pump.pk).name == "Feed pump"


def test_a_class_can_be_renamed_but_not_deleted_while_in_use(admin, pump):
    admin.post("/classes/", {"name": "Pumps"})
    pumps = EquipmentClass.objects.get()
    update_asset(asset=pump, equipment_class=pumps)

    admin.post(f"/classes/{pumps.pk}/", {"name": "Centrifugal pump", "version": 1})
    refusal = admin.post(f"/classes/{pumps.pk}/", {"delete": ""}, follow=True)

    assert "still belong" in text_of(refusal)
    assert EquipmentClass.objects.get().name == "Centrifugal pump"
