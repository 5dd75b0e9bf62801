"""Retakes every picture of the manual: .venv/bin/python docs/screenshots.py

It starts a demo of its own in a temporary folder. The tutorial's pictures come from the tutorial's test.
It needs Chromium, and the packages that `python3 manage.py test` installs.
"""

import contextlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from tests.pictures import save_picture

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Picture:
    """A page of the demo. The user opens `address`, and then clicks `link` if there is one."""

    name: str
    role: str
    width: int
    height: int
    address: str
    link: str = ""


PICTURES = [
    Picture("machine", "engineer", 1360, 1080, "/search/?q=LB-103+cutter", link="Cutter blade"),
    Picture("dashboard", "manager", 1360, 1160, "/?months=3", link="Packing hall"),
    Picture("tree", "admin", 1360, 660, "/assets/?q=packer"),
    Picture("form", "engineer", 360, 740, "/search/?q=PU-104", link="Log an event here"),
    Picture("order", "engineer", 360, 740, "/work/", link="Replace Lift chain"),
]


@contextlib.contextmanager
def running_demo() -> Iterator[str]:
    """Serves a new demo on a free port, and gives its address."""
    command = [sys.executable, "manage.py", "serve", "--demo", "--port", "0"]
    with tempfile.TemporaryDirectory() as folder:
        environment = {**os.environ, "RAWAT_DATA_DIR": folder, "DATABASE_URL": ""}
        with subprocess.Popen(
            command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True
        ) as server:
            try:
                yield address_of(server)
            finally:
                server.terminate()


def address_of(server: subprocess.Popen[str]) -> str:
    """Waits until the server prints the address at which it runs."""
    for line in server.stdout or []:
        found = re.search(r"http://[\d.:]+", line)
        if found:
            return found.group()
    sys.exit("The demo did not start.")


def take(picture: Picture, browser: Browser, demo_address: str) -> None:
    size = {"width": picture.width, "height": picture.height}
    page = browser.new_page(base_url=demo_address, viewport=size, locale="en-GB")
    page.goto("/")
    page.locator(f"button[value={picture.role}]").click()
    page.goto(picture.address)
    if picture.link:
        page.locator("main").get_by_role("link", name=picture.link).first.click()
    save_picture(page, picture.name)
    page.close()


def take_demo_pictures() -> None:
    chromium = os.environ.get("RAWAT_CHROMIUM") or shutil.which("chromium")
    with running_demo() as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking"]
        )
        for picture in PICTURES:
            take(picture, browser, address)


def take_tutorial_pictures() -> None:
    command = [sys.executable, "-m", "pytest", "-n0", "-q", "tests/browser/test_tutorial.py"]
    environment = {**os.environ, "RAWAT_PICTURES": "1", "RAWAT_REQUIRE_BROWSER": "1"}
    subprocess.run(command, cwd=ROOT, env=environment, check=True)


if __name__ == "__main__":
    take_demo_pictures()
    take_tutorial_pictures()
