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
# A kiosk has no tabs and no address bar to draw.
OPTIONS = [*QUIET, *WITHOUT_GPU, "--kiosk", f"--disable-features={','.join(UNWANTED_FEATURES)}"]
DESKTOP, PHONE = {"width": 1366, "height": 850}, {"width": 360, "height": 740}


@pytest.fixture(scope="session")
def browser(django_db_setup):
    path = os.environ.get("RAWAT_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    if path is None:
        why = "There is no Chromium on PATH, and RAWAT_CHROMIUM names none."
        pytest.fail(why) if os.environ.get("RAWAT_REQUIRE_BROWSER") else pytest.skip(why)
    # Playwright runs an event loop in this thread, which makes Django refuse to query from it.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        browser = playwright.chromium.launch(executable_path=path, args=OPTIONS)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser, live_server, transactional_db):
    """Signs a new user in, and gives the page. A console error or a request to another host fails the test."""
    problems, contexts = [], []

    def page_of(role, *, phone=False, **options):
        context = browser.new_context(
            base_url=live_server.url, viewport=PHONE if phone else DESKTOP, **{"locale": "en-GB", **options}
        )
        contexts.append(context)
        context.set_default_timeout(15_000)
        page = context.new_page()
        page.problems = problems
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on(
            "request",
            lambda request: (
                request.url.startswith((live_server.url, "data:", "blob:")) or problems.append(request.url)
            ),
        )
        name = f"{role}-{len(contexts)}"
        page.user = create_user(username=name, role=role, password=PASSWORD)
        page.goto("/")
        page.locator("[name=username]").fill(name)
        page.locator("[name=password]").fill(PASSWORD)
        page.locator("[name=password]").press("Enter")
        page.wait_for_url("/")
        return page

    yield page_of
    for context in contexts:
        context.close()
    assert problems == []
