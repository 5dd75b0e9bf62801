"""Each declared detail of an event goes through every path here, so a new one is tested by being declared."""

import csv
import io
from dataclasses import dataclass, replace
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy

from plant.api.types import Input
from plant.downtime import details
from plant.downtime.api.details import giving_details, taking_details
from plant.downtime.checks import undeclared_fields
from plant.downtime.models import DETAILS, BulkChange, Event
from plant.transfer.choices import Choices
from plant.transfer.columns.log.details import clashes_of
from plant.transfer.columns.log.fields import LOG_FIELDS
from plant.transfer.services import preview
from plant.transfer.vocabulary import HEADERS, ranked_headers
from tests.records import errors_of, log, run, run_json, text_of

START = "2024-03-01T10:00"
STOP = {"asset_text": "P-1", "start_date": "2024-03-01", "start_time": "10:00", "hours": "8"}


@dataclass(frozen=True)
class Example:
    stored: object
    # As it stands in a form or in a CSV file.
    typed: str
    in_json: object
    on_page: str
    # A value that must be refused.
    wrong: str


def example_of(detail):
    match detail:
        case details.ShortText() | details.LongText():
            text = "Zq, é & <b>"[: detail.max_length].strip()
            return Example(text, text, text, text, "x" * (detail.max_length + 1))
        case details.WholeNumber():
            return Example(1, "1", 1, "1", str(detail.at_most + 1))
        case details.Number():
            limit = float(detail.at_most or detail.at_least)
            return Example(limit, f"{limit:.12g}", limit, f"{limit:,.12g}", str(detail.at_most + 1))
        case details.Hours():
            return Example(1.5, "1.5", 1.5, "1.5 h", "-1")
        case details.Money():
            return Example(Decimal("120.50"), "120.50", 120.5, "EUR 120.50", "much")
        case details.YesNo():
            return Example(True, "yes", True, "yes", "perhaps")
    raise AssertionError(f"Add an example of a {type(detail).__name__} here.")


@pytest.fixture(params=DETAILS)
def detail(request):
    return DETAILS[request.param]


@pytest.fixture
def example(detail):
    return example_of(detail)


@pytest.fixture
def import_rows(tmp_path):
    def send(rows):
        path = tmp_path / "log.csv"
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
        return run_json("import_log", path, "--unit", "hours")[1]

    return send


def exported_row(client):
    [row] = csv.DictReader(io.StringIO(client.get("/events/?export=csv").getvalue().decode("utf-8-sig")))
    return row


def stored(detail):
    return getattr(Event.objects.get(), detail.name)


def counts(answer):
    return answer["imported"], answer["updated"], answer["duplicates"]


def test_it_is_typed_into_the_form_and_shown_on_the_page_and_in_the_history(engineer, pump, detail, example):
    assert f'name="{detail.name}"' in engineer.get("/events/new/").content.decode()

    engineer.post("/events/new/", {**STOP, detail.name: example.typed})

    assert stored(detail) == example.stored
    event = Event.objects.get()
    page = engineer.get(event.get_absolute_url())
    assert f"{detail.label_on_page()} {example.on_page}" in text_of(page)
    [added] = page.context["changes"]
    assert capfirst(detail.verbose_name) in [difference.field for difference in added.differences]

    address = reverse("event-edit", args=[event.pk])
    assert engineer.get(address).context["form"].initial[detail.name] == example.stored
    engineer.post(address, STOP)
    assert stored(detail) == detail.empty


def test_the_api_takes_it_gives_it_and_changes_it(api, pump, detail, example):
    body = {"asset": pump.pk, "start": START, "hours": 8, detail.name: example.in_json}

    status, event = api("POST", "/events", body)

    assert (status, event[detail.name], stored(detail)) == (201, example.in_json, example.stored)
    address = f"/events/{event['id']}"
    assert api("PATCH", address, {"kind": "other"})[1][detail.name] == example.in_json
    assert api("PATCH", address, {detail.name: detail.empty})[1][detail.name] == detail.empty
    assert api("PATCH", address, {detail.name: example.wrong})[0] == 422


def test_the_api_changes_it_in_many_events_and_undoes_that(api, pump, detail, example):
    event = log(pump, START, 8)

    answer = api("PATCH", "/events", {"ids": [event.pk], detail.name: example.in_json})[1]

    assert stored(detail) == example.stored
    assert api("POST", f"/bulk-changes/{answer['change']}/undo")[1] == {"restored": 1, "remarks": []}
    assert stored(detail) == detail.empty


