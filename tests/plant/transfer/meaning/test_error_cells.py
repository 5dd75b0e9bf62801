"""An error cell, or a formula with no stored result, is never a name, an empty cell or a default."""

import pytest

from plant.transfer.choices import Choices, Findings
from plant.transfer.formats.files import read_sheets
from plant.transfer.meaning.lives import read_lives
from plant.transfer.services import preview
from tests.workbooks import Error, Uncalculated, excel_xml, html, ods, rewritten, xls, xlsb, xlsx

HEADER = ["asset", "component", "start", "kind", "hours", "cost"]
GOOD = ["Pump", "Seal", "2024-03-15 13:55", "planned", 2, 100]
SHEET = "xl/worksheets/sheet1.xml"


def with_one_in_each_column(bad):
    return [HEADER, *([*GOOD[:place], bad, *GOOD[place + 1 :]] for place in range(6)), GOOD]


def assert_each_is_rejected(answer, cause):
    assert [each["row"] for each in answer["rejected"]] == [2, 3, 4, 5, 6, 7]
    for column, rejected in zip(HEADER, answer["rejected"], strict=True):
        assert f"under “{column}”" in rejected["reason"]
        assert cause in rejected["reason"]
    assert [(each["asset"], each["kind"], each["hours"]) for each in answer["events"]] == [
        ("Pump", "planned", 2)
    ]


@pytest.mark.parametrize("write", [xlsx, xlsb, xls, ods, excel_xml, html])
def test_an_error_rejects_its_row_and_names_its_column(dry_run, write):
    assert_each_is_rejected(dry_run(write(with_one_in_each_column(Error("#N/A")))), "#N/A")


@pytest.mark.parametrize("write", [xlsx, xls, ods, excel_xml])
def test_a_formula_with_no_stored_result_rejects_its_row(dry_run, write):
    assert_each_is_rejected(dry_run(write(with_one_in_each_column(Uncalculated()))), "no stored result")


@pytest.mark.parametrize("stored", [b"", b"<v/>", b"<v></v>"])
def test_other_ways_to_store_no_result(dry_run, stored):
    content = rewritten(
        xlsx(with_one_in_each_column(Uncalculated())), SHEET, b"</f><v>0</v>", b"</f>" + stored
    )

    assert_each_is_rejected(dry_run(content), "no stored result")


@pytest.mark.parametrize(
    "error", ["#BEZUG!", "#¡REF!", "#N/D", "#NV", "#ЗНАЧ!", "#SPILL!", "Err:502", "########"]
)
def test_errors_saved_as_text_in_any_language(dry_run, error):
    lines = [";".join(map(str, row)) for row in with_one_in_each_column(error)]

    assert_each_is_rejected(dry_run("\n".join(lines)), error)


@pytest.mark.parametrize(("stored", "shown"), [(b"#SPILL!", "#SPILL!"), (b"#NEW!", "#ERROR!")])
def test_errors_that_the_parser_does_not_know(stored, shown):
    [sheet] = read_sheets(rewritten(xlsx([[Error("#REF!")]]), SHEET, b"#REF!", stored))

    assert sheet.rows == [(1, [shown])]


def test_an_error_as_libreoffice_stores_it():
    marked = b'office:value-type="string" office:string-value="" calcext:value-type="error"'
    content = rewritten(
        ods([["A", 7.5]]), "content.xml", b'office:value-type="float" office:value="7.5"', marked
    )

    assert read_sheets(rewritten(content, "content.xml", b">7.5<", b">Err:502<"))[0].rows == [
        (1, ["A", "Err:502"])
    ]


def test_errors_far_down_a_large_xls_file():
    rows = [[f"Row {number}", number] for number in range(3000)]

    assert read_sheets(xls([*rows, ["Last", Error("#REF!")]]))[0].rows[-1] == (3001, ["Last", "#REF!"])


def test_a_stored_zero_or_empty_text_is_a_result():
    def formulas(workbook, sheet):
        sheet.write_formula("B1", "=1-1", None, 0)
        sheet.write_formula("B2", "=1+1", None, 2)
        sheet.write_formula("C1", '=""', None, "gone")
        sheet.write_formula("D1", "=2-2", None, 0)

    content = rewritten(xlsx([["A"], ["B"]], then=formulas), SHEET, b"gone", b"")
    saved_by_excel = rewritten(content, "xl/workbook.xml", b' fullCalcOnLoad="1"', b"")

    assert read_sheets(content)[0].rows[0] == (1, ["A", 0, "", "#NO_RESULT!"])
    assert read_sheets(saved_by_excel)[0].rows[0] == (1, ["A", 0, "", 0])


