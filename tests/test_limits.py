"""Just past each limit in docs/limits.md, the refusal names the limit."""

import io

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image

from plant.accounts.tokens import create_token
from plant.assets.models import Asset
from plant.assets.services.tree import add_asset, update_asset
from plant.downtime.models import Event
from plant.pages import exports
from plant.transfer.choices import Choices
from plant.transfer.formats import markup, workbooks
from plant.transfer.services import preview
from plant.transfer.storing import matching
from reliability.systems import diagram
from tests.lines import small_line
from tests.records import errors_of, text_of
from tests.routes import picture
from tests.workbooks import xlsx

BODY_BYTES = 5 * 2**19
FORM = "application/x-www-form-urlencoded"
LAW = {"family": "weibull", "shape": 2, "scale": 1000}


@pytest.mark.parametrize("encoding", [{"content_type": FORM}, {}], ids=["plain", "multipart"])
def test_a_form_that_is_too_large(engineer, encoding):
    text = "x" * BODY_BYTES
    response = engineer.post("/events/new/", f"cause={text}" if encoding else {"cause": text}, **encoding)

    assert response.status_code == 413
    assert "A form can hold 2.5 MB, apart from its files. Nothing was saved." in text_of(response)


def test_a_form_that_is_too_large_is_refused_as_clearly_before_signing_in(db, client):
    client.handler.enforce_csrf_checks = True
    client.get("/accounts/login/")

    assert "2.5 MB" in text_of(client.post("/accounts/login/", "x" * (BODY_BYTES + 1), content_type=FORM))


def test_too_many_fields_or_files(engineer):
    files = [SimpleUploadedFile("a.jpg", b"a") for _each in range(101)]

    assert "can have 1,000 fields" in text_of(engineer.post("/events/new/", {"a": [1] * 1001}))
    assert "can have 100 files" in text_of(engineer.post("/events/new/", {"photos": files}))


def test_an_address_that_is_too_long(engineer):
    longest = "/events/?q=".ljust(8001, "x")  # the question mark is not counted

    assert engineer.get(longest).status_code == 200
    response = engineer.get(f"{longest}x")
    assert (response.status_code, "can have 8,000 characters" in text_of(response)) == (414, True)


def test_the_api_refuses_a_request_in_json(api):
    assert api("POST", "/events", "x" * BODY_BYTES) == (413, {"detail": "The body is larger than 2.5 MB."})
    assert api("GET", f"/assets?tag={'x' * 8000}") == (
        414,
        {"detail": "An address can have 8,000 characters."},
    )
    assert api("GET", f"/assets?{'a=1&' * 1001}") == (
        413,
        {"detail": "A form or an address can have 1,000 fields."},
    )
    assert api("GET", "/assets?tag=%00") == (
        422,
        {"detail": [{"field": None, "reason": "An address cannot hold a NUL character."}]},
    )


def test_json_that_is_nested_without_end(client, engineer):
    headers = {"Authorization": f"Bearer {create_token(user=engineer.user, name='Test')}"}
    response = client.post("/api/v1/calc/fit", "[" * 100_000, "application/json", headers=headers)

    assert (response.status_code, response.json()["detail"][0]["reason"]) == (
        422,
        "The body is nested too deeply.",
    )


def test_a_name_that_the_server_does_not_have_gets_a_sentence(db, client):
    response = client.get("/", headers={"Host": "other.example.org"})

    assert (response.status_code, "a name that this server does not have" in text_of(response)) == (400, True)


def test_a_page_of_the_api(api):
    assert api("GET", "/assets?limit=1000")[0] == 200
    assert api("GET", "/assets?limit=1001") == (
        422,
        {"detail": [{"field": "limit", "reason": "Input should be less than or equal to 1000"}]},
    )


def test_a_refusal_lists_the_first_problems_only(api):
    status, answer = api("POST", "/calc/fit", {"failures": [1], "times": ["soon"] * 1000})

    assert (status, len(answer["detail"])) == (422, 20)


def leaves(count, prefix=""):
    return [{"name": f"{prefix}{number}"} for number in range(count)]


def nested(levels):
    block = {"name": "leaf"}
    for level in range(levels - 1):
        block = {"name": str(level), "blocks": [block]}
    return block


def group(members, **details):
    return {"name": "top", "blocks": members, **details}


def by_name(count, value):
    return dict.fromkeys(map(str, range(count)), value)


