import uuid
from datetime import timedelta

import pytest
from django.utils import timezone

from plant.assets.services.sites import create_site, update_site
from plant.assets.services.spans import save_span
from plant.assets.services.tree import add_asset, retire_asset, update_asset
from plant.downtime.models import Event
from plant.downtime.services.events import correct_event, log_event, withdraw_event
from tests.records import at, errors_of, log, text_of

TOMORROW = f"{timezone.now() + timedelta(days=2):%Y-%m-%d}"
STOP = {"asset_text": "p-1", "start_date": "2024-03-01", "start_time": "10:00"}


def save(client, address="/events/new/", **typed):
    return client.post(address, {**STOP, **typed})


def test_a_breakdown_is_stored_in_utc_and_leads_to_its_machine(engineer, site, pump):
    update_site(site=site, time_zone="Asia/Jakarta")

    response = save(engineer, end_time="12:30", failure_mode=" Seal  leaks", cost="120.50")

    event = Event.objects.get()
    assert (event.kind, event.start, event.hours, event.failure_mode.name) == (
        "breakdown",
        at("2024-03-01 03:00"),
        2.5,
        "Seal leaks",
    )
    assert response.url == pump.get_absolute_url()


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ({}, (False, None, False)),
        ({"hours": "1.5"}, (False, 1.5, False)),
        ({"start_time": "", "hours": "3"}, (True, 3, False)),
        ({"still_down": "on"}, (False, None, True)),
    ],
)
def test_the_end_may_be_unknown_a_length_or_still_to_come(engineer, pump, typed, stored):
    save(engineer, **typed)

    event = Event.objects.get()
    assert (event.date_only, event.hours, event.still_down) == stored


@pytest.mark.parametrize(
    ("typed", "field", "complaint"),
    [
        ({"end_date": "2024-03-01", "end_time": "09:00"}, "end", "before the start"),
        ({"start_date": TOMORROW}, "start", "in the future"),
        ({"end_date": TOMORROW, "end_time": "09:00"}, "end", "in the future"),
        ({"start_date": "2024-03-31", "start_time": "02:30"}, "start", "clocks went forward"),
        ({"end_date": "2024-03-31", "end_time": "02:30"}, "end", "clocks went forward"),
        ({"start_date": "0024-03-01"}, "start", "too long ago"),
        ({"start_date": "9999-12-31"}, "start", "too far"),
        ({"start_date": ""}, "start", "date"),
        ({"end_time": "11:00", "hours": "5"}, "end", "not the hours given"),
        ({"end_time": "11:00", "still_down": "on"}, "end", "cannot be still down"),
        ({"end_time": "11:00", "waiting_hours": "2"}, "waiting_hours", "longer than the whole stop"),
        ({"hours": "nan"}, "hours", "number"),
        ({"asset_text": "turbine"}, "asset", "No asset matches"),
    ],
)
def test_a_mistake_is_shown_beside_its_field_and_what_was_typed_stays(
    engineer, site, pump, typed, field, complaint
):
    update_site(site=site, time_zone="Europe/Berlin")

    response = save(engineer, description="Smoke & noise", failure_mode="New mode", **typed)

    assert list(errors_of(response)) == [field]
    assert complaint in errors_of(response)[field]
    assert "Smoke & noise" in text_of(response)
    assert all(
        f'value="{value}"' in response.content.decode()
        for name, value in typed.items()
        if value and name != "still_down"
    )
    assert not Event.objects.exists()


def test_nothing_is_logged_before_installation_or_after_retirement(engineer, pump, seal):
    update_asset(asset=pump, installed=at("2024-04-01"))
    retire_asset(asset=pump, at=at("2024-05-01"))

    assert "before Pump (P-1) was installed" in errors_of(save(engineer, asset=seal.pk))["start"]
    assert "was retired" in errors_of(save(engineer, start_date="2024-06-01"))["start"]


def test_text_that_fits_two_assets_is_not_guessed(engineer, site, pump):
    add_asset(parent=site.asset, level="machine", tag="P-2", name="Pump")

    assert "Several assets" in errors_of(save(engineer, asset_text="pump"))["asset"]


def test_a_double_click_saves_once_but_other_answers_are_another_event(engineer, pump):
    submission = uuid.uuid4()

    first, second = (save(engineer, submission=submission) for _ in range(2))
    assert (first.status_code, second.status_code, Event.objects.count()) == (302, 302, 1)

    save(engineer, submission=submission, start_time="15:00")
    assert Event.objects.count() == 2


def test_an_asset_cannot_be_down_twice(engineer, pump):
    save(engineer, still_down="on")

    assert "already logged as down" in errors_of(save(engineer, still_down="on", start_time="11:00"))["asset"]


def test_a_stop_is_closed_later(engineer, pump):
    event = log_event(asset=pump, start=at("2024-03-01 10:00"), still_down=True)
    typed = {"end_date": "2024-03-02", "end_time": "10:00", "action": "New seal", "version": 1}

    statuses = [engineer.post(f"/events/{event.pk}/close/", typed).status_code for _ in range(2)]

    event.refresh_from_db()
    assert (statuses, event.hours, event.still_down, event.action) == ([302, 302], 24, False, "New seal")


