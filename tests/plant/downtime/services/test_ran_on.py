import csv
import hashlib
import io
from datetime import datetime
from decimal import Decimal

import pytest
from django.urls import reverse

from plant.accounts.models import User
from plant.assets.services.sites import update_site
from plant.assets.services.tree import update_asset
from plant.downtime.models import Event
from plant.downtime.services.events import correct_event
from tests.records import analysis_of, at, errors_of, log, text_of

STOP = {"asset_text": "p-1", "start_date": "2024-03-01", "start_time": "10:00"}


def test_the_form_logs_a_job_on_a_running_machine_and_the_log_finds_it(engineer, pump):
    log(pump, "2024-02-01T10:00", 2)

    engineer.post("/events/new/", {**STOP, "ran_on": "on", "end_time": "15:00", "waiting_hours": "3"})

    [event] = engineer.get("/events/?state=ran_on").context["page"]
    assert (event.hours, event.ticket_closed) == (0, at("2024-03-01 15:00"))
    page = text_of(engineer.get(event.get_absolute_url()))
    assert "Length Ran on Ticket closed 1 Mar 2024" in page
    export = engineer.get("/events/?state=ran_on&export=csv").getvalue().decode("utf-8-sig")
    [row] = csv.DictReader(io.StringIO(export))
    assert (row["hours"], row["ran_on"], row["ticket_closed"]) == ("0", "yes", "2024-03-01 15:00")


def test_it_cannot_have_run_on_and_be_still_down(engineer, pump):
    response = engineer.post("/events/new/", {**STOP, "ran_on": "on", "still_down": "on"})

    assert "cannot be still down" in errors_of(response)["ran_on"]


def test_the_form_moves_such_a_job_and_turns_it_into_a_stop(engineer, pump):
    event = log(pump, "2024-03-01T10:00", ran_on=True)
    address = reverse("event-edit", args=[event.pk])

    engineer.post(address, {**STOP, "start_time": "11:00", "ran_on": "on"})
    event.refresh_from_db()
    assert (event.end, event.ran_on) == (at("2024-03-01 11:00"), True)

    engineer.post(address, {**STOP, "hours": "2"})
    event.refresh_from_db()
    assert (event.hours, event.ran_on) == (2, False)


@pytest.mark.parametrize(("typed", "hours"), [({}, None), ({"start_time": "09:00", "end_time": "10:00"}, 1)])
def test_unticking_it_in_the_form_stores_the_times_that_the_form_shows(engineer, pump, typed, hours):
    event = log(pump, "2024-03-01T10:00", 900, ran_on=True)

    engineer.post(reverse("event-edit", args=[event.pk]), {**STOP, **typed})

    event.refresh_from_db()
    assert (event.ran_on, event.hours) == (False, hours)


@pytest.mark.parametrize(("start", "hours_again"), [("2024-03-01T10:00", 5), ("2024-03-01", None)])
def test_a_stop_that_is_marked_and_unmarked_gets_its_end_back(pump, start, hours_again):
    event = correct_event(event=log(pump, start, 5), ran_on=True)
    assert event.hours == 0

    event = correct_event(event=event, ran_on=False)

    assert (event.hours, event.ticket_closed) == (hours_again, None)


def test_the_api_takes_an_event_back_whole(api, pump):
    _status, event = api("POST", "/events", {"asset": pump.pk, "start": "2024-03-01T10:00", "hours": 4})
    address = f"/events/{event['id']}"

    status, marked = api("PATCH", address, {**event, "ran_on": True})
    assert (status, marked["hours"], marked["ticket_closed"]) == (200, 0, "2024-03-01T14:00:00+00:00")
    assert api("PATCH", address, marked) == (200, marked)
    assert api("GET", "/events?ran_on=false")[1]["count"] == 0

    status, moved = api("PATCH", address, {**marked, "start": "2024-03-01T11:00"})
    assert (status, moved["end"], moved["ran_on"]) == (200, "2024-03-01T11:00:00+00:00", True)
    assert api("PATCH", address, {"ran_on": True, "hours": 2})[0] == 422
    assert api("PATCH", address, {"hours": 2})[1]["ran_on"] is False


def test_a_key_that_the_first_release_stored_still_matches_its_repeat(api, pump):
    as_it_was = {
        "kind": "breakdown",
        "end": None,
        "hours": 2.0,
        "still_down": False,
        **dict.fromkeys(["failure_mode", "description", "cause", "action", "cost", "crew_size"]),
        **dict.fromkeys(["waiting_hours", "records_kept"]),
        "asset": pump.pk,
        "start": datetime.fromisoformat("2024-03-01T10:00"),
    }
    halves = (f"{User.objects.get().pk} abc", repr(as_it_was))
    submission = "".join(hashlib.sha256(half.encode()).hexdigest()[:32] for half in halves)
    stored = log(pump, "2024-03-01T10:00", 2, submission=submission)
    body, key = {"asset": pump.pk, "start": "2024-03-01T10:00", "hours": 2}, {"Idempotency-Key": "abc"}

    assert api("POST", "/events", body, **key)[1]["id"] == stored.pk
    assert api("POST", "/events", {**body, "ran_on": True}, **key)[0] == 422
    assert Event.objects.count() == 1


def test_a_ticket_keeps_its_clock_time_when_the_zone_is_corrected(site, pump):
    log(pump, "2024-03-01T10:00", 5, ran_on=True)

    update_site(site=site, time_zone="Asia/Jakarta")

    event = Event.objects.get()
    assert (event.end, event.ticket_closed) == (at("2024-03-01 10:00+07:00"), at("2024-03-01 15:00+07:00"))


def test_such_jobs_end_lives_and_stop_no_clock(travel, pump):
    travel("2024-01-31")
    log(pump, "2024-01-02T00:00", 10)
    log(pump, "2024-01-05T00:00", 100, ran_on=True)
    log(pump, "2024-01-10T00:00", 100, kind="planned", ran_on=True)
    log(pump, "2024-01-20T00:00", 100, kind="renewal", ran_on=True)

    analysis = analysis_of(pump)

    assert (analysis["breakdowns"], analysis["downtime_hours"]) == (2, 10)
    assert analysis["operating_hours"] == 30 * 24 - 10
    assert analysis["lives"] == {"failures": [3 * 24 - 10], "suspensions": [15 * 24, 11 * 24]}


def test_a_machine_that_never_stopped_has_every_page_and_no_free_failures(engineer, pump):
    update_asset(asset=pump, lost_production_rate=Decimal(500))
    for month in range(1, 13):
        log(pump, f"2024-{month:02}-0{month % 3 + 1}T10:00", ran_on=True, waiting_hours=2)
    log(pump, "2025-01-01T10:00", kind="renewal", ran_on=True)

    assert analysis_of(pump)["availability"] == 1
    costs = pump.analysis.basis.costs
    assert (costs.assumed, costs.ratio) == (True, 5)
    for name in ("asset", "asset-fits", "asset-trend", "asset-what-if"):
        assert engineer.get(reverse(name, args=[pump.pk])).status_code == 200
    for name in ("dashboard", "ahead", "report"):
        assert engineer.get(reverse(name), {"since": "2024-01-01"}).status_code == 200
    assert engineer.get(reverse("causes"), {"since": "2024-01-01"}).context["waiting_share"] is None