STANDBYS = [{"name": f"g{each}", "needs": 1, "blocks": leaves(91, f"{each}-")} for each in range(11)]
USES = [{"part": 1, "quantity": 1}] * 201
PAST_A_LIMIT = [
    ("/calc/fit", {"suspensions": [1] * 5001}, "suspensions", "5,000 items"),
    ("/calc/fit", {"times": [1] * 1001}, "times", "1,000 items"),
    ("/calc/fit", by_name(101, 1), None, "100 fields"),
    ("/calc/trend", {"times": [1] * 5001}, "times", "5,000 items"),
    ("/calc/trend", {"like_assets": [{"times": [], "end": 1}] * 501}, "like_assets", "500 items"),
    ("/calc/trend", {"like_assets": [{"times": [1] * 5001, "end": 1}]}, "like_assets.0.times", "5,000 items"),
    ("/calc/interval", {"times": [1] * 1001}, "times", "1,000 items"),
    ("/calc/interval", {"planned": 1e30}, "planned", "less than 1000000000000000000000000000000"),
    ("/calc/interval", {"law": {**LAW, "shape": 10_001}}, "law.shape", "10000"),
    ("/calc/system", {"times": [1] * 101}, "times", "100 items"),
    ("/calc/system", {"block": group(leaves(2001))}, "block", "2,000 blocks"),
    ("/calc/system", {"block": group([group(leaves(1000))] * 2)}, "block", "2,000 blocks"),
    ("/calc/system", {"block": nested(31)}, "block", "30 levels"),
    ("/calc/system", {"block": nested(300)}, "block", "30 levels"),
    ("/calc/system", {"block": group(leaves(101), needs=1)}, "block", "100 members"),
    ("/calc/allocation", {"blocks": leaves(2001)}, "blocks", "2,000 blocks"),
    ("/calc/allocation", {"blocks": [nested(30)]}, "blocks", "30 levels"),
    ("/calc/allocation", {"blocks": leaves(101), "needs": 1}, "blocks", "100 members"),
    ("/calc/allocation", {"blocks": STANDBYS}, "blocks", "1,000 members in all"),
    ("/calc/plan", {"block": group(leaves(2001))}, "block", "2,000 blocks"),
    ("/calc/plan", {"block": group(STANDBYS)}, "block", "1,000 members in all"),
    ("/calc/plan", {"feasibility": by_name(2001, 0.5)}, "feasibility", "2,000 items"),
    ("/calc/ahp", {"criteria": list("abcdefghijk")}, "criteria", "10 items"),
    ("/calc/ahp", {"alternatives": list("abcdefghijk")}, "alternatives", "10 items"),
    ("/calc/ahp", {"respondents": [{"criteria": [], "alternatives": {}}] * 201}, "respondents", "200 items"),
    ("/calc/ahp", {"respondents": [{"criteria": [[1]] * 11}]}, "respondents.0.criteria", "10 items"),
    ("/calc/ahp", {"respondents": [{"criteria": [[1] * 11]}]}, "respondents.0.criteria.0", "10 items"),
    (
        "/calc/ahp",
        {"respondents": [{"alternatives": by_name(11, [])}]},
        "respondents.0.alternatives",
        "10 items",
    ),
    ("/calc/rcm", {"answers": by_name(101, True)}, "answers", "100 items"),
    ("/events", {"hours": 100_001}, "hours", "100000"),
    ("/orders", {"checklist": ["Look"] * 501}, "checklist", "500 items"),
    ("/orders/1/complete", {"ticked": ["Look"] * 501}, "ticked", "500 items"),
    ("/orders/1/complete", {"parts": USES}, "parts", "200 items"),
    ("/parts", {"fits": [{"asset": 1}] * 1001}, "fits", "1,000 items"),
]


@pytest.mark.parametrize(
    ("path", "body", "field", "limit"),
    PAST_A_LIMIT,
    ids=[f"{path} {field} {limit}" for path, _body, field, limit in PAST_A_LIMIT],
)
def test_a_value_past_its_limit_is_named_with_the_limit(api, path, body, field, limit):
    status, answer = api("POST", path, body)

    assert status == 422
    assert limit in {each["field"]: each["reason"] for each in answer["detail"]}[field]


@pytest.mark.parametrize(
    "block",
    [group(leaves(2000)), nested(30), group(leaves(100), needs=1)],
    ids=["blocks", "levels", "standbys"],
)
def test_a_diagram_at_its_limit_is_calculated(api, block):
    status, answer = api("POST", "/calc/system", {"block": block, "times": [5]})

    assert (status, answer["reliability"][block["name"]]) == (200, [1])


def test_a_move_cannot_take_what_is_under_an_asset_too_deep(site, pump, seal):
    deepest = site.asset
    for number in range(18):
        deepest = add_asset(parent=deepest, level="group", name=f"Group {number}")

    with pytest.raises(ValidationError, match="20 levels"):
        update_asset(asset=pump, parent=deepest)
    assert Asset.objects.get(pk=pump.pk).parent == site.asset


