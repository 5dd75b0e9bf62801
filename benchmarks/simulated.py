"""A simulated site behind real servers on loopback, and signed-in users of it."""

import contextlib
import http.client
import time
import uuid
from datetime import UTC, datetime, timedelta
from http.cookies import SimpleCookie
from urllib.parse import urlencode

import psycopg
from common import measured, scratch_installation

from tests.processes import started

PASSWORD = "a long benchmark phrase"


@contextlib.contextmanager
def simulated_site(assets, events):
    with scratch_installation() as environment:
        measured(environment, "simulate", "--assets", assets, "--events", events, "--seed", 1)
        measured({**environment, "RAWAT_PASSWORD": PASSWORD}, "create_user", "timed", "--role", "engineer")
        # As the database would have done by itself, over the years in which a log grows so large.
        rows(environment, "VACUUM ANALYZE")
        yield environment


def rows(environment, query):
    with psycopg.connect(environment["DATABASE_URL"], autocommit=True) as database:
        cursor = database.execute(query)
        return cursor.fetchall() if cursor.description else None


def assets_at(environment, level):
    return [
        pk for (pk,) in rows(environment, f"SELECT id FROM assets_asset WHERE level = '{level}' ORDER BY id")
    ]


def running(environment, *arguments):
    return started(environment["RAWAT_DATA_DIR"], *arguments, DATABASE_URL=environment["DATABASE_URL"])


class User:
    """Keeps its connection open, as a browser does. Each request returns its seconds, or raises."""

    def __init__(self, address):
        self.connection = http.client.HTTPConnection(address.removeprefix("http://"), timeout=300)
        self.cookies, self.page = SimpleCookie(), ""
        self.get("/accounts/login/")
        self._post("/accounts/login/", username="timed", password=PASSWORD)

    def get(self, path):
        return self._request("GET", path, None, 200)

    def log(self, asset, hours_ago, description=""):
        start = datetime.now(UTC) - timedelta(hours=hours_ago)
        when = {"start_date": f"{start:%Y-%m-%d}", "start_time": f"{start:%H:%M}", "hours": 0.5}
        return self._post(
            "/events/new/", asset=asset, description=description, submission=uuid.uuid4(), **when
        )

    def _post(self, path, **fields):
        body = urlencode({**fields, "csrfmiddlewaretoken": self.cookies["csrftoken"].value})
        return self._request("POST", path, body, 302)

    def _request(self, method, path, body, wanted):
        headers = {
            "Cookie": "; ".join(f"{name}={each.value}" for name, each in self.cookies.items()),
            "Content-Type": "application/x-www-form-urlencoded",
        }
        began = time.perf_counter()
        self.connection.request(method, path, body, headers)
        response = self.connection.getresponse()
        self.page = response.read().decode()
        seconds = time.perf_counter() - began
        for cookie in response.headers.get_all("Set-Cookie", []):
            self.cookies.load(cookie)
        assert response.status == wanted, f"{method} {path} gave {response.status}"
        return seconds
