import json
from decimal import Decimal

import pghistory
import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from plant.assets.models import Asset
from plant.assets.services.sites import create_site
from plant.assets.services.tree import add_asset, update_asset
from plant.downtime.models import BulkChange, Event, FailureMode
from plant.downtime.services.bulk import Correction, check_correction, correct_events
from plant.downtime.services.events import correct_event
from plant.downtime.services.modes import merge_modes
from plant.downtime.services.undoing import undo_corrections
from plant.history.changes import states_of
from plant.history.tracking import ConflictError
from plant.transfer.storing.effects import Effects
from plant.transfer.storing.undo import undo_effects
from tests.records import at, log


@pytest.fixture
def fan(site):
    return add_asset(parent=site.asset, level="machine", tag="F-1", name="Fan")


def stored():
    return [{**row, "version": None} for row in Event.objects.order_by("pk").values()]


def as_stored(corrected):
    stored = json.loads(json.dumps([each.differences() for each in corrected]))
    return BulkChange(corrections=stored).corrected_events


def test_each_event_gets_its_own_values_and_its_history_and_all_can_be_taken_back(engineer, pump, fan):
    first, second, third, same = (log(pump, f"2024-03-0{day}T10:00", 2, cost=5) for day in range(1, 5))
    zero = log(pump, "2024-03-09T10:00", 0)
    before = stored()
    versions = dict(Asset.objects.machines().values_list("pk", "history_version"))

    with pghistory.context(user=engineer.user.pk):
        corrected = correct_events(
            corrections=[
                Correction(first.pk, {"asset": fan, "failure_mode": "Jam", "cost": Decimal("12.5")}),
                Correction(
                    second.pk, {"ran_on": True, "description": 'It\'s {"odd"}, \\ NULL', "cost": None}
                ),
                Correction(third.pk, {"end": None, "still_down": True, "start": at("2024-03-03T09:00")}),
                Correction(same.pk, {"kind": "breakdown"}),
                Correction(zero.pk, {"ran_on": True, "withdrawn": True}),
            ]
        )

    assert list(
        Event.objects.order_by("pk").values_list("asset", "failure_mode__name", "cost", "version")
    ) == [
        (fan.pk, "Jam", Decimal("12.50"), 2),
        (pump.pk, None, None, 2),
        (pump.pk, None, 5, 2),
        (pump.pk, None, 5, 1),
        (pump.pk, None, None, 2),
    ]
    second.refresh_from_db()
    assert (second.hours, second.ticket_closed) == (0, at("2024-03-02T12:00"))
    assert second.description == 'It\'s {"odd"}, \\ NULL'
    authors = [state.pgh_context["user"] for state in states_of(Event, pgh_label="update")]
    assert authors == [engineer.user.pk] * 4
    for machine in Asset.objects.machines():
        assert machine.history_version == versions[machine.pk] + 1

    taken_back = undo_corrections(corrections=as_stored(corrected))

    assert (taken_back.restored, taken_back.remarks) == (4, [])
    assert stored() == before


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"end": at("2024-03-01")}, "before the start"),
        ({"end": at("2024-03-01"), "withdrawn": True}, "before the start"),
        ({"start": at("2999-01-01"), "end": None}, "in the future"),
        ({"kind": "nap"}, "not a valid choice"),
        ({"cause": "x" * 2001}, "at most 2000"),
        ({"failure_mode": "x" * 201}, "at most 200"),
        ({"waiting_hours": 3}, "longer than the whole stop"),
        ({"still_down": True}, "cannot be still down"),
        ({"still_down": True, "end": None}, "already logged as down"),
        ({"asset": "F-1"}, "before Fan (F-1) was installed"),
        ({"asset": "ELSEWHERE"}, "another site"),
    ],
)
def test_one_refusal_stores_nothing_and_names_its_event(pump, fan, changes, complaint):
    update_asset(asset=fan, installed=at("2024-06-01"))
    create_site(tag="ELSEWHERE", name="Elsewhere")
    good, bad = log(pump, "2024-03-01T10:00", still_down=True), log(pump, "2024-03-02T10:00", 2)
    if "asset" in changes:
        changes = {"asset": Asset.objects.get(tag=changes["asset"])}
    before = stored()

    with pytest.raises(ValidationError) as refusal:
        correct_events(
            corrections=[Correction(good.pk, {"failure_mode": "Jam"}), Correction(bad.pk, changes)]
        )

    assert refusal.value.messages[0].startswith(f"Event {bad.pk} (Pump (P-1), 2 Mar 2024")
    assert complaint in refusal.value.messages[0]
    assert (stored(), FailureMode.objects.count()) == (before, 0)


