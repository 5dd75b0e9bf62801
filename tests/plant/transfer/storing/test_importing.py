from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from plant.assets.models import Asset, Site
from plant.assets.services.sites import create_site
from plant.assets.services.spans import save_span
from plant.assets.services.tree import add_asset
from plant.downtime.models import Event, FailureMode
from plant.downtime.services.events import correct_event, withdraw_event
from plant.transfer.models import Import
from reliability.analysis.refresh.refreshing import stale_machines
from tests.records import at, errors_of, log, run, run_json, text_of

HEADER = "asset,start,hours,description\n"
FIRST = HEADER + "P-1,2024-03-01,1,Leak\nP-1,2024-03-01,1,Leak\nP-1,2024-04-01 10:00,2,Noise\n"


def spans(site):
    return list(site.spans.values_list("start", "end"))


@pytest.mark.django_db(transaction=True)
def test_it_creates_what_is_missing_and_leaves_the_analyses_fresh(imported):
    rows = "".join(f"M{number},Belt,2024-03-0{number} 10:00,Rp 1.500.000\n" for number in range(1, 7))

    imported("asset,component,start,cost\n" + rows, "--site", "Mill", "--time-zone", "Asia/Jakarta")

    event = Event.objects.earliest("start")
    assert (event.asset.tag, event.asset.machine.tag, event.start, event.cost) == (
        "M1/Belt",
        "M1",
        at("2024-03-01 03:00"),
        1_500_000,
    )
    assert stale_machines(Asset.objects.all()) == []


def test_one_wrong_row_stores_nothing_unless_it_is_skipped(db, saved):
    file = saved(FIRST + "P-2,someday,1,\n")

    assert run_json("import_log", file, "--site", "A")[0] == 1
    assert not Site.objects.exists()

    assert run_json("import_log", file, "--site", "A", "--skip-rejected")[1]["imported"] == 3
    assert [asset.tag for asset in Asset.objects.machines()] == ["P-1"]


def test_the_same_file_again_or_a_longer_one_adds_only_what_is_new(pump, imported):
    assert imported(FIRST)["imported"] == 3

    again = imported(FIRST.replace("Leak", " LEAK"))
    longer = imported(FIRST + "P-1,2024-03-01,1,Leak\nP-1,2024-03-01,1,Belt\n")

    assert (again["imported"], again["duplicates"]) == (0, 3)
    assert (longer["imported"], longer["duplicates"], Event.objects.count()) == (2, 3, 5)


def test_a_corrected_or_withdrawn_event_does_not_come_back(pump, seal, imported):
    imported(FIRST)
    correct_event(
        event=Event.objects.get(description="Noise"), asset=seal, start=at("2024-06-01 09:00"), end=None
    )
    withdraw_event(event=Event.objects.filter(description="Leak").first(), reason="Booked twice")

    assert imported(FIRST)["imported"] == 0


def test_a_stop_that_was_logged_by_hand_or_has_ended_since_is_not_doubled(pump, imported):
    log(pump, "2024-04-01 10:00", 2)
    still_down = log(pump, "2024-05-01 10:00", still_down=True)

    answer = imported(HEADER + "P-1,2024-04-01 10:00,2,Noise\nP-1,2024-05-01 10:00,5,\n")

    still_down.refresh_from_db()
    assert (answer["imported"], answer["duplicates"], answer["updated"], still_down.hours) == (0, 1, 1, 5)
    run("undo_import", answer["import"])
    assert Event.objects.get(pk=still_down.pk).still_down


def test_an_asset_is_found_by_its_tag_or_name_and_other_spellings_are_pointed_out(
    site, pump, seal, imported, saved
):
    rows = ["pump,seal", "P 01,", "Mixer,", "Mixer,", "Mixxer,", "Mixer 2,", "Fan A,", "Fan B,", "P-1,Seals"]
    text = "asset,component,start\n" + "".join(f"{row},2024-03-01\n" for row in rows)

    answer = run_json("import_log", saved(text), "--dry-run")[1]

    assert (answer["events"][0]["asset"], answer["events"][0]["component"]) == ("P-1", "Seal")
    assert {each["tag"]: each["like"] for each in answer["new_assets"] if each["like"]} == {
        "P 01": "P-1",
        "Mixxer": "Mixer",
        "P-1/Seals": "P-1/Seal",
    }
    imported(text, "--same-as", "P 01=P-1", "--same-as", "mixxer=Mixer", "--same-as", "P-1/Seals=P-1/Seal")
    assert (pump.events.count(), seal.events.count(), Asset.objects.get(tag="Mixer").events.count()) == (
        1,
        2,
        3,
    )


def test_answers_are_remembered_for_that_site_unless_the_file_says_otherwise(imported, saved):
    header = "Thing,Date,Duration,Type\n"
    answers = ["--column", "asset=Thing", "--date-order", "dmy", "--unit", "minutes", "--kind", "Z1=planned"]
    imported(header + "A,03/04/2023,90,Z1", "--site", "S", *answers)

    def next_file(row, site="S"):
        answer = run_json("import_log", saved(header + row), "--site", site, "--dry-run")[1]
        return answer["asks"] or [
            (event["start"], event["hours"], event["kind"]) for event in answer["events"]
        ]

    assert next_file("A,05/06/2023,30,Z1") == [("2023-06-05", 0.5, "planned")]
    assert next_file("A,05/26/2023,30,Z1") == [("2023-05-26", 0.5, "planned")]
    assert next_file("A,05/06/2023,30,Z1", site="ELSEWHERE") == ["column"]


