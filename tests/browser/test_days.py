"""Each role's day, at a desk and on a phone."""

import re

import pytest
from playwright.sync_api import expect

from plant.accounts.models import User
from plant.downtime.models import Event
from tests.records import PASSWORD, log
from tests.routes import picture
from tests.studies import log_lives

widths = pytest.mark.parametrize("phone", [False, True], ids=["desktop", "phone"])


def menu(page):
    if (toggle := page.locator(".rail-toggle")).is_visible():
        toggle.click()
    return page.locator("#menu")


@widths
def test_a_manager_goes_from_the_dashboard_to_the_events_and_the_report(visit, pump, seal, phone):
    log_lives(seal, 4, 12)
    log(pump, "2024-02-01T08:00", 3, failure_mode="Trips", waiting_hours=2)
    page = visit("manager", phone=phone)
    expect(page.locator("[data-figure=breakdowns]")).to_have_text("14")

    page.get_by_role("link", name="Causes").click()
    page.get_by_role("link", name="Failure mode", exact=True).click()
    expect(page.locator("#waiting-chart[data-drawn]")).to_be_visible()
    page.get_by_text("As a table").first.click()
    page.get_by_role("link", name="Trips: 1").click()
    expect(page.locator(".subheading")).to_contain_text("1 event")

    menu(page).get_by_role("link", name="Dashboard").click()
    page.get_by_role("link", name="Looking ahead").click()
    expect(page.locator(".risks")).to_contain_text("Seal")
    page.get_by_role("link", name="Report", exact=True).click()
    page.get_by_role("link", name="Last month's report").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="XLSX").click()
    assert download.value.suggested_filename.startswith("rawat-report")


@widths
def test_a_technician_scans_a_label_and_loses_nothing_to_the_network_or_the_sign_in(visit, pump, phone):
    page = visit("engineer", phone=phone)
    menu(page).get_by_role("searchbox").fill("p-1")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Labels").click()
    page.locator(".label a").click()
    page.get_by_role("button", name="Now").first.click()
    page.get_by_label("Still down").check()
    page.get_by_label("What happened?").fill("Smoke from the motor")

    page.reload()
    page.get_by_role("button", name="Go on with it").click()
    page.get_by_label("Photos").set_input_files(
        {"name": "a.jpg", "mimeType": "image/jpeg", "buffer": picture().read()}
    )
    page.context.set_offline(True)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("there is no connection")).to_be_visible()

    page.context.set_offline(False)
    page.route("**/ready/", lambda route: route.fulfill(status=503), times=1)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("the server is not working")).to_be_visible()

    page.problems.clear()
    page.context.clear_cookies()
    page.get_by_role("button", name="Save").click()
    with page.expect_popup() as popup:
        page.get_by_role("link", name="Sign in, come back here").click()
    popup.value.locator("[name=username]").fill(page.user.username)
    popup.value.locator("[name=password]").fill(PASSWORD)
    popup.value.keyboard.press("Enter")
    popup.value.wait_for_url("/")
    page.get_by_role("button", name="Save").click()

    expect(page.get_by_role("status").first).to_contain_text("Saved")
    event = Event.objects.get()
    assert (event.asset, event.description, event.still_down, event.photos.count()) == (
        pump,
        "Smoke from the motor",
        True,
        1,
    )
    page.goto("/events/new/")
    expect(page.locator(".draft")).to_have_count(0)


def test_a_draft_keeps_its_time_though_now_was_tapped_first(visit, pump):
    page = visit("engineer")
    page.goto("/events/new/")
    day = page.locator(".wall-clock input").first
    day.fill("2024-03-15")

    page.reload()
    page.locator("[data-now-button]").first.click()
    page.get_by_role("button", name="Go on with it").click()
    expect(day).to_have_value("2024-03-15")


@widths
def test_an_admin_goes_from_an_empty_database_to_advice_and_adds_a_user(visit, phone):
    page = visit("admin", phone=phone)
    page.get_by_role("link", name="Import a log").click()
    rows = [f"Press,2024-{month:02}-{10 + month % 5} 08:00,2" for month in range(1, 11)]
    content = "\n".join(["Machine,Start,Hours", *rows]).encode()
    page.locator("[type=file]").set_input_files(
        {"name": "log.csv", "mimeType": "text/csv", "buffer": content}
    )
    page.get_by_label("Name of the new site").fill("Works")
    page.get_by_role("button", name="Upload and preview").click()
    page.get_by_role("button", name="Import", exact=True).click()
    page.get_by_role("link", name="See the advice for Works").click()
    expect(page.locator("#machines")).to_contain_text("Overhaul every")

    menu(page).get_by_role("link", name="Users").click()
    page.get_by_role("link", name="Add a user").click()
    page.locator("[name=username]").fill("fitter")
    page.locator("[name=role][value=engineer]").check()
    page.get_by_label("Works").check()
    for box in page.locator("[type=password]").all():
        box.fill(PASSWORD)
    page.get_by_role("button", name="Save").click()
    expect(page.locator("main")).to_contain_text("fitter")
    assert User.objects.get(username="fitter").role == "engineer"


def test_an_indonesian_browser_gets_indonesian_charts_and_numbers_until_it_chooses_english(visit, seal):
    log_lives(seal, 4, 12)
    page = visit("engineer", locale="id-ID")
    expect(page.locator("[data-figure=mttr]")).to_have_text("1,5\xa0jam")
    expect(page.locator("#trend-chart")).to_contain_text("Waktu henti")
    page.goto(seal.get_absolute_url())
    expect(page.locator("#advice")).to_contain_text(re.compile(r"Ganti .* jam operasi"))
    expect(page.locator("main")).to_contain_text(re.compile("laju kerusakan", re.IGNORECASE))

    page.get_by_role("button", name="English").click()
    expect(page.locator("#advice")).to_contain_text("Replace it after")
