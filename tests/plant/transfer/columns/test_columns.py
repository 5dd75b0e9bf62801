"""Which column of a log is which, by its contents as well as its header, and over several sheets."""

from datetime import datetime

import pytest

from plant.assets.models import Asset
from tests.workbooks import xlsx


def log_of(header, *rows):
    return f"Date,{header}\n" + "\n".join(f"2024-03-{13 + day},{row}" for day, row in enumerate(rows))


@pytest.mark.parametrize(
    ("header", "rows", "machines"),
    [
        ("Work center,Machine", ["W1,01", "W2,01", "W1,01"], ["W1", "W2", "W1"]),
        ("Equipamento,Maquina", ["SERRA,1", "SERRA,2", "TORNO,1"], ["SERRA 1", "SERRA 2", "TORNO 1"]),
        ("Machine no,Machine name", ["1,Loom", "2,Loom", "1,Winder"], ["Loom 1", "Loom 2", "Winder 1"]),
        ("Machine ID,Machine name", ["1,Loom", "2,Loom", "3,Winder"], ["1", "2", "3"]),
        ("Machine,Work center", ["101,MECH", "102,ELEC", "101,ELEC"], ["101", "102", "101"]),
        ("Machine,Work center", ["1,MECH", "2,ELEC", "1,ELEC"], ["1", "2", "1"]),
        ("Machine,Line", ["1,Weaving", "2,Weaving", "3,Spinning"], ["1", "2", "3"]),
        ("Machine type,Machine no", ["LOOM,1", "LOOM,2", "WINDER,1"], ["LOOM 1", "LOOM 2", "WINDER 1"]),
        ("Equipment supplier,Vehicle number", ["Acme,T-1", "Brakeco,T-1"], ["T-1", "T-1"]),
        ("Line,Machine", ["L1,F-101", "L2,F-101", "L1,C-7"], ["F-101", "F-101", "C-7"]),
        ("Equipment,Functional location", ["P-1,HALL-1", ",HALL-2"], ["P-1", "HALL-2"]),
        (
            "Asset causing down,Asset type,UOM",
            ["Shear,Cutter,minutes", "Mill,Roller,minutes"],
            ["Shear", "Mill"],
        ),
        ("Désignation", ["machine1", "machine2"], ["machine1", "machine2"]),
        ("İş Merkezi Kodu", ["CT.1", "CT.2"], ["CT.1", "CT.2"]),
    ],
)
def test_the_machine(read, header, rows, machines):
    assert [asset for (asset,) in read(log_of(header, *rows), fields=("asset",))] == machines


@pytest.mark.parametrize(("line", "told_apart"), [("L", "Filler (L2)"), ("", "Filler (Prod line 2)")])
def test_one_name_on_two_lines_is_two_machines_only_if_the_user_agrees(read, dry_run, line, told_apart):
    text = log_of("Prod line,Machine", f"{line}1,Filler", f"{line}2,Filler")

    assert "Does it tell them apart?" in " ".join(dry_run(text)["remarks"])
    assert read(text, fields=("asset",))[1] == ("Filler",)
    assert read(text, "--as-proposed", fields=("asset",))[1] == (told_apart,)


def test_a_location_is_proposed_for_rows_that_name_no_machine(read):
    text = log_of("Asset,Location", "A-1,HALL-1", ",HALL-2")
    assert read(text, "--as-proposed", fields=("asset",)) == [("A-1",), ("HALL-2",)]


def test_a_text_that_explains_the_kind_is_still_the_description(read):
    text = log_of("Machine,Type,Description", "A,Z1,Corrective repair", "A,Z2,Preventive service")
    assert read(text, fields=("kind", "description"))[1] == ("planned", "Preventive service")


