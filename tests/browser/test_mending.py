import pytest
from playwright.sync_api import expect

from plant.assets.models import Asset
from plant.assets.services.tree import add_asset
from plant.downtime.models import Event
from tests.browser.test_tree import act
from tests.records import log


def kinds():
    return list(Event.objects.order_by("start").values_list("kind", flat=True))


@pytest.mark.parametrize("options", [{}, {"phone": True, "java_script_enabled": False}])
def test_ticked_events_are_changed_together_and_the_change_is_undone_later(visit, pump, options):
    for day in (1, 2, 3):
        log(pump, f"2024-03-0{day}T10:00", 1)
    page = visit("engineer", **options)
    page.goto("/events/")

    for day in (1, 3):
        page.get_by_label(f"Select Pump (P-1), {day} Mar 2024").press("Space")
    page.get_by_role("button", name="Change the selected").press("Enter")
    page.get_by_label("Kind of stop").select_option(label="Other stop")
    page.get_by_role("button", name="See what will change").click()
    expect(page.get_by_role("status")).to_contain_text("2 events will change.")
    assert kinds() == ["breakdown"] * 3
    page.get_by_role("button", name="Change 2 events").press("Enter")
    expect(page.get_by_role("heading", name="2 events changed")).to_be_visible()
    assert kinds() == ["other", "breakdown", "other"]

    page.get_by_role("link", name="Back to the log").click()
    page.get_by_role("link", name="Bulk changes").click()
    page.get_by_role("link", name="2 events changed").click()
    page.get_by_role("button", name="Undo this change").click()
    expect(page.get_by_role("status")).to_contain_text("The change is undone.")
    assert kinds() == ["breakdown"] * 3


def test_a_page_or_all_that_match_can_be_selected(visit, pump):
    for day, words in enumerate(["Leak", "Test", "Test"], 1):
        log(pump, f"2024-03-0{day}T10:00", 1, description=words)
    page = visit("engineer")
    page.goto("/events/?q=test")

    page.get_by_label("Select this page").check()
    expect(page.get_by_role("button", name="Change the selected (2)")).to_be_enabled()
    page.get_by_label("Select this page").uncheck()
    page.get_by_role("button", name="Change all that match (2)").click()
    page.get_by_label("Withdraw or put back").select_option(label="Withdraw them")
    page.get_by_label("Reason for withdrawing").fill("Trial entries")
    page.get_by_label("Reason for withdrawing").press("Enter")
    page.get_by_role("button", name="Change 2 events").click()

    expect(page.get_by_role("heading", name="2 events changed")).to_be_visible()
    assert Event.objects.counted().get().description == "Leak"


def test_an_admin_merges_and_copies_in_the_tree_itself(visit, site, pump, seal):
    double = add_asset(parent=site.asset, level="machine", name="Pump 01")
    log(add_asset(parent=double, level="component", name="seal"), "2024-03-01T10:00", 1)
    page = visit("admin")
    page.goto("/assets/")

    form = act(page, "Pump 01", "Merge")
    form.get_by_role("combobox").fill("pump")
    form.get_by_role("option").click()
    form.get_by_role("button", name="See what will change").click()
    expect(form.get_by_role("status")).to_contain_text("1 event moves.")
    form.get_by_role("button", name="Merge").click()
    expect(page.get_by_text("Merged Pump 01 into Pump (P-1).")).to_be_visible()
    assert Event.objects.get().asset == seal

    act(page, "Pump", "Copy").get_by_label("Tags of the copies").fill("P-2")
    form.get_by_role("button", name="Copy").click()
    expect(page.locator(".node-focus")).to_contain_text("P-2")
    assert Asset.objects.get(tag="P-2/Seal").machine.tag == "P-2"
