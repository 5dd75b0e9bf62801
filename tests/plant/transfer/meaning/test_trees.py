"""A tree is built from a list that names no parents."""

import io

import pytest
import xlsxwriter

from plant.assets.models import Asset
from plant.assets.services.tree import add_asset
from tests.records import run, run_json


@pytest.fixture
def tree_in(db, saved):
    """Each asset as "level tag < parent", in the file's order."""

    def tree(content, *options):
        answer = run_json("import_assets", saved(content), "--site", "S", "--dry-run", *options)[1]
        assert (answer.get("error"), answer["asks"], answer["rejected"]) == (None, [], [])
        return [f"{each['level']} {each['tag']} < {each['parent']}" for each in answer["assets"]]

    return tree


@pytest.mark.parametrize("separator", ["-", ".", "/", "_", " ", " - ", ""])
def test_location_codes_give_the_tree_whatever_separates_their_levels(tree_in, separator):
    top, area, pump, fan = "NORTH", "NORTH|10", "NORTH|10|01", "NORTH|20|01"
    content = "\n".join(
        ["Functional location;Description", *(f"{code};x" for code in (pump, top, area, fan))]
    )
    expected = [
        f"machine {pump} < {area}",
        f"group {top} < S",
        f"group {area} < {top}",
        f"machine {fan} < {top}",
    ]
    if not separator:
        content, expected = content.replace("|", "|A"), [each.replace("|", "|A") for each in expected]

    assert tree_in(content.replace("|", separator)) == [each.replace("|", separator) for each in expected]


def test_a_class_tells_a_machine_with_components_from_an_area(imported):
    rows = [
        "22;Norte;NO APLICA",
        "22-1;Agua;No aplica",
        "22-1-1;Alfa;BOMBA",
        "22-1-1-M;Beta;MOTOR",
        "22-2;Sala 2;NO APLICA",
    ]
    imported("\n".join(["Ubicación técnica;Descripción;Tipo de equipo", *rows]), command="import_assets")

    found = (
        Asset.objects.filter(tag__startswith="22")
        .order_by("tag")
        .values_list("level", "equipment_class__name")
    )
    assert list(found) == [
        ("group", None),
        ("group", None),
        ("machine", "BOMBA"),
        ("component", "MOTOR"),
        ("group", None),
    ]


def test_without_classes_the_names_tell_and_unused_levels_may_be_zeros(tree_in):
    rows = [
        "1-0-0,Pump house",
        "1-1-0,Line 1 pump",
        "1-1-1,Motor",
        "1-1-2,Seal",
        "1-2-0,Pumps",
        "1-2-1,Pump A",
    ]
    assert tree_in("\n".join(["Code,Name", *rows])) == [
        "group 1-0-0 < S",
        "machine 1-1-0 < 1-0-0",
        "component 1-1-1 < 1-1-0",
        "component 1-1-2 < 1-1-0",
        "group 1-2-0 < 1-0-0",
        "machine 1-2-1 < 1-2-0",
    ]


@pytest.mark.parametrize(
    "rows",
    [
        ["P-101,Feed pump", "P-101-A,Standby", "P-102,Pump"],
        ["P-101,x", "P-101-A,x", "P-101-B,x", "P-101-A-M,x"],
        ["P-101,Line 1 pump", "P-101-A,Line 1 standby pump"],
        ["Press,x", "Press 2,x", "Press 3,x"],
        ["L1,Line 1", "L10,Line 10", "L100,Line 100"],
    ],
)
def test_ordinary_tags_make_no_tree(tree_in, rows):
    assert tree_in("\n".join(["tag,name", *rows])) == [f"machine {row.split(',')[0]} < S" for row in rows]


def test_equipment_stands_under_its_location_or_its_superior_equipment(tree_in):
    rows = [
        "1,,W-UT-AIR,INST",
        "2,1,W-UT-AIR,INST",
        "3,,W-UT-H2O,INST",
        "4,,W-PK-L1,INST",
        "5,,W-PK-L1,DLFL INST",
    ]
    assert set(tree_in("\n".join(["Equipment,Superord.Equip.,Functional Loc.,System status", *rows]))) == {
        "group W-UT < S",
        "group W-UT-AIR < W-UT",
        "group W-UT-H2O < W-UT",
        "group W-PK-L1 < S",
        "machine 1 < W-UT-AIR",
        "component 2 < 1",
        "machine 3 < W-UT-H2O",
        "machine 4 < W-PK-L1",
    }


def test_a_superior_location_overrules_the_code_and_may_lie_outside_the_list(tree_in):
    content = "Functional location,Superior functional location\nW-1,W\nW-2,W\nW-1-9,W-2"
    assert tree_in(content) == ["group W < S", "machine W-1 < W", "group W-2 < W", "machine W-1-9 < W-2"]


def test_numbered_levels_give_the_tree(tree_in):
    content = "Level,Tag,Name\n1,A,Packing hall\n2,B,Filler\n3,C,Gearbox\n2,D,Capper"
    assert tree_in(content) == ["group A < S", "machine B < A", "component C < B", "machine D < A"]


