import csv
import io
import zipfile
from datetime import date
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from plant.assets.models import Asset, Holiday, MeterReading, RecordSpan, Site
from plant.assets.services.meters import save_reading
from plant.assets.services.sites import add_holidays, create_site, update_site
from plant.assets.services.spans import save_span
from plant.assets.services.tree import add_asset, retire_asset, update_asset
from plant.downtime.models import Event
from tests.records import at, log

AWKWARD = ["=1+1", "'=2", "@SUM(A1)", "-", "+62 812", "<r>x</r>", 'a "b", c;\nd', "00420", "_x000D_ é 漢"]


def download(client, address, ending, **filters):
    response = client.get(address, {**filters, "export": ending})
    assert response["Content-Disposition"].startswith("attachment")
    return b"".join(response.streaming_content)


def cells_of(content, ending):
    if ending == "csv":
        return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))
    return CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()


def everything():
    asset = (
        "site__root__tag",
        "tag",
        "name",
        "parent__tag",
        "level",
        "equipment_class__name",
        "needs",
        "installed",
        "retired",
        "calendar",
        "cost_planned",
        "cost_failure",
    )
    event = (
        "site__root__tag",
        "asset__tag",
        "kind",
        "start",
        "end",
        "date_only",
        "still_down",
        "failure_mode__name",
        "description",
        "cause",
        "action",
        "cost",
        "crew_size",
        "waiting_hours",
    )
    listed = {
        Site: ("root__tag", "time_zone", "currency", "holiday_region", "cost_ratio", "about"),
        RecordSpan: ("site__root__tag", "start", "end"),
        Holiday: ("day", "name"),
        MeterReading: ("machine__tag", "at", "hours", "new_meter"),
        Asset: asset,
        Event: event,
    }
    return {
        model.__name__: sorted(map(repr, model.objects.values_list(*fields)))
        for model, fields in listed.items()
    }


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_assets_events_and_readings_come_back_whole_from_their_own_export(workshop, admin, imported, ending):
    press, site = workshop("PRESS"), workshop("PRESS").site
    update_site(site=site, holiday_region="DE-BY", cost_ratio=7.5, about="=Two\nlines")
    add_holidays(site=site, first=date(2024, 12, 23), last=date(2024, 12, 24), name="Works closed")
    save_span(site=site, start=at("2024-10-01"), end=None)
    update_asset(asset=press, cost_planned=Decimal("1250.50"), cost_failure=Decimal(9000))
    retire_asset(asset=workshop("SAW"), at=at("2024-04-20 10:00"))
    inner = add_asset(parent=workshop("PRESS/Pump"), level="component", tag="0071", name="=Bearing")
    other = create_site(tag="B", name="Second", time_zone="Asia/Jakarta")
    twin = add_asset(
        parent=add_asset(parent=other.asset, level="group", name="Total", needs=1),
        level="machine",
        name="PRESS",
    )
    for day, words in enumerate(AWKWARD, 1):
        log(
            inner,
            f"2024-11-{day:02} 10:00:07",
            1.125,
            description=words,
            cause=words,
            cost=Decimal("-12.30"),
            waiting_hours=0.125,
            crew_size=2,
        )
    log(inner, "2024-10-27 01:30", 0.25, failure_mode="=Seized")  # the second 02:30 of that night
    log(press, "2024-11-20 23:00", 24)  # from midnight to midnight
    log(twin, "2024-11-20 17:00", 0)
    log(twin, "2024-11-21 17:00", 1.125, kind="other")
    Event.objects.filter(kind="other", asset=twin).update(date_only=True)
    log(twin, "2024-11-25 10:00", still_down=True)
    for day, hours, new in [("01", 1200.125, False), ("09", 1201, False), ("20", 2, True)]:
        save_reading(machine=twin, at=at(f"2024-11-{day} 17:00"), hours=hours, new_meter=new)
    before = everything()
    files = [
        download(admin, address, ending) for address in ("/assets/", "/events/", f"/assets/{twin.pk}/meter/")
    ]

    assert imported(files[1])["imported"] == 0
    for model in (Event, MeterReading):
        model.objects.all().delete()
    Site.objects.update(root=None)
    for asset in sorted(Asset.objects.all(), key=lambda asset: -len(asset.path)):
        asset.delete()
    Site.objects.all().delete()
    for command, content in zip(("import_assets", "import_log", "import_readings"), files, strict=True):
        imported(content, command=command)

    assert everything() == before


def test_text_is_never_a_formula(admin, pump):
    for words in AWKWARD:
        log(pump, "2024-03-01 10:00", description=words)

    as_csv, as_xlsx = (download(admin, "/events/", ending) for ending in ("csv", "xlsx"))

    assert not any(cell.startswith(("=", "+", "-", "@")) for row in cells_of(as_csv, "csv") for cell in row)
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(as_xlsx)).read("xl/worksheets/sheet1.xml")
    assert "=1+1" in [row[10] for row in cells_of(as_xlsx, "xlsx")]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_every_list_exports_with_its_filters(workshop, admin, ending):
    press = workshop("PRESS")
    log(press, "2024-04-29 10:00", 1, failure_mode="Jam")
    admin.post("/classes/", {"name": "Presses"})
    admin.post("/accounts/tokens/", {"name": "Reports"})

    def rows(address, **filters):
        return cells_of(download(admin, address, ending, **filters), ending)[1:]

    assert [row[3] for row in rows("/events/", kind="renewal")] == ["renewal"] * 2
    assert [row[1] for row in rows("/assets/", q="seal")] == ["PRESS/Seal"]
    assert [(row[1], float(row[4])) for row in rows("/")] == [("PRESS", 65.5), ("OVEN", 5.75), ("SAW", 0)]
    assert {row[1] for row in rows(press.get_absolute_url())} == {"PRESS/Seal", "PRESS/Pump"}
    assert rows(press.get_absolute_url(), list="modes")[0][0] == "Jam"
    assert [rows(address)[0][0] for address in ("/classes/", "/accounts/users/", "/accounts/tokens/")] == [
        "Presses",
        "the-admin",
        "Reports",
    ]
    assert [row[2] for row in rows("/imports/")] == ["log.csv", "assets.csv"]
    assert any("Jam" in row for row in rows("/changes/"))
