import io

import pytest
from django.urls import reverse
from python_calamine import CalamineWorkbook

from plant.downtime.models import FailureMode
from reliability.rcm.models import Entry, Function, Study
from tests.records import run, run_json
from tests.studies import DISCARD, decided

SHEET = """Pump FMEA;;;;;;;;;
Item;Function;Potential Failure Mode;Potential Effect(s) of Failure;Sev;Potential Cause(s);Occ;Det;RPN;Severity
Seal;Keep the liquid in;Leaks;Product on the floor;7;Dry running;4;3;84;2
;;;;;Wrongly fitted;2,0;5 - moderate;70;2
Coupling;;Shears;No flow;9;Misalignment;2;6;108;1
"""


@pytest.fixture
def sheet(tmp_path):
    (tmp_path / "fmea.csv").write_text(SHEET)
    return tmp_path / "fmea.csv"


def rows():
    return [(each.item, each.mode.name, each.effect, each.cause, each.rpn) for each in Entry.objects.all()]


def test_a_worksheet_imports_as_people_write_it_once_and_can_be_undone(seal, sheet):
    _status, first = run_json("import_fmea", sheet, "--asset", "P-1")
    assert rows() == [
        ("Seal", "Leaks", "Product on the floor", "Dry running", 84),
        ("Seal", "Leaks", "Product on the floor", "Wrongly fitted", 70),
        ("Coupling", "Shears", "No flow", "Misalignment", 108),
    ]
    assert run_json("import_fmea", sheet, "--asset", "P-1")[1]["duplicates"] == 3

    run("undo_import", first["import"])
    assert (Study.objects.count(), FailureMode.objects.count()) == (0, 0)


def test_an_import_fills_in_a_started_row_and_undoing_empties_it_again(pump, seal, sheet):
    decided(seal, DISCARD)
    _status, answer = run_json("import_fmea", sheet, "--asset", "P-1")
    assert (answer["imported"], answer["updated"], Entry.objects.first().decision.task) == (2, 1, "discard")

    run("undo_import", answer["import"])
    assert (rows(), Function.objects.count()) == ([("Seal", "Leaks", "", "", None)], 0)


def test_a_rating_off_the_scale_rejects_its_row(seal, sheet):
    sheet.write_text(SHEET.replace(";9;", ";12;"))
    status, answer = run_json("import_fmea", sheet, "--asset", "P-1")

    assert (status, rows()) == (1, [])
    assert [(each["row"], "from 1 to 10" in each["reason"]) for each in answer["rejected"]] == [(5, True)]


def test_the_export_holds_both_worksheets_and_imports_again(engineer, pump, seal, sheet, tmp_path):
    run("import_fmea", sheet, "--asset", "P-1")
    decided(seal, DISCARD, action="=1+1")
    content = b"".join(
        engineer.get(reverse("rcm-fmea", args=[pump.pk]), {"export": "xlsx"}).streaming_content
    )
    decisions = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("decisions").to_python()
    assert decisions[1][:15] == ["1", "A", "1", "Seal", "Leaks", *"YNNYNNY", "", "", ""]

    before = sorted(rows())
    Study.objects.all().delete()
    (tmp_path / "again.xlsx").write_bytes(content)
    run("import_fmea", tmp_path / "again.xlsx")
    assert (sorted(rows()), Entry.objects.filter(action="=1+1").count()) == (before, 1)


def test_a_header_over_two_rows_ditto_marks_and_a_signature(seal, sheet):
    sheet.write_text(
        "Item;Component;Failure mode;Cause;Initial rating;;;\n;;;;S;O;D;RPN\n"
        "1;Seal;Leaks;Dry;7;4;3;84\n2;idem;ditto;Dirt;7;2;2;28\n;;Prepared by: the planner;;;;;\n"
    )
    run("import_fmea", sheet, "--asset", "P-1")
    assert rows() == [("Seal", "Leaks", "", "Dry", 84), ("Seal", "Leaks", "", "Dirt", 28)]


@pytest.mark.parametrize(
    ("content", "item"),
    [
        ("Function;Component;Failure mode\nHold;Seal;Leaks\nTurn;;Sticks", "Seal"),
        ("Failure mode;Component\nLeaks;Seal\nSticks;", "Seal"),
        ("Subsystem;Component;Failure mode\nWet end;Seal;Leaks\nDrive;;Sticks", "Pump"),
        ("Machine;Subsystem;Component;Failure mode\nP-1;Wet end;Seal;Leaks\n;Drive;;Sticks", "Pump"),
        ("Machine;Component;Failure mode\nP-1;Seal;Leaks\nP-1;;Sticks", "Pump"),
    ],
)
def test_an_empty_component_is_the_one_above_unless_a_wider_group_starts(seal, sheet, content, item):
    sheet.write_text(content)
    run("import_fmea", sheet, "--asset", "P-1")
    assert [str(each) for each in Entry.objects.all()] == ["Seal: Leaks", f"{item}: Sticks"]
