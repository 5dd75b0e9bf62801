"""What users type stays text: in pages, charts, exports and emails."""

import csv
import io
import json
import re
import zipfile
from datetime import UTC, datetime
from html.parser import HTMLParser

import pytest
from django.urls import reverse
from hypothesis import example, given
from hypothesis import strategies as st

from plant.accounts.tokens import create_token
from plant.assets.models import Asset
from plant.assets.services.classes import rename_class
from plant.assets.services.sites import update_site
from plant.assets.services.tree import update_asset
from plant.downtime.models import Event
from plant.operations.users.services import update_user
from plant.pages.exports import unguarded, write_csv
from plant.stores.services import save_part
from plant.work.models import Order, Subscription
from plant.work.services import save_order, save_task
from reliability.analysis.services import leave_out, save_settings
from reliability.dashboards.daily_email import send_daily_emails
from reliability.dashboards.figures.causes import GROUPINGS
from reliability.rcm.services import save_piece, save_study
from reliability.systems.services import set_criteria
from tests.records import log, text_of
from tests.routes import routes, whole_plant

# A formula; markup, early enough to outlast the cutting of a label; ways out of an attribute and a script; the
# templates of Django, Plotly and Python; and a second line.
TEXT = "=<img src=x onerror=z()><a href=x>\" zq=\"' zq='</script>~{{z}}~%{x}%(z)s{0}\r\n=2+Zq"
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@pytest.fixture
def plant(site):
    records = whole_plant(site, TEXT)
    for number, asset in enumerate(Asset.objects.all()):
        named = f"{TEXT} {number}"
        update_asset(asset=asset, tag=named, name=named, equipment_class=records["class"])
    part, spare, user = (records[key] for key in ("part", "spare", "user"))
    update_site(site=site, about=TEXT)
    rename_class(equipment_class=records["class"], name=TEXT)
    update_user(user=user, sites=[site], email="colleague@example.org")
    create_token(user=user, name=TEXT)
    log(records["line"].mill, "2024-03-01T08:00", 2, failure_mode=f"{TEXT} too", cause=TEXT, action=TEXT)
    leave_out(event=Event.objects.filter(asset=part).earliest("start"), reason=TEXT)
    save_settings(asset=records["line"].mill, source=TEXT)
    set_criteria(asset=records["line"], criteria=[(None, TEXT), (None, f"{TEXT} too")])
    save_study(study=records["entry"].study, context=TEXT, boundary=TEXT)
    save_piece(piece=records["function"], standard=TEXT)
    fields = ("symptoms", "cause", "root_cause", "control", "action", "task_text", "done_by")
    save_piece(piece=records["entry"], **dict.fromkeys(fields, TEXT))
    save_part(part=spare, description=TEXT, yearly_use=50)
    job = {"title": TEXT, "checklist": TEXT, "assignee": user}
    save_task(task=records["task"], **job)
    save_order(order=Order(), asset=part, due=site.today, notes=TEXT, **job)
    return records


class Page(HTMLParser):
    def __init__(self, response):
        super().__init__()
        self.attributes, self.links, self.charts, self._in_json = set(), set(), [], False
        self.feed(response.text)

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        self.attributes |= given.keys()
        self.links.add(given.get("href") or "")
        self._in_json = given.get("type") == "application/json"

    def handle_data(self, data):
        if self._in_json:
            self.charts.append(json.loads(data))
        self._in_json = False


def strings_in(value):
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from strings_in(each)
    elif isinstance(value, str):
        yield value


def checked_page(response, where):
    page = Page(response)
    assert response.status_code == 200, where
    assert not {"onerror", "zq"} & page.attributes, where
    assert not re.search("<img src=x|<a href=x|~~", response.text), where
    for label in strings_in(page.charts):
        assert "<" not in re.sub("<br>|</?extra>|</?i>", "", label), (where, label)
    return page


def assert_no_formula(response, where):
    assert re.fullmatch(
        r'attachment; filename="rawat-[a-z\d-]+\.(csv|xlsx)"', response["Content-Disposition"]
    )
    content = response.getvalue()
    if "csv" not in response["Content-Type"]:
        workbook = zipfile.ZipFile(io.BytesIO(content))
        for name in workbook.namelist():
            assert not re.search(rb"<f[ >]|<hyperlink|<img", workbook.read(name)), (where, name)
        return
    # Where the decimal mark is a comma, a spreadsheet splits at semicolons, and so misses the quotes.
    for separator in ",;":
        rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), delimiter=separator)
        for cell in (cell for row in rows for cell in row):
            assert not cell.startswith(FORMULA_STARTS) or re.match(r"-[\d.]+(e-?\d+)?(,|$)", cell), (
                where,
                cell,
            )


