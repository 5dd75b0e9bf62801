"""A log in which every row is a breakdown stays so, whatever words its other columns hold."""

import itertools

import pytest

FAULTS = ["Belt snapped", "Motor tripped", "Bearing seized", "Sensor dead", "Air leak"]


def log_of(header, values, *, description=True, ends=True):
    """Twelve stops of an hour, whose last column goes round these values."""
    lines = [",".join(["Machine", "Start", *["End"] * ends, *["Description"] * description, header])]
    for day, value, fault in zip(
        range(13, 25), itertools.cycle(values), itertools.cycle(FAULTS), strict=False
    ):
        times = [f"2024-03-{day} 08:00", *[f"2024-03-{day} 09:00"] * ends]
        lines.append(",".join([f"M{day % 2}", *times, *[fault] * description, value]))
    return "\n".join(lines)


@pytest.mark.parametrize(
    "texts",
    [
        ["Will not run", "Belt running off", "Valve broken"],
        ["Not in operation", "Fan running backwards", "Leak"],
        ["Mesin tidak jalan", "Ne marche pas", "Motor läuft nicht"],
        ["Waiting for spares", "Belt snapped", "Waiting for electrician"],
        ["Power failure", "Belt snapped"],
    ],
)
@pytest.mark.parametrize("ends", [True, False])
def test_descriptions(read, texts, ends):
    found = read(log_of("Description", texts, description=False, ends=ends), fields=("kind", "hours"))
    assert found == [("breakdown", 1 if ends else None)] * 12


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Keterangan", ["Mesin jalan normal", "Normal", "Tunggu sparepart"]),
        ("Result", ["Running", "Running normal"]),
        ("Status", ["Running", "Running", "Waiting for parts"]),
        ("Status", ["Closed", "Planned", "Deferred", "WMATL", "Not completed", "Can not repair"]),
        ("RCA", ["Done", "Not done"]),
        ("QC result", ["OK", "Rejected"]),
        ("Spare status", ["Done", "Cancelled", "Planned"]),
        ("Priorität", ["Normal", "Hoch"]),
        ("Urgency", ["Routine", "Emergency"]),
        ("Section", ["Production", "Mechanical", "Electrical"]),
        ("Root cause", ["Lack of training", "Wear", "Wrong setup"]),
        ("Failure mode", ["Lubrication", "Wear", "Electrical fault"]),
        ("Duty", ["Duty", "Standby"]),
        ("Period", ["AM", "PM"]),
        ("Machine running", ["Yes"]),
        ("Line stopped", ["Yes", "No"]),
        ("Production loss (min)", ["60", "0"]),
    ],
)
def test_other_columns(read, header, values):
    assert read(log_of(header, values), fields=("kind", "hours")) == [("breakdown", 1)] * 12


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Action type", ["Corrective", "Preventive", "Preventive"]),
        ("Cat", ["BM", "PM", "AM"]),
        ("Mtto", ["MC", "MP", "MP"]),
        ("Tipo lavoro", ["MC", "MO", "MO"]),
        ("Code", ["BRK", "PROD", "PROD"]),
        ("Preventive", ["No", "Yes", "Yes"]),
        ("Is breakdown", ["Y", "N", "N"]),
        ("State", ["Fault", "Auto", "Off"]),
        ("Status", ["Down", "Up", "Up"]),
        ("Nature", ["Panne", "Nettoyage", "Réglage"]),
    ],
)
def test_but_a_column_that_does_tell_kinds_apart_is_found(read, header, values):
    found = read(log_of(header, values, description=False), "--as-proposed", fields=("kind",))
    assert found.count(("breakdown",)) == 4


@pytest.mark.parametrize(
    "header", ["Equipment stopped", "Parada de máquina", "Stop mesin", "Caused downtime"]
)
def test_and_so_is_a_flag_that_says_whether_the_machine_stopped(read, header):
    assert sum(hours for (hours,) in read(log_of(header, ["Yes", "No"]), fields=("hours",))) == 6


def test_rows_out_of_order_stay_on_their_day(read):
    rows = [f"A,2024-03-{day},{time},10" for day in (13, 14, 15) for time in ("10:00", "17:00", "07:15")]
    starts = read("Machine,Date,Start time,Minutes\n" + "\n".join(rows), fields=("start",))
    assert starts[2::3] == [("2024-03-13 07:15",), ("2024-03-14 07:15",), ("2024-03-15 07:15",)]
