import pytest
from django.urls import reverse

from plant.assets.models import Asset
from plant.assets.services.merging import merge_assets
from plant.assets.services.sites import create_site
from plant.assets.services.tree import add_asset
from plant.downtime.models import BulkChange, Event, FailureMode
from plant.downtime.pages import bulk_changes
from plant.downtime.services.events import correct_event
from tests.records import analysis_of, at, errors_of, log, run_json, text_of


@pytest.fixture
def fan(site):
    return add_asset(parent=site.asset, level="machine", tag="F-1", name="Fan")


def address_for(*events):
    return f"{reverse('event-mend')}?{'&'.join(f'id={event.pk}' for event in events)}"


def mend(client, address, **typed):
    """Goes through the preview, and gives the page of the change."""
    outcome = client.post(address, typed).context["outcome"]
    return client.post(address, {**typed, "previewed": outcome.digest}, follow=True)


def undo(client):
    return client.post(reverse("bulk-change-undo", args=[BulkChange.objects.latest("pk").pk]), follow=True)


def column(name):
    return list(Event.objects.order_by("pk").values_list(name, flat=True))


def test_all_that_match_change_across_pages_after_a_preview_and_come_back(engineer, site, pump):
    Event.objects.bulk_create(
        Event(site=site, asset=pump, start=at(f"2024-03-01T{hour:02}:{minute:02}"), description=words)
        for hour, words in enumerate(["Set-up", "Leak"])
        for minute in range(60)
    )
    log(pump, "2024-04-01T10:00", kind="other", description="set-up")
    address = f"{reverse('event-mend')}?q=set-up&all=1"

    preview = text_of(engineer.post(address, {"kind": "other"}))
    assert "60 events will change. Kind Other stop 1 event is like that already." in preview
    assert analysis_of(pump)["breakdowns"] == 120

    done = mend(engineer, address, kind="other")
    assert (done.context["back"], analysis_of(pump)["breakdowns"]) == ("/events/?q=set-up", 60)
    assert "60 events changed Kind: Other stop the-engineer" in text_of(engineer.get(reverse("bulk-changes")))

    assert "60 events were changed back." in text_of(undo(engineer))
    assert analysis_of(pump)["breakdowns"] == 120


def test_nothing_is_stored_but_what_the_preview_showed(engineer, pump):
    log(pump, "2024-03-01T10:00")
    address = f"{reverse('event-mend')}?all=1"
    digest = engineer.post(address, {"kind": "other"}).context["outcome"].digest

    other_value = engineer.post(address, {"kind": "planned", "previewed": digest})
    log(pump, "2024-03-02T10:00")
    other_events = engineer.post(address, {"kind": "other", "previewed": digest})

    assert "nothing was saved" in text_of(other_value)
    assert "nothing was saved. Check again. 2 events will change." in text_of(other_events)
    assert (column("kind"), BulkChange.objects.count()) == (["breakdown"] * 2, 0)


def test_a_component_is_each_machines_own_and_only_an_admin_adds_one(engineer, admin, pump, seal, fan):
    address = address_for(log(pump, "2024-03-01T10:00"), log(fan, "2024-03-02T10:00"))
    typed = {"component": "SEAL", "failure_mode": "Leaks"}

    assert "Fan (F-1) has no component “SEAL”" in errors_of(engineer.post(address, typed))["component"]
    assert "“SEAL” will be added to 1 machine" in text_of(admin.post(address, typed))
    mend(admin, address, **typed)
    assert column("asset__tag") == ["P-1/Seal", "F-1/SEAL"]

    mend(engineer, address, no_component="on", no_failure_mode="on")
    assert (column("asset__tag"), column("failure_mode")) == (["P-1", "F-1"], [None, None])

    undo(engineer)
    engineer.post(reverse("bulk-change-undo", args=[BulkChange.objects.earliest("pk").pk]))
    assert column("asset__tag") == ["P-1", "F-1"]
    assert (list(Asset.objects.filter(level="component")), FailureMode.objects.count()) == ([seal], 0)


def test_events_are_withdrawn_with_a_reason_and_put_back(engineer, pump):
    first, _second = (log(pump, f"2024-03-0{day}T10:00") for day in (1, 2))

    assert "Say why" in errors_of(engineer.post(address_for(first), {"withdrawn": "yes"}))["reason"]
    mend(engineer, address_for(first), withdrawn="yes", reason="A test")
    assert (column("withdrawn"), column("withdrawal_reason")) == ([True, False], ["A test", ""])

    mend(engineer, f"{reverse('event-mend')}?state=withdrawn&all=1", withdrawn="no")
    assert (column("withdrawn"), column("withdrawal_reason")) == ([False, False], ["", ""])


