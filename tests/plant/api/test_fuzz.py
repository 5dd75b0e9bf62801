"""Schemathesis calls every operation of the API, on a small plant. No answer is a 500, or outside the schema."""

import copy
import json
import logging
from collections import Counter

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, connection, transaction
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

from plant.accounts.tokens import create_token
from plant.assets.services.tree import add_asset
from plant.operations.users.services import create_user
from tests.cases import DATA
from tests.fuzzing import fuzzed
from tests.records import log
from tests.routes import whole_plant

pytestmark = pytest.mark.slow

CHECKS = [not_a_server_error, status_code_conformance, response_schema_conformance]
# What a schema allows and a calculation or a column may not.
NUMBERS = [
    0,
    1,
    -1,
    2,
    0.5,
    0.02,
    1 - 1e-16,
    5e-324,
    2e-30,
    1e-9,
    9999,
    10**6,
    2**31,
    2**63,
    9e14,
    9e29,
    1e308,
]
TEXTS = ["", " ", "\n", "\0", "\ud800", "ß" * 200, "\ufdfa" * 200, "x" * 501, "0001-01-01", "9999-12-31"]
TIMES = ["1900-01-01T00:00", "2024-02-01", "2025-02-01T08:00+23:59", "9999-12-31T23:59-12:00"]


@pytest.fixture
def schema(db):
    # These would close the connection that holds the test's transaction.
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    schema = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", get_wsgi_application())
    schema.config.generation.update(with_security_parameters=False)  # a call with no token tries nothing
    yield schema
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


class Plant:
    """Requests that succeed, for the generated ones to start from."""

    def __init__(self, site):
        records = whole_plant(site)
        event = log(records["part"], "2024-06-01T08:00", 2)
        part, spare = records["part"].pk, records["spare"].pk
        twin = add_asset(parent=records["machine"], level="component", name="Twin")
        user = create_user(username="fuzzer", role="admin", password=None, sites=[site])
        self.token = create_token(user=user, name="Fuzz")
        # Where the first of `ids` will not do.
        self.working_ids = {"/assets/{id}/copy": records["machine"].pk}
        self.ids = {
            "assets": [records[key].pk for key in ("part", "machine", "metered", "line")] + [site.asset.pk],
            "events": [event.pk, records["event"].pk],
            "readings": [records["reading"].pk],
            "orders": [records["order"].pk],
            "parts": [spare],
            "bulk-changes": [records["change"].pk],
        }
        uses = [{"part": spare, "quantity": 0}]
        stop = {
            "start": "2024-07-01T08:00",
            "hours": 2,
            "cost": 5,
            "waiting_hours": 1,
            "failure_mode": "Leaks",
        }
        job = {"title": "Look", "checklist": ["Open"], "assignee": "colleague"}
        prices = {"unit_price": 5, "order_cost": 9, "lead_time_days": 3, "yearly_use": 2, "holding_rate": 0.2}
        stock = {"name": "Belt", "fits": [{"asset": part, "quantity": 2}], **prices}
        reading = {"at": "2024-03-01T08:00", "hours": 50}
        self._bodies = {
            "POST /events": {"asset": part, **stop},
            "PATCH /events/{id}": stop,
            "PATCH /events": {"ids": [event.pk], "component": "Shaft", **stop},
            "POST /assets/{id}/merge": {"into": twin.pk},
            "POST /assets/{id}/copy": {"tags": ["Copy"], "names": ["Second"]},
            "PATCH /events/{id}/parts": {"parts": uses},
            "POST /readings": {"asset": records["metered"].pk, **reading},
            "PATCH /readings/{id}": reading,
            "POST /orders": {"asset": part, "due": "2024-07-01", **job},
            "PATCH /orders/{id}": {**job, "work_hours": 1, "parts": uses},
            "POST /orders/{id}/complete": {"stop_hours": 1, "work_hours": 1, "finished": None, "parts": uses},
            "POST /orders/{id}/cancel": {"reason": "Not needed"},
            "POST /parts": {"site": "WORKS", **stock},
            "PATCH /parts/{id}": stock,
            "POST /parts/{id}/movements": {"kind": "receipt", "quantity": 3, "note": "New"},
        }

    def bodies(self, method, path):
        if path.startswith("/calc/"):
            cases = json.loads((DATA / "cases" / f"{path.removeprefix('/calc/')}.json").read_text())
            return [case["input"] for case in cases if "status" not in case]
        return [body] if (body := self._bodies.get(f"{method} {path}")) else []


