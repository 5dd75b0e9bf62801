"""Time and memory to import and analyse a log of 100,000 rows, and to import it a second time.

Given the folder of another checkout, such as an earlier release, it runs that too and gives the ratios.
"""

import csv
import json
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import xlsxwriter
from common import ROOT, machine, measured, scratch_installation

HEADER = ["Machine", "Component", "Start", "Downtime (min)", "Type", "Description", "Cost"]
ROWS, MACHINES, COMPONENTS = 100_000, 400, 4
# The checkouts take turns, and the fastest run of each counts, because a shared machine is noisy.
ROUNDS = 2


def rows(count):
    random = np.random.default_rng(1)
    for number in range(count):
        start = datetime(2015, 1, 1) + timedelta(minutes=int(random.integers(10 * 525_600)))  # noqa: DTZ001
        yield [
            f"M-{random.integers(MACHINES)}",
            f"Part {random.integers(COMPONENTS)}",
            start,
            int(random.integers(5, 600)),
            "Corrective" if random.random() < 0.9 else "Preventive",
            f"Work order {number}: found leaking, part replaced and tested",
            int(random.integers(50, 5000)),
        ]


def write(path, count):
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            typed = ([*row[:2], f"{row[2]:%d/%m/%Y %H:%M}", *row[3:]] for row in rows(count))
            csv.writer(file, delimiter=";").writerows([HEADER, *typed])
    else:
        with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy hh:mm"}) as workbook:
            sheet = workbook.add_worksheet()
            for number, row in enumerate([HEADER, *rows(count)]):
                sheet.write_row(number, 0, row)


def imported_twice(path, count, checkout):
    with scratch_installation(checkout) as environment:
        runs = {}
        for label, expected in (("first", count), ("again", 0)):
            runs[label] = measured(
                environment, "import_log", path, "--site", "A", "--json", checkout=checkout
            )
            assert json.loads(runs[label].output)["imported"] == expected
        return runs


def fastest(rounds):
    return {label: min((each[label] for each in rounds), key=lambda run: run.seconds) for label in rounds[0]}


print(machine())
other = Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else None
for name in ("log.csv", "log.xlsx"):
    own, others = [], []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        write(path, ROWS)
        for _ in range(ROUNDS):
            own.append(imported_twice(path, ROWS, ROOT))
            if other:
                others.append(imported_twice(path, ROWS, other))
    for label, run in fastest(own).items():
        line = f"{ROWS:,} rows, {name:8} {label}: {run.seconds:5.1f} s, {run.megabytes:4.0f} MB"
        if other:
            base = fastest(others)[label]
            line += f"; against the other, {run.seconds / base.seconds:.2f} and {run.megabytes / base.megabytes:.2f}"
        print(line, flush=True)
