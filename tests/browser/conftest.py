import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from plant.operations.users.services import create_user
from tests.records import PASSWORD

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# Without a graphics card, Chromium imitates one on the processor. Drawing directly takes far less time.
WITHOUT_GPU = ["--disable-gpu", "--disable-software-rasterizer"]
UNWANTED_FEATURES = [
    # Chromium would load these parts of its own window for every visit, though no one sees them.
    "WebUIOmniboxPopup",
    "WebUIOmniboxAimPopup",
    "WebUIOmniboxFullPopup",
    "PreloadTopChromeWebUI",
    "InitialWebUI",
    "WebUIReloadButton",
    "SpareRendererForSitePerProcess",
    # This list replaces Playwright's own, so it repeats those that steady a test or keep it off the network.
    "AimEnabled",
    "AvoidCorsURLLoaderRestartOnRedirect",
    "AvoidUnnecessaryBeforeUnloadCheckSync",
    "DestroyProfileOnBrowserClose",
    "HttpsFirstBalancedModeAutoEnable",
    "HttpsUpgrades",
    "LensOverlay",
    "MediaRouter",
    "NetworkTimeServiceQuerying",
    "OptimizationHints",
    "PaintHolding",
    "PreconnectToSearch",
    "ThirdPartyStoragePartitioning",
    "Translate",
]
OPTIONS = [
    *QUIET,
    *WITHOUT_GPU,
    "--kiosk",  # no tabs and no address bar to draw
    f"--disable-features={','.join(UNWANTED_FEATURES)}",
]
DESKTOP = {"width": 1366, "height": 850}
PHONE = {"width": 360, "height": 740}


def find_chromium():
    if os.environ.get("RAWAT_CHROMIUM"):
        return os.environ["RAWAT_CHROMIUM"]
    for name in NAMES:
        if shutil.which(name):
            return shutil.which(name)
    reason = "There is no Chromium on PATH, and RAWAT_CHROMIUM names none."
    if os.environ.get("RAWAT_REQUIRE_BROWSER"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def browser(django_db_setup):
    path = find_chromium()
    # Playwright runs an event loop in this thread, which makes Django refuse to query from it.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        browser = playwright.chromium.launch(executable_path=path, args=OPTIONS)
        yield browser
        browser.close()


def collect_problems(page, problems, own_url):
    def on_console(message):
        if message.type == "error":
            problems.append(message.text)

    def on_request(request):
        if not request.url.startswith((own_url, "data:", "blob:")):
            problems.append(request.url)

    page.on("console", on_console)
    page.on("request", on_request)
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.problems = problems


def sign_in(page, username):
    page.goto("/")
    page.locator("[name=username]").fill(username)
    page.locator("[name=password]").fill(PASSWORD)
    page.locator("[name=password]").press("Enter")
    page.wait_for_url("/")


@pytest.fixture
def visit(browser, live_server, transactional_db):
    """Signs a new user in, and gives the page. A console error or a request to another host fails the test.

    Further options, such as `timezone_id`, go to Playwright's `new_context`.
    """
    problems, contexts = [], []

    def page_of(role, *, phone=False, locale="en-GB", **options):
        viewport = PHONE if phone else DESKTOP
        context = browser.new_context(base_url=live_server.url, viewport=viewport, locale=locale, **options)
        contexts.append(context)
        context.set_default_timeout(15_000)
        page = context.new_page()
        collect_problems(page, problems, live_server.url)
        username = f"{role}-{len(contexts)}"
        page.user = create_user(username=username, role=role, password=PASSWORD)
        sign_in(page, username)
        return page

    yield page_of
    for context in contexts:
        context.close()
    assert problems == []
