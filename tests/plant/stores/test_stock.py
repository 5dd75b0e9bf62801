from decimal import Decimal

import pytest
from django.urls import reverse

from plant.assets.models import Site
from plant.stores.models import Fit, Movement, Part
from plant.stores.services import move_stock, save_part, set_fit, use_parts
from plant.work.models import Order
from plant.work.services import cancel_order, complete_order, raise_corrective, save_order
from tests.records import log, run, run_json, together


def stocked(site, count, name="Seal kit"):
    part = save_part(part=Part(site=site), name=name)
    move_stock(part=part, kind="count", quantity=count)
    return part


def stock(part):
    return Part.objects.with_stock().get(pk=part.pk).stock


def test_stock_is_the_last_count_and_what_has_moved_since(site):
    part, seen = save_part(part=Part(site=site), name="Belt", on_order=7), []
    for kind, quantity in [("receipt", 5), ("issue", 2), ("count", 4), ("issue", 5), ("return", 1)]:
        move_stock(part=part, kind=kind, quantity=quantity)
        seen.append(stock(part))

    assert (seen, Part.objects.get().on_order) == ([5, 3, 4, -1, 0], 2)


def test_people_who_save_together_issue_a_part_once(transactional_db, site, pump):
    part, event = stocked(site, 10), log(pump, "2024-03-01T08:00", 1)
    together(6, lambda number: use_parts(event=event, quantities={part: 2}))

    assert (stock(part), Movement.objects.filter(kind="issue").count()) == (8, 1)


def test_a_breakdown_and_its_repair_order_share_their_parts(site, pump):
    part, event = stocked(site, 10), log(pump, "2024-03-01T08:00", 1)
    use_parts(event=event, quantities={part: 3})
    complete_order(order=raise_corrective(event=event), parts={part: 2})

    assert stock(part) == 8


def test_a_stale_form_does_not_return_what_someone_else_has_issued(engineer, site, pump):
    one, other, event = stocked(site, 10), stocked(site, 10, "Fuse"), log(pump, "2024-03-01T08:00", 1)
    for part in (one, other):
        set_fit(part=part, asset=pump, quantity=1)
    use_parts(event=event, quantities={one: 1})
    shown = {f"{start}parts-part_{part.pk}": 0 for part in (one, other) for start in ("", "initial-")}
    engineer.post(reverse("event-parts", args=[event.pk]), {**shown, f"parts-part_{other.pk}": 2})

    assert (stock(one), stock(other)) == (9, 8)


def test_a_list_of_parts_imports_as_people_keep_it_and_can_be_undone(pump, seal, tmp_path):
    Site.objects.update(currency="IDR")
    path = tmp_path / "parts.csv"
    path.write_text(
        "Kode barang;Nama barang;Mesin;Harga satuan;Stok;Lead time;Holding rate\n"
        "SK-1;Seal kit;P-1/Seal;Rp 1.250.000;4 pcs;2 minggu;16%\n"
        "SK-1;;P-1;;;;\n"
        "OIL;Total Carter EP 220;;85.000;0;3;0,2\n"
        "Total;;;1.335.000;4;;\n"
    )
    _status, answer = run_json("import_parts", path)
    figures = (
        Part.objects.with_stock()
        .order_by("pk")
        .values_list("name", "unit_price", "stock", "lead_time_days", "holding_percent")
    )
    assert list(figures) == [("SK-1", Decimal(1_250_000), 4, 14, 16), ("OIL", Decimal(85_000), 0, 3, 20)]
    assert {fit.asset for fit in Fit.objects.all()} == {pump, seal}
    assert run_json("import_parts", path)[1]["duplicates"] == 2

    run("undo_import", answer["import"])
    assert not Part.objects.exists()


def test_the_export_imports_again_unchanged(engineer, site, seal, tmp_path):
    set_fit(part=stocked(site, 3), asset=seal, quantity=2)
    (tmp_path / "parts.csv").write_bytes(
        b"".join(engineer.get("/parts/", {"export": "csv"}).streaming_content)
    )

    _status, answer = run_json("import_parts", tmp_path / "parts.csv")
    assert (answer["imported"], answer["updated"], answer["duplicates"]) == (0, 0, 1)


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_the_export_brings_back_quantities_and_shares_that_are_not_set(
    engineer, site, pump, seal, tmp_path, ending
):
    kit = save_part(part=Part(site=site), name="Kit", service_percent=None, holding_percent=None)
    bolt = save_part(part=Part(site=site), name="Bolt", service_percent=90)
    for part, asset, quantity in [(kit, seal, 2), (kit, pump, 5), (bolt, pump, 8), (bolt, seal, 8)]:
        set_fit(part=part, asset=asset, quantity=quantity)
    path = tmp_path / f"parts.{ending}"
    path.write_bytes(b"".join(engineer.get("/parts/", {"export": ending}).streaming_content))
    Part.objects.all().delete()

    run("import_parts", path)
    names = ("part__name", "asset", "quantity", "part__service_percent", "part__holding_percent")
    assert set(Fit.objects.values_list(*names)) == {
        ("Kit", seal.pk, 2, None, None),
        ("Kit", pump.pk, 5, None, None),
        ("Bolt", pump.pk, 8, 90, 20),
        ("Bolt", seal.pk, 8, 90, 20),
    }


def test_quantities_that_do_not_match_the_assets_or_each_other_are_rejected(pump, tmp_path):
    rows = [
        f"{name},{pump.tag},{quantity}" for name, quantity in [("A", "1; 2"), ("B", 2), ("B", 3), ("B", "")]
    ]
    (tmp_path / "parts.csv").write_text("\n".join(["part,fits,per_renewal", *rows]))

    answer = run_json("import_parts", tmp_path / "parts.csv", "--skip-rejected")[1]
    assert ([each["row"] for each in answer["rejected"]], Fit.objects.get().quantity) == ([2, 4], 2)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Part No,Min Stock,Current Qty\nA,2,7", {"stock": 7}),
        ("Nama Barang,Stok Awal,Stok Akhir,Harga Satuan,Jumlah\nA,10,7,1000,7000", {"stock": 7}),
        ("Equipment,Part No,Qty\nP-1,A,2", {"stock": None, "fits": "P-1"}),
        ("Item No,Part Name,Lead time (mths)\n1,A,3", {"part": "A", "lead_time_days": 90}),
        (
            "Part,Lead time,Unit,Price (Rp 000)\nTotal Azolla,6,weeks,85",
            {"lead_time_days": 42, "unit_price": 85_000},
        ),
    ],
)
def test_columns_that_could_be_taken_for_others(pump, tmp_path, content, expected):
    Site.objects.update(currency="IDR")
    (tmp_path / "parts.csv").write_text(content)
    [part] = run_json("import_parts", tmp_path / "parts.csv", "--dry-run")[1]["parts"]
    assert {name: part[name] for name in expected} == expected


def test_cancelling_an_order_returns_its_parts(site, pump):
    part = stocked(site, 10)
    cancel_order(
        order=save_order(order=Order(), asset=pump, title="Job", due=site.today, parts={part: 2}), reason="No"
    )
    assert stock(part) == 10