def addresses_to_check(plant):
    """Every page, and the groupings and searches that show users' text in further places."""
    addresses = [route.address for route in routes(plant) if route.method == "get"]
    addresses += [f"{reverse('causes')}?by={by}" for by in GROUPINGS]
    addresses += [f"{reverse(name)}?q=<img src=x onerror=z()>" for name in ("search", "tree", "events")]
    addresses += [f"{reverse('report')}?asset={plant['machine'].pk}", plant["machine"].get_absolute_url()]
    return addresses


def export_links(page, address):
    path, _mark, _query = address.partition("?")
    return {path + link for link in page.links if re.match(r"\?.*export=", link)}


@pytest.mark.slow
def test_in_every_page_chart_and_export(admin, plant):
    showing, charted, exports = set(), set(), set()
    for address in addresses_to_check(plant):
        response = admin.get(address)
        if response["Content-Type"] in ("application/json", "image/jpeg"):
            continue
        page = checked_page(response, address)
        if "<img src=x onerror=z()>" in text_of(response):
            showing.add(address)
        if any("&lt;img" in label for label in strings_in(page.charts)):
            charted.add(address)
        exports |= export_links(page, address)
    for address in sorted(exports):
        assert_no_formula(admin.get(address), address)

    assert len(showing) > 60
    assert len(charted) > 5
    assert len(exports) > 50


def fitted(client, query="", unit="h"):
    lives = io.StringIO()
    csv.writer(lives).writerows(
        [["time", "history"], *([time, f"{TEXT} {time % 2}"] for time in (50, 61, 72, 83, 94, 105, 116, 127))]
    )
    return client.post(
        reverse("lives") + query, {"lives": lives.getvalue(), "unit": unit, "cumulative": "on"}
    )


def test_in_a_list_that_is_fitted(engineer):
    page = checked_page(fitted(engineer, unit="<img src=x>"), "lives")

    assert any("&lt;img" in label for label in strings_in(page.charts))
    for ending in ("csv", "xlsx"):
        assert_no_formula(fitted(engineer, f"?export={ending}", unit="=1+1"), ending)


def test_a_unit_is_no_plotly_template(engineer):
    labels = list(strings_in(Page(fitted(engineer, unit="%{x}Zq")).charts))

    assert any("Zq" in label for label in labels)
    assert not any("%{x}Zq" in label for label in labels)


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_no_way_of_starting_a_formula_survives_an_export(engineer, pump, ending):
    for before in ("", "Noisy;", "Noisy\n", "Noisy\r", 'Noisy;"'):
        for start in ("=", "+", "-", "@", "\t=", "\r="):
            log(pump, "2024-03-01 10:00", description=f"{before}{start}SUM(1)")

    assert_no_formula(engineer.get("/events/", {"export": ending}), ending)


@given(st.text("a;\n\r\t'\"=+-@(| ", max_size=12))
@example("a;'=b\n-c(")
def test_the_apostrophes_of_a_csv_file_come_off_again(text):
    file = io.BytesIO()
    write_csv(file, [[text]])

    [[cell]] = csv.reader(io.StringIO(file.getvalue().decode("utf-8-sig"), newline=""))
    assert unguarded(cell) == text


def test_in_the_daily_email(plant, settings, mailoutbox):
    settings.EMAIL_HOST = "mail.example.org"
    Subscription.objects.create(user=plant["user"])
    send_daily_emails(datetime.now(UTC).replace(hour=7))

    [email] = mailoutbox
    assert email.message().get_content_type() == "text/plain"
    assert re.fullmatch(r"Rawat: \d due, 1 to reorder", email.subject)
    # No name starts a line of its own, where it could pass for Rawat's words.
    lines = [line for line in email.body.splitlines() if "Zq" in line or "<img" in line]
    assert len(lines) >= 3
    assert all(" ".join(TEXT.split()) in line for line in lines), email.body
    assert not any(line.startswith("=2") for line in lines), email.body
