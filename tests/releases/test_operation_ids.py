"""A client that is generated from the API's schema names its methods after the operations' ids."""

import json
from pathlib import Path

from plant.config.api import api

# Taken from the schema of release 1.0.0. Add the ids of a new route when it is released.
RELEASED = json.loads(Path(__file__).with_name("operation_ids.json").read_text())


def test_every_released_operation_keeps_its_id():
    present = {}
    for path, operations in api.get_openapi_schema()["paths"].items():
        for method, operation in operations.items():
            present[f"{method.upper()} {path}"] = operation["operationId"]

    assert {route: present.get(route) for route in RELEASED} == RELEASED
