"""Every release's records still open, and programs written against it still work."""

import html
import json
import re
import zipfile
from collections import Counter
from urllib.parse import parse_qs, urljoin, urlsplit

import pytest
from django.db import connection
from django.test import Client
from django.urls import resolve

from plant import __version__
from plant.assets.models import Asset
from plant.downtime.models import Event, Photo
from plant.transfer.models import Import
from tests.records import PASSWORD, analysis_of, log, run
from tests.releases.promises import DERIVED_TABLES, KEPT, migration_digests, public_names

RELEASES = sorted(path.parent.name for path in KEPT.glob("*/backup.zip"))
of_each_release = pytest.mark.parametrize("release", RELEASES)
# The kept plant's records are spread over its assets, so these pages are opened for each record.
OPENED_FOR_EACH_RECORD = {"asset", "rcm-study", "system", "event", "order"}
MAX_EVENT_PAGES = 5


def promises_of(release):
    return json.loads((KEPT / release / "promises.json").read_text())


def test_this_release_is_kept():
    assert __version__ in RELEASES


@of_each_release
def test_no_released_migration_has_been_edited(release):
    assert promises_of(release)["migrations"].items() <= migration_digests().items()


@of_each_release
def test_every_released_name_is_still_there(release):
    assert set(promises_of(release)["names"]) - set(public_names()) == set()


@pytest.mark.slow
@of_each_release
def test_its_backup_comes_back_whole_and_work_goes_on(transactional_db, travel, release):
    travel(promises_of(release)["kept"])
    run("restore", KEPT / release / "backup.zip")

    # A migration that moves or rewrites a column says here what became of it.
    with zipfile.ZipFile(KEPT / release / "backup.zip") as archive, connection.cursor() as cursor:
        for table, described in json.loads(archive.read("manifest.json"))["tables"].items():
            if table not in DERIVED_TABLES:
                columns = ", ".join(f'"{name}"' for name in described["columns"])
                with cursor.copy(f"COPY {table} ({columns}) TO STDOUT") as rows:
                    assert sorted(map(bytes, rows)) == sorted(
                        archive.read(table).splitlines(keepends=True)
                    ), table

    client = Client()
    client.post("/accounts/login/", {"username": "chief", "password": PASSWORD})
    opened = open_one_page_of_each_kind(client)
    assert {
        "asset-fits",
        "plan",
        "rcm-decide",
        "order",
        "task",
        "part",
        "import",
        "photo",
        "changes",
    } <= opened
    assert {client.get(each.get_absolute_url()).status_code for each in Import.objects.all()} == {200}
    assert client.get(Photo.objects.get().get_absolute_url()).content.startswith(b"\xff\xd8")
    token = {"Authorization": f"Bearer {promises_of(release)['token']}"}
    assert Client().get("/api/v1/events", headers=token).json()["count"] == Event.objects.count()

    oven = Asset.objects.get(tag="OVEN")
    before = analysis_of(oven)
    log(oven, "2024-04-20T10:00", 2)
    assert analysis_of(oven)["downtime_hours"] == before["downtime_hours"] + 2


def open_one_page_of_each_kind(client):
    """Follows the links from the dashboard. Gives the names of the routes that it reached."""
    waiting = ["/"]
    kinds_seen = set()
    routes_opened = Counter()
    while waiting:
        address = waiting.pop(0)
        route = resolve(urlsplit(address).path).url_name
        kind = kind_of_page(address, route)
        if kind in kinds_seen or (route == "event" and routes_opened[route] == MAX_EVENT_PAGES):
            continue
        kinds_seen.add(kind)
        routes_opened[route] += 1
        response = client.get(address, follow=True)
        assert response.status_code == 200, address
        waiting += links_on(response, address)
    return set(routes_opened)


def kind_of_page(address, route):
    """Pages are of one kind if they have the same route and the same names in their query."""
    parts = urlsplit(address)
    page = parts.path if route in OPENED_FOR_EACH_RECORD else route
    return (page, *parse_qs(parts.query))


def links_on(response, address):
    if not response["Content-Type"].startswith("text/html"):
        return []
    links = re.findall(r'<a\s[^>]*?href="([/?][^"#]*)', response.content.decode())
    return [urljoin(address, html.unescape(link)) for link in links]
