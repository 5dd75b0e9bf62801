import json

import pytest

from plant.assets.services.sites import create_site, update_site
from tests.cases import DATA, assert_agrees
from tests.records import log


def test_an_analysis_is_that_of_the_report_and_follows_a_new_event(workshop, api):
    press = workshop("PRESS").pk

    assert_agrees(
        api("GET", f"/assets/{press}/analysis")[1],
        json.loads((DATA / "workshop/report.json").read_text())["assets"][0],
    )
    api(
        "POST",
        "/events",
        {"asset": press, "kind": "breakdown", "start": "2024-04-29T10:00", "end": "2024-04-29T11:00"},
    )
    assert api("GET", f"/assets/{press}/analysis")[1]["downtime_hours"] == 65.5


@pytest.mark.parametrize(
    ("sent", "field", "reason"),
    [
        ({"end": "2024-03-01T09:00"}, "end", "before the start"),
        ({"start": "2999-01-01T00:00"}, "start", "in the future"),
        ({"start": "2024-03-31T02:30"}, "start", "clocks went forward"),
        ({"start": "0001-01-01T00:00+14:00"}, "start", "too long ago"),
        ({"start": 1709287200}, "start", "Write a date"),
        ({"kind": "explosion"}, "kind", "should be"),
        ({"ende": "2024-03-01T11:00"}, "ende", "not permitted"),
        ({"description": "a\0b"}, "description", "NUL"),
        ({"description": "x" * 10_001}, "description", "10000"),
        ({"hours": float("nan")}, "hours", "finite"),
        ({"asset": True}, "asset", "number"),
    ],
)
def test_bad_input_names_the_field_and_the_reason(site, pump, api, sent, field, reason):
    update_site(site=site, time_zone="Europe/Berlin")

    status, answer = api("POST", "/events", {"asset": pump.pk, "start": "2024-03-01T10:00", **sent})

    [problem] = answer["detail"]
    assert (status, problem["field"]) == (422, field)
    assert reason in problem["reason"]


def test_a_manager_only_reads_and_another_site_is_not_there(pump, api_of):
    event, body = log(pump, "2024-03-01 10:00"), {"asset": pump.pk, "start": "2024-03-02"}
    manager, outsider = api_of("manager"), api_of("engineer", sites=[create_site(tag="B", name="B")])

    assert (manager("GET", f"/events/{event.pk}")[0], manager("POST", "/events", body)[0]) == (200, 403)
    assert (outsider("GET", f"/events/{event.pk}")[0], outsider("POST", "/events", body)[0]) == (404, 404)
    assert (outsider("GET", "/events")[1]["count"], outsider("GET", "/assets")[1]["count"]) == (0, 1)
