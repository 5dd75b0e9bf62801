"""Follows docs/tutorial.md in a browser, from a new installation to a scheduled task.

The tutorial writes the name of a button or a field in **bold**, what to type as `code`, and a page's words
as a > quotation. The test fails if any of these is not on the page at that step.

With RAWAT_PICTURES set, it also retakes the tutorial's pictures. docs/screenshots.py does that.
"""

import csv
import os
import re

import pytest
from playwright.sync_api import expect

from plant.operations.users.first_admin import first_admin_path
from plant.work.models import Task
from tests.pictures import DOCS, save_picture
from tests.records import PASSWORD

TUTORIAL = (DOCS / "tutorial.md").read_text(encoding="utf-8")
SAMPLE = DOCS / "sample-log.csv"
WIDTH = 1360


class Step:
    """One numbered section of the tutorial. It keeps track of what the test has not yet found on a page."""

    def __init__(self, page, section):
        self.page = page
        self.main = page.locator("main")
        self.text = " ".join(section.split())
        self.unchecked_names = set(re.findall(r"\*\*(.+?)\*\*", self.text))
        self.unchecked_quotations = re.findall(r"^> (.+)$", section, re.MULTILINE)
        self.unchecked_pictures = set(re.findall(r"\(images/(.+?)\.png\)", section))

    def __enter__(self):
        return self

    def __exit__(self, error_type, error, traceback):
        if error is None:
            assert not self.unchecked_names
            assert not self.unchecked_quotations
            assert not self.unchecked_pictures

    def named(self, name):
        assert f"**{name}**" in self.text, f"This step of the tutorial does not name “{name}”."
        self.unchecked_names.discard(name)
        return name

    def typed(self, value):
        assert f"`{value}`" in self.text, f"This step of the tutorial does not say to type “{value}”."
        return value

    def field(self, label):
        return self.main.get_by_label(self.named(label), exact=True)

    def fill(self, label, value):
        self.field(label).fill(self.typed(value))

    def press(self, name):
        button = self.main.get_by_role("button", name=self.named(name), exact=True)
        link = self.main.get_by_role("link", name=name, exact=True)
        button.or_(link).click()

    def see(self, name):
        expect(self.main.get_by_text(self.named(name), exact=True).first).to_be_visible()

    def read(self, selector):
        """Expects the step's next quotation in that part of the page."""
        expect(self.main.locator(selector).first).to_contain_text(self.unchecked_quotations.pop(0))

    def picture(self, name, *, height):
        self.unchecked_pictures.remove(name)
        if os.environ.get("RAWAT_PICTURES"):
            self.page.set_viewport_size({"width": WIDTH, "height": height})
            self.page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
            save_picture(self.page, name)


@pytest.fixture
def steps(browser, live_server, transactional_db):
    """The tutorial's numbered steps, in a browser that nobody has signed in to."""
    context = browser.new_context(
        base_url=live_server.url, viewport={"width": WIDTH, "height": 800}, locale="en-GB"
    )
    page = context.new_page()
    sections = re.findall(r"^## \d+\. .*?(?=^## )", TUTORIAL, re.MULTILINE | re.DOTALL)
    yield [Step(page, section) for section in sections]
    context.close()


def test_the_tutorial_leads_from_the_sample_to_a_scheduled_task(steps):
    start, upload, preview, learned, costs, advice, schedule, compare = steps
    page = start.page

    with start as step:
        page.goto(first_admin_path())
        step.fill("Username", "admin")
        step.field("Password").fill(PASSWORD)
        step.field("The password again").fill(PASSWORD)
        step.press("Create and sign in")

    with upload as step:
        step.press("Import a log")
        step.field("File").set_input_files(DOCS / step.typed(SAMPLE.name))
        step.fill("Name of the new site", "Juice plant")
        step.fill("Its time zone", "Asia/Jakarta")
        step.picture("tutorial-upload", height=800)
        step.press("Upload and preview")

    with preview as step:
        step.read("#headline")
        step.see("Kinds of stop")
        expect(step.field("They end on")).to_be_checked()
        step.picture("tutorial-preview", height=720)
        step.press("Import")

    with learned as step:
        step.read(".lessons")
        step.picture("tutorial-learned", height=720)

    with costs as step:
        step.press("Enter the costs")
        step.fill("Cost of a planned job", "200")
        step.fill("Cost of a failure", "1500")
        step.press("Save")

    with advice as step:
        step.press("Cutter blade")
        step.read("#advice")
        step.read(".advice")
        step.see("Reliability")
        step.see("Hazard")
        step.see("MTBF")
        step.read("[data-figure=mtbf]")
        expect(page.locator(".js-plotly-plot").first).to_be_visible()
        step.picture("tutorial-advice", height=960)

    with schedule as step:
        step.press("Put it on the schedule")
        step.read("h1")
        step.read("#summary")
        step.picture("tutorial-task", height=440)
        step.press("Raise its order now")
        step.see("Complete")

    task = Task.objects.get()
    assert task.asset.name == "Cutter blade"
    assert task.due > task.site.today

    with compare as step:
        page.get_by_role("searchbox").fill(step.typed("Filling valve"))
        page.keyboard.press("Enter")
        step.see("MTBF")
        step.read("[data-figure=mtbf]")
        step.read("#advice")


def test_the_tutorial_shows_the_first_rows_of_the_sample():
    shown = []
    for line in TUTORIAL.splitlines():
        if line.startswith("|") and "---" not in line:
            shown.append([cell.strip() for cell in line[1:-1].split("|")])
    rows = list(csv.reader(SAMPLE.read_text(encoding="utf-8").splitlines()))

    assert shown == rows[:4]
