"""Stock may be 3.4 kg, and a whole number stays whole."""

import json
from decimal import Decimal

import pytest
from django.urls import reverse

from plant.stores.models import Fit, Part
from plant.stores.services import move_stock, save_part, set_fit
from plant.transfer.models import Import
from plant.work.models import Order
from plant.work.services import save_order
from tests.forms import submit
from tests.records import errors_of, run, run_json, text_of


@pytest.fixture
def grease(site):
    part = save_part(part=Part(site=site), name="Grease", unit="kg")
    move_stock(part=part, kind="count", quantity=Decimal("3.4"))
    return part


def stock(part):
    return Part.objects.with_stock().get(pk=part.pk).stock


def test_tenths_add_up_exactly_and_are_shown_with_their_unit(engineer, grease):
    address = reverse("part-move", args=[grease.pk])
    for typed in ("0.1", "0,2", "1.300"):
        page = text_of(submit(engineer, address, quantity=typed))

    assert repr(stock(grease)) == "5"
    assert all(words in page for words in ("Stock 5 kg", "+0.2 kg", "= 3.4 kg"))


@pytest.mark.parametrize("typed", ["1,300", "-0.5", "nan", "1e400", "1000000.5"])
def test_a_quantity_that_is_unclear_or_impossible_is_refused(engineer, grease, typed):
    assert list(errors_of(submit(engineer, reverse("part-move", args=[grease.pk]), quantity=typed))) == [
        "quantity"
    ]


@pytest.mark.parametrize(("language", "button"), [("en", "Complete"), ("id", "Selesai")])
def test_a_renewal_takes_the_fraction_that_it_is_expected_to(engineer, site, seal, grease, language, button):
    set_fit(part=grease, asset=seal, quantity=Decimal("0.125"))
    order = save_order(order=Order(), asset=seal, title="Repack", due=site.today, renews=True)
    engineer.cookies["django_language"] = language
    submit(engineer, order.get_absolute_url(), button, stop_hours=1)

    assert stock(grease) == Decimal("3.275")


def test_the_api_takes_fractions_and_writes_whole_numbers_whole(api, seal):
    sent = {
        "site": "works",
        "name": "Oil",
        "unit": "L",
        "on_order": 5.5,
        "fits": [{"asset": seal.pk, "quantity": 2.0}],
    }
    address = f"/parts/{api('POST', '/parts', sent)[1]['id']}"
    moved = api("POST", f"{address}/movements", {"kind": "receipt", "quantity": 1.5})[1]
    part = api("GET", address)[1]

    shown = [moved["quantity"], part["stock"], part["on_order"], part["fits"][0]["quantity"], part["unit"]]
    assert json.dumps(shown) == '[1.5, 1.5, 4, 2, "L"]'


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_the_export_brings_back_fractions_units_and_fine_prices(engineer, site, seal, tmp_path, ending):
    oil = save_part(
        part=Part(site=site), name="Oil", unit="L", unit_price=Decimal("1.234"), on_order=Decimal("2.125")
    )
    move_stock(part=oil, kind="count", quantity=Decimal("12.125"))
    set_fit(part=oil, asset=seal, quantity=Decimal("1.375"))
    path = tmp_path / f"parts.{ending}"
    path.write_bytes(b"".join(engineer.get("/parts/", {"export": ending}).streaming_content))

    answer = run_json("import_parts", path)[1]
    assert (answer["asks"], answer["updated"], answer["duplicates"]) == ([], 0, 1)


def test_a_cheap_parts_price_is_kept_shown_and_saved_again_unchanged(engineer, site, tmp_path):
    (tmp_path / "parts.csv").write_text("part,price,per\nWasher,4.20,1000\nClip,123.40,100")
    run("import_parts", tmp_path / "parts.csv")

    for name, price in (("Washer", "0.0042"), ("Clip", "1.234")):
        part = Part.objects.get(name=name)
        assert price in text_of(submit(engineer, reverse("part-edit", args=[part.pk])))
        assert Part.objects.get(name=name).unit_price == Decimal(price)


def test_an_import_of_fractions_is_undone(seal, grease, tmp_path):
    set_fit(part=grease, asset=seal, quantity=Decimal("0.5"))
    (tmp_path / "parts.csv").write_text(
        "part,fits,per_renewal,stock,on_order,price\nGrease,P-1/Seal,0.25,7.5,2.0,0.125"
    )
    run("undo_import", run_json("import_parts", tmp_path / "parts.csv")[1]["import"])

    part = Part.objects.with_stock().get()
    assert (part.stock, part.on_order, part.unit_price) == (Decimal("3.4"), 0, None)
    assert Fit.objects.get().quantity == Decimal("0.5")


def test_an_import_by_the_first_release_is_undone(site, seal):
    """That release stored quantities as JSON numbers, and prices as text with two decimals."""
    part = save_part(part=Part(site=site), name="Kit", on_order=4, unit_price=Decimal("12.5"))
    fit = set_fit(part=part, asset=seal, quantity=3)
    changed = [
        ["stores.Part", part.pk, {"on_order": [1, 4], "unit_price": ["9.00", "12.50"]}],
        ["stores.Fit", fit.pk, {"quantity": [2, 3]}],
    ]
    effects = {"added": {}, "changed": changed, "spans": {}}
    record = Import.objects.create(subject="parts", state="done", site_ids=[site.pk], effects=effects)
    run("undo_import", record.pk)

    part.refresh_from_db()
    assert (part.on_order, part.unit_price, Fit.objects.get().quantity) == (1, 9, 2)
