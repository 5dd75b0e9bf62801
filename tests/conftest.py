import json
import os

import dj_database_url
import hypothesis
import pytest
from django.conf import settings
from django.db import connection
from django.test import Client

from plant.accounts.tokens import create_token
from plant.assets.models import Asset
from plant.assets.services.sites import create_site
from plant.assets.services.spans import save_span
from plant.assets.services.tree import add_asset
from plant.operations.users.services import create_user
from plant.server.embedded import embedded_database
from tests.cases import DATA
from tests.processes import make_disposable
from tests.records import PASSWORD, at, run

pytest_plugins = ["tests.installations"]

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session")
def database_url():
    """The server in DATABASE_URL, or else an embedded one. Django makes a database of its own there."""
    if url := os.environ.get("DATABASE_URL"):
        yield url
        return
    with embedded_database(settings.DATA_DIR) as url:
        make_disposable(url)
        yield url


@pytest.fixture(scope="session")
def django_db_modify_db_settings(database_url):
    parsed = dj_database_url.parse(database_url)
    settings.DATABASES["default"].update(
        {name: parsed[name] for name in ("NAME", "USER", "PASSWORD", "HOST", "PORT")}
    )


@pytest.fixture
def empty_queue(transactional_db):
    """Django does not empty the queue's tables between tests, since it does not manage them."""
    with connection.cursor() as cursor:
        cursor.execute("TRUNCATE procrastinate_jobs CASCADE")


@pytest.fixture
def site(db):
    """Round the clock in UTC, with records from the start of 2024 up to today."""
    site = create_site(tag="WORKS", name="Works", currency="EUR")
    save_span(site=site, start=at("2024-01-01"), end=None)
    return site


@pytest.fixture
def pump(site):
    return add_asset(parent=site.asset, level="machine", tag="P-1", name="Pump")


@pytest.fixture
def seal(pump):
    return add_asset(parent=pump, level="component", name="Seal")


@pytest.fixture
def workshop(db):
    """Gives the invented workshop's assets by their tags."""
    run("import_assets", DATA / "workshop/assets.csv")
    run("import_log", DATA / "workshop/log.csv")
    return lambda tag: Asset.objects.get(tag=tag)


@pytest.fixture
def signed_in(db):
    """Makes a user, and gives a client that is signed in as them."""

    def client_of(role, *, sites=None, name=None):
        client = Client()
        client.user = create_user(username=name or f"the-{role}", role=role, password=PASSWORD, sites=sites)
        client.force_login(client.user)
        return client

    return client_of


@pytest.fixture
def engineer(signed_in):
    return signed_in("engineer")


@pytest.fixture
def admin(signed_in):
    return signed_in("admin")


@pytest.fixture
def api_of(db):
    """Makes a user, and gives a function that calls the API with their token: status and body."""

    def caller(role, *, sites=None):
        user = create_user(username=f"api-{role}", role=role, password=None, sites=sites)
        client = Client(
            enforce_csrf_checks=True,
            headers={"Authorization": f"Bearer {create_token(user=user, name='Test')}"},
        )

        def call(method, path, body=None, **headers):
            response = client.generic(
                method,
                f"/api/v1{path}",
                "" if body is None else json.dumps(body),
                "application/json",
                headers=headers,
            )
            return response.status_code, response.json() if response.content else None

        return call

    return caller


@pytest.fixture
def api(api_of):
    return api_of("engineer")


@pytest.fixture
def travel(time_machine):
    """Stops the clock at a moment, in UTC unless it says otherwise."""
    return lambda moment: time_machine.move_to(at(moment), tick=False)