def test_two_people_editing_one_event_are_told_and_can_then_decide(engineer, pump):
    event = log(pump, "2024-03-01 10:00", description="Noise")
    correct_event(event=event, description="Bearing noise")
    address = f"/events/{event.pk}/edit/"

    response = save(engineer, address, description="Loud noise", version=1)

    assert "Someone else changed this" in text_of(response)
    assert "Noise → Bearing noise" in text_of(response)
    assert Event.objects.get().description == "Bearing noise"
    save(engineer, address, description="Loud noise", version=response.context["form"]["version"].value())
    assert Event.objects.get().description == "Loud noise"


def test_a_correction_leaves_untouched_times_exactly_as_they_were(engineer, site, pump):
    update_site(site=site, time_zone="Europe/Berlin")
    event = log(pump, "2024-10-27 02:30:45+01:00")  # the second half past two of that night

    save(
        engineer,
        f"/events/{event.pk}/edit/",
        start_date="2024-10-27",
        start_time="02:30",
        description="Leak",
        version=1,
    )

    assert Event.objects.values_list("start", "description").get() == (event.start, "Leak")


def test_a_withdrawn_event_stays_on_record_and_can_be_put_back(engineer, pump):
    event = log(pump, "2024-03-01 10:00", 1)

    engineer.post(f"/events/{event.pk}/withdraw/", {"reason": "Logged twice", "version": 1})
    assert "Logged twice" in text_of(engineer.get(event.get_absolute_url()))
    assert not Event.objects.counted().exists()

    engineer.post(f"/events/{event.pk}/reinstate/")
    assert Event.objects.counted().exists()


class TestOutsideTheRecords:
    today = f"{timezone.now():%Y-%m-%d}"

    @pytest.fixture(autouse=True)
    def closed(self, site, pump):
        save_span(site=site, span=site.spans.get(), start=at("2024-01-01"), end=at("2024-02-01"))

    def spans(self, site):
        return list(site.spans.values_list("start", "end"))

    def test_it_asks_whether_records_were_kept(self, engineer):
        response = save(engineer)

        assert "Was every stop at Works logged from 1 Feb 2024 to 1 Mar 2024?" in text_of(response)
        assert not Event.objects.exists()

    def test_yes_reopens_the_span(self, engineer, site):
        save(engineer, start_date=self.today, start_time="00:00", records_kept="yes")

        assert self.spans(site) == [(at("2024-01-01"), None)]

    def test_no_starts_a_new_one(self, engineer, site):
        save(engineer, start_date=self.today, start_time="00:00", records_kept="no")

        assert self.spans(site) == [(at("2024-01-01"), at("2024-02-01")), (at(self.today), None)]

    def test_yes_to_an_old_event_claims_nothing_about_the_years_since(self, engineer, site):
        save(engineer, hours=2, records_kept="yes")

        assert self.spans(site) == [(at("2024-01-01"), at("2024-03-01 12:00"))]


def test_the_first_event_of_a_site_starts_its_records(engineer, db):
    site = create_site(tag="NEW", name="New")
    log(add_asset(parent=site.asset, level="machine", name="Fan"), "2024-03-01 10:00")

    assert list(site.spans.values_list("start", "end")) == [(at("2024-03-01 10:00"), None)]


class TestList:
    @pytest.fixture(autouse=True)
    def events(self, site, pump, seal):
        update_site(site=site, time_zone="Asia/Jakarta")
        log(seal, "2024-03-01 18:00", 1, description="a", failure_mode="Leak")  # 2 March in Jakarta
        log(pump, "2024-03-05 10:00", kind="planned", description="b")
        log_event(asset=pump, start=at("2024-03-09 10:00"), still_down=True, description="c")
        withdraw_event(event=log(pump, "2024-03-07 10:00", description="d"), reason="Slip")

    @pytest.mark.parametrize(
        ("filters", "found"),
        [
            ({}, "cba"),
            ({"asset_text": "P-1/Seal"}, "a"),
            ({"kind": "planned"}, "b"),
            ({"state": "down"}, "c"),
            ({"state": "unknown"}, "b"),
            ({"state": "withdrawn"}, "d"),
            ({"q": "LEAK"}, "a"),
            ({"since": "2024-03-02", "until": "2024-03-05"}, "ba"),
            ({"until": "2024-03-01"}, ""),
            ({"since": "yesterday"}, ""),
            ({"page": "99"}, "cba"),
        ],
    )
    def test_filters(self, engineer, filters, found):
        assert (
            "".join(event.description for event in engineer.get("/events/", filters).context["page"]) == found
        )

    def test_the_next_page_keeps_the_filters(self, engineer, site, pump):
        Event.objects.bulk_create(Event(site=site, asset=pump, start=at("2024-02-01")) for _ in range(60))

        assert b"?kind=breakdown&amp;page=2" in engineer.get("/events/", {"kind": "breakdown"}).content