def test_without_a_site_it_takes_the_one_that_knows_the_assets_or_asks(site, pump, imported, saved):
    create_site(tag="OTHER", name="Other")

    assert run_json("import_log", saved("asset,start\nFan,2024-03-01"))[1]["asks"] == ["site"]
    imported(FIRST)
    assert site.events.count() == 3


class TestRecords:
    def test_an_old_log_ends_the_records_of_a_new_site_and_says_so(self, imported):
        answer = imported(FIRST, "--site", "A")

        assert spans(Site.objects.get()) == [(at("2024-03-01"), at("2024-04-01 12:00"))]
        assert "taken to end with the last row, on 1 Apr 2024" in " ".join(answer["remarks"])

    def test_a_recent_log_is_taken_to_be_kept_up(self, imported):
        imported(FIRST + f"P-1,{timezone.now() - timedelta(days=80):%Y-%m-%d},,", "--site", "A")

        assert spans(Site.objects.get()) == [(at("2024-03-01"), None)]

    @pytest.mark.parametrize(("until", "end"), [("2024-06-30", at("2024-07-01")), ("now", None)])
    def test_the_user_can_say_when_they_end(self, site, imported, until, end):
        imported(FIRST, "--records-until", until)

        assert spans(site) == [(at("2024-01-01"), end)]

    @pytest.mark.parametrize(
        ("options", "expected"),
        [
            ([], [(at("2022-01-01"), at("2024-04-01 12:00"))]),
            (
                ["--new-span"],
                [(at("2022-01-01"), at("2023-01-01")), (at("2024-03-01"), at("2024-04-01 12:00"))],
            ),
        ],
    )
    def test_a_span_is_stretched_with_a_warning_unless_there_was_a_gap(
        self, site, imported, options, expected
    ):
        save_span(site=site, span=site.spans.get(), start=at("2022-01-01"), end=at("2023-01-01"))

        answer = imported(FIRST, *options)

        assert spans(site) == expected
        assert ("counts as faultless running" in " ".join(answer["remarks"])) == (not options)


class TestUndo:
    def test_it_leaves_no_trace_in_the_records(self, imported):
        answer = imported("asset,component,start,failure_mode\nFan,Belt,2024-03-01,Snapped", "--site", "A")

        run("undo_import", answer["import"])

        assert not any(model.objects.exists() for model in (Event, Asset, Site, FailureMode))

    def test_it_keeps_what_people_have_added_since(self, site, imported):
        answer = imported("asset,start\nFan,2023-03-01\nBlower,2023-03-02")
        by_hand = log(Asset.objects.get(tag="Fan"), "2024-05-01 10:00")

        _out, remarks = run("undo_import", answer["import"])

        assert list(Event.objects.all()) == [by_hand]
        assert [asset.tag for asset in Asset.objects.machines()] == ["Fan"]
        assert "These assets stay" in remarks
        assert spans(site) == [(at("2024-01-01"), None)]


class TestPages:
    def upload(self, client, text, **fields):
        file = SimpleUploadedFile("log.csv", text.encode())
        return client.post("/imports/", {"subject": "log", "file": file, **fields}, follow=True)

    def test_an_engineer_imports_events_but_adds_no_assets(self, engineer, pump):
        response = self.upload(engineer, FIRST + "Fan,2024-03-01,1,\n")

        assert "There is no asset “Fan”. An admin can add it." in text_of(response)
        assert "subject" in errors_of(self.upload(engineer, "tag\nFan", subject="assets"))

    def test_a_file_cannot_reach_a_site_that_the_user_cannot_see(self, signed_in, site):
        hidden = create_site(tag="HIDDEN", name="Hidden")
        add_asset(parent=hidden.asset, level="machine", name="Fan")

        response = self.upload(signed_in("admin", sites=[site]), "site,asset,start\nHIDDEN,Fan,2024-03-01")

        assert "no site “HIDDEN” among yours" in text_of(response)

    def test_what_is_stored_is_what_the_preview_said_under_the_proposed_answers(self, admin, site):
        causes = [
            "Mech.,Mechanical",
            "Mech.,Preventive check",
            "Oper.,Wrong setup",
            "Oper.,Waiting on dough",
        ] * 2
        rows = [f"Oven,2024-03-1{day} 08:00,30,{cause}" for day, cause in enumerate(causes)]
        context = self.upload(admin, "Machine,Start,Minutes,Type,Reason\n" + "\n".join(rows)).context

        form = {"confirm": "", "seen": context["seen"], "proposed": context["proposed"]}
        admin.post(context["record"].get_absolute_url(), form)

        assert [row["kind"] for row in context["rows"]] == [
            event.kind for event in Event.objects.order_by("start")
        ]
        assert context["headline"].startswith("4 breakdowns and 4 other stops")

    def test_an_unreadable_file_is_refused_beside_the_field(self, engineer, site):
        assert "is a PDF" in errors_of(self.upload(engineer, "%PDF-1.7"))["file"]
        assert not Import.objects.exists()

    def test_confirming_twice_imports_once_and_only_what_was_seen(self, engineer, signed_in, pump):
        context = self.upload(engineer, FIRST).context
        address, confirm = (
            context["record"].get_absolute_url(),
            {"confirm": "", "seen": context["seen"], "shown": context["review"].shown},
        )
        assert signed_in("admin").get(address).status_code == 404

        changed = engineer.post(address, {**confirm, "columns:hours": ""})
        assert not Event.objects.exists()

        for _ in range(2):
            engineer.post(address, {"confirm": "", "seen": changed.context["seen"]})
        assert [event.hours for event in Event.objects.all()] == [None] * 3
        assert "the-engineer added event" in text_of(engineer.get(Event.objects.first().get_absolute_url()))