def test_a_header_under_a_block_of_titles_with_numbers_in_it(read):
    titles = ["Register", datetime(2024, 1, 4), 20]
    header = ["Araç Numarası\nVehicle Number", "Hata Tarih\nDate", *(f"Soru {letter}" for letter in "ABCDE")]
    assert read(xlsx([titles, [], header, ["T-1", datetime(2024, 3, 13, 8), 1, 2]])) == [
        ("T-1", "2024-03-13 08:00", None)
    ]


def test_a_word_in_place_of_the_end_and_rows_of_waiting_formulas(read):
    text = "matricule;date_entree;date_sortie;ratio_arret\nC1;13/01/2024;15/01/2024;0,09\n"
    text += "C1;20/01/2024;En cours;0,1\nC2;21/01/2024;22/01/2024;0,1\n0;;;"
    assert [hours for _asset, _start, hours in read(text)] == [48, None, 24]


def test_a_number_still_tells_machines_apart_in_a_later_file_with_one_of_each(imported):
    imported(log_of("Equipment,Machine", "LOOM,1", "LOOM,2"), "--site", "X")
    imported(log_of("Equipment,Machine", "LOOM,2"), "--site", "X")
    assert sorted(Asset.objects.machines().values_list("tag", flat=True)) == ["LOOM 1", "LOOM 2"]


@pytest.mark.parametrize(
    ("header", "rows", "description"),
    [
        (
            "Remark,What went wrong",
            ["DONE,Feed roll is worn", "PENDING,Clutch slips a lot"],
            "Feed roll is worn",
        ),
        ("Remark,Downtime description", ["ask Lee,Roll worn", "see file,Clutch slips"], "Roll worn"),
        ("Remark", ["Roll worn", "Clutch slips"], "Roll worn"),
        ("Remark", ["DONE", "DONE"], ""),
    ],
)
def test_the_description(read, header, rows, description):
    text = log_of(f"Machine,{header}", *(f"A,{row}" for row in rows))
    assert read(text, fields=("description",))[0] == (description,)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("BD Open Time,BD Resolve Time,Machine Final", "08:00,09:30,X", "23:30,00:30,Y"),
        ("Start time,Qqq,Rrr", "08:00,09:30,90", "23:30,00:30,60"),
        ("Начало,Конец,Время", "08:00,09:30,01:30", "23:30,00:30,01:00"),
        ("Start time,Breakdown Minutes", "08:00,90", "23:30,60"),
        ("StartDateTimeOffset,DurationSeconds", "2024-03-13 08:00,5400", "2024-03-14 23:30,3600"),
        (
            "Duruş Başlangıç,Duruş Bitiş",
            "2024-03-13 08:00,2024-03-13 09:30",
            "2024-03-14 23:30,2024-03-15 00:30",
        ),
    ],
)
def test_ends_and_durations_under_other_headers(read, header, first, second):
    found = read(log_of(f"Machine,{header}", f"A,{first}", f"A,{second}"))
    assert found == [("A", "2024-03-13 08:00", 1.5), ("A", "2024-03-14 23:30", 1)]


def test_a_column_that_may_be_the_end_is_listed_and_proposed(dry_run, read):
    text = log_of("Machine,Start time,Qqq", "A,08:00,09:30", "A,10:00,11:00")

    assert dry_run(text)["unread"] == [{"column": "Qqq", "perhaps": "end_time"}]
    assert read(text, "--as-proposed", fields=("hours",)) == [(1.5,), (1,)]


def test_every_filled_column_that_is_left_out_is_listed(dry_run):
    rows = [f"A,{4_000_000_100 + n},{place},Ann,,{n}" for n, place in enumerate(["Infeed", "Oven"] * 3)]
    answer = dry_run(log_of("Machine,Order,Zone,Fitted by,Empty,Spares cost", *rows))

    assert answer["unread"] == [
        {"column": "Order", "perhaps": None},
        {"column": "Zone", "perhaps": "component"},
        {"column": "Fitted by", "perhaps": None},
        {"column": "Spares cost", "perhaps": "cost"},
    ]
    assert "“Zone” (perhaps “Component”)" in " ".join(answer["remarks"])


