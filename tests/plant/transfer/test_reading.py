"""Logs as people write them. Each case says the same as a clean file."""

import pytest

ONE = [("Pump", "2024-03-15 13:55", 1.5)]


@pytest.mark.parametrize(
    "start",
    [
        "2024-03-15T13:55:00.000",
        "2024/3/15 13.55",
        "15/03/2024 1:55PM",
        "3/15/24 01:55 p.m.",
        "15.03.2024, 13:55 Uhr",
        "15 Mar 2024 13:55",
        "March 15th, 2024 at 1:55 pm",
        "15-Mar-24 13h55",
        "Jumat, 15 Maret 2024 pukul 13.55",
        "15 de marzo de 2024 13:55",
        "2024-03-15 20:55 WIB",
        "2024-03-15T08:55-05:00",
        "20240315135500",
        "45366.57986",
        "1710510900",
    ],
)
def test_ways_to_write_a_start(read, start):
    assert read(f'asset,start,hours\nPump,"{start}",1.5') == ONE


@pytest.mark.parametrize(
    "length",
    ["1.5", "1,5", "1:30", "01:30:00", "90 min", "1 jam 30 menit", "1h30", "1,5 Std.", "0 days 01:30:00"],
)
def test_ways_to_write_a_length(read, length):
    assert read(f"asset;start;hours\nPump;2024-03-15 13:55;{length}") == ONE


@pytest.mark.parametrize(
    "text",
    [
        "Nama Mesin,Tanggal,Jam Mulai,Jam Selesai\nPump,15/03/2024,13.55,15.25",
        "Mesin;Tgl;Jam;Lama (menit)\nPump;15 Mar 2024;13.55;90",
        "Mesin,Tanggal Kerusakan,Jam\nPump,2024-03-15 13:55,1.5",
        "Equipo,Fecha de inicio,Fecha de fin\nPump,03/15/2024 13:55,03/15/2024 15:25",
        "Máquina;Data;Hora de início;Tempo parado (h)\nPump;15/03/2024;13:55;1,5",
        "Équipement;Date;Heure début;Durée (min)\nPump;15/03/2024;13h55;90",
        "Anlage;Datum;Von;Bis\nPump;15.03.2024;13:55;15:25",
        "Machine,Year,Month,Day,Time,Minutes\nPump,2024,March,15,1355,90",
        "Machine,Date,Time,Downtime,Downtime (person-minutes),End\nPump,2024-03-15,13:55,90,270,15:25",
        "Machine,Start,Person minutes,Downtime (h),Downtime (min)\nPump,2024-03-15 13:55,270,1.5,90",
        "Machine,Start,Downtime\n,,min\nPump,2024-03-15 13:55,90",
        "Machine,Start,,End,\n,Date,Time,Date,Time\nPump,2024-03-15,13:55,2024-03-15,15:25",
        "Subjects,Equipment,Request Date,Scheduled Date,Duration,Maintenance "
        "Type,Stage\nLeak,Pump,2024-03-15 13:55,2024-03-18 08:00:00,1.5,Corrective,Repaired",
        "ID,Workstation / Machine,From Time,To Time,Downtime,Stop Reason\nDT-1,Pump,15-03-2024 "
        "13:55:00,15-03-2024 15:25:00,90,Machine malfunction",
        "Asset,Asset Name,Failure Date,Completion Date,Repair Status\nPump,Feed pump,2024-03-15 "
        "13:55,2024-03-15 15:25,Completed\nPump,Feed pump,2024-03-16 10:00,,Cancelled",
        "EQUNR\tAUSVN\tAUZTV\tAUSBS\tAUZTB\nPump\t20240315\t135500\t20240315\t152500",
        "------------------------------\n|Equipment|Start           "
        "|Hours|\n|----------------------------|\n|Pump     |2024-03-15 13:55|  "
        "1,5|\n------------------------------",
        "sep=;\nReport of 1 April 2024\n\n ASSET ; Start ;HOURS;\n\n Pump ;2024-03-15 "
        "13:55;1,5;\n;;;\nSubtotal Pump;;1,5;\n;;1,5;\n\nPrinted by the planning office",
        "asset,start,hours\nPump,2024-03-15 13:55,1.5\nasset,start,hours\n",
        "<html><table><tr><th>Asset<th>Actual Start<th>Actual Finish<tr><td>Pump<td>3/15/24 1:55 "
        "PM<td>3/15/24 3:25 PM</table>",
    ],
)
def test_layouts_languages_and_programs(read, text):
    assert read(text) == ONE


def test_dates_that_all_carry_midnight_have_no_time(read):
    text = "Machine,Date,Hours\n" + "A,2024-03-01 00:00:00,1\n" * 3

    assert read(text) == [("A", "2024-03-01", 1)] * 3


