"""Whatever a file holds, it is imported or refused with a sentence."""

import csv
import io
import quopri
import zipfile
from datetime import date, datetime, time, timedelta
from html import escape

import pytest
from django.core.exceptions import ValidationError
from django.db import connection, transaction
from hypothesis import strategies as st

from plant.transfer.choices import Choices, Findings
from plant.transfer.formats.files import read_sheets
from plant.transfer.formats.sheets import text_of
from plant.transfer.meaning.lives import read_lives
from plant.transfer.models import Import
from plant.transfer.services import preview, run_import
from tests.cases import DATA
from tests.fuzzing import fuzzed
from tests.workbooks import ods, xls, xlsx

pytestmark = pytest.mark.slow


def table(content):
    return [[text_of(cell) for cell in cells] for _number, cells in read_sheets(content)[0].rows[:8]]


TABLES = {
    "log": [
        b"asset,component,kind,start,end,hours,still_down,failure_mode,cost,crew_size,waiting_hours (h),withdrawn\n"
        b"P-1,Seal,breakdown,2024-03-05 10:00,2024-03-05 12:30,2.5,no,Leaks,120.50,2,1,\n"
        b"P-2,,renewal,2024-03-15,,4,,,,,,Twice\nP-1,,,2024-04-01 08:00,,,yes,,,,,",
        b"machine,year,month,day,start time,end time,downtime,unit\nP-1,2024,3,15,22:00,01:00,180,min",
        *(path.read_bytes() for path in sorted(DATA.glob("logs/*.csv"))),
    ],
    "assets": [
        b"tag,name,parent,level,class,needs,installed,retired,calendar,cost_planned,cost_failure,planned_hours\n"
        b"L,Line,WORKS,group,,1,,,Mon-Fri 06:00-22:00,5,50,2\nP-1,Pump,L,machine,Pump,,2020-01-15,2024-06-20,,,,",
        b"tag,level,time_zone,currency,records_from,records_until,holidays,closed_days,cost_ratio\n"
        b"WORKS,site,Europe/Berlin,EUR,2024-01-01,2024-05-20,DE-BY,2024-04-15,5",
    ],
    "readings": [b"asset,at,hours,new_meter\nP-1,2024-01-15,10,no\nP-1,2024-01-22 08:00,20.5,"],
    "parts": [
        b"part,fits,per_renewal,unit_price,stock,lead_time_days,order_cost,holding_rate,service_level,yearly_use\n"
        b"Belt,P-1,2,12.50,4,30,9,16%,0.95,3\nSeal,P-1/Seal,,,,,,,,"
    ],
    "fmea": [
        b"machine,component,subsystem,function,functional_failure,failure_mode,cause,severity,occurrence,detection\n"
        b"P-1,Seal,Wet end,Pumps,No flow,Leaks,Wear,7,3,2\n,,,,,Cracks,Heat,4,2,1"
    ],
    "lives": [b"time,state,history,class,count\n120,F,A,Pump,1\n80.5,S,A,Pump,3\n300,F,B,Pump,"],
}
NUMBERS = "0 -1 -0 1e999 1e-320 1e308 1e18 nan inf 1,5 1.234,5 1,2,3 (5) 50% ½ ² ٣ 45000.5 2958466 20240230 1_0 Rp5.000"
MOMENTS = (
    "0001-01-01 9999-12-31 1899-12-30 2024-02-30 31/12/99 13/13/2024 2024-03-31T02:30 2024-03-05T10:00+99:99 "
    "0001-01-01T00:00+14:00 9999-12-31T23:59-12:00 2024-W10-2 24:00 99:99 -1:30 12.30 10:00-25:00 1d2h P1DT2H "
    "2024-03-13-24.00.00.999999 PT999999999H 999999999.23:59:59 1900-01-01 31/02/2567 9999年12月31日"
)
WORDS = (
    "- ? \" ' = Total yes site machine P-1 P-1/Seal WORKS / hours min start <table> \0 ../UTC XX- #REF! ####"
)
odd_texts = st.sampled_from(
    [*f"{NUMBERS} {MOMENTS} {WORDS}".split(" "), "", "\n", "9" * 30, "9" * 5000, "x" * 300, "\ufdfa" * 200]
)
edits = st.lists(
    st.tuples(
        st.integers(0, 999),
        st.integers(0, 999),
        st.sampled_from(["cell", "cell", "cell", "column", "before", "after", "cut"]),
        odd_texts | odd_texts | st.text("0123456789:/.,-+ TZhe", max_size=12) | st.text(max_size=4),
    ),
    min_size=1,
    max_size=3,
)
answers = st.builds(
    Choices,
    site=st.just("WORKS"),
    date_order=st.sampled_from(["dmy", "", "mdy", "ymd"]),
    unit=st.sampled_from(["hours", "", "days"]),
    decimal=st.sampled_from(["point", "", "comma"]),
    skip_rejected=st.just(True),
)
splices = st.lists(
    st.tuples(st.integers(0, 10**6), st.integers(0, 8), odd_texts.map(str.encode) | st.binary(max_size=4)),
    min_size=1,
    max_size=3,
)


def edited(content, changes):
    rows = table(content)
    for row, column, how, value in changes:
        for cells in rows[1:] if how == "column" else [rows[-1 - row % len(rows)]]:
            place = column % len(cells)
            old = cells[place]
            cells[place] = {"before": f"{value}{old}", "after": f"{old}{value}"}.get(how, value)
            if how == "cut":
                del cells[place + 1 :]
    return rows


