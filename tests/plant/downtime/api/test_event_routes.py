from plant.assets.services.sites import update_site
from plant.downtime.models import Event
from tests.records import text_of


def test_an_event_is_logged_closed_corrected_and_withdrawn(site, pump, seal, api, engineer):
    update_site(site=site, time_zone="Asia/Jakarta")

    status, event = api(
        "POST",
        "/events",
        {"asset": seal.pk, "start": "2024-03-01 10:00", "still_down": True, "failure_mode": "Leak"},
    )
    assert (status, event["start"], event["kind"]) == (201, "2024-03-01T10:00:00+07:00", "breakdown")
    address = f"/events/{event['id']}"

    closed = api("PATCH", address, {"end": "2024-03-01T05:30:00Z"})[1]
    assert (closed["hours"], closed["still_down"], closed["failure_mode"]) == (2.5, False, "Leak")
    assert api("PATCH", address, {**closed, "end": "2024-03-01T13:00", "cost": 10.1})[1]["hours"] == 3
    assert api("PATCH", address, {**closed, "cause": "From an old copy"})[0] == 409
    assert api("GET", f"/events?asset={pump.pk}")[1]["count"] == 1
    assert "api-engineer changed event" in text_of(engineer.get(f"{address}/"))

    assert api("DELETE", address) == (204, None)
    assert (api("GET", address)[0], api("GET", "/events")[1]["count"], Event.objects.count()) == (404, 0, 1)


def test_a_dated_event_keeps_its_length_when_its_day_changes(pump, api):
    event = api("POST", "/events", {"asset": pump.pk, "start": "2024-03-01", "hours": 3})[1]

    moved = api("PATCH", f"/events/{event['id']}", {"start": "2024-03-05"})[1]

    assert (moved["start"], moved["end"], moved["hours"]) == ("2024-03-05", None, 3)


def test_a_repeat_with_the_same_key_adds_nothing(pump, api):
    body, key = {"asset": pump.pk, "start": "2024-03-01T10:00"}, {"Idempotency-Key": "stop 1"}

    assert api("POST", "/events", body, **key) == api("POST", "/events", body, **key)
    assert api("POST", "/events", {**body, "hours": 1}, **key)[0] == 422
    assert Event.objects.count() == 1


def test_time_without_records_is_left_out_unless_the_caller_knows_better(workshop, api):
    oven = workshop("OVEN")

    api("POST", "/events", {"asset": oven.pk, "start": "2024-05-02T00:00", "records_kept": True})
    api("POST", "/events", {"asset": oven.pk, "start": "2025-05-02T00:00"})

    assert api("GET", f"/assets/{oven.pk}/analysis")[1]["operating_hours"] == 1181.25 + 24