def test_machines_from_a_log_move_into_the_tree_but_those_placed_by_hand_stay(imported):
    imported("asset,start,hours\nW-1-A,2024-03-04 07:00,1", "--site", "W")
    imported("tag,parent,level\nMine,,group\nW-1-B,Mine,machine", command="import_assets")
    answer = imported("Functional location\nW\nW-1\nW-1-A\nW-1-B", command="import_assets")

    parents = Asset.objects.filter(tag__startswith="W-").values_list("tag", "parent__tag")
    assert dict(parents) == {"W-1": "W", "W-1-A": "W-1", "W-1-B": "Mine"}
    run("undo_import", answer["import"])
    assert dict(parents.all()) == {"W-1-A": "W", "W-1-B": "Mine"}


PACKING = [
    "group Packing < S",
    "group Line 1 < Packing",
    "machine Filler < Line 1",
    "component Filler/Valve < Filler",
    "component Filler/Motor < Filler",
    "machine Capper < Line 1",
    "component Capper/Motor < Capper",
    "group Utilities < S",
    "machine Boiler < Utilities",
]


@pytest.mark.parametrize(
    "header",
    [
        "Area;Line;Machine;Component",
        "Area;Lini;Mesin;Komponen",
        "Área;Línea;Equipo;Componente",
        "Setor;Linha;Máquina;Componente",
        "Atelier;Ligne;Équipement;Composant",
        "Bereich;Linie;Maschine;Bauteil",
    ],
)
def test_names_that_are_written_once_hold_for_the_rows_below(tree_in, header):
    rows = ["Packing;Line 1;Filler;Valve", ";;;Motor", ";;Capper;Motor", "Utilities;;Boiler;"]
    assert tree_in("\n".join([header, *rows])) == PACKING


def test_names_may_be_merged_down(tree_in):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Area", "Line", "Machine", "Component"])
        for cells, name in (("A2:A4", "Packing"), ("B2:B4", "Line 1"), ("C2:C3", "Filler")):
            sheet.merge_range(cells, name)
        sheet.write_column("D2", ["Valve", "Motor", "Motor"])
        sheet.write_column("C4", ["Capper", "Boiler"])
        sheet.write("A5", "Utilities")
    assert tree_in(file.getvalue()) == PACKING


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            "machine,component\nA,Cam\nA,Rod\nB,",
            ["machine A < S", "component A/Cam < A", "component A/Rod < A", "machine B < S"],
        ),
        (
            "machine,component,description\nA,Cam,big\nA,Rod,small",
            ["machine A < S", "component A/Cam < A", "component A/Rod < A"],
        ),
        (
            "code,machine,component\nM1,A,Cam\nM1,A,Rod",
            ["machine M1 < S", "component M1/Cam < M1", "component M1/Rod < M1"],
        ),
        (
            "code,machine,component\nC1,A,Cam\nC2,A,Rod",
            ["machine A < S", "component C1 < A", "component C2 < A"],
        ),
        (
            "machine,system,component\nA,Drive,Cam",
            ["machine A < S", "component A/Drive < A", "component A/Drive/Cam < A/Drive"],
        ),
        (
            "line,machine\nL1,A\nL2,A",
            ["group L1 < S", "machine L1/A < L1", "group L2 < S", "machine L2/A < L2"],
        ),
        ("area,machine\nBoiler,Boiler", ["group Boiler (group) < S", "machine Boiler < Boiler (group)"]),
        ("area,tag\nX,A\nX,B\n,C", ["group X < S", "machine A < X", "machine B < X", "machine C < S"]),
    ],
)
def test_other_shapes_of_a_plain_sheet(tree_in, content, expected):
    assert tree_in(content) == expected


def test_a_plain_sheet_finds_stored_assets_by_name_and_imports_once(pump, seal, imported):
    content = "machine,class,component,cost_failure\nPump,Pumps,Seal,70\nPump,,Bearing,90"
    first, again = (imported(content, command="import_assets") for _time in range(2))

    assert (first["imported"], again["imported"], again["updated"]) == (1, 0, 0)
    found = Asset.objects.within(pump).values_list("tag", "equipment_class__name", "cost_failure")
    assert set(found) == {("P-1", "Pumps", None), (seal.tag, None, 70), ("P-1/Bearing", None, 90)}


def test_numbers_that_wait_for_a_machine_are_left_out(tree_in):
    rows = [f"M-{number},{'Mixer' if number < 8 else ''}" for number in range(1, 13)]
    assert len(tree_in("\n".join(["ID Máquina,Nombre", *rows]))) == 7


def test_equipment_that_has_moved_stands_where_it_is_now(tree_in):
    content = "Equipment,Functional Loc.,Valid To\nE1,OLD,30.06.2023\nE1,NEW,31.12.9999"
    assert tree_in(content) == ["group NEW < S", "machine E1 < NEW"]


@pytest.mark.parametrize(
    "content",
    [
        "tag,name,parent,level\nOLD,Old pump,,machine\nP-1/Fan,Fan,OLD,component",
        "machine,component\nOld pump,Seal\nOld pump,Fan",
    ],
)
def test_an_old_list_does_not_bring_a_merged_machine_back(api_of, site, pump, seal, imported, content):
    old = add_asset(parent=site.asset, level="machine", name="Old pump", tag="OLD")
    assert api_of("admin")("POST", f"/assets/{old.pk}/merge", {"into": pump.pk})[0] == 200
    imported(content, command="import_assets")

    assert dict(Asset.objects.exclude(level="site").values_list("name", "parent__tag")) == {
        "Pump": "WORKS",
        "Seal": "P-1",
        "Fan": "P-1",
    }