def spliced(content, changes):
    for place, length, inserted in changes:
        place %= len(content) + 1
        content = content[:place] + inserted + content[place + length :]
    return content


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def as_excel_xml(rows):
    def cell(text):
        kind = "String" if set(text) - set("0123456789.e-naif") else "Number"
        return f'<Cell><Data ss:Type="{kind}">{escape(text)}</Data></Cell>'

    body = "".join(f"<Row>{''.join(map(cell, cells))}</Row>" for cells in rows)
    return f"<Worksheet><Table>{body}</Table></Worksheet>".encode()


def as_web_archive(rows):
    def cell(text):
        return f'<td x:num="{escape(text)}">{escape(text)}'

    body = "".join(f"<tr>{''.join(map(cell, cells))}" for cells in rows)
    head = b'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\n'
    head += b'Content-Transfer-Encoding: quoted-printable\nContent-Type: text/html; charset="utf-8"\n\n'
    return head + quopri.encodestring(f"<table>{body}</table>".encode()) + b"\n--b--"


def assert_imported_or_refused(subject, content, choices):
    """It stores the rows too, since the database refuses some things that Python takes."""
    with transaction.atomic():
        try:
            if subject == "lives":
                read_lives(content, choices, findings := Findings())
            else:
                record = Import(subject=subject, filename="file", content=content, choices=choices.as_dict())
                importer = run_import(record=record).importer
                findings = importer.findings
                connection.check_constraints()
            sentences = [each.reason for each in findings.rejected]
        except ValidationError as refusal:
            sentences = refusal.messages
        transaction.set_rollback(True)
    assert all(sentence.endswith((".", "?")) for sentence in sentences), sentences


@pytest.mark.parametrize("subject", TABLES)
def test_odd_cells(seal, subject):
    @fuzzed(
        90 if subject == "log" else 25,
        st.sampled_from(TABLES[subject]),
        edits,
        st.sampled_from([as_csv, as_excel_xml, as_web_archive]),
        answers,
    )
    def check(content, changes, saved_as, choices):
        assert_imported_or_refused(subject, saved_as(edited(content, changes)), choices)

    check()


def test_random_and_damaged_bytes(seal):
    starts = [b"", b"\xff\xfe", b"\xef\xbb\xbf", b"sep=", b"<table><tr><td><![", b"asset,start\n"]
    samples = [(subject, table(content)) for subject, listed in TABLES.items() for content in listed]

    @fuzzed(40, st.sampled_from(list(TABLES)), st.sampled_from(starts), st.binary(max_size=300), answers)
    def check_random(subject, start, content, choices):
        assert_imported_or_refused(subject, start + content, choices)

    @fuzzed(
        40,
        st.sampled_from(samples),
        st.sampled_from([as_csv, as_excel_xml, as_web_archive]),
        splices,
        answers,
    )
    def check_damaged(sample, saved_as, changes, choices):
        assert_imported_or_refused(sample[0], spliced(saved_as(sample[1]), changes), choices)

    check_random()
    check_damaged()


def repacked(content, changes):
    """Damage within a member, which the archive's own checksums would otherwise catch first."""
    source, packed = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in source.namelist():
            member = source.read(name)
            archive.writestr(
                name, spliced(member, changes) if name.endswith(("sheet1.xml", "content.xml")) else member
            )
    return packed.getvalue()


@pytest.mark.parametrize("number", ["inf", "nan"])
@pytest.mark.parametrize("kind", ["xml", "xls"])
def test_a_number_that_is_not_finite_is_read_as_that_word(pump, kind, number):
    def rejected(content):
        return preview(content=content, subject="log", choices=Choices()).importer.findings.rejected

    def rows(last):
        times = ["08:00", "09:00", "10:00", "11:00", last]
        return [["asset", "date", "start time"], *(["P-1", "2024-03-15", each] for each in times)]

    content = as_excel_xml(rows(number)) if kind == "xml" else xls(rows(float(number)))
    assert rejected(content) == rejected(as_csv(rows(number)))


def test_a_broken_declaration_in_an_html_table_is_no_crash(pump):
    """Later releases of Python pass over it, so either outcome will do."""
    assert_imported_or_refused("log", b"<table><tr><td>asset<![ x]><td>start", Choices())


def test_an_endless_entity_in_an_html_table_is_no_crash(pump):
    assert_imported_or_refused("log", b"<table><tr><td>&#" + b"9" * 5000 + b";", Choices())


def test_the_last_cell_of_an_html_table_needs_no_closing_tag():
    assert table(b"<table><tr><td>asset<td>hours<tr><td>P-1<td>2") == [["asset", "hours"], ["P-1", "2"]]


def test_odd_and_broken_workbooks(seal):
    rows = [["asset", "start", "end", "hours", "cost"], ["P-1", datetime(2024, 3, 15, 10), "", 2.5, 10]]
    zipped = [xlsx(rows), ods(rows)]
    typed = [
        True,
        1e300,
        -1.0,
        0.5,
        date(1900, 1, 1),
        datetime(9999, 12, 31, 23),
        time(0),
        timedelta(days=10**6),
    ]

    def with_cells(cells):
        return xlsx([*rows, [cells.get(place, usual) for place, usual in enumerate(rows[1])]])

    workbooks = st.one_of(
        st.builds(spliced, st.sampled_from([*zipped, xls(rows)]), splices),
        st.builds(repacked, st.sampled_from(zipped), splices),
        st.dictionaries(st.integers(0, 4), st.sampled_from(typed), min_size=1, max_size=2).map(with_cells),
    )

    @fuzzed(20, workbooks, answers)
    def check(content, choices):
        assert_imported_or_refused("log", content, choices)

    check()