def test_a_stop_past_midnight_with_one_date(read):
    text = "Machine,Date,From,To,Hours\nA,2024-03-01,23:00,01:00,2\nA,2024-03-05,08:00,10:00,50"

    assert [hours for _asset, _start, hours in read(text)] == [2, 50]


def test_thousands_are_told_from_decimals_by_the_rest_of_the_column(dry_run, read):
    def hours(*cells, options=()):
        return [
            each[2]
            for each in read(
                "asset\tstart\thours\n" + "".join(f"A\t2020-01-01\t{cell}\n" for cell in cells), *options
            )
        ]

    assert hours("1.250", "0,5") == [1250, 0.5]
    assert hours("1.250", "0.5") == [1.25, 0.5]
    assert hours("1,250", "1,000.5", "2 000", "3") == [1250, 1000.5, 2000, 3]
    assert dry_run("asset\tstart\thours\nA\t2020-01-01\t1.250")["asks"] == ["decimal"]
    assert hours("1.250", options=["--decimal", "comma"]) == [1250]


def test_leading_zeros_dashes_line_breaks_and_stray_quotes(read):
    text = 'asset,component,start,hours,description\n00420,-,2024-03-01,#,"two\nlines"\n'
    text += '="007",,2024-03-02,,"12 inch pipe\n00420,,2024-03-03,,ok'

    assert read(text, fields=("asset", "component", "hours", "description")) == [
        ("00420", None, None, "two\nlines"),
        ("007", None, None, '"12 inch pipe'),
        ("00420", None, None, "ok"),
    ]


def test_a_file_without_a_header(read):
    assert (
        read(
            "Pump,2024-03-15 13:55,90\n",
            "--column",
            "asset=Column A",
            "--column",
            "hours=Column C",
            "--unit",
            "minutes",
        )
        == ONE
    )


def test_rows_of_a_kind_can_be_left_out_even_where_they_are_wrong(read):
    assert (
        read(
            "Machine,Start,Hours,Type\nPump,2024-03-15 13:55,1.5,ZB\n,never,,ZP",
            "--kind",
            "zb=breakdown",
            "--kind",
            "ZP=skip",
        )
        == ONE
    )


@pytest.mark.parametrize(
    ("header", "cells", "hours"),
    [
        ("Breakdown dur.;Unit", "90;MIN", 1.5),
        ("Duration;UOM", "2;hours", 2),
        ("Durée (j)", "2", 48),
        ("Durée", "2 j", 48),
        ("Duration", "1j 4h", 28),
        ("Durasi", "1j 30m", 1.5),
        ("Duration (mm:ss)", "12:30", 12.5 / 60),
        ("Downtime (hh.mm)", "1.30", 1.5),
        ("Hours;Minutes", "1;30", 1.5),
        ("Hours;Minutes", "2;120", 2),
    ],
)
def test_a_header_or_a_neighbour_says_how_to_read_a_duration(read, header, cells, hours):
    assert read(f"Machine;Start;{header}\nPump;2024-03-15 13:55;{cells}") == [
        ("Pump", "2024-03-15 13:55", pytest.approx(hours))
    ]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Stop time,Start time", "13:55,15:25"),
        ("Jam Stop,Jam Start", "13:55,15:25"),
        ("Start,Stop", "13:55,15:25"),
        ("Down,Up", "13:55,15:25"),
        ("Start,AM/PM,Hours", "1:55,PM,1.5"),
        ("Start time,Down time", "13:55,1:30"),
    ],
)
def test_ways_to_head_the_two_times(read, header, cells):
    assert read(f"Date,Machine,{header}\n2024-03-15,Pump,{cells}") == ONE


@pytest.mark.parametrize(
    ("header", "codes"),
    [("Category", ("Breakdown", "Preventive")), ("Anything", ("CM", "PM")), ("Planned?", ("No", "Yes"))],
)
def test_the_kind_is_found_under_any_header(read, header, codes):
    content = f"Machine,Date,Hours,{header}\nA,2024-03-14,1,{codes[0]}\nA,2024-03-15,2,{codes[1]}"
    assert read(content, fields=("kind",)) == [("breakdown",), ("planned",)]


def test_a_date_written_once_serves_the_days_rows(dry_run):
    answer = dry_run(
        "Date,Machine,Start time,Minutes\n2024-03-15,A,08:00,5\n,B,08:00,5\n,A,13:55,5\n,Total,15:00,15\n"
        "2024-03-18,A,07:00,5\n,B,09:30,5"
    )
    starts = ["15 08:00", "15 08:00", "15 13:55", "18 07:00", "18 09:30"]
    assert [event["start"] for event in answer["events"]] == [f"2024-03-{each}" for each in starts]
    assert any(each.endswith("the row above: rows 3, 4, 7.") for each in answer["remarks"])
