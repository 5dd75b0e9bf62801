from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from plant.assets.services.sites import update_site
from plant.downtime.models import Event
from plant.downtime.services.events import log_event


@pytest.fixture
def worn_seal(seal):
    for days in (150, 121, 96, 64, 37):
        start = timezone.now() - timedelta(days=days)
        log_event(asset=seal, start=start, end=start + timedelta(hours=2))
    return seal


def drawn_curve(page):
    return page.locator("#reliability-chart[data-drawn] .scatterlayer path.js-line").get_attribute("d")


def test_logging_a_breakdown_changes_the_figures_and_the_drawn_curve(visit, worn_seal):
    page = visit("engineer")
    page.goto(worn_seal.get_absolute_url())
    expect(page.locator("[data-figure=breakdowns]")).to_have_text("5")
    before = [
        drawn_curve(page),
        page.locator("[data-figure=mtbf]").inner_text(),
        page.locator("#advice").inner_text(),
    ]
    day = f"{timezone.now() - timedelta(days=30):%Y-%m-%d}"

    page.get_by_role("link", name="Log a breakdown").click()
    page.get_by_role("combobox", name="What stopped?").press_sequentially("sea")
    page.get_by_role("option", name="Seal").click()
    page.locator("[name=start_date]").fill(day)
    page.locator("[name=start_time]").fill("08:00")
    page.locator("[name=end_time]").fill("16:00")
    page.get_by_role("button", name="Save").dblclick()

    expect(page.locator("[data-figure=breakdowns]")).to_have_text("6")
    expect(page.locator("[data-figure=mttr]")).to_have_text("3 h")  # (5 * 2 + 8) / 6
    expect(page.locator("#reliability-chart .scatterlayer .point")).to_have_count(5)
    after = [
        drawn_curve(page),
        page.locator("[data-figure=mtbf]").inner_text(),
        page.locator("#advice").inner_text(),
    ]
    assert all(old != new for old, new in zip(before, after, strict=True))
    assert Event.objects.count() == 6

    page.get_by_label("Age at a reliability of").fill("50")
    expect(page.locator("#target")).to_contain_text("50% reach an age of")


def test_on_a_phone_now_and_still_down_are_one_tap_each_in_the_sites_own_time(visit, site, pump):
    update_site(site=site, time_zone="Asia/Jakarta")
    page = visit("engineer", phone=True, timezone_id="America/Chicago")

    page.get_by_role("link", name="Log a breakdown").click()
    page.get_by_role("button", name="Now").first.click()
    page.get_by_role("combobox", name="What stopped?").fill("p-1")
    expect(page.get_by_role("option")).to_have_count(1)
    page.keyboard.press("Enter")
    page.get_by_label("Still down").check()
    expect(page.locator("#zone-note")).to_contain_text("Asia/Jakarta")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.get_by_role("button", name="Save").click()

    page.get_by_role("link", name="Running again").click()
    assert abs(Event.objects.get(still_down=True).start - timezone.now()) < timedelta(minutes=2)
    page.get_by_role("button", name="Close the stop").click()
    expect(page.get_by_role("status").first).to_contain_text("Saved")
    assert Event.objects.get().hours < 0.05


def test_a_pareto_bar_leads_to_its_component(visit, pump, worn_seal):
    page = visit("manager")
    page.goto(pump.get_absolute_url())

    page.locator("#count-chart[data-drawn] .bars .point").first.click(force=True)

    expect(page.get_by_role("heading", level=1)).to_have_text("Seal")