def test_a_column_with_one_cell_in_thousands_is_listed_too(dry_run):
    rows = [f"M{n % 99},2024-03-13,{'x7' if n == 1001 else ''}" for n in range(2000)]
    assert dry_run("Machine,Date,Qqq\n" + "\n".join(rows))["unread"] == [{"column": "Qqq", "perhaps": None}]


def test_a_missing_start_falls_back_row_by_row_but_a_subtotal_does_not(dry_run):
    answer = dry_run(
        "Equipment,Notif.date,Notif. time,Malfunct. start,Description\n"
        "A,14.03.2024,09:00,13.03.2024,Leak\nA,15.03.2024,10:30,,Noise\nA,15.03.2024,,,"
    )
    assert [event["start"] for event in answer["events"]] == ["2024-03-13", "2024-03-15 10:30"]
    assert [each["row"] for each in answer["rejected"]] == [4]


class TestSheets:
    JANUARY = (("Machine", "Start", "Downtime (min)"), ("A", datetime(2024, 1, 13, 8), 30))
    FEBRUARY = (("Start", "Equipment", "Downtime (h)"), (datetime(2024, 2, 13, 8), "B", 2))
    BOTH = (("A", "2024-01-13 08:00", 0.5), ("B", "2024-02-13 08:00", 2))

    def test_columns_may_differ_in_order_header_and_unit_and_other_sheets_are_named(self, read, dry_run):
        content = xlsx(
            self.FEBRUARY, before={"Codes": [["Code", "Meaning"], ["M", "Mechanical"]], "Jan": self.JANUARY}
        )

        assert dry_run(content)["asks"] == ["sheet"]
        assert tuple(read(content, "--all-sheets")) == tuple(read(content, "--as-proposed")) == self.BOTH
        assert "are not read: “Codes”" in " ".join(dry_run(content, "--all-sheets")["remarks"])

    def test_a_sheet_that_repeats_the_others_adds_nothing(self, read):
        twice = (*self.JANUARY, self.JANUARY[1])
        assert read(xlsx(twice, before={"Jan": twice}), "--all-sheets") == [self.BOTH[0]] * 2

    def test_a_rejected_row_is_named_with_its_sheet(self, dry_run):
        answer = dry_run(
            xlsx((*self.JANUARY, ("A", "never", 5)), before={"Feb": self.FEBRUARY}), "--all-sheets"
        )
        assert [(each["sheet"], each["row"]) for each in answer["rejected"]] == [("Log", 3)]

    def test_with_one_sheet_for_each_machine_the_sheets_name_is_proposed(self, read, dry_run):
        rows = [row[1:] for row in self.JANUARY]
        content = xlsx(rows, before={"Kiln": rows})

        assert dry_run(content, "--all-sheets")["asks"] == ["column"]
        assert read(content, "--as-proposed", fields=("asset",)) == [("Kiln",), ("Log",)]

    def test_months_are_no_machines(self, dry_run):
        rows = [row[1:] for row in self.JANUARY]
        answer = dry_run(xlsx([["Notes"]], before={"Jan 24": rows, "Feb 24": rows}), "--as-proposed")
        assert "which machine is this file about?" in answer["questions"][0]

    def test_a_sheet_of_stops_is_preferred_to_one_of_output_that_does_name_machines(self, dry_run, read):
        output = [["Date", "Line", "Tonnes"], [datetime(2024, 1, 13), "L1", 40]]
        stops = [["Date", "Minutes", "Problem"], [datetime(2024, 1, 13), 30, "Belt"]]
        content = xlsx(output, before={"Downtime": stops})

        assert "sheet" in dry_run(content)["asks"]
        assert dry_run(content, "--as-proposed")["asks"] == ["column"]
        assert read(content, "--sheet", "Downtime", "--asset", "L1") == [("L1", "2024-01-13", 0.5)]