def working_request(operation, plant):
    method, path = operation.method.upper(), operation.path.removeprefix("/api/v1")
    parts = {"query": {"site": "WORKS"}} if method == "GET" else {}
    if "{id}" in path:
        parts["path_parameters"] = {"id": plant.working_ids.get(path, plant.ids[path.split("/")[1]][0])}
    if bodies := plant.bodies(method, path):
        parts |= {"body": bodies[0], "media_type": "application/json"}
    return operation.Case(**parts)


def places_in(value):
    """Each plain value within it, as its holder and its key there."""
    for key, each in value.items() if isinstance(value, dict) else enumerate(value):
        yield from places_in(each) if isinstance(each, dict | list) else [(value, key)]


@st.composite
def requests_to(draw, operation, plant):
    """Few generated requests get past the checks on their own, so most are crossed with one that does."""
    method, path = operation.method.upper(), operation.path.removeprefix("/api/v1")
    ids, bodies = plant.ids.get(path.split("/")[1]), plant.bodies(method, path)
    way = draw(st.sampled_from(["odd values", "crossed", "valid", "invalid"]))
    if way == "odd values":
        case = working_request(operation, plant)
    else:
        mode = GenerationMode.NEGATIVE if way == "invalid" else GenerationMode.POSITIVE
        case = draw(operation.as_strategy(generation_mode=mode))
    if "{id}" in path and (way in ("odd values", "crossed") or bodies):
        case.path_parameters = {"id": draw(st.sampled_from(ids))}
    if way == "crossed" and case.query:
        known = {"site": "WORKS", "asset": draw(st.sampled_from(plant.ids["assets"]))}
        case.query = {name: known.get(name, value) for name, value in case.query.items()}
    if way == "crossed" and bodies:
        case.body, case.media_type = crossed_body(draw, bodies, case.body), "application/json"
    if way == "odd values" and bodies:
        case.body, case.media_type = body_with_odd_values(draw, bodies), "application/json"
    return case


def crossed_body(draw, working_bodies, generated_body):
    """A body that works, with some of the generated one's fields."""
    body = copy.deepcopy(draw(st.sampled_from(working_bodies)))
    for name, value in generated_body.items():
        if draw(st.booleans()):
            body[name] = value
    return body


def body_with_odd_values(draw, working_bodies):
    """A body that works, with up to three of its values replaced."""
    body = copy.deepcopy(draw(st.sampled_from(working_bodies)))
    places = list(places_in(body))
    if not places:
        return body
    for holder, key in draw(st.lists(st.sampled_from(places), max_size=3)):
        is_number = isinstance(holder[key], int | float)
        holder[key] = draw(st.sampled_from(NUMBERS if is_number else TEXTS + TIMES))
    return body


def test_every_operation_succeeds_and_none_crashes(
    site, schema, caplog, django_capture_on_commit_callbacks, subtests
):
    plant, statuses = Plant(site), Counter()

    def call(case):
        caplog.clear()
        with transaction.atomic():
            with django_capture_on_commit_callbacks(execute=True):
                response = case.call(headers={"Authorization": f"Bearer {plant.token}"})
            # What follows a save logs its failure, and does not answer with it.
            assert not [each for each in caplog.records if each.levelno >= logging.ERROR], caplog.text
            connection.check_constraints()
            transaction.set_rollback(True)
        case.validate_response(response, checks=CHECKS)
        statuses[response.status_code] += 1
        return response.status_code

    def check(case):
        call(case)

    for operation in (each.ok() for each in schema.get_all_operations()):
        with subtests.test(operation.label):
            assert call(working_request(operation, plant)) < 300
            fuzzed(10 if operation.body else 4, requests_to(operation, plant))(check)()
    print(f"{statuses.total()} calls, by status: {dict(statuses)}")
