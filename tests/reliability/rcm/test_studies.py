import io

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from python_calamine import CalamineWorkbook

from plant.assets.services.tree import add_asset
from plant.downtime.models import Event, FailureMode
from plant.downtime.services.modes import merge_modes, modes_to_offer
from reliability.rcm import services
from reliability.rcm.evidence.coverage import unstudied
from reliability.rcm.models import Entry, Function, FunctionalFailure, Study
from reliability.rcm.pages.worksheets import Worksheets
from reliability.rcm.scales import Scales
from tests.records import errors_of, log, run, run_json, text_of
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


def test_a_study_starts_from_the_logged_modes_and_lists_later_ones(pump, seal):
    log(seal, "2024-02-01T08:00", 1, failure_mode="Leaks")
    services.start_study(machine=pump)
    log(seal, "2024-03-01T08:00", 1, failure_mode="Cracks")
    log(pump, "2024-04-01T08:00", 1, failure_mode="Leaks")

    assert [str(each) for each in Entry.objects.all()] == ["Seal: Leaks"]
    assert [each.mode.name for each in unstudied(Event.objects.all())] == ["Cracks"]


def test_changing_an_answer_clears_what_followed_and_an_answer_off_the_path_is_refused(seal):
    entry = decided(seal, {**DISCARD, "discard": False})
    assert entry.decision.task == "run_to_failure"

    entry = services.answer(entry=entry, question="safety", value=True)
    assert (entry.answers, entry.decided) == ({"evident": True, "safety": True}, None)
    with pytest.raises(ValidationError):
        services.answer(entry=entry, question="operational", value=True)


def test_equal_rpns_share_a_rank_and_a_high_severity_stands_out(engineer, pump, seal):
    for mode, ratings in {"A": (10, 1, 1), "B": (4, 5, 6), "C": (6, 5, 4)}.items():
        entry = decided(
            seal, {}, mode=mode, **dict(zip(("severity", "occurrence", "detection"), ratings, strict=True))
        )

    assert [(row.entry.mode.name, row.rank) for row in Worksheets(entry.study).ranked] == [
        ("C", 1),
        ("B", 1),
        ("A", 3),
    ]
    assert "whatever the RPN: Seal: A" in text_of(engineer.get(reverse("rcm-fmea", args=[pump.pk])))


def test_a_copy_finds_components_by_name_and_keeps_the_rest(site, pump, seal):
    study = services.start_study(machine=pump)
    function = services.save_piece(piece=Function(study=study), text="Pump water")
    failure = services.save_piece(piece=FunctionalFailure(study=study), function=function, text="No flow")
    decided(seal, DISCARD, failure=failure)
    decided(add_asset(parent=pump, level="component", name="Shaft"), {}, mode="Bends")
    twin = add_asset(parent=site.asset, level="machine", tag="P-2", name="Pump")
    its_seal = add_asset(parent=twin, level="component", name="seal")

    leaks, bends = services.copy_study(study=study, machine=twin).entry_set.all()
    assert (leaks.asset, leaks.decision.task, leaks.failure.function.study.machine) == (
        its_seal,
        "discard",
        twin,
    )
    assert (bends.asset, bends.part, study.entry_set.count()) == (twin, "Shaft", 2)
    with pytest.raises(ValidationError, match="has a study already"):
        services.copy_study(study=study, machine=twin)


def test_merging_moves_events_and_rows_and_the_old_name_means_the_new(pump, seal):
    log(seal, "2024-02-01T08:00", 1, failure_mode="Leaks")
    log(seal, "2024-03-01T08:00", 1, failure_mode="Leaking")
    decided(seal, {}, mode="Leaking")
    merge_modes(mode=FailureMode.objects.get(name="Leaking"), into=FailureMode.objects.get(name="Leaks"))
    log(seal, "2024-04-01T08:00", 1, failure_mode="leaking")

    assert (
        {each.failure_mode.name for each in Event.objects.all()}
        == {each.mode.name for each in Entry.objects.all()}
        == {"Leaks"}
    )
    assert modes_to_offer(seal) == ["Leaks"]


def test_the_form_offers_logged_modes_then_the_studys_then_the_rest(site, seal):
    log(
        add_asset(parent=site.asset, level="machine", tag="F-1", name="Fan"),
        "2024-01-05",
        failure_mode="Ajar",
    )
    log(seal, "2024-02-01T08:00", 1, failure_mode="Weeps")
    decided(seal, {}, mode="Melts")

    assert modes_to_offer(seal) == ["Weeps", "Melts", "Ajar"]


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


def test_a_sites_own_scales_change_the_proposals(admin, site):
    address = reverse("rcm-scales", args=[site.pk])
    values = {field.name: field.value() or "" for field in admin.get(address).context["form"]}
    assert "must rise" in errors_of(admin.post(address, {**values, "severity_4_hours": 3}))["__all__"]

    admin.post(address, {**values, "severity_8_hours": 24, "severity_8": "A day lost"})
    scales = Scales.of(site.pk)
    assert (scales.severity_for(20), scales.wording("severity", 8)) == (8, "8 · A day lost (up to 24\xa0h)")


def test_a_manager_reads_and_cannot_answer(signed_in, pump, seal):
    entry, manager = decided(seal, {}), signed_in("manager")
    assert "will the operators notice" in text_of(manager.get(entry.get_absolute_url()))
    assert (
        manager.post(
            reverse("rcm-answer", args=[entry.pk]), {"question": "evident", "answer": "no"}
        ).status_code
        == 403
    )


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
