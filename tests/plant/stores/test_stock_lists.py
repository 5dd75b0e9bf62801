"""A store's own export gives the stock that is on its shelves."""

from decimal import Decimal

import pytest

from plant.stores.models import Fit, Part
from plant.transfer.choices import Choices
from plant.transfer.services import preview_as_proposed
from tests.records import run_json


@pytest.fixture
def answer_to(pump, seal, tmp_path):
    def answer(content, *options):
        (tmp_path / "parts.csv").write_text(content)
        return run_json("import_parts", tmp_path / "parts.csv", *options)[1]

    return answer


@pytest.fixture
def stock_in(answer_to):
    def stock(content, *options):
        answer = answer_to(content, "--dry-run", *options)
        assert (answer["asks"], answer["rejected"]) == ([], [])
        return {part["part"]: part["stock"] for part in answer["parts"]}

    return stock


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Material,Storage Bin,Total Stock\nA,1,6\nB,1,3\nA,2,4", {"A": 10, "B": 3}),
        # Two bins may hold the same by chance.
        ("part,bin,stock\nA,X,6\nA,Y,4\nB,X,5\nB,Y,5", {"A": 10, "B": 10}),
        ("part,warehouse,bin,batch,stock\nA,M,X,7,6\nA,M,X,8,4\nA,N,X,8,1", {"A": 11}),
        ("Código;Almacén;Existencias;Unidad\nA;N;1,5;kg\nA;S;0,25;KG", {"A": 1.75}),
        ("part,bin,stock\nA,X,6\n,Y,4\nB,X,1", {"A": 10, "B": 1}),
        ("part,bin,stock\nA,X,6\nA,Transit,-2", {"A": 4}),
        ("part,brand,bin,stock\nA,TOTAL,X,5\nA,TOTAL,Y,5\nA,TOTAL,Z,10", {"A": 20}),
        ("part,bin,stock,total stock\nA,X,5,10\nA,Y,5,10", {"A": 10}),
    ],
)
def test_stock_in_several_places_is_added_up(stock_in, content, expected):
    assert stock_in(content) == expected


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("part,machine,stock\nA,P-1,6\nA,P-1/Seal,6", {"A": 6}),
        ("part,machine,bin,stock\nA,P-1,X,6\nA,P-1,Y,4\nA,P-1/Seal,X,6\nA,P-1/Seal,Y,4", {"A": 10}),
        ("part,bin,stock,qty in bin\nA,X,10,6\nA,Y,10,4", {"A": 10}),
        ("part,bin,stock\nA,X,10\nA,Y,10\nB,X,7\nB,Y,7\nC,X,31\nC,Z,31", {"A": 10, "B": 7, "C": 31}),
        ("part,bin,stock\nA,X,6\nA,Y,4\nA,Total,10\nB,X,3\nB,Total,3", {"A": 10, "B": 3}),
        ("part,bin,stock\nA,,10\nA,X,6\nA,Y,4\nB,,3\nB,X,3", {"A": 10, "B": 3}),
        ("part,bin,stock\nA,X,6\nA,Y,4\nA Total,,10\nGrand Total,,10", {"A": 10}),
        ("part,bin,stock,unit\nA,X,6,EA\nA,Y,4,EA\n,,10,EA", {"A": 10}),
    ],
)
def test_the_same_stock_listed_again_counts_once(stock_in, content, expected):
    assert stock_in(content) == expected


@pytest.mark.parametrize(
    ("content", "column", "total"),
    [
        ("part,bin,stock\nA,X,5\nA,Y,5", "bin", 10),
        ("part,tempat,stock\nA,X,5\nA,Y,5", "tempat", 10),
    ],
)
def test_it_asks_where_the_file_cannot_tell_and_takes_either_answer(
    answer_to, stock_in, content, column, total
):
    assert answer_to(content)["asks"] == ["column"]
    assert stock_in(content, "--column", f"bin={column}") == {"A": total}
    assert stock_in(content, "--column", "bin=") == {"A": 5}


