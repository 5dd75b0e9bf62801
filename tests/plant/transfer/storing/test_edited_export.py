"""Exporting the log, editing it in a spreadsheet and importing it again."""

import csv
import io

import pytest

from plant.assets.services.tree import add_asset
from plant.downtime.models import Event, FailureMode
from plant.downtime.services.events import correct_event
from plant.server.models import InstallationMark
from tests.records import at, log, run, run_json


@pytest.fixture
def events(pump, seal):
    return [
        log(seal, "2024-03-01T08:00:20", 2, description="Leak\nat the gland ", failure_mode="Worn", cost=5),
        log(pump, "2024-04-01T08:00", 1 / 3, description="Noise"),
        log(pump, "2024-05-01", 4, kind="planned"),
    ]


@pytest.fixture
def exported(engineer, events):
    """The oldest first."""
    response = engineer.get("/events/?export=csv")
    return list(csv.DictReader(io.StringIO(response.getvalue().decode("utf-8-sig"))))[::-1]


@pytest.fixture
def send_back(saved):
    def send(rows, *options):
        text = io.StringIO()
        writer = csv.DictWriter(text, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
        return run_json("import_log", saved(text.getvalue()), *options)[1]

    return send


def counts(answer):
    return answer["imported"], answer["updated"], answer["duplicates"], len(answer["rejected"])


def stored(*fields):
    return list(Event.objects.order_by("pk").values_list(*fields))


def test_the_edits_correct_the_events_and_can_be_undone(exported, send_back):
    fields = ("asset__tag", "kind", "start", "end", "failure_mode__name", "description", "withdrawn")
    before = stored(*fields)
    exported[0] |= {"component": "Bearing", "failure_mode": "Seized", "hours": "3"}
    exported[1] |= {"kind": "other", "end": "2024-04-01 10:00", "description": ""}
    exported[2] |= {"start": "2024-05-02", "withdrawn": "Booked twice"}

    answer = send_back(exported)

    assert (counts(answer), answer["disagreements"]) == ((0, 3, 0, 0), 0)
    assert stored(*fields) == [
        (
            "P-1/Bearing",
            "breakdown",
            at("2024-03-01T08:00:20"),
            at("2024-03-01T11:00:20"),
            "Seized",
            before[0][5],
            False,
        ),
        ("P-1", "other", at("2024-04-01T08:00"), at("2024-04-01T10:00"), None, "", False),
        ("P-1", "planned", at("2024-05-02"), at("2024-05-02T04:00"), None, "", True),
    ]
    assert counts(send_back(exported)) == (0, 0, 3, 0)

    run("undo_import", answer["import"])
    assert stored(*fields) == before
    assert [mode.name for mode in FailureMode.objects.all()] == ["Worn"]


def test_what_a_spreadsheet_does_unasked_is_no_edit(exported, send_back):
    for row in exported:
        row |= {"start": row["start"][:16], "end": row["end"][:16], "hours": f"{float(row['hours']):.2f}"}
    assert counts(send_back(exported)) == (0, 0, 3, 0)


def test_columns_that_were_deleted_leave_their_fields_alone(exported, send_back):
    before = stored("asset", "end", "description", "failure_mode")
    rows = [{name: row[name] for name in ("asset", "start", "event")} | {"cause": "Dust"} for row in exported]

    assert counts(send_back(rows)) == (0, 3, 0, 0)
    assert (stored("asset", "end", "description", "failure_mode"), set(stored("cause"))) == (
        before,
        {("Dust",)},
    )


def test_a_job_can_be_marked_as_one_in_which_it_ran_on_and_back(exported, send_back, events):
    exported[1]["ran_on"] = "yes"
    send_back(exported)
    assert stored("ran_on", "end", "ticket_closed")[1] == (
        True,
        at("2024-04-01T08:00"),
        at("2024-04-01T08:20"),
    )


def test_a_row_whose_event_has_changed_since_is_reported_and_overwrites_nothing(exported, send_back, events):
    for event in events[:2]:
        correct_event(event=event, cause="Found later")
    exported[0]["description"] = "Mine"
    exported[2]["description"] = "Greased"

    answer = send_back(exported, "--skip-rejected")

    [rejected] = answer["rejected"]
    assert (rejected["row"], "changed in Rawat since" in rejected["reason"]) == (2, True)
    assert "The events stay as they are: row 3." in " ".join(answer["remarks"])
    assert stored("cause", "description")[1:] == [("Found later", "Noise"), ("", "Greased")]
    assert stored("cause", "description")[0] == ("Found later", events[0].description)


def test_a_copied_row_is_a_new_event_only_without_its_identity(exported, send_back):
    copy = exported[1] | {"start": "2024-06-01 08:00", "end": "2024-06-01 08:20"}
    damaged = copy | {"event": copy["event"].replace("-1-", "-2-")}

    reasons = [each["reason"] for each in send_back([*exported, copy, damaged])["rejected"]]

    assert ["Row 3 names the same event" in reasons[0], "has been changed" in reasons[1]] == [True, True]
    assert counts(send_back([*exported, copy | {"event": ""}])) == (1, 0, 3, 0)


def test_an_identity_from_another_installation_means_a_new_event(exported, send_back):
    InstallationMark.objects.update(letters="zzzzzzzz")
    exported[1] |= {"start": "2024-06-01 08:00", "end": "2024-06-01 08:20"}
    assert counts(send_back(exported)) == (1, 0, 2, 0)


def test_a_row_reaches_no_event_of_another_site(exported, send_back):
    before = stored("version")
    assert counts(send_back([row | {"site": "OTHER", "description": "x"} for row in exported])) == (
        3,
        0,
        0,
        0,
    )
    assert stored("version")[:3] == before


def test_the_preview_shows_what_will_be_stored(exported, send_back):
    exported[1] |= {"hours": "4", "withdrawn": "Twice"}
    event = send_back(exported, "--dry-run")["events"][1]
    assert (event["hours"], event["changes"]) == (4, ["end", "withdrawn", "reason for withdrawing"])


def test_after_an_undo_the_same_file_can_go_in_again(exported, send_back):
    exported[1]["description"] = "Nose"
    run("undo_import", send_back(exported)["import"])
    exported[1]["description"] = "Noise at the coupling"

    assert counts(send_back(exported)) == (0, 1, 2, 0)


def test_a_tag_that_lost_its_zeros_is_the_same_machine(engineer, site, send_back):
    log(add_asset(parent=site.asset, level="machine", name="007"), "2024-03-01T08:00", 1)
    [row] = csv.DictReader(io.StringIO(engineer.get("/events/?export=csv").getvalue().decode("utf-8-sig")))

    assert counts(send_back([row | {"asset": "7"}])) == (0, 0, 1, 0)