def test_words_that_a_library_saved_as_a_formula_are_words():
    formulas = ["belt torn again", "'Last year'!A1", '"planned stop"', "Stops[Lost time]"]

    [sheet] = read_sheets(xlsx([list(map(Uncalculated, formulas))]))
    assert sheet.rows == [(1, ["=belt torn again", *["#NO_RESULT!"] * 3])]


@pytest.mark.parametrize("name", ["#1", "#2 Press", "#REF", "=A1+B2-M1", "Error: 42"])
def test_names_that_only_look_like_errors(read, name):
    assert read(f"asset,start\n{name},2024-03-15") == [(name, "2024-03-15", None)]


def test_an_error_in_a_column_that_is_not_read_rejects_nothing(dry_run):
    answer = dry_run("asset,start,OEE\nPump,2024-03-15,#DIV/0!\nPump,2024-03-16,#DIV/0!")

    assert (len(answer["events"]), answer["rejected"]) == (2, [])
    assert "“OEE” is not read, because its formulas failed" in " ".join(answer["remarks"])


def test_a_column_of_nothing_but_errors_is_no_empty_column(dry_run):
    rows = [["Pump", f"2024-03-{day}", Uncalculated(), 2] for day in (14, 15)]
    answer = dry_run(xlsx([["Machine", "Date", "Type", "Hours"], *rows]))

    assert (answer["events"], len(answer["rejected"])) == ([], 2)


def test_a_template_is_passed_over_and_does_not_hide_what_the_columns_hold(dry_run):
    records = (
        "Week;Machine;Date;Downtime (min)\n11;Pump;15/03/2024;30\n#N/A;#N/A;#N/A;#N/A\n14;Fan;02/04/2024;90\n"
    )
    answer = dry_run(records + "52;#N/A;#VALUE!;0\n" * 40 + ";Total;;#VALUE!")

    assert [(each["start"], each["hours"]) for each in answer["events"]] == [
        ("2024-03-15", 0.5),
        ("2024-04-02", 1.5),
    ]
    assert (answer["rejected"], answer["asks"]) == ([], [])
    assert "nothing but failed formulas: rows 3, 5, 6" in " ".join(answer["remarks"])


def test_a_last_row_with_something_typed_in_it_is_no_template(dry_run):
    answer = dry_run("asset,start,hours\nPump,2024-03-15,1\n#REF!,#REF!,2.5\n\nFan,#REF!,")

    assert [each["row"] for each in answer["rejected"]] == [3, 5]


@pytest.mark.parametrize(
    ("subject", "text"),
    [
        ("assets", "tag,name,parent\nP-2,Fan,WORKS\nP-3,#NAME?,WORKS"),
        ("readings", "asset,at,hours,new_meter\nP-1,2024-01-15,10,\nP-1,2024-01-22,20,#NAME?"),
        ("parts", "part,stock\nBelt,4\n#NAME?,2"),
        ("fmea", "machine,failure_mode,effect\nP-1,Leaks,Wet\nP-1,Cracks,#NAME?"),
    ],
)
def test_every_kind_of_import_rejects_an_error(pump, subject, text):
    importer = preview(content=text.encode(), subject=subject, choices=Choices(site="WORKS")).importer

    [rejected] = importer.findings.rejected
    assert (rejected.row, "#NAME?" in rejected.reason) == (3, True)


def test_the_rows_of_an_fmea_continue_a_row_with_an_error(pump):
    text = "machine,component,failure_mode,severity\nP-1,Seal,Leaks,7\n,Shaft,Cracks,#REF!\n,,Bends,4"
    importer = preview(content=text.encode(), subject="fmea", choices=Choices(site="WORKS")).importer

    modes = [(row["component"], row["failure_mode"]) for row in importer.preview()]
    assert modes == [("Seal", "Leaks"), ("Shaft", "Bends")]


@pytest.mark.parametrize("text", ["time\n#N/A\n120\n80", "time,state\n90,#N/A\n120,F\n80,F"])
def test_an_error_among_lives(text):
    findings = Findings()

    assert [life.time for life in read_lives(text.encode(), Choices(), findings)] == [120, 80]
    assert [each.row for each in findings.rejected] == [2]