def test_an_event_that_has_moved_on_is_a_conflict(pump):
    event = correct_event(event=log(pump, "2024-03-01T10:00", 2), cause="Dust")

    with pytest.raises(ConflictError):
        correct_events(corrections=[Correction(event.pk, {"cause": "Rust"}, version=1)])


def test_one_correction_is_checked_without_a_query(site, pump, django_assert_num_queries):
    event = Event.objects.get(pk=log(pump, "2024-03-01T10:00", 2).pk)
    planned = Asset(site=site, level="machine", tag="NEW", name="New")
    place = ([site.asset, planned], site.zone, timezone.now())

    with django_assert_num_queries(0):
        corrected = check_correction(event, {"asset": planned, "failure_mode": "Jam", "cause": ""}, *place)
        assert check_correction(event, {"cause": ""}, *place) is None
        with pytest.raises(ValidationError, match="before the start"):
            check_correction(event, {"start": at("2024-04-01")}, *place)

    assert (corrected.fields, event.asset_id) == (["asset", "failure_mode"], pump.pk)


def test_events_moved_outside_the_records_bring_their_own_time_and_no_more(site, pump):
    events = [log(pump, f"2024-03-0{day}T10:00") for day in (1, 2, 3)]
    starts = [at("2022-01-01T10:00"), at("2022-02-01T10:00"), at("2023-06-01T10:00")]

    correct_events(
        corrections=[
            Correction(each.pk, {"start": start}) for each, start in zip(events, starts, strict=True)
        ]
    )

    assert list(site.spans.values_list("start", "end")) == [
        (starts[0], starts[1]),
        (starts[2], starts[2]),
        (at("2024-01-01"), None),
    ]


def test_taking_back_leaves_what_was_edited_since_and_says_so(pump, fan):
    events = [log(pump, f"2024-03-0{day}T10:00", 2, failure_mode="Old") for day in (1, 5, 9)]
    corrected = correct_events(
        corrections=[Correction(each.pk, {"asset": fan, "failure_mode": "Jam"}) for each in events]
    )
    update_asset(asset=pump, installed=at("2024-03-03"))
    correct_event(event=events[1], failure_mode="Leak")
    correct_event(event=events[2], cause="Dust")
    merge_modes(mode=FailureMode.objects.get(name="Jam"), into=FailureMode.objects.get(name="Old"))

    edited, refused = undo_corrections(corrections=as_stored(corrected)).remarks

    assert edited.startswith("1 event has been edited since, and stays as it is: Fan (F-1), 5 Mar 2024")
    assert "could not be changed back: That is before Pump (P-1) was installed" in refused
    assert list(Event.objects.order_by("pk").values_list("asset", "cause")) == [
        (fan.pk, ""),
        (fan.pk, ""),
        (pump.pk, "Dust"),
    ]


def test_taking_back_never_leaves_a_machine_down_twice(pump):
    closed = correct_events(
        corrections=[Correction(log(pump, "2024-03-01T10:00", still_down=True).pk, {"still_down": False})]
    )
    log(pump, "2024-03-05T10:00", still_down=True)

    [remark] = undo_corrections(corrections=as_stored(closed)).remarks

    assert "another stop that is still down" in remark


def test_correcting_and_undoing_an_import_take_no_more_queries_for_more_events(site, pump, fan):
    def queries_for(count):
        events = Event.objects.bulk_create(
            Event(site=site, asset=pump, start=at("2024-03-01T10:00")) for _each in range(count)
        )
        before, effects = stored(), Effects()
        changes = {"asset": fan, "end": at("2024-03-01T12:00"), "cost": Decimal("1.5")}
        with CaptureQueriesContext(connection) as queries:
            for each in correct_events(corrections=[Correction(event.pk, changes) for event in events]):
                effects.change(each.before, each.after, each.fields)
            remarks = undo_effects(
                Effects.from_json(json.loads(json.dumps(effects.as_json()))), [site.pk], lambda _: []
            )
        assert (remarks, stored()) == ([], before)
        return len(queries)

    assert queries_for(2) == queries_for(40)
