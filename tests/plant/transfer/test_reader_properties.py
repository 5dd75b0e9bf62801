"""The reader either gives the clean file's events or names the problem, and never crashes."""

import csv
import io
from datetime import datetime, timedelta

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given, settings
from hypothesis import strategies as st

from plant.transfer.choices import Choices
from plant.transfer.services import preview
from tests.cases import DATA

pytestmark = pytest.mark.django_db

stops = st.lists(
    st.tuples(
        st.sampled_from(["Pump 1", "00420", "Kühler", "CV-7"]),
        st.datetimes(datetime(2001, 1, 1), datetime(2024, 1, 1)).map(
            lambda at: at.replace(minute=at.minute or 5, second=0, microsecond=0)
        ),
        st.integers(1, 3000),
        st.text("abc ,;\"'\né=", max_size=8),
    ),
    min_size=1,
    max_size=8,
)
HEADERS = [
    ("Machine", "Start", "End", "Downtime", "Description"),
    ("Nama mesin", "Waktu mulai", "Waktu selesai", "Durasi", "Keterangan"),
    ("Equipo", "Inicio", "Fin", "Duración", "Descripción"),
    ("Anlage", "Beginn", "Ende", "Dauer", "Beschreibung"),
]
DATE_FORMATS = [
    "%Y-%m-%d %H:%M",
    "%d/%m/%Y %H:%M",
    "%m/%d/%Y %I:%M %p",
    "%d.%m.%Y %H.%M",
    "%d %b %Y %H:%M",
    "%d-%m-%y %H:%M",
]


@st.composite
def saved_somehow(draw, rows):
    date_format, mark = draw(st.sampled_from(DATE_FORMATS)), draw(st.sampled_from(".,"))
    unit, per_minute = draw(st.sampled_from([(" (h)", 1 / 60), (" (min)", 1), ("", 1 / 60), ("", 1)]))
    case, pad = draw(st.sampled_from([str, str.upper, str.lower])), draw(st.sampled_from(["", " ", "\xa0"]))
    header = [
        case(name + (unit if index == 3 else "")) + pad
        for index, name in enumerate(draw(st.sampled_from(HEADERS)))
    ]
    table = [header]
    for asset, start, minutes, words in rows:
        end = (
            (start + timedelta(minutes=minutes)).strftime(date_format)
            if draw(st.booleans())
            else draw(st.sampled_from(["", "-"]))
        )
        table.append(
            [
                pad + asset,
                start.strftime(date_format),
                end,
                f"{minutes * per_minute:.7g}".replace(".", mark),
                words,
            ]
        )
        table += [[""] * 5] * draw(st.integers(0, 1))
    table += [["Total", "", "", "99", ""]] * draw(st.integers(0, 1))
    order = draw(st.permutations(range(5)))
    text = io.StringIO()
    writer = csv.writer(
        text, delimiter=draw(st.sampled_from(",;\t")), lineterminator=draw(st.sampled_from(["\n", "\r\n"]))
    )
    writer.writerows(
        [["Downtime report"], []] * draw(st.integers(0, 1))
        + [[row[index] for index in order] for row in table]
    )
    return text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))


def previewed(content, subject="log"):
    return preview(content=content, subject=subject, choices=Choices(site="TRIAL", asset="M")).importer


@settings(max_examples=300)
@given(st.data(), stops)
def test_however_it_is_saved_it_gives_the_same_events_or_asks(data, rows):
    importer = previewed(data.draw(saved_somehow(rows)))

    assert importer.findings.rejected == []
    if questions := importer.findings.questions:
        assert {question.code for question in questions} <= {"date_order", "unit", "decimal"}
    else:
        found = [(event["asset"], event["start"], round(event["hours"] * 60)) for event in importer.preview()]
        assert found == [
            (asset, f"{start:%Y-%m-%d %H:%M}", minutes) for asset, start, minutes, _words in rows
        ]


SAMPLES = [("log", path.read_bytes()[:1500]) for path in sorted(DATA.glob("logs/*.csv"))]
SAMPLES += [
    ("assets", (DATA / "workshop/assets.csv").read_bytes()),
    ("readings", b"asset,at,hours\nM,2024-01-01,10\nM,2024-01-02 08:00,20.5\n"),
]
ODD = [
    b"\0",
    b'"',
    b"\n",
    b";",
    b",",
    b"\xff",
    b"-",
    b"24:00",
    b"9999",
    b"1e999",
    b"nan",
    b"0000",
    b"+14:00",
    "٣".encode(),
    "²".encode(),
    b"/",
    b":",
]


@settings(max_examples=400)
@given(
    st.sampled_from(SAMPLES),
    st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(ODD) | st.binary(max_size=4)),
        max_size=6,
    ),
)
def test_a_damaged_file_never_crashes_it(sample, damage):
    subject, content = sample
    for place, length, inserted in damage:
        index = int(place * len(content))
        content = content[:index] + inserted + content[index + length :]

    try:
        reasons = [each.reason for each in previewed(content, subject).findings.rejected]
    except ValidationError as refusal:
        reasons = refusal.messages

    assert all(reason.endswith(".") for reason in reasons)