def test_counts_of_the_same_bins_on_two_days_are_not_added_up_unasked(answer_to):
    rows = ["A,X,5,2024-01-31", "A,Y,2,2024-01-31", "A,X,4,2024-02-29", "A,Y,2,2024-02-29"]
    assert answer_to("\n".join(["part,bin,stock,date", *rows]))["asks"] == ["column"]


@pytest.mark.parametrize("second", ["A,Y,many,kg", "A,Y,400,g"])
def test_a_part_is_not_stored_with_only_some_of_its_bins(answer_to, second):
    answer = answer_to(f"part,bin,stock,unit\nA,X,6,kg\n{second}\nB,X,1,kg\nB,Y,2,kg", "--skip-rejected")

    assert [each["row"] for each in answer["rejected"]] == [2, 3]
    assert list(Part.objects.with_stock().values_list("name", "stock")) == [("B", 3)]


def test_batches_give_their_average_price_and_a_remark(answer_to):
    answer = answer_to("part,batch,stock,price\nA,1,3,10\nA,2,1,14")

    assert Part.objects.get().unit_price == Decimal(3 * 10 + 14) / 4
    assert any("added up" in remark and "rows 2, 3" in remark for remark in answer["remarks"])


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("part,stock,unit\nA,12.500,L\nB,4,PC", 12.5),
        ("part;stock;unit\nA;12,500;L\nB;4;PC", 12.5),
        ("part;stock;unit;price\nA;12.500;L;4.75", 12.5),
        ("part\tstock\tunit\nA\t12.500\tL\nB\t1500\tPC", 12.5),
        ("part,stock (L)\nA,12.500", 12.5),
        ("part,stock\nA,12.500 L", 12.5),
        ("part\tstock\tprice\nA\t12.500\t4.75", 12.5),
        ("part\tstock\nA\t12.500\nB\t4.000\nC\t7.000\nD\t2.000\nE\t1.000", 12.5),
        ("part;stock;unit;price\nA;12.500;L;4,75", 12_500),
        ("part;stock;unit\nA;12.500;L\nB;1.250;PC", 12_500),
        ("part,stock,unit\nA,12.500,PC", 12_500),
    ],
)
def test_three_digits_are_decimals_or_thousands_as_the_file_shows(stock_in, content, expected):
    assert stock_in(content)["A"] == expected


@pytest.mark.parametrize(
    "content",
    [
        "part;stock;unit\nA;12.500;L\nB;4;PC",
        "part\tstock\nA\t12.500\nB\t4",
        "part,stock,unit,price\nA,12.500,L,85.000",
    ],
)
def test_three_digits_are_asked_about_where_nothing_tells(answer_to, stock_in, content):
    assert answer_to(content)["asks"] == ["decimal"]
    assert stock_in(content, "--decimal", "point")["A"] == 12.5


def test_the_proposed_answer_does_not_turn_litres_into_thousands(pump):
    outcome = preview_as_proposed(
        content=b"part;stock;unit\nA;12.500;L\nB;4;PC", subject="parts", choices=Choices()
    )
    assert [part["stock"] for part in outcome.importer.preview()] == [12.5, 4]


def test_a_price_that_may_have_three_decimals_like_the_stock_is_asked_about(answer_to):
    assert answer_to("part,stock,price\nA,3.4,4.750")["asks"] == ["decimal"]
    assert answer_to("part;stock;price\nA;3,4;4.750", "--dry-run")["parts"][0]["unit_price"] == 4750


def test_a_unit_of_the_plant_is_no_unit_of_measure(answer_to):
    assert answer_to("part,unit,stock\nA,Kiln 2,4", "--dry-run")["parts"][0]["unit"] == ""


def test_a_quantity_in_another_unit_than_its_part_is_rejected(answer_to):
    answer = answer_to("part,fits,per_renewal,unit\nA,P-1,400 g,kg\nB,P-1,0.4 kilos,kg", "--skip-rejected")
    assert ([each["row"] for each in answer["rejected"]], Fit.objects.get().quantity) == ([2], Decimal("0.4"))


def test_a_store_may_number_its_parts_from_one(stock_in):
    assert stock_in("UBICACIÓN;REFERENCIA;DESCRIPCION;STOCK\nX;1;Junta;4\nX;2;Junta;5") == {"1": 4, "2": 5}
