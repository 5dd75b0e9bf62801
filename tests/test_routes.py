"""Opens every route as every role, as nobody, and as the admin of another site."""

import re
from collections import defaultdict

import pytest
from django.db import transaction
from django.urls import reverse

from plant.assets.services.sites import create_site
from plant.config.api import api as whole_api
from tests.routes import EVERYONE, MARK, OPEN_TO_ALL, SPECIAL, route_names, routes, whole_plant

CSRF_TOKEN = re.compile(rb'name="csrfmiddlewaretoken" value="[A-Za-z0-9]{64}"')


@pytest.fixture
def plant(site):
    return whole_plant(site)


def opened(client, method, address):
    """Leaves the records as they were."""
    with transaction.atomic():
        response = getattr(client, method)(address)
        transaction.set_rollback(True)
    return response


def test_every_route_has_a_rule(site):
    ruled = [name for name, *_rest in routes(defaultdict(lambda: site))]
    assert sorted(route_names()) == sorted([*ruled, *OPEN_TO_ALL, *SPECIAL])


def test_nobody_gets_past_the_sign_in(client, plant):
    for name, address, _roles, _method, _named in routes(plant):
        for method in ("get", "post"):
            assert opened(client, method, address).get("Location", "").startswith(reverse("login")), name


@pytest.mark.slow
@pytest.mark.parametrize(
    ("role", "language"), [*((role, "en") for role in sorted(EVERYONE)), ("admin", "id")]
)
def test_each_role_opens_what_is_its_own_and_names_stay_text(signed_in, plant, role, language):
    client = signed_in(role)
    client.defaults["HTTP_ACCEPT_LANGUAGE"] = language
    for name, address, roles, method, _named in routes(plant):
        response = opened(client, method, address)
        if role not in roles:
            assert (response.status_code, opened(client, "post", address).status_code) == (403, 403), name
            continue
        assert response.status_code in ((200,) if method == "get" else (200, 302)), name
        if "html" in response.get("Content-Type", ""):
            page = response.content.decode()
            assert MARK not in page, name
            assert not re.search(r'style="[^"]*\d,\d', page), f"{name} has a decimal comma in a style"
            if "export=" in page:
                assert opened(client, "get", f"{address}?export=xlsx").status_code == 200, name


@pytest.mark.slow
def test_an_admin_of_another_site_sees_nothing_of_this_one(signed_in, plant):
    client = signed_in("admin", sites=[create_site(tag="ELSEWHERE", name="Elsewhere")])
    for name, address, _roles, method, names_a_record in routes(plant):
        if names_a_record:
            assert {opened(client, each, address).status_code for each in (method, "post")} <= {403, 404}, (
                name
            )
        elif method == "get":
            for query in (
                "",
                "?q=Zq",
                "?export=csv",
                f"?asset={plant['machine'].pk}&site={plant['site'].pk}",
            ):
                content = opened(client, "get", address + query).getvalue()
                # A form's random token now and then holds any three letters.
                assert b"Zq7" not in CSRF_TOKEN.sub(b"", content), (name, query)


def test_a_token_of_another_site_gets_nothing_of_this_one(api_of, plant):
    api = api_of("admin", sites=[create_site(tag="ELSEWHERE", name="Elsewhere")])
    record_of = {
        "assets": "part",
        "events": "event",
        "readings": "reading",
        "orders": "order",
        "parts": "spare",
        "bulk-changes": "change",
    }
    bodies = {
        "cancel": {"reason": "No"},
        "movements": {"kind": "count", "quantity": 1},
        "parts": {"parts": []},
        "merge": {"into": plant["machine"].pk},
        "copy": {"tags": ["Copy"]},
    }
    for path, operations in whole_api.get_openapi_schema(path_prefix="")["paths"].items():
        kind, *rest = path.strip("/").split("/")
        for method in map(str.upper, operations):
            if rest[:1] == ["{id}"]:
                address = path.replace("{id}", str(plant[record_of[kind]].pk))
                assert api(method, address, bodies.get(rest[-1], {}))[0] == 404, (method, path)
            elif method == "GET":
                status, answer = api(method, f"{path}?site=WORKS")
                assert status == 404 or answer["count"] == 0, path