def test_undoing_says_what_was_edited_since_and_follows_a_merge(engineer, site, pump, fan):
    events = [log(pump, f"2024-03-0{day}T10:00", 2) for day in (1, 2)]
    mend(engineer, address_for(*events), asset=fan.pk, ran_on="yes")
    correct_event(event=events[1], end=at("2024-03-02T11:00"))
    for old, tag in ((pump, "P-2"), (fan, "F-2")):
        merge_assets(asset=old, into=add_asset(parent=site.asset, level="machine", name=tag))

    page = text_of(undo(engineer))

    assert "1 event was changed back. 1 event has been edited since, and stays as it is: F-2, 2 Mar" in page
    assert (column("asset__tag"), column("end")) == (
        ["P-2", "F-2"],
        [at("2024-03-01T12:00"), at("2024-03-02T11:00")],
    )


def test_an_empty_form_too_many_events_and_another_sites_events_are_refused(signed_in, pump, monkeypatch):
    events = [log(pump, f"2024-03-0{day}T10:00") for day in (1, 2)]
    stranger = signed_in("admin", sites=[create_site(tag="ELSEWHERE", name="Elsewhere")])
    engineer = signed_in("engineer")

    assert "No event is selected" in text_of(stranger.post(address_for(*events), {"kind": "other"}))
    assert "at least one thing" in errors_of(engineer.post(address_for(*events), {}))["__all__"]
    monkeypatch.setattr(bulk_changes, "MAX_EVENTS", 1)
    assert "Narrow the filters" in text_of(engineer.post(address_for(*events), {"kind": "other"}))


def test_the_api_sets_fields_on_all_and_undoes_it(api, pump, seal, fan):
    ids = [log(fan, f"2024-03-0{day}T10:00", 2).pk for day in (1, 2, 3)]
    changes = {"asset": pump.pk, "component": "seal", "failure_mode": "Leaks", "hours": 1, "cost": 2.5}

    status, answer = api("PATCH", "/events", {"ids": [*ids[:2], ids[0]], **changes})

    assert (status, answer["updated"], column("asset")) == (200, 2, [seal.pk, seal.pk, fan.pk])
    assert column("end")[:2] == [at("2024-03-01T11:00"), at("2024-03-02T11:00")]
    repeated = api("PATCH", "/events", {"ids": ids[:2], **changes})
    assert repeated == (200, {"change": None, "updated": 0, "unchanged": 2, "new_assets": []})
    for _repeat in range(2):
        assert api("POST", f"/bulk-changes/{answer['change']}/undo") == (200, {"restored": 2, "remarks": []})
    assert (column("asset"), column("cost")) == ([fan.pk] * 3, [None] * 3)


def test_the_api_changes_all_or_nothing(api_of, site, pump):
    api = api_of("engineer", sites=[site])
    elsewhere = create_site(tag="ELSEWHERE", name="Elsewhere").asset
    short, long, hidden = (
        log(asset, "2024-03-01T10:00", hours).pk for asset, hours in ((pump, 1), (pump, 5), (elsewhere, 1))
    )

    for body, status in [
        ({"ids": [long, hidden], "kind": "other"}, 404),
        ({"ids": list(range(long, long + 50_000)), "kind": "other"}, 404),
        ({"ids": [long], "asset": elsewhere.pk}, 404),
        ({"ids": [long, short], "waiting_hours": 3}, 422),
        ({"ids": [long] * 50_001, "kind": "other"}, 422),
        ({"ids": [], "kind": "other"}, 422),
        ({"ids": [long]}, 422),
        ({"ids": [long], "colour": "red"}, 422),
        ({"ids": [long], "component": "Missing"}, 422),
    ]:
        assert api("PATCH", "/events", body)[0] == status, str(body)[-80:]
    assert api_of("manager")("PATCH", "/events", {"ids": [long], "kind": "other"})[0] == 403
    assert column("version") == [1, 1, 1]


def test_the_api_withdraws_and_puts_back(api, pump):
    ids = [log(pump, "2024-03-01T10:00").pk]

    api("PATCH", "/events", {"ids": ids, "withdrawn": True, "withdrawal_reason": "A test"})
    assert column("withdrawal_reason") == ["A test"]
    assert api("PATCH", "/events", {"ids": ids, "kind": "other"})[0] == 404

    api("PATCH", "/events", {"ids": ids, "withdrawn": False})
    assert (column("withdrawn"), column("withdrawal_reason")) == ([False], [""])


def test_the_original_file_adds_nothing_after_a_change(api, pump, fan, tmp_path):
    file = tmp_path / "log.csv"
    file.write_text(
        "asset,start,hours\nP-1,2024-03-01 10:00,2\nP-1,2024-03-01 10:00,2\nP-1,2024-03-02 10:00,1"
    )
    run_json("import_log", file)
    api("PATCH", "/events", {"ids": column("pk"), "asset": fan.pk, "kind": "other", "ran_on": True})

    _status, answer = run_json("import_log", file)

    assert (answer["imported"], answer["duplicates"], column("asset")) == (0, 3, [fan.pk] * 3)