@pytest.mark.parametrize(("field", "most"), [("name", 200), ("tag", 250)])
def test_a_name_or_tag_that_is_too_long(pump, field, most):
    with pytest.raises(ValidationError, match=f"at most {most} characters"):
        update_asset(asset=pump, **{field: "x" * (most + 1)})


def test_a_diagram_of_too_many_assets(engineer, site, monkeypatch):
    monkeypatch.setattr(diagram, "MAX_ASSETS", 4)

    assert "can hold 4 assets" in text_of(engineer.get(reverse("system", args=[small_line(site).pk])))


def test_an_export_that_is_too_long_for_a_sheet(engineer, seal, monkeypatch):
    monkeypatch.setattr(exports, "XLSX_ROWS", 3)

    assert "too long for one XLSX sheet" in engineer.get("/assets/?export=xlsx").text


def problems_with(content, subject):
    try:
        findings = preview(
            content=content.encode(), subject=subject, choices=Choices(site="")
        ).importer.findings
    except ValidationError as refusal:
        return refusal.messages
    return [each.reason for each in findings.rejected]


def rows(header, row, count):
    return "\n".join([header, *(row.format(number, number + 1) for number in range(count))])


@pytest.mark.parametrize(
    ("subject", "header", "row", "count", "limit"),
    [
        ("assets", "tag,parent,level\nG0,,site", "G{1},G{0},group", 20, "20 levels"),
        ("assets", "tag,level", "M{},machine", 50_001, "50000 rows"),
        ("log", "site,asset,start", "S{},M,2024-01-01", 201, "200 sites"),
        ("fmea", "machine,failure_mode", "P-1,Mode {}", 5001, "5000 rows"),
        ("fmea", "machine,failure_mode", "P-1,Mode {}", 1001, "1000 failure modes"),
    ],
    ids=["depth", "assets", "sites", "fmea", "study"],
)
def test_the_preview_of_an_import_past_a_limit(pump, subject, header, row, count, limit):
    [problem] = problems_with(rows(header, row, count), subject)

    assert limit in problem.replace(",", "")


def test_a_log_that_adds_too_many_assets(site, monkeypatch):
    monkeypatch.setattr(matching, "MAX_NEW_ASSETS", 3)

    [problem] = problems_with(rows("site,asset,start", "WORKS,M{},2024-01-01", 4), "log")
    assert "can add 3 assets" in problem


def test_a_workbook_that_takes_too_long(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_SECONDS", 0)

    with pytest.raises(ValidationError, match="takes too long"):
        workbooks.read_workbook(xlsx([["asset"]]))


def test_a_small_html_table_cannot_span_millions_of_cells(db, monkeypatch):
    monkeypatch.setattr(markup, "MAX_CELLS", 4000)

    [problem] = problems_with("<table>" + "<tr><td colspan=500>x" * 9, "log")
    assert "spans too many cells" in problem


def test_an_upload_that_is_too_large(engineer, site):
    file = SimpleUploadedFile("log.csv", bytes(50 * 2**20 + 1))

    assert (
        "larger than 50 MB" in errors_of(engineer.post("/imports/", {"subject": "log", "file": file}))["file"]
    )


@pytest.mark.parametrize(
    ("row", "count", "limit"),
    [("5{};A", 10_001, "10,000 lives"), ("5;Pump {0}\n8;Pump {0}", 201, "200 histories")],
    ids=["lives", "histories"],
)
def test_a_list_to_fit_in_the_browser(engineer, row, count, limit):
    response = engineer.post(reverse("lives"), {"lives": rows("time;history", row, count)})

    assert limit in errors_of(response)["lives"]


def blank(size, kind, mode):
    content = io.BytesIO()
    Image.new(mode, size).save(content, kind)
    return SimpleUploadedFile("blank", content.getvalue())


@pytest.mark.filterwarnings("ignore::PIL.Image.DecompressionBombWarning")
@pytest.mark.parametrize(
    ("photos", "limit"),
    [
        (lambda: [picture() for _each in range(13)], "12 photos"),
        (lambda: [SimpleUploadedFile("large.jpg", bytes(25 * 2**20 + 1))], "25 MB"),
        (lambda: [blank((11_000, 10_001), "JPEG", "L")], "A JPEG can have 110 megapixels"),
        (lambda: [blank((6000, 5001), "PNG", "1")], "another picture 30"),
    ],
    ids=["count", "bytes", "jpeg", "png"],
)
def test_photos_past_a_limit(engineer, pump, photos, limit):
    response = engineer.post(
        "/events/new/", {"asset": pump.pk, "start_date": "2024-03-01", "photos": photos()}
    )

    assert (limit in errors_of(response)["photos"], Event.objects.count()) == (True, 0)
