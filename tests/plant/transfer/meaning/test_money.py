"""Amounts keep their worth: another currency is refused, and a header's multiple or a price unit is applied."""

from decimal import Decimal

import pytest

from plant.assets.models import Site
from plant.downtime.models import Event
from tests.records import run_json


@pytest.fixture
def parts(site, saved):
    def dry_run(content, *options, currency=""):
        Site.objects.update(currency=currency)
        return run_json("import_parts", saved(content), "--dry-run", *options)[1]

    return dry_run


def rejected(answer):
    return [each["row"] for each in answer["rejected"]]


@pytest.mark.parametrize(
    ("currency", "content", "rows"),
    [
        ("IDR", "part,price\nA,Rp. 5000\nB,$5\nC,5000\nD,5 EUR\nE,IDR 5000\nF,$0", [3, 5]),
        ("CAD", "part,price\nA,$5\nB,US$5\nC,C$5", [3]),
        ("EUR", "part,price,Crcy\nA,5,eur\nB,5,USD\nC,,USD\nD,5,\nE,5,Euro\nF,$5,EUR", [3, 7]),
        ("EUR", "part,Price (USD)\nA,5\nB,€5", [2]),
        ("EUR", "part,Price (std)\nA,5", []),
        ("EUR", "part,price,order cost\nA,5,£20", [2]),
        ("", "part,price\nA,€5\nB,$5\nC,USD 5\nD,5", [2]),
        ("", "part,price\nA,$5\nB,USD 5\nC,USD 5\nD,CAD 5", [5]),
        ("", "part,price,currency\nA,5,zł\nB,5,zł\nC,5,EUR", [4]),
        ("", "part,price\nA,5 MIO", [2]),
    ],
)
def test_a_price_in_another_currency_is_rejected(parts, currency, content, rows):
    assert rejected(parts(content, currency=currency)) == rows


def test_each_site_of_a_log_has_its_own_currency(db, saved):
    rows = [("A", "EUR"), ("B", "USD"), ("A", "EUR"), ("A", "USD"), ("B", "USD")]
    lines = [f"{site},P,2024-03-1{day} 10:00,5,{code}" for day, (site, code) in enumerate(rows)]
    answer = run_json("import_log", saved("\n".join(["site,asset,start,cost,currency", *lines])))[1]

    assert rejected(answer) == [5]
    assert "is in “USD”, but others in the file are in “EUR”" in answer["rejected"][0]["reason"]


def test_an_assets_cost_must_be_in_the_currency_of_its_site_row(db, saved):
    content = "tag,parent,level,currency,cost_failure\nS,,site,EUR,\nA,S,machine,,€9\nB,S,machine,,$9"
    assert rejected(run_json("import_assets", saved(content))[1]) == [4]


@pytest.mark.parametrize(
    ("header", "cost"),
    [
        ("Biaya (Rp 000)", 1234.5),
        ("Cost (x1,000)", 1234.5),
        ("Cost (k€)", 1234.5),
        ("Biaya (juta)", 1_234_500),
    ],
)
def test_a_logs_header_may_count_its_costs_in_thousands_or_millions(imported, header, cost):
    imported(f"asset;start;{header}\nPump;2024-03-15 10:00;1.2345")
    assert Event.objects.get().cost == Decimal(cost)


@pytest.mark.parametrize(
    ("content", "prices"),
    [
        ("Material;Moving price;per\nA;250,00;100\nB;7,50;1\nC;4.000,00;1.000\nD;3,00;", [2.5, 7.5, 4, 3]),
        ("part,price,Price unit\nA,250,100 pcs\nB,7,EA", [2.5, 7]),
        ("part,price,Price unit\nA,250,box", [250]),
        ("part,Price (per 1000)\nA,250", [0.25]),
        ("part,Price (EUR/100)\nA,250", [2.5]),
        ("part,Price/Unit\nA,100", [100]),
        ("part,price_unit\nA,12.5", [12.5]),
        ("part,MAP,Price unit\nA,250,100", [None]),
        ("part,Price (1000 pcs)\nA,250", [0.25]),
    ],
)
def test_a_price_for_several_pieces_is_divided(parts, content, prices):
    answer = parts(content)
    assert (answer["asks"], [each["unit_price"] for each in answer["parts"]]) == ([], prices)


def test_a_doubtful_price_unit_is_asked_about_or_rejected(parts):
    odd = "part,cost,price_unit\nA,24,12"
    assert parts(odd)["asks"] == ["column"]
    assert parts(odd, "--column", "price_unit=price_unit")["parts"][0]["unit_price"] == 2

    answer = parts("part,price,per\nA,12.50,1000\nB,5,0\nC,5,1")
    assert rejected(answer) == [3]
    assert answer["parts"][0]["unit_price"] == 0.0125


def test_stock_that_may_have_three_decimals_is_asked_about(parts):
    def stock(answer):
        return [each["stock"] for each in answer["parts"]]

    sap = "Material;Unrestricted\nA;4,000\nB;12,000"
    assert parts(sap)["asks"] == ["decimal"]
    assert stock(parts(sap, "--decimal", "comma")) == [4, 12]
    assert stock(parts("part;stock\nA;4,000\nB;12 PCS")) == [4000, 12]
