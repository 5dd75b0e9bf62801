"""A list of lives tells failures from suspensions in several ways, and nothing in it is dropped in silence."""

import io
import json

import pytest
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.urls import reverse

from plant.transfer.choices import Choices, Findings
from plant.transfer.meaning.lives import read_lives
from tests.records import text_of


def lives_in(content):
    findings = Findings()
    rows = read_lives(content.encode(), Choices(), findings)
    assert (findings.questions, findings.rejected) == ([], [])
    failures = [row.time for row in rows if row.failed for _unit in range(row.count)]
    suspensions = [row.time for row in rows if not row.failed for _unit in range(row.count)]
    return failures, suspensions


@pytest.mark.parametrize(
    "content",
    [
        "time,event\n10,1.0\n20,0.0\n30,1.0",
        "time;censored\n10;0,0\n20;1,00\n30;0,0",
        "Tiempo,Falló\n10,sí\n20,no\n30,sí",
        "t,is_failed\n10,1.0\n20,0.0\n30,1.0",
        "time,not failed\n10,0\n20,1\n30,0",
        "time,failed,censored\n10,1,0\n20,0,1\n30,1,0",
    ],
)
def test_flags_may_have_decimals_and_any_header_that_says_what_they_mean(content):
    assert lives_in(content) == ([10, 30], [20])


def test_flags_under_a_header_that_does_not_say_are_asked_about():
    findings = Findings()
    read_lives(b"time,status\n10,1.0\n20,0.0", Choices(), findings)
    assert [question.code for question in findings.questions] == ["state"]


@pytest.mark.parametrize(
    ("failures", "suspensions"),
    [
        ("failures", "suspensions"),
        ("Time to failure (h)", "Still running (h)"),
        ("hours", "censored hours"),
        ("F", "S"),
        ("Rusak", "Belum rusak"),
        ("Tiempos de falla", "Suspensiones"),
        ("Falhas", "Censurados"),
        ("Défaillances", "Non défaillants"),
        ("Ausfälle", "Zensiert"),
        ("Viat", "Suspensions"),
    ],
)
def test_failures_and_suspensions_may_stand_side_by_side_in_either_order(failures, suspensions):
    assert lives_in(f"{failures},{suspensions}\n100,400\n200,\n300") == ([100, 200, 300], [400])
    assert lives_in(f"{suspensions}\t{failures}\n400\t100\n500\t\n600") == ([100], [400, 500, 600])


def test_a_table_may_count_the_failures_and_suspensions_at_each_time():
    assert lives_in("hours,failures,suspensions\n0,0,0\n100,2,0\n200,1,3") == ([100, 100, 200], [200] * 3)
    assert lives_in("hours,No. failed\n100,2\n200,3") == ([100] * 2 + [200] * 3, [])


@pytest.mark.parametrize(
    "content",
    [
        "Failure,Hours\n1,100\n2,200\n3,300",
        "Failure number,Running hours\n1,100\n2,200\n3,300",
        "TTF,Running hours\n100,100\n200,300\n300,600",
        "machine,hours,failures\nA,100,2\nB,200,1\nC,300,4",
    ],
)
def test_other_numbers_are_neither_counts_nor_suspensions(content):
    assert lives_in(content) == ([100, 200, 300], [])


def test_two_columns_in_different_units_are_refused():
    with pytest.raises(ValidationError, match="different units"):
        lives_in("failures (hours),suspensions (days)\n100,4\n200,5")


UNUSED = "last inspected,time,entry,vendor\n80,100,10,A\n150,200,0,B\n250,300,40,A"


def test_fit_names_each_column_that_it_did_not_use(saved):
    output, remarks = io.StringIO(), io.StringIO()
    call_command("fit", saved(UNUSED), "--json", stdout=output, stderr=remarks)

    assert json.loads(output.getvalue())["unread"] == [
        {"column": "last inspected", "perhaps": "from"},
        {"column": "entry", "perhaps": "entry"},
        {"column": "vendor", "perhaps": None},
    ]
    assert all(words in remarks.getvalue() for words in ("“vendor”", "as exact", "watched from new"))


def test_so_does_the_page(engineer):
    page = text_of(engineer.post(reverse("lives"), {"lives": UNUSED}))
    assert all(words in page for words in ("“vendor”", "as exact", "watched from new"))