def test_the_form_for_many_events_sets_and_empties_it_if_it_says_so(
    engineer, pump, monkeypatch, detail, example
):
    address = f"{reverse('event-mend')}?id={log(pump, START, 8).pk}"
    assert (detail.name in engineer.get(address).context["form"].fields) == detail.in_bulk_form
    monkeypatch.setitem(DETAILS, detail.name, replace(detail, in_bulk_form=True))

    def change(typed):
        digest = engineer.post(address, typed).context["outcome"].digest
        assert engineer.post(address, {**typed, "previewed": digest}, follow=True).status_code == 200
        return stored(detail)

    assert change({detail.name: example.typed}) == example.stored
    assert change({"kind": "other"}) == example.stored
    if isinstance(detail, details.YesNo):
        assert change({detail.name: "no"}) is False
    else:
        both = {detail.name: example.typed, f"no_{detail.name}": "on"}
        assert "not both" in errors_of(engineer.post(address, both))[detail.name]
        assert change({f"no_{detail.name}": "on"}) == detail.empty

    engineer.post(reverse("bulk-change-undo", args=[BulkChange.objects.latest("pk").pk]))
    assert stored(detail) == example.stored


def test_the_log_is_searched_by_it_if_it_says_so(engineer, pump, detail, example):
    log(pump, START, 8, **{detail.name: example.stored})

    found = engineer.get("/events/", {"q": f"{example.typed} zq"}).context["page"]

    assert len(found) == getattr(detail, "is_searched", False)


def test_it_is_imported_once_under_its_name_or_a_header_of_its_own(pump, import_rows, detail, example):
    for header in (detail.name, detail.headers.split("|")[0].strip() or detail.name):
        row = {"asset": "P-1", "start": START, "hours": "8", header: example.typed}
        assert import_rows([row | {header: example.wrong}, row, row])["rejected"][0]["row"] == 2

        answer = import_rows([row])

        assert (counts(answer), stored(detail)) == ((1, 0, 0), example.stored)
        assert counts(import_rows([row])) == (0, 0, 1)
        run("undo_import", answer["import"])
        assert not Event.objects.exists()


def test_it_comes_back_from_the_export(engineer, pump, import_rows, detail, example):
    log(pump, START, 8, **{detail.name: example.stored})
    row = exported_row(engineer)
    assert row[detail.name] == example.typed
    assert counts(import_rows([row])) == (0, 0, 1)

    # An export that was made before the detail was declared has no column for it.
    assert counts(import_rows([{name: row[name] for name in row if name != detail.name}])) == (0, 0, 1)
    assert stored(detail) == example.stored

    Event.objects.all().delete()
    assert (counts(import_rows([row])), stored(detail)) == ((1, 0, 0), example.stored)


def test_an_edited_export_corrects_it_and_that_can_be_undone(engineer, pump, import_rows, detail, example):
    log(pump, START, 8)

    answer = import_rows([exported_row(engineer) | {detail.name: example.typed}])

    assert (counts(answer), stored(detail)) == ((0, 1, 0), example.stored)
    run("undo_import", answer["import"])
    assert stored(detail) == detail.empty


@pytest.mark.parametrize(
    "new",
    [
        details.ShortText(gettext_lazy("permit"), name="permit", max_length=20),
        details.Number(gettext_lazy("oil heat"), name="oil_heat", at_least=-50, at_most=100.5),
        details.WholeNumber(gettext_lazy("cycles"), name="cycles", at_most=10**9),
        details.YesNo(gettext_lazy("injury"), name="injury"),
    ],
    ids=lambda new: type(new).__name__,
)
def test_a_type_that_no_field_has_yet_works_in_the_model_the_form_the_api_and_a_file(pump, monkeypatch, new):
    example = example_of(new)
    monkeypatch.setitem(DETAILS, new.name, new)
    monkeypatch.setitem(LOG_FIELDS, new.name, new.label_of_column())
    monkeypatch.setitem(HEADERS["log"], new.name, ranked_headers(new.name))
    content = f'asset,start,{new.name}\nP-1,{START},"{example.typed}"\nP-1,{START},{example.wrong}\n'

    importer = preview(content=content.encode(), subject="log", choices=Choices()).importer

    assert importer.log.rows[0].details == {new.name: example.stored}
    assert len(importer.findings.rejected) == 1
    assert new.form_field().clean(example.typed) == example.stored
    assert new.field().clean(example.stored, None) == example.stored
    assert new.as_text(example.stored) == example.on_page
    sent = taking_details(Input)(**{new.name: example.in_json})
    assert getattr(sent, new.name) == example.stored
    assert new.name in giving_details(Input).model_json_schema()["required"]


def test_no_field_is_half_added():
    call_command("check")

    [error] = undeclared_fields(["start", "cause", "a_plain_model_field"])
    assert "Event.a_plain_model_field is not declared as a detail" in error.msg


@pytest.mark.parametrize(
    ("name", "headers", "problem"),
    [
        ("status", "", "a name that the import of a log uses for something else"),
        ("handover", "remarks", "the header “remarks”, which an import reads as “description”"),
    ],
)
def test_a_detail_cannot_take_the_name_or_a_header_of_another_field(name, headers, problem):
    [error] = clashes_of([details.ShortText(name, name=name, headers=headers, max_length=20)])
    assert problem in error.msg


def test_a_large_count_is_shown_with_a_mark_between_the_thousands():
    assert details.WholeNumber(gettext_lazy("cycles"), at_most=10**9).as_text(25_000) == "25,000"
